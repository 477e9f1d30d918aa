"""What is known of a system beyond its equations, if it is built in or comes from a group."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Final, NamedTuple

from flint import fmpq

from diagonal_blocks.bootstrap.model.expressions import Value
from diagonal_blocks.bootstrap.model.operator import Operator

CENTRAL_CHARGE: Final = "central-charge"
CURRENT_CENTRAL_CHARGE: Final = "current-central-charge"
CHARGES = (CENTRAL_CHARGE, CURRENT_CENTRAL_CHARGE)


class External(NamedTuple):
    """An external primary, such as "sigma", with `words` such as "an odd real scalar primary"."""

    name: str
    words: str
    rep: str = ""  # its representation in a word or two, such as "odd"

    @property
    def parameter(self) -> str:
        return f"delta_{self.name}"


class Content(NamedTuple):
    """The `products` in which a sector occurs, and a name for each of its OPE coefficients.

    A sector of all spins may have others `at_odd_spin`. Its further rows are zero at that parity.
    """

    products: str
    coefficients: tuple[str, ...]
    at_odd_spin: tuple[str, ...] = ()

    def at(self, spin: int) -> tuple[str, ...]:
        return self.at_odd_spin if spin % 2 and self.at_odd_spin else self.coefficients


class Charge(NamedTuple):
    """A quantity that a Ward identity makes equal to `numerator` / μ² of one `operator`.

    `carrier` names the operator, and `meaning` defines the symbols in `name`.
    """

    name: str
    carrier: str
    meaning: str
    operator: Operator
    numerator: Value


@dataclass(frozen=True)
class Origin:
    """`build` takes the system's parameters and `isolate_externals`, and `arguments` as JSON data.

    `symmetry` is empty if there is none, and `is_group` is false for a formal one such as O(5/2).
    `convention` is the clause that fixes the meaning of λ². `exchanged` holds the externals as they
    occur in the sectors, with one μ for all their OPE coefficients, and `ties` says which that
    makes equal.
    """

    kind: str
    build: Callable[..., Any]
    externals: tuple[External, ...]
    contents: Mapping[str, Content]
    charges: Mapping[str, Charge]
    symmetry: str = ""
    is_group: bool = True
    convention: str = ""
    exchanged: tuple[Operator, ...] = ()
    ties: str = ""
    arguments: Mapping[str, object] = field(default_factory=dict)


def central_charge(sector: str, ward: Sequence[Value], square: Value = fmpq(1)) -> Charge:  # noqa: B008
    """For a stress tensor with λ² = `square` (w, w) C_free/C_T, where `ward` is the vector w."""
    meaning = "C_T is the central charge and C_free that of one free real scalar"
    tensor = Operator(sector, 2, "d", ope=ward if ward[1:] else None)
    numerator = square if ward[1:] else f"({square})*({ward[0]})*({ward[0]})"
    return Charge("C_T/C_free", "the stress tensor", meaning, tensor, numerator)


def current_central_charge(sector: str, ward: Sequence[fmpq], square: fmpq) -> Charge:
    """For a current with λ² = `square` (w, w) (d/2 - 1) C_J,free/C_J."""
    meaning = (
        "C_J is the coefficient of the current's two-point function and C_J,free that of a "
        "vector of free real scalars"
    )
    current = Operator(sector, 1, "d - 1", ope=ward if ward[1:] else None)
    factor = square if ward[1:] else square * ward[0] ** 2
    return Charge(
        "C_J/C_J,free", "the conserved current", meaning, current, f"({factor})*(d/2 - 1)"
    )
