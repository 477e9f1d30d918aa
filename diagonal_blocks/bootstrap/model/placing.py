"""Where gaps and operators lie in a system, and the refusal of places that do not exist."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from flint import fmpq, fmpq_mat

from diagonal_blocks import limits
from diagonal_blocks.arithmetic.numbers import short_text
from diagonal_blocks.bootstrap.model.assumptions import Gap, Interval
from diagonal_blocks.bootstrap.model.built_in import recognize
from diagonal_blocks.bootstrap.model.system import PARITIES, Operator, Sector, System
from diagonal_blocks.conventions.parameters import unitarity_bound
from diagonal_blocks.errors import InputError, LimitError

Group = tuple[Operator, ...]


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
    if operator.ope is not None and not any(map(any, operator.ope)):
        raise InputError(f"the ope of the {role} in {operator} needs an entry that is not zero")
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


def check_operator(operator: Operator, system: System, d: fmpq, role: str) -> None:
    _check_place(system.sector(operator.sector), operator.spin, operator.delta, d, role)


def check_interval(interval: Interval, system: System, d: fmpq) -> None:
    name, spin, low, high, ope = interval
    if low > high:
        raise InputError(
            f"the interval [{short_text(low)}, {short_text(high)}] on spin {spin} of sector "
            f"{name!r} runs backwards"
        )
    for end in low, high:
        _check_place(system.sector(name), spin, end, d, "interval")
    system.ope_matrix(Operator(name, spin, low, ope))


def check_gap(gap: Gap, system: System, names: Mapping[str, fmpq]) -> None:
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


def same_place(one: Operator, other: Operator) -> bool:
    return (one.sector, one.spin, one.delta) == (other.sector, other.spin, other.delta)


def is_target(group: Group, target: Operator) -> bool:
    """Whether this is the objective once more: in its place, and free to have its ratios."""
    if len(group) > 1 or not same_place(group[0], target):
        return False
    ope = group[0].ope
    if ope is None or target.ope is None or len(ope) != len(target.ope):
        return ope is None or len(ope) == 1
    both = [[*row, *more] for row, more in zip(ope, target.ope, strict=True)]
    return fmpq_mat(both).rank() == fmpq_mat([list(row) for row in ope]).rank()


def require_isolated(
    target: Operator, threshold: fmpq, intervals: Iterable[Interval], groups: Iterable[Group]
) -> None:
    """Neighbours arbitrarily near could take over all of λ², so that no lower bound exists."""
    need = f"a lower bound needs an isolated operator, but the objective ({target})"
    if target.delta >= threshold:
        raise InputError(
            f"{need} lies in the continuum, which starts at {short_text(threshold)}: "
            "put a gap above it"
        )
    for sector, spin, low, high, _ in intervals:
        if (sector, spin) == (target.sector, target.spin) and low <= target.delta <= high:
            raise InputError(f"{need} lies in the interval [{short_text(low)}, {short_text(high)}]")
    if any(same_place(each, target) for group in groups if group[1:] for each in group):
        raise InputError(f"{need} is also in a group that shares its OPE coefficients")


def externals(names: Mapping[str, fmpq]) -> Group:
    """ε and σ, as the ℤ₂ system exchanges them."""
    return Operator("even", 0, names["delta_epsilon"]), Operator("odd", 0, names["delta_sigma"])


def with_externals(
    groups: Sequence[Group], names: Mapping[str, fmpq], tied: bool
) -> tuple[Group, ...]:
    """Add ε and σ, as one group if ``tied``. Either one that is also listed is the same operator.

    So an ``ope`` on the listed ε fixes the ratio of λ_σσε to λ_εεε.
    """
    epsilon, sigma = externals(names)
    alone = [group[0] for group in groups if len(group) == 1]
    epsilon = next((each for each in alone if same_place(each, epsilon) and each.ope), epsilon)
    same = [each for each in alone if same_place(each, sigma)] + [epsilon, externals(names)[0]]
    rest = [group for group in groups if group[1:] or group[0] not in same]
    if not tied:
        return ((epsilon,), (sigma,), *rest)
    shared = epsilon.ope[0] if epsilon.ope else (1, 0)
    return (
        (epsilon, Operator("odd", 0, sigma.delta, [shared])) if any(shared) else (epsilon,),
        *rest,
    )


def externals_below_unitarity(system: System, d: fmpq) -> list[str]:
    """Any system knows the means (Δ₂ + Δ₃)/2 of its external dimensions, a built-in one each."""
    built_in, bound = recognize(system), unitarity_bound(d, 0)
    lowest = {"(delta2 + delta3)/2": min(term.power for term in system.terms)}
    low = [
        f"{name} = {short_text(value)}"
        for name, value in (built_in.externals if built_in else lowest).items()
        if value < bound
    ]
    if not low:
        return []
    return [
        f"an external dimension is below the unitarity bound {short_text(bound)} of a scalar in "
        f"d = {short_text(d)} ({', '.join(low)}): no unitary theory has it"
    ]
