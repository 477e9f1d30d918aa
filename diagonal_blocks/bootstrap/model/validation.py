"""The refusal of a statement that has no meaning, and doubts about one that has."""

from collections.abc import Iterator
from itertools import combinations

from flint import fmpq

from diagonal_blocks import limits
from diagonal_blocks.arithmetic.numbers import short_text
from diagonal_blocks.bootstrap.model.assumptions import Gap, Interval
from diagonal_blocks.bootstrap.model.isolation import coefficient_of, same_place
from diagonal_blocks.bootstrap.model.operator import Operator
from diagonal_blocks.bootstrap.model.sector import Sector
from diagonal_blocks.bootstrap.model.statement import Statement
from diagonal_blocks.bootstrap.model.system import System
from diagonal_blocks.conventions.parameters import unitarity_bound
from diagonal_blocks.errors import InputError, LimitError


def validate(stated: Statement) -> None:
    _check_gaps(stated)
    _check_operators(stated)
    if stated.system.unique_externals:
        _check_unique(stated)
    _check_question(stated)


def check_spin(sector: Sector, spin: int, d: fmpq, role: str) -> None:
    where = f"the {role} on spin {spin} of sector {sector.name!r} is impossible"
    if d == 1 and spin > 1:
        raise InputError(f"{where}: d = 1 has no spin, only 0 and 1 for the two parities")
    if not sector.allows(spin):
        raise InputError(f"{where}: that sector has {sector.spins} spins only")


def _check_place(sector: Sector, spin: int, delta: fmpq, d: fmpq, role: str) -> None:
    check_spin(sector, spin, d, role)
    where = f"the {role} on spin {spin} of sector {sector.name!r}"
    if delta > limits.MAX_DELTA:
        raise LimitError(f"{where} has a delta beyond the limit of {limits.MAX_DELTA}")
    if delta < (bound := unitarity_bound(d, spin)):
        raise InputError(
            f"{where} has delta = {short_text(delta)}, "
            f"below the unitarity bound {short_text(bound)}"
        )


def _check_operator(operator: Operator, system: System, d: fmpq, role: str) -> None:
    if operator.ope is not None and not any(map(any, operator.ope)):
        raise InputError(f"the ope of the {role} in {operator} needs an entry that is not zero")
    _check_place(system.sector(operator.sector), operator.spin, operator.delta, d, role)


def _check_interval(interval: Interval, system: System, d: fmpq) -> None:
    name, spin, low, high, ope = interval
    if low > high:
        raise InputError(
            f"the interval [{short_text(low)}, {short_text(high)}] on spin {spin} of sector "
            f"{name!r} runs backwards"
        )
    for end in low, high:
        _check_operator(Operator(name, spin, end, ope), system, d, "interval")
    system.ope_matrix(Operator(name, spin, low, ope))


def _check_gap(gap: Gap, system: System, names: dict[str, fmpq]) -> None:
    """A gap on several spins is refused if it would be on each: unitarity may overtake it."""
    sector, d = system.sector(gap.sector), names["d"]
    if d == 1 and gap.twist is not None:
        raise InputError(f"the gap in sector {sector.name!r} has a twist: in d = 1 give its delta")
    spins = gap.spin_set.first_spins
    possible = [spin for spin in spins if sector.allows(spin) and (d > 1 or spin < 2)] or spins
    spin = max(possible, key=lambda spin: gap.at(spin, names) - unitarity_bound(d, spin))
    _check_place(sector, spin, gap.at(spin, names), d, "gap")
    if gap.spin_set.start is not None and gap.twist is None and gap.at(0, names) > limits.MAX_SPIN:
        raise LimitError(
            f"the gap on the spins {gap.spins} of sector {sector.name!r} has a delta beyond "
            f"the limit of {limits.MAX_SPIN} for a range with no end: give a twist"
        )


def _check_gaps(stated: Statement) -> None:
    for sector in stated.system.sectors:
        if stated.spins != "all" and not any(map(sector.allows, stated.spins)):
            raise InputError(f"spins has no spin for sector {sector.name!r} ({sector.spins})")
    places = [(gap.sector, gap.spin) for gap in stated.gaps]
    for gap in stated.gaps:
        _check_gap(gap, stated.system, stated._names)
        if gap.spin is None:
            continue
        where = f"spin {gap.spin} of sector {gap.sector!r}"
        if stated.spins != "all" and gap.spin not in stated.spins:
            raise InputError(f"there is a gap on {where}, but spins does not list {gap.spin}")
        if places.count((gap.sector, gap.spin)) > 1:
            raise InputError(f"there are two gaps on {where}")


def _check_operators(stated: Statement) -> None:
    for interval in stated.intervals:
        _check_interval(interval, stated.system, stated.d)
    for group in (*stated._listed, *stated.isolated):
        for operator in group:
            _check_operator(operator, stated.system, stated.d, "operator")
        if len({stated.system.freedom(operator) for operator in group}) > 1:
            raise InputError(
                f"the operator in {group[0]} and the others of its group need "
                "the same number of columns in ope"
            )


