"""What an objective reports, as a function of the λ² that the functional bounds."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from flint import fmpq

from diagonal_blocks.bootstrap.model.operator import Operator
from diagonal_blocks.errors import require


class Quantity(NamedTuple):
    """The reported quantity, ``<=`` or ``>=`` for its bound, and its monotonic function of λ²."""

    name: str
    relation: str
    of: Callable[[fmpq], fmpq]


def coefficient(target: Operator | None, direction: str) -> Quantity:
    name = "mu^2" if target is not None and target.ope else "lambda^2"
    return Quantity(name, "<=" if direction == "upper" else ">=", fmpq)


def _inverse(numerator: fmpq, square: fmpq) -> fmpq:
    require(square > 0, "a conserved current has a positive λ²")
    return numerator / square


def inverse(name: str, numerator: fmpq) -> Quantity:
    return Quantity(name, ">=", partial(_inverse, numerator))
