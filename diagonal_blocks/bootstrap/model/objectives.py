"""What an objective reports, as a function of the λ² that the functional bounds."""

from collections.abc import Callable
from functools import partial
from typing import Final, NamedTuple

from flint import fmpq

from diagonal_blocks.bootstrap.model.built_in import recognize
from diagonal_blocks.bootstrap.model.system import Operator, System
from diagonal_blocks.errors import InputError, require

CENTRAL_CHARGE: Final = "central-charge"


class Quantity(NamedTuple):
    """The reported quantity, ``<=`` or ``>=`` for its bound, and its monotonic function of λ²."""

    name: str
    relation: str
    of: Callable[[fmpq], fmpq]


def coefficient(target: Operator | None, direction: str) -> Quantity:
    name = "mu^2" if target is not None and target.ope else "lambda^2"
    return Quantity(name, "<=" if direction == "upper" else ">=", fmpq)


def _ward_identity(system: System) -> tuple[fmpq, ...]:
    """The OPE coefficients of the stress tensor, times √(C_T/C_free): the external dimensions."""
    built_in = recognize(system)
    if built_in is None:
        raise InputError(
            "the central charge is known for the built-in systems only: in your own, "
            "make the stress tensor the objective, with the external dimensions as its ope"
        )
    return tuple(built_in.externals.values())


def stress_tensor(system: System, d: fmpq) -> Operator:
    if d == 1:
        raise InputError("there is no central charge in d = 1, which has no stress tensor")
    ratios = _ward_identity(system)
    return Operator(system.identity.sector, 2, d, ope=ratios if ratios[1:] else None)


def _inverse(numerator: fmpq, square: fmpq) -> fmpq:
    require(square > 0, "the stress tensor has a positive λ²")
    return numerator / square


def central_charge(system: System) -> Quantity:
    """Δφ²/λ², or 1/μ² where the dimensions are in the stress tensor's ``ope`` already."""
    first, *others = _ward_identity(system)
    return Quantity("C_T/C_free", ">=", partial(_inverse, fmpq(1) if others else first**2))
