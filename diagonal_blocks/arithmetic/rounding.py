"""Rounding a bound in the direction that keeps it true."""

from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal

from flint import fmpq


def rounded(value: fmpq, digits: int, up: bool) -> Decimal:
    """The nearest decimal of so many digits that is at least (`up`), or at most, the value.

    >>> rounded(fmpq(1, 3), 2, up=True), rounded(fmpq(-1, 3), 2, up=False)
    (Decimal('0.34'), Decimal('-0.34'))
    """
    return Context(digits, ROUND_CEILING if up else ROUND_FLOOR).divide(int(value.p), int(value.q))
