"""The true derivative table at the crossing point, enclosed on a half-line of Δ.

`error_bound` rests on it. Theorem 1 of docs/proofs/approximation.md.
"""

from typing import Any, NamedTuple

from flint import arb_poly, fmpq, fmpq_poly

from diagonal_blocks.conventions.coordinates import Index
from diagonal_blocks.conventions.crossing_point import HALF, taylor_divisor
from diagonal_blocks.conventions.parameters import Family
from diagonal_blocks.derivatives.any_ring import across, along
from diagonal_blocks.enclosure.moments import MAX_BITS, common_denominator
from diagonal_blocks.enclosure.seeds import seeds

__all__ = ["MAX_BITS", "Enclosure", "common_denominator", "enclose"]


class Enclosure(NamedTuple):
    """With x = Δ − start ≥ 0, `taylor[m, n]` encloses c[m, n] · denominator(x) / (4ρ)^Δ.

    c[m, n] = h[m, n] / (m! n! 2^(m+2n)). The denominator is monic, and positive for x > 0.
    """

    denominator: fmpq_poly
    taylor: dict[Index, arb_poly]

    def over(self, multiple: fmpq_poly) -> arb_poly:
        """What turns these numerators into numerators over a multiple of the denominator."""
        return arb_poly(multiple / self.denominator)


def enclose(family: Family, start: fmpq, order: int, bits: int) -> Enclosure:
    """Enclose the table for Δ ≥ `start`, at the working precision.

    The series is cut where its terms fall to about 2^−`bits`. The recursions then lose some of
    those bits; that widens the balls and never invalidates them.
    """
    count = min(order + 1, 4 if family.spin else 3)
    _, denominator, jets = seeds(family, start, bits)
    table = _whole_table(family, start, jets[:count], order)
    # Off the diagonal the highest power cancels exactly. Left as a ball around zero, it would
    # hide the sign at infinity of any functional without the component (order, 0).
    degree = jets[0].degree()
    taylor = {
        (m, n): (h.truncate(degree + m + 2 * n) if n else h) * fmpq(1, taylor_divisor(m, n))
        for (m, n), h in table.items()
    }
    return Enclosure(denominator, taylor)


def _whole_table(
    family: Family, start: fmpq, jets: list[arb_poly], order: int
) -> dict[Index, arb_poly]:
    parameters = family.at(fmpq_poly([start, 1]))
    return across(along(jets, parameters, HALF, order, _solved), parameters, HALF, _solved)


def _solved(leading: fmpq, terms: list[tuple[Any, arb_poly]]) -> arb_poly:
    return sum((arb_poly(fmpq_poly(p) / -leading) * value for p, value in terms), arb_poly())
