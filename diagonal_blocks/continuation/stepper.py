"""Certified Taylor steps for a linear ODE with polynomial coefficients.

A step solves the ODE approximately in fixed point, and then bounds the error from the residual by
Grönwall's inequality. The proof is in docs/proofs/continuation.md.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

from flint import acb, acb_poly, arb, arb_poly, fmpz_poly

from diagonal_blocks.arithmetic.balls import maximum, precision, widened
from diagonal_blocks.arithmetic.power_series import evaluated
from diagonal_blocks.continuation.taylor import Taylor
from diagonal_blocks.errors import require

_BOUND_BITS = 64
_INVERSE_TERMS = 16


class Disc(NamedTuple):
    """An ODE on the disc x = centre + radius·t, |t| ≤ 1.

    `floor` is a lower bound for its leading coefficient there. Solutions grow at most like
    exp(rate·|t|).
    """

    coefficients: Sequence[fmpz_poly]
    centre: Any
    radius: arb
    floor: arb
    rate: arb


class Equation:
    """Σ coefficients[j](x) (d/dx)^j y = 0."""

    def __init__(self, coefficients: Sequence[fmpz_poly]) -> None:
        self.coefficients = list(coefficients)
        with precision(_BOUND_BITS):
            self.singular_points: Any = coefficients[-1].complex_roots()

    def clearance(self, x: Any) -> arb:
        """A lower bound for the distance from x to the singular points."""
        return arb(min((x - point).abs_lower() for point, _ in self.singular_points))

    def floor(self, centre: Any, radius: arb) -> arb:
        """A lower bound for the leading coefficient on a disc without singular points."""
        value = abs(arb(self.coefficients[-1].leading_coefficient()))
        for point, multiplicity in self.singular_points:
            distance = abs(centre - point) - radius
            require(distance > 0, "the disc reaches no singular point")
            value *= distance**multiplicity
        return value.lower()

    def disc(self, centre: Any, radius: arb) -> Disc:
        """The equation on a disc whose centre, an `arb` or `acb`, and radius are exact."""
        # Enough bits to shift without rounding: the rows cancel deeply near a singular point.
        length = centre.bits() + radius.bits() + _BOUND_BITS
        bits = max(p.height_bits() + p.length() * length for p in self.coefficients)
        with precision(bits):
            rows = local_rows(self.coefficients, centre, radius)
            floor = self.floor(centre, radius)
        return Disc(self.coefficients, centre, radius, floor, growth_rate(rows, floor))


def local_rows(coefficients: Sequence[Any], centre: Any, radius: arb) -> list[Any]:
    """The coefficients in t for x = centre + radius·t. The leading one is not rescaled."""
    polynomial: Any = acb_poly if isinstance(centre, acb) else arb_poly
    line = polynomial([centre, radius])
    order = len(coefficients) - 1
    return [polynomial(p)(line) * radius ** (order - j) for j, p in enumerate(coefficients)]


def growth_rate(rows: Sequence[Any], floor: arb) -> arb:
    """A number λ ≥ 1 with Σ_j |rows[j] / rows[r]| λ^j ≤ λ^r on |t| ≤ 1, summed over j < r."""
    *lower, leading = rows
    order = len(lower)
    with precision(_BOUND_BITS):
        # 1/leading = inverse + defect/leading for any polynomial; Taylor's makes the bound tight.
        inverse = type(leading)([1 / leading[0]])
        for _ in range(_INVERSE_TERMS.bit_length() - 1):
            inverse = (inverse * (2 - leading * inverse)).truncate(_INVERSE_TERMS)
        defect = _norm(1 - leading * inverse) / floor
        sizes = [(_norm(row * inverse) + _norm(row) * defect).upper() for row in lower]
        excess = arb_poly([*(-size for size in sizes), 1])
        slope = excess.derivative()
        # Fujiwara's bound lies above the one positive root, and Newton's method stays above it.
        # A row can vanish, as for a scalar with Δ = d, and Arb's cube root of 0 is NaN.
        roots = (2 * size.root(order - j) for j, size in enumerate(sizes) if not size.is_zero())
        rate = maximum([arb(1), *roots])
        if not excess(rate) >= 0:
            return arb.pos_inf()
        for _ in range(8):
            better = max(arb(1), ((rate - excess(rate) / slope(rate)) * (1 + 2.0**-20)).upper())
            if not (better < rate and excess(better) >= 0):
                break
            rate = better
        return rate


def _norm(polynomial: Any) -> arb:
    return sum(map(abs, polynomial.coeffs()), arb(0))


def advance(disc: Disc, jet: Sequence[Any], end: Any, bits: int) -> list[Any]:
    """From the Taylor coefficients of a solution at the centre to those at `end`, as balls.

    There are as many as the order of the ODE. The step is no more accurate than its input, and
    aims at no more than `bits` bits. `end` may be a ball, and must lie in the disc.
    """
    order = len(jet)
    with precision(bits + _BOUND_BITS):
        step, t = _step(disc, end)
        rate = (disc.rate * abs(step) / disc.radius).max(1).upper()
        start = [c * step**j for j, c in enumerate(jet)]
        weights = [arb.fac_ui(j) / rate**j for j in range(order)]
        size = maximum(abs(c) * w for c, w in zip(start, weights, strict=True))
        inherited = maximum(c.rad() * w for c, w in zip(start, weights, strict=True))
        require(size.is_finite(), "a step starts from finite values")
        tolerance = max(inherited, (size * arb(2) ** -bits).upper()) / 8
        series = Taylor(disc.coefficients, disc.centre, step, disc.floor, rate)
        unit = series.unit(tolerance, bits)
        parts, residual = series.summed([c / unit for c in start], tolerance / unit)
        error = inherited / unit * (rate * abs(t)).exp() + residual
        found = []
        for j in range(order):
            value = widened(_value(parts, t), error * rate**j)
            found.append(value * unit / (arb.fac_ui(j) * step**j))
            parts = [part.derivative() for part in parts]
        return found


def _step(disc: Disc, end: Any) -> tuple[Any, Any]:
    """An exact h and a t in the unit disc with end = centre + h·t. At t = 1 sums are cheapest."""
    step = end - disc.centre
    require(abs(step) <= disc.radius, "the end of a step lies in its disc")
    if step.is_exact() and 0 < step.bits() <= _BOUND_BITS:
        return step, 1
    return type(step)(disc.radius), step / disc.radius


def _value(parts: Sequence[fmpz_poly], t: Any) -> Any:
    """The polynomial with this real part, and this imaginary part if there is one, at t."""
    real, *imag = (evaluated(part, t) for part in parts)
    return acb(real) + acb(imag[0]) * 1j if imag else arb(real)
