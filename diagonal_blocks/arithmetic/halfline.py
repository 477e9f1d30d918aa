"""Signs of polynomials on the half-line x >= 0, by Bernstein subdivision.

A polynomial with ball coefficients *encloses* a function f when, at every x >= 0, some choice of
coefficients inside the balls gives the value f(x). The choice may depend on x, so f need not be a
polynomial. Sums and products of enclosures are enclosures. See docs/proofs/approximation.md.

Everything here computes at the caller's working precision.
"""

from __future__ import annotations

from dataclasses import dataclass

from flint import arb, arb_poly, ctx, fmpq


@dataclass(frozen=True)
class Piece:
    """The interval from `low` to `high`; `high` is None for infinity."""

    low: fmpq
    high: fmpq | None
    depth: int = 0

    @property
    def middle(self) -> fmpq:
        """Where the piece is cut. An unbounded one loses about an octave."""
        return 2 * self.low + 1 if self.high is None else (self.low + self.high) / 2

    def halves(self) -> tuple[Piece, Piece]:
        cut, depth = self.middle, self.depth + 1
        return Piece(self.low, cut, depth), Piece(cut, self.high, depth)

    def coefficients(self, polynomial: arb_poly, degree: int) -> list[arb]:
        """Coefficients of `polynomial` in a basis that is positive inside the piece.

        The basis is (x - low)^k (high - x)^(degree - k), up to a constant, or (x - low)^k on an
        unbounded piece. It depends only on the piece and on `degree`.
        """
        if self.high is None:
            return _padded(polynomial(arb_poly([self.low, 1])), degree)
        on_unit_interval = polynomial(arb_poly([self.low, self.high - self.low]))
        reflected = arb_poly(_padded(on_unit_interval, degree)[::-1])
        return _padded(reflected(arb_poly([1, 1])), degree)[::-1]


HALF_LINE = Piece(fmpq(0), None)


def _padded(polynomial: arb_poly, degree: int) -> list[arb]:
    return polynomial.coeffs() + [arb(0)] * (degree - polynomial.degree())


def lower(enclosure: arb_poly) -> arb_poly:
    """An exact polynomial that is at most the enclosed function on x >= 0."""
    return arb_poly([c.lower() for c in enclosure.coeffs()])


def upper(enclosure: arb_poly) -> arb_poly:
    """An exact polynomial that is at least the enclosed function on x >= 0."""
    return arb_poly([c.upper() for c in enclosure.coeffs()])


def doubtful_point(polynomial: arb_poly) -> fmpq | None:
    """None if `polynomial` is proved positive at all but finitely many x > 0.

    Otherwise a point x > 0 at which it is negative, or too near zero for the working precision.
    """
    pending = [HALF_LINE]
    while pending:
        piece = pending.pop()
        coefficients = piece.coefficients(polynomial, polynomial.degree())
        if all(c >= 0 for c in coefficients) and any(c > 0 for c in coefficients):
            continue
        if not polynomial(arb(piece.middle)) > 0 or piece.depth > ctx.prec:
            return piece.middle
        pending.extend(reversed(piece.halves()))
    return None
