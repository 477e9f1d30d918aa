"""Signs of polynomials on the half-line x >= 0, by Bernstein subdivision.

A polynomial with ball coefficients *encloses* a function f when, at every x >= 0, some choice of
coefficients inside the balls gives the value f(x). The choice may depend on x, so f need not be a
polynomial. Sums and products of enclosures are enclosures. See docs/proofs/approximation.md.

Everything here computes at the caller's working precision.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from flint import arb, arb_poly, ctx, fmpq, fmpz, fmpz_poly

from diagonal_blocks.arithmetic.balls import exact_value

_NEWTON_DEPTH = 6  # a dip that survives so many halvings is worth locating
_NEWTON_STEPS = 12
_NEAREST_CUT = 2**16


def lower(enclosure: arb_poly) -> arb_poly:
    """An exact polynomial that is at most the enclosed function on x >= 0."""
    return arb_poly([c.lower() for c in enclosure.coeffs()])


def upper(enclosure: arb_poly) -> arb_poly:
    """An exact polynomial that is at least the enclosed function on x >= 0."""
    return arb_poly([c.upper() for c in enclosure.coeffs()])


def doubtful_point(polynomial: arb_poly, reach: fmpq | None = None) -> fmpq | None:
    """None if the `lower` polynomial is proved positive at all but finitely many 0 < x < `reach`.

    Otherwise such a point at which it is negative, or too near zero for the working precision.
    """
    exact = lower(polynomial)
    line = _Stretch(integers([exact])[0].coeffs(), (fmpq(0), fmpq(1)), (fmpq(1), fmpq(0)), 0)
    pending = [line if reach is None else line.parts(reach)[1]]
    while pending:
        stretch = pending.pop()
        signs = [c > 0 for c in stretch.coefficients if c]
        if signs and all(signs):
            continue
        cut = fmpq(1)
        negative = sum(stretch.coefficients) <= 0
        one_dip = sum(a != b for a, b in pairwise(signs)) == 2 and signs[0]
        if negative or (one_dip and stretch.depth >= _NEWTON_DEPTH):
            cut = stretch.bottom(exact)
        if not exact(arb(stretch.point(cut))) > 0:
            return stretch.point(cut)
        if negative or stretch.depth > ctx.prec:
            return stretch.point(fmpq(1))
        pending.extend(stretch.parts(cut))
    return None


def integers(exact: Sequence[arb_poly]) -> list[fmpz_poly]:
    """Polynomials without radii, all times the same power of two."""
    pairs = [[c.man_exp() for c in each.coeffs()] for each in exact]
    least = min((e for each in pairs for mantissa, e in each if mantissa), default=0)
    return [fmpz_poly([m << int(e - least) if m else m for m, e in each]) for each in pairs]


class _Stretch(NamedTuple):
    """An interval as the image of t > 0 under x = (low[0] + high[0] t) / (low[1] + high[1] t).

    `coefficients` are those in t of the polynomial, times a positive function.
    """

    coefficients: list[fmpz]
    low: tuple[fmpq, fmpq]
    high: tuple[fmpq, fmpq]
    depth: int

    def point(self, t: fmpq) -> fmpq:
        return (self.low[0] + self.high[0] * t) / (self.low[1] + self.high[1] * t)

    def parts(self, cut: fmpq) -> tuple[_Stretch, _Stretch]:
        """The parts above and below t = `cut`, by the substitution t → cut · (1 + 2t)^±1."""
        scaled, degree = self.coefficients, len(self.coefficients) - 1
        if cut != 1:
            scaled = [c * cut.p**k * cut.q ** (degree - k) for k, c in enumerate(scaled)]

        def stretched(coefficients: list[fmpz]) -> list[fmpz]:
            result = fmpz_poly(coefficients)(fmpz_poly([1, 2])).coeffs()
            return result + [fmpz(0)] * (degree + 1 - len(result))

        (a, b), (c, d) = self.low, (self.high[0] * cut, self.high[1] * cut)
        middle, depth = (a + c, b + d), self.depth + 1
        return (
            _Stretch(stretched(scaled), middle, (2 * c, 2 * d), depth),
            _Stretch(stretched(scaled[::-1])[::-1], (2 * a, 2 * b), middle, depth),
        )

    def bottom(self, polynomial: arb_poly) -> fmpq:
        """The t of a minimum that Newton's method finds well inside, or else 1.

        One cut there saves a halving for each two bits of the dip's depth. It proves nothing.
        """
        slope = polynomial.derivative()
        curvature, x = slope.derivative(), arb(self.point(fmpq(1)))
        for _ in range(_NEWTON_STEPS):
            bend, step = curvature(x), slope(x) / curvature(x)
            x = (x - step).mid()
            t = (self.low[0] - x * self.low[1]) / (x * self.high[1] - self.high[0])
            if not (bend > 0 and 1 / _NEAREST_CUT < t < _NEAREST_CUT):
                break
            # Beside the minimum, the slope must not use up the height within the stretch.
            needed = abs(polynomial(x)) / (bend * abs(x - self.point(fmpq(1)))) / 256
            if abs(step) < needed:
                return self._rounded(exact_value(t.mid()), x, needed)
        return fmpq(1)

    def _rounded(self, t: fmpq, x: arb, error: arb) -> fmpq:
        """A short number near t, because its bits multiply with the degree."""
        for bits in range(24, ctx.prec, 16):
            short = fmpq((t * 2**bits).floor(), 2**bits)
            if abs(x - self.point(short)) < error:
                return short
        return fmpq(1)
