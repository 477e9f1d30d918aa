"""G(z, z̄) at any distance from the diagonal, from the radial expansion."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice
from math import log2
from typing import Any

from flint import arb, fmpq

from ..balls import precision, refine
from ..errors import InputError, LimitError
from ..generated.radial import gauge
from .exact import typed
from .levels import summed
from .plane import Radial, is_conjugate
from .spans import Span, displaced
from .stepper import widened
from .tails import Expansion, Truncation

MAX_RHO = fmpq(19, 20)
MAX_WORK = 5 * 10**10  # coefficients times their bits


def require_expansion(box: Sequence[Span]) -> None:
    """Refuse parameters for which there is no radial expansion."""
    d, _, spin, _, _ = box
    if d.real - d.width <= 1:
        raise InputError("at d = 1 a block exists only on the diagonal, z = zbar")
    if spin.width != 0 or spin.real.q != 1:
        raise InputError("off the diagonal the spin must be a whole number")


def moduli(x: Radial, y: Radial) -> tuple[arb, arb]:
    """A bound `larger` for |x| and |y|, and `smaller` with |xy| ≤ larger · smaller."""
    smaller, larger = sorted((x.rho.abs_upper(), y.rho.abs_upper()))
    if not larger <= MAX_RHO:
        raise LimitError(
            f"off the diagonal, |rho| = {larger.str(6, radius=False)} is beyond the limit of "
            f"{float(MAX_RHO)}, where rho = z / (1 + sqrt(1 - z))^2, and likewise for zbar"
        )
    return larger, smaller


def prefactor(parameters: Sequence[Any], x: Radial, y: Radial) -> Any:
    """4^ℓ (16xy)^((Δ−ℓ)/2) Φ, for balls d, Δ, ℓ, a and b. At y = 0 the twist must be zero."""
    d, delta, spin, a, b = parameters
    bases = (x.minus, y.minus), (x.plus, y.plus), (1 - x.rho * y.rho,)
    exponent = spin * arb(4).log()
    for power, factors in zip(gauge(d / 2 - 1, a, b), bases, strict=True):
        exponent += power / 2 * sum(factor.log() for factor in factors)
    if not (delta - spin).is_zero():
        exponent += (delta - spin) / 2 * (x.log() + y.log())
    return exponent.exp()


def partial_sum(
    expansion: Expansion, offsets: Sequence[Any], kept: Truncation, s: Any, p: Any
) -> Any:
    """The kept part of the expansion at s = x + y and p = xy, off the centre of its box."""
    eps = displaced(expansion.box, offsets)[0] / 2 - 1
    series = islice(expansion.series(offsets, kept.width), kept.depth)
    return summed(series, expansion.spin, eps, s, p)


def guard_bits(expansion: Expansion, kept: Truncation, larger: arb, real: bool) -> int:
    """Balls grow by 1 + √2 a level in the recursions, and faster still if they are complex."""
    growth = (2.45 if real else 3.3) * float(larger)
    return 40 + 2 * expansion.spin + expansion.lost_bits + int(kept.depth * log2(max(growth, 1)))


def radial_value(
    expansion: Expansion,
    offsets: Sequence[fmpq],
    points: Sequence[Any],
    prec: int,
    fixed: Truncation | None = None,
) -> Any:
    """The block at exact offsets and points; with `fixed`, only that part of its expansion."""
    with precision(64):
        larger, smaller = moduli(*map(Radial, points))

    real = is_conjugate(*points) or all(isinstance(z, fmpq) for z in points)

    def scale() -> arb:
        parameters = displaced(expansion.box, offsets)
        return arb(abs(prefactor(parameters, *map(Radial, points))) * larger**expansion.spin)

    def compute(bits: int) -> list[Any]:
        kept = fixed or expansion.truncation(larger, smaller, bits - 24)
        bits += guard_bits(expansion, kept, larger, real)
        if kept.depth * min(kept.width, (kept.depth + expansion.spin) // 4) * bits > MAX_WORK:
            raise LimitError(
                "off the diagonal this is beyond the limit on the size of the expansion; "
                "lower the precision, or take a point with smaller |rho|"
            )
        with precision(bits):
            x, y = map(Radial, points)
            s, p = x.rho + y.rho, x.rho * y.rho
            balls = [arb(offset) for offset in offsets]
            factor = prefactor(displaced(expansion.box, balls), x, y)
            if is_conjugate(*points):
                s, p, factor = s.real, p.real, factor.real
            total = partial_sum(expansion, balls, kept, s, p)
            if fixed is None:
                total = widened(total, kept.error * larger**expansion.spin)
            return [factor * total]

    (value,) = refine(compute, prec, scale)
    return typed(value, *points)
