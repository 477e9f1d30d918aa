"""Gaps, operators and spins as a problem keeps them: spelled in one way, and with a spin."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from flint import fmpq

from diagonal_blocks.bootstrap.model.assumptions import Gap, read_spins, spin_set
from diagonal_blocks.bootstrap.model.isolation import Group
from diagonal_blocks.bootstrap.model.operator import Operator
from diagonal_blocks.bootstrap.model.origin import CHARGES, CURRENT_CENTRAL_CHARGE
from diagonal_blocks.bootstrap.model.sector import PARITIES, Sector
from diagonal_blocks.bootstrap.model.statement import Side, Spins
from diagonal_blocks.bootstrap.model.system import System
from diagonal_blocks.errors import InputError


def _spin_left_out(sector: Sector, d: fmpq, role: str) -> int:
    if d > 1:
        raise InputError(
            f"'spin' is missing from the {role} in sector {sector.name!r}: only d = 1 has none"
        )
    return PARITIES[sector.spins][0]


def placed(operator: Operator, system: System, d: fmpq, role: str) -> Operator:
    """The operator with its sector spelled as the system spells it, and with a spin."""
    if not isinstance(operator, Operator):
        raise InputError(f"the {role} is an Operator, not {operator!r}")
    sector = system.sector(operator.sector)
    spin = _spin_left_out(sector, d, role) if operator.spin is None else operator.spin
    return replace(operator, sector=sector.name, spin=spin)


def placed_groups(
    operators: Iterable[Operator | Sequence[Operator]], system: System, d: fmpq
) -> tuple[Group, ...]:
    items = operators if isinstance(operators, Iterable) else [()]
    groups = [tuple(item) if isinstance(item, Sequence) else (item,) for item in items]
    if not all(group and all(isinstance(item, Operator) for item in group) for group in groups):
        raise InputError("operators is a list of Operator, or of lists of them")
    groups = [tuple(placed(each, system, d, "operator") for each in group) for group in groups]
    return tuple(dict.fromkeys(groups))


def _placed_gap(gap: Gap, system: System, d: fmpq) -> Gap:
    sector = system.sector(gap.sector)
    if gap.spin is None and gap.spins is None:
        spin = _spin_left_out(sector, d, "gap")
        gap = replace(gap, spins="all") if sector.spins == "all" else replace(gap, spin=spin)
    return replace(gap, sector=sector.name)


def placed_gaps(gaps: Iterable[Gap], system: System, d: fmpq) -> tuple[Gap, ...]:
    """Gaps spelled and ordered in one way, so that equal assumptions give equal records."""
    stated = list(gaps) if isinstance(gaps, Iterable) else [gaps]
    if not isinstance(gaps, Iterable) or not all(isinstance(gap, Gap) for gap in stated):
        raise InputError("a problem takes a System, and gaps as a list of Gap")

    def rank(gap: Gap) -> tuple[object, ...]:
        values = str(gap.delta), str(gap.twist)
        return gap.sector.lower(), gap.sector, gap.spins or "", gap.spin or 0, values

    return tuple(sorted((_placed_gap(gap, system, d) for gap in stated), key=rank))


def placed_spins(spins: str | Iterable[object], system: System, d: fmpq) -> Spins:
    start = spin_set(spins).start if isinstance(spins, str) else None
    if start:
        raise InputError(f"a problem's spins are all, or a list with an end, not {spins!r}")
    every = start == 0
    if d > 1:
        return "all" if every else read_spins(spins)
    # On a line only the two parities are left, written as the spins 0 and 1.
    listed = (0, 1) if every else read_spins(spins)
    has_odd = any(sector.allows(1) for sector in system.sectors)
    return tuple(spin for spin in listed if spin == 0 or (spin == 1 and has_odd))


def placed_objective(objective: object, system: System, d: fmpq) -> Operator | str | None:
    if objective is None or isinstance(objective, Operator):
        return objective and placed(objective, system, d, "objective")
    kind = objective.strip().lower() if isinstance(objective, str) else None
    if kind not in CHARGES:
        kinds = " or ".join(map(repr, CHARGES))
        raise InputError(f"the objective is an Operator or {kinds}, not {objective!r}")
    if system.origin is None:
        raise InputError(
            "a central charge is known for groups and the built-in systems only: in your own, "
            "make the stress tensor the objective, with the external dimensions as its ope"
        )
    if kind not in system.origin.charges:
        raise InputError(f"{kind} is known for an O(N) symmetry, and not for {system.name}")
    if d == 1:
        raise InputError("there is no central charge in d = 1, which has no conserved current")
    if kind == CURRENT_CENTRAL_CHARGE and d <= 2:
        raise InputError(
            f"{kind} needs d > 2: only there do free scalars have a C_J to compare with"
        )
    return kind


def placed_direction(direction: object, objective: Operator | str | None) -> Side:
    """The direction of the bound on λ². A lower bound on the central charge is an upper one."""
    if direction is None:
        return "upper"
    word = str(direction).strip().lower()
    if word not in ("upper", "lower"):
        raise InputError(f"direction is upper or lower, not {direction!r}")
    if objective is None and word == "lower":
        raise InputError("direction says which way to bound the objective, and there is none")
    if isinstance(objective, str) and word == "upper":
        raise InputError(
            "a central charge is bounded from below only: leave out direction, or ask for "
            "a lower bound on the coefficient of an isolated current"
        )
    return "lower" if word == "lower" and not isinstance(objective, str) else "upper"
