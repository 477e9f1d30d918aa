"""From the first few derivatives on the diagonal to the whole table (section 4 of the paper)."""

from __future__ import annotations

from collections.abc import Sequence

from flint import arb, fmpq

from ..parameters import Parameters
from .across import across
from .along import along, jet_length
from .coordinates import convert
from .table import DerivativeTable

__all__ = ["DerivativeTable", "diagonal_only", "from_jet", "guard_bits", "jet_length"]


def diagonal_only(parameters: Parameters) -> bool:
    """At d = 1, and for a spin that is not whole, a block is defined on the diagonal alone."""
    return parameters.d == 1 or parameters.spin.q != 1


def from_jet(
    parameters: Parameters, at: fmpq, jet: Sequence[arb], order: int, coords: str = "ts"
) -> Sequence[arb]:
    """The table's values at the working precision, in the order of `coordinates.index`."""
    h = along(parameters, at, jet, order)
    if not diagonal_only(parameters):
        h = across(parameters, at, h)
    return convert(h, coords, order)


def guard_bits(parameters: Parameters, order: int) -> int:
    """An estimate of the bits that `from_jet` loses. A wrong one costs time, never rigour."""
    return 20 + order * (max(abs(parameters.delta).ceil().bit_length(), 4) + 1) // 2
