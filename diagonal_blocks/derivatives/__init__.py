"""From the first few derivatives on the diagonal to the whole table (section 4 of the paper)."""

from collections.abc import Sequence
from math import factorial

from flint import arb, ctx, fmpq

from diagonal_blocks.arithmetic.balls import precision
from diagonal_blocks.conventions.coordinates import convert
from diagonal_blocks.conventions.parameters import Parameters
from diagonal_blocks.derivatives.any_ring import across, along
from diagonal_blocks.derivatives.integer_table import Plan, plan
from diagonal_blocks.derivatives.table import DerivativeTable

__all__ = [
    "DerivativeTable",
    "diagonal_from_jet",
    "from_jet",
    "guard_bits",
    "jet_length",
    "rounded_from_jet",
]

_SHORT_BITS = 1024  # all parameters together; beyond that, exact factors cost more than balls


def jet_length(parameters: Parameters, order: int) -> int:
    """How many Taylor coefficients must come from the series."""
    return min(order + 1, 4 if parameters.spin else 3)


def from_jet(
    parameters: Parameters, at: fmpq, jet: Sequence[arb], order: int, coords: str = "ts"
) -> Sequence[arb]:
    """The table's values at the working precision, in the order of `coordinates.index`."""
    return convert(_table(parameters, at, jet, order, parameters.diagonal_only), coords, order)


def diagonal_from_jet(
    parameters: Parameters, at: fmpq, jet: Sequence[arb], order: int
) -> list[arb]:
    """h[m, 0] for m ≤ `order`, from the first `jet_length` Taylor coefficients at `at`."""
    return _table(parameters, at, jet, order, True)


def rounded_from_jet(
    parameters: Parameters, at: fmpq, jet: Sequence[arb], order: int, prec: int
) -> list[arb] | None:
    """The h[m, n] with `prec` + 2 good bits, sooner than `from_jet`; None if some have fewer."""
    integers = _plan(parameters, at, jet, order, parameters.diagonal_only)
    return integers.rounded(parameters.delta, parameters.spin, jet, prec) if integers else None


def _plan(
    parameters: Parameters, at: fmpq, jet: Sequence[arb], order: int, diagonal_only: bool
) -> Plan | None:
    d, _, _, a, b = parameters
    short = sum(map(fmpq.height_bits, (*parameters, at))) <= _SHORT_BITS
    usable = short and all(map(arb.is_finite, jet))
    return plan(d, a, b, at, order, len(jet), diagonal_only) if usable else None


def _table(
    parameters: Parameters, at: fmpq, jet: Sequence[arb], order: int, diagonal_only: bool
) -> list[arb]:
    if integers := _plan(parameters, at, jet, order, diagonal_only):
        return integers.table(parameters.delta, parameters.spin, jet)
    # d − 1 and 1 − t are divisors, and must not be rounded away.
    small = min(1 - at, parameters.d - 1 or fmpq(1))
    with precision(ctx.prec + (1 / small).ceil().bit_length()):
        balls, t = [arb(x) for x in parameters], arb(at)
        h = along([value * factorial(m) for m, value in enumerate(jet)], balls, t, order, _solved)
        return h if diagonal_only else list(across(h, balls, t, _solved).values())


def _solved(leading: arb, terms: list[tuple[arb, arb]]) -> arb:
    return sum((p * h for p, h in terms), arb(0)) / -leading


def guard_bits(parameters: Parameters, order: int) -> int:
    """An estimate of the bits that `from_jet` loses. A wrong one costs time, never rigour."""
    size = max(abs(parameters.delta).ceil().bit_length(), 4)
    return 28 + order * (size + 1) // 2
