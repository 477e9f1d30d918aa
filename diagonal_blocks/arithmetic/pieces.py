"""Pieces of the half-line x >= 0, and a ball polynomial's Bernstein coefficients on them."""

from __future__ import annotations

from dataclasses import dataclass

from flint import arb, arb_poly, fmpq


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
