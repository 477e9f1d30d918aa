"""The first four derivatives along the diagonal, enclosed on a half-line of Δ."""

from typing import NamedTuple

from flint import arb_poly, fmpq, fmpq_poly

from diagonal_blocks.arithmetic.balls import precision
from diagonal_blocks.arithmetic.caching import exact_cache
from diagonal_blocks.conventions.parameters import Family
from diagonal_blocks.enclosure.casimir_form import SEEDS
from diagonal_blocks.enclosure.half_line_table import BITS_PER_TERM, _first_derivatives
from diagonal_blocks.enclosure.moments import moments

GUARD_BITS = 64


class Seeds(NamedTuple):
    """With x = Δ − start ≥ 0, `jets[k]` encloses h[k, 0] · denominator(x) / (4ρ)^Δ for k < 4.

    The denominator is monic, and positive for x > 0.
    """

    start: fmpq
    denominator: fmpq_poly
    jets: list[arb_poly]


def seeds(family: Family, start: fmpq, bits: int) -> Seeds:
    """Enclosures about 2^−`bits` wide. They are kept, so a second call costs nothing."""
    return _seeds(*family, start, bits)


@exact_cache(1024)
def _seeds(d: fmpq, spin: int, a: fmpq, b: fmpq, start: fmpq, bits: int) -> Seeds:
    family = Family(d, spin, a, b)
    with precision(bits + GUARD_BITS):
        denominator, sums = moments(family, start, int(bits / BITS_PER_TERM), SEEDS)
        return Seeds(start, denominator, _first_derivatives(family, start, sums))
