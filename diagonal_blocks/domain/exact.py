"""A block with exact parameters at exact points, to a requested accuracy."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from flint import acb, arb, fmpq

from .. import derivatives
from ..balls import precision, refine
from ..normalization import factor
from ..numbers import Complex
from ..parameters import Parameters
from .continuation import jet
from .plane import Radial


def table(
    parameters: Parameters,
    normalization: str,
    at: Any,
    order: int,
    coords: str,
    prec: int,
) -> Sequence[Any]:
    """The values of a derivative table. At order 0, `at` may be anywhere on the cut plane."""

    def compute(bits: int) -> Sequence[Any]:
        values = jet(parameters, at, derivatives.jet_length(parameters, order), bits)
        if normalization != "diagonal":
            constant = factor(normalization, parameters)
            values = [constant * value for value in values]
        return derivatives.from_jet(parameters, at, values, order, coords) if order else values

    def scale() -> arb:
        power = (Radial(at).log().real * parameters.delta).exp()
        # Large differences make a block small far from z = 0, by a power of |1 − z|.
        distance = abs(abs(Radial(at).root).log())
        damping = (-8 * (abs(parameters.a) + abs(parameters.b)) * distance).exp()
        return arb(factor(normalization, parameters) * power * damping)

    return refine(compute, prec, scale, derivatives.guard_bits(parameters, order))


def normalized(value: Any, parameters: Parameters, normalization: str, prec: int) -> Any:
    """A value in the paper's normalization with prec + 2 good bits, in another one."""
    if normalization == "diagonal":
        return value
    with precision(prec + 64):
        return value * factor(normalization, parameters)


def typed(value: Any, *points: fmpq | arb | Complex | acb) -> arb | acb:
    """An `arb` if all the points are real and not negative, and else an `acb`."""
    real = all(isinstance(z, fmpq | arb) and z >= 0 for z in points)
    return value if real else acb(value)