def _check_unique(stated: Statement) -> None:
    named = stated.system.origin.exchanged if stated.system.origin else ()
    for (one, here), (other, there) in combinations(zip(named, stated._externals, strict=True), 2):
        if one.delta != other.delta and same_place(here, there):
            raise InputError(f"two external operators in one place ({here}) are not unique")
    others = [each for group in stated.isolated[bool(stated._unique) :] for each in group]
    for each in others + [stated.unit] * (stated.target is None):
        if any(same_place(each, external) for external in stated._externals):
            raise InputError(
                f"unique_externals admits no second operator in the place of an external ({each})"
            )
    if not stated._bounds_unique:
        return
    size = len(stated.system.ope_matrix(stated.unit))
    if sorted(stated.system.ope_matrix(stated.unit)) != [(fmpq(0),)] * (size - 1) + [(fmpq(1),)]:
        raise InputError(
            f"the objective ({stated.unit}) is a unique external operator, so its ope picks one of "
            f"its coefficients, as in ope = {[0] * (size - 1) + [1]}. An [[operator]] fixes ratios"
        )
    if not any(map(any, coefficient_of(stated.system, stated._unique, stated.unit))):
        raise InputError("the objective is an OPE coefficient that the problem sets to zero")


def _check_question(stated: Statement) -> None:
    if stated.objective is not None and stated.normalization is not None:
        raise InputError("an objective is its own normalization: give only one of the two")
    role = "normalization" if stated.objective is None else "objective"
    if stated.unit != stated.system.identity:
        _check_operator(stated.unit, stated.system, stated.d, role)
        stated.system.require_direction(stated.unit, f"the {role}")
    elif stated.objective is not None:
        raise InputError("the objective cannot be the identity, whose coefficient is 1")
    if stated.direction == "lower":
        _require_isolated(stated, stated.unit)


def _require_isolated(stated: Statement, target: Operator) -> None:
    """Neighbours arbitrarily near could take over all of λ², so that no lower bound exists."""
    need = f"a lower bound needs an isolated operator, but the objective ({target})"
    if target.delta >= (threshold := stated.threshold(target.sector, target.spin)):
        raise InputError(
            f"{need} lies in the continuum, which starts at {short_text(threshold)}: "
            "put a gap above it"
        )
    for sector, spin, low, high, _ in stated.intervals:
        if (sector, spin) == (target.sector, target.spin) and low <= target.delta <= high:
            raise InputError(f"{need} lies in the interval [{short_text(low)}, {short_text(high)}]")
    if any(same_place(each, target) for group in stated._listed if group[1:] for each in group):
        raise InputError(f"{need} is also in a group that shares its OPE coefficients")


def doubts(stated: Statement) -> Iterator[str]:
    """What has a meaning, and is probably not what was meant."""
    yield from externals_below_unitarity(stated)
    for each in crowded_externals(stated):
        yield (
            f"no gap separates the unique external operator ({each}) from others, which may lie "
            "arbitrarily near it: its uniqueness then restricts little"
        )
    if stated._objective_is_external and not stated._bounds_unique:
        yield (
            "the objective is an external operator, so isolate_externals does not tie its OPE "
            "coefficient to the other's: the bound holds, but may not be the best. With "
            "unique_externals they are tied"
        )
    shared = (each for group in stated.isolated if len(group) > 1 for each in group)
    is_apart = stated.target and not stated._bounds_unique
    if is_apart and any(same_place(stated.unit, each) for each in shared):
        yield (
            "a group has a member in the objective's place: the bound does not count that "
            "member's share of the coefficient"
        )
    unit = stated.unit
    is_new = stated.target is None and unit != stated.system.identity
    if (
        is_new
        and unit.delta < stated.threshold(unit.sector, unit.spin)
        and (unit,) not in stated.isolated
    ):
        yield (
            f"normalization admits its operator ({unit}) into the spectrum, though it lies below "
            "the gap: the verdict is about the spectrum with that operator"
        )


def crowded_externals(stated: Statement) -> list[Operator]:
    """The unique externals that a continuum or an interval reaches."""
    return [
        each
        for each in stated._externals * stated.system.unique_externals
        if each.delta >= stated.threshold(each.sector, each.spin)
        or any(
            (sector, spin) == (each.sector, each.spin) and low <= each.delta <= high
            for sector, spin, low, high, _ in stated.intervals
        )
    ]


def externals_below_unitarity(stated: Statement) -> list[str]:
    """The terms of an old file know only the means (Δ₂ + Δ₃)/2 of their external dimensions."""
    terms, bound = stated.system.terms, unitarity_bound(stated.d, 0)
    externals = dict(x for t in terms for x in zip(t.externals, t.dimensions, strict=True))
    named = {f"{x} = " * isinstance(x, str) + short_text(y): y for x, y in externals.items()}
    mean = min(term.power for term in terms)
    known = named or {f"(delta2 + delta3)/2 = {short_text(mean)}": mean}
    if not (low := [text for text, value in known.items() if value < bound]):
        return []
    return [
        f"an external dimension is below the unitarity bound {short_text(bound)} of a scalar in "
        f"d = {short_text(stated.d)} ({', '.join(low)}): no unitary theory has it"
    ]
