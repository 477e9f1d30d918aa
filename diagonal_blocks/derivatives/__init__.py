"""From the first few derivatives on the diagonal to the whole table (section 4 of the paper)."""

from collections.abc import Sequence

from flint import arb, fmpq

from diagonal_blocks.conventions.coordinates import convert
from diagonal_blocks.conventions.parameters import Parameters
from diagonal_blocks.derivatives.across import across
from diagonal_blocks.derivatives.along import along, jet_length
from diagonal_blocks.derivatives.table import DerivativeTable

__all__ = ["DerivativeTable", "from_jet", "guard_bits", "jet_length"]


def from_jet(
    parameters: Parameters, at: fmpq, jet: Sequence[arb], order: int, coords: str = "ts"
) -> Sequence[arb]:
    """The table's values at the working precision, in the order of `coordinates.index`."""
    h = along(parameters, at, jet, order)
    if not parameters.diagonal_only:
        h = across(parameters, at, h)
    return convert(h, coords, order)


def guard_bits(parameters: Parameters, order: int) -> int:
    """An estimate of the bits that `from_jet` loses. A wrong one costs time, never rigour."""
    return 20 + order * (max(abs(parameters.delta).ceil().bit_length(), 4) + 1) // 2
