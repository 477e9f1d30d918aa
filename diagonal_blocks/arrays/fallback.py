"""One element from the certified evaluator, for where double precision does not suffice."""

from collections.abc import Callable, Sequence
from math import isfinite
from typing import Any

from flint import arb, fmpq

from diagonal_blocks import methods
from diagonal_blocks.arithmetic.balls import precision
from diagonal_blocks.arithmetic.numbers import point
from diagonal_blocks.arithmetic.spans import Span, power_of_two
from diagonal_blocks.arrays.elements import Setting
from diagonal_blocks.arrays.monomials import Shape
from diagonal_blocks.errors import InputError, LimitError

_BITS = 53
_STEP_BITS = 40
Evaluate = Callable[[methods.Box, int], Sequence[Any]]


def read_box(setting: Setting, delta: float, spin: float) -> methods.Box:
    """The exact parameters of one element. Raises what `Block` would."""
    box = methods.read_box(setting.d, delta, spin, -2 * setting.a, 2 * setting.b)
    methods.require_normalization(setting.normalization, box)
    return box


def certified_value(
    setting: Setting, delta: float, spin: float, z: complex, zbar: complex
) -> complex:
    points = point(z, "z"), point(zbar, "zbar")

    def evaluate(box: methods.Box, prec: int) -> Sequence[Any]:
        return [methods.off_diagonal(box, setting.normalization, *points, prec)]

    (value,) = _rounded(setting, read_box(setting, delta, spin), evaluate)
    return value.real if z == zbar.conjugate() and z.imag else value


def certified_table(setting: Setting, shape: Shape, delta: float, spin: float) -> list[float]:
    box = read_box(setting, delta, spin)
    if not shape.diagonal_only and spin % 1:
        raise InputError("an array of tables needs whole spins, except at d = 1")

    def evaluate(box: methods.Box, prec: int) -> Sequence[Any]:
        at = Span(shape.at)
        return methods.table(box, setting.normalization, at, shape.order, shape.coords, prec)

    entries = _rounded(setting, box, evaluate)
    return [entries[place].real for place in shape.places.values()]


def _rounded(setting: Setting, box: methods.Box, evaluate: Evaluate) -> list[complex]:
    balls = evaluate(box, _BITS)  # also for ∂/∂Δ, since it raises at a pole
    if setting.delta_derivative:
        balls = _slopes(box, evaluate)
    numbers = [complex(_double(ball.real), _double(ball.imag)) for ball in balls]
    if not all(isfinite(x.real) and isfinite(x.imag) for x in numbers):
        raise LimitError("the result is beyond the limit of double precision, 1.8e308; use Block")
    return numbers


def _double(ball: arb) -> float:
    return 0.0 if ball.contains(0) else float(ball)


def _slopes(box: methods.Box, evaluate: Evaluate) -> list[Any]:
    """A central difference of balls, over 2^−40 of the distance to any pole.

    Its error is near 2^−80 times the size of the block on that distance, times (log ρ)³.
    """
    d, delta, spin, a, b = box
    # Each pole, and each point at which z^Δ changes its nature at 0, makes one of these whole.
    forms = [2 * delta.real - d.real, delta.real + spin.real, delta.real - spin.real - d.real]
    distances = [min(x - x.floor(), x.ceil() - x) / 2 for x in [*forms, delta.real]]
    step = power_of_two(min([fmpq(1, 4), *filter(None, distances)])) / 2**_STEP_BITS
    prec = _BITS + step.q.bit_length()
    low, high = (evaluate((d, Span(delta.real + x), spin, a, b), prec) for x in (-step, step))
    with precision(prec + 32):
        return [(y - x) / (2 * step) for x, y in zip(low, high, strict=True)]
