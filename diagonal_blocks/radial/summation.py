"""G(z, z̄) at any distance from the diagonal, from the radial expansion."""

from collections.abc import Sequence
from itertools import islice
from math import log2
from typing import Any

from flint import arb, fmpq

from diagonal_blocks.arithmetic.balls import precision, refine, widened
from diagonal_blocks.arithmetic.spans import Span, displaced
from diagonal_blocks.conventions.plane import Radial, is_conjugate, typed
from diagonal_blocks.errors import InputError, LimitError
from diagonal_blocks.generated.radial import gauge
from diagonal_blocks.radial.fixed_point import amplification, fixed_point_sum
from diagonal_blocks.radial.levels import Basis
from diagonal_blocks.radial.tails import Expansion, Truncation

MAX_RHO = fmpq(19, 20)
MAX_WORK = 5 * 10**10  # coefficients times their bits
NEAR_ONE = fmpq(1, 10**200)  # of d − 1
MAX_WORK_NEAR_ONE = 3 * 10**10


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
    """The kept part of the expansion at s = x + y and p = xy, all in ball arithmetic."""
    eps = displaced(expansion.box, offsets)[0] / 2 - 1
    basis = Basis(expansion.spin, eps, s, p, kept.depth)
    return basis.summed(islice(expansion.series(offsets, kept.width), kept.depth))


def guard_bits(expansion: Expansion, kept: Truncation, larger: arb) -> int:
    """What three-term recursions lose in complex balls, which widen by up to 3.3 a level."""
    growth = log2(max(3.3 * float(larger), 1))
    return expansion.bits - 24 + 2 * expansion.spin + expansion.lost_bits + int(kept.depth * growth)


def coefficient_count(expansion: Expansion, kept: Truncation) -> int:
    """About how many coefficients are kept."""
    return kept.depth * min(kept.width, (kept.depth + expansion.spin) // 4)


def _check_size(expansion: Expansion, kept: Truncation, unit: int, bits: int) -> None:
    count, d = coefficient_count(expansion, kept), expansion.box[0].real
    if count * unit > MAX_WORK:
        raise LimitError(
            "off the diagonal this is beyond the limit on the size of the expansion; "
            "lower the precision, or take a point with smaller |rho|"
        )
    # The bounds lose half the digits of 1/(d − 1), and each coefficient is as long as d.
    work = count * ((unit + d.height_bits()) ** 1.5 + 1e5)
    if d - 1 < NEAR_ONE and work > MAX_WORK_NEAR_ONE * max(1, bits / 300) ** 3.5:
        raise LimitError(
            "off the diagonal, d is so near 1 that this is beyond the limit on the size of the "
            "expansion; move d away from 1, or take a point with smaller |rho|"
        )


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

    def scale() -> arb:
        parameters = displaced(expansion.box, offsets)
        return arb(abs(prefactor(parameters, *map(Radial, points))) * larger**expansion.spin)

    def compute(bits: int) -> list[Any]:
        # A large block needs no more digits than a small one. If the point or the value says
        # otherwise, the ball comes out too wide, and `refine` asks again.
        absolute = bits - expansion.surplus_bits()
        kept = fixed or expansion.truncation(larger, smaller, absolute - 24)
        rounding = amplification(expansion, kept.depth, larger)
        unit = max(absolute + int(float(rounding.log_base(2))), bits)
        _check_size(expansion, kept, unit, bits)
        with precision(bits + guard_bits(expansion, kept, larger)):
            x, y = map(Radial, points)
            s, p = x.rho + y.rho, x.rho * y.rho
            parameters = displaced(expansion.box, offsets)
            factor = prefactor(parameters, x, y)
            if is_conjugate(*points):
                s, p, factor = s.real, p.real, factor.real
            basis = Basis(expansion.spin, parameters[0] / 2 - 1, s, p, kept.depth)
        with precision(unit + 32):
            total, slack = fixed_point_sum(expansion, offsets, kept, basis, unit)
            error = rounding * slack + (0 if fixed else kept.error)
            return [factor * widened(total, error * larger**expansion.spin)]

    (value,) = refine(compute, prec, scale)
    return typed(value, *points)
