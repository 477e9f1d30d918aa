"""A bootstrap question: a system, assumptions on the spectrum, and what to find."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, Literal

from flint import arb, fmpq

from diagonal_blocks import limits
from diagonal_blocks.arithmetic.numbers import exact_text, integer, rational
from diagonal_blocks.bootstrap.model import describing, objectives, placing
from diagonal_blocks.bootstrap.model.assumptions import (
    Gap,
    Interval,
    read_spins,
    spin_set,
    spins_text,
)
from diagonal_blocks.bootstrap.model.built_in import recognize
from diagonal_blocks.bootstrap.model.components import Component
from diagonal_blocks.bootstrap.model.objectives import CENTRAL_CHARGE, Quantity
from diagonal_blocks.bootstrap.model.placing import Group
from diagonal_blocks.bootstrap.model.system import Operator, Sector, System, value_of
from diagonal_blocks.bootstrap.vectors import operator_matrix
from diagonal_blocks.conventions.parameters import parameter, unitarity_bound
from diagonal_blocks.display.notebook import decimal_text, summary_html, summary_text
from diagonal_blocks.errors import InputError
from diagonal_blocks.rational.request import MAX_POLES, read_request

__all__ = ["Gap", "Interval", "Problem", "Quantity", "read_spins"]

Spins = tuple[int, ...] | Literal["all"]
Direction = Literal["upper", "lower"]


def _problem_spins(spins: str | Iterable[object], system: System, d: fmpq) -> Spins:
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


def _objective(objective: object, system: System, d: fmpq) -> Operator | str | None:
    if isinstance(objective, str) and objective.strip().lower() == CENTRAL_CHARGE:
        return CENTRAL_CHARGE
    if objective is not None and not isinstance(objective, Operator):
        raise InputError(f"the objective is an Operator or {CENTRAL_CHARGE!r}, not {objective!r}")
    return objective and placing.placed(objective, system, d, "objective")


def _direction(direction: object, objective: Operator | str | None) -> Direction:
    """The direction of the bound on λ². A lower bound on the central charge is an upper one."""
    if direction is None:
        return "upper"
    word = str(direction).strip().lower()
    if word not in ("upper", "lower"):
        raise InputError(f"direction is upper or lower, not {direction!r}")
    if objective is None and word == "lower":
        raise InputError("direction says which way to bound the objective, and there is none")
    if objective == CENTRAL_CHARGE and word == "upper":
        raise InputError(
            "the central charge is bounded from below only: leave out direction, or ask for "
            "a lower bound on the coefficient of an isolated stress tensor"
        )
    return "lower" if word == "lower" and objective != CENTRAL_CHARGE else "upper"


@dataclass(frozen=True, init=False)
class Problem:
    """Whether a spectrum can solve a system or, with an ``objective``, a bound on a coefficient.

    A spin without a gap starts at its unitarity bound. ``operators`` are allowed besides; a list
    among them is a group that shares its free OPE coefficients. ``objective`` is an `Operator`,
    whose λ² is bounded in the ``direction`` ``"upper"`` or ``"lower"``, or ``"central-charge"``.
    Without one the functional is 1 on ``normalization``, which is the identity by default.

    The attributes of these names hold what was stated. `threshold`, `isolated`, `intervals` and
    `target` give its meaning in numbers.

    >>> from diagonal_blocks.bootstrap import single
    >>> problem = Problem(single("0.52"), d=3, order=7, gaps=[Gap("even", 0, "1.5")])
    >>> problem.threshold("even", 0), problem.threshold("even", 2)
    (3/2, 3)
    """

    system: System
    d: fmpq
    order: int
    spins: Spins
    gaps: tuple[Gap, ...]
    operators: tuple[Group, ...]
    objective: Operator | str | None
    normalization: Operator | None
    tolerance: fmpq | None
    poles: int | None
    prec: int
    margin: fmpq
    direction: Direction = "upper"

    def __init__(
        self,
        system: System,
        *,
        d: object,
        order: object,
        spins: str | Iterable[object] = "all",
        gaps: Iterable[Gap] = (),
        operators: Iterable[Operator | Sequence[Operator]] = (),
        objective: Operator | str | None = None,
        direction: str | None = None,
        normalization: Operator | None = None,
        tolerance: object = None,
        poles: object = None,
        prec: object = None,
        margin: object = 0,
        _known_doubts: Sequence[str] = (),
    ) -> None:
        if not isinstance(system, System):
            raise InputError("a problem takes a System, and gaps as a list of Gap")
        if tolerance is not None and poles is not None:
            raise InputError("give tolerance or poles, not both")
        space, cutoff = parameter(d, "d"), integer(order, "order", 1, limits.MAX_ORDER)
        if tolerance is None and poles is None:
            tolerance = fmpq(1, 10 ** (10 + cutoff))
        if prec is None:
            prec = 64 * (4 + (cutoff + 3) // 4)
        if normalization is not None:
            normalization = placing.placed(normalization, system, space, "normalization")
        objective = _objective(objective, system, space)
        vars(self).update(
            system=system,
            d=space,
            order=cutoff,
            spins=_problem_spins(spins, system, space),
            gaps=placing.placed_gaps(gaps, system, space),
            operators=placing.placed_groups(operators, system, space),
            objective=objective,
            normalization=normalization,
            tolerance=None if tolerance is None else rational(tolerance, "tolerance"),
            poles=None if poles is None else integer(poles, "poles", 1, MAX_POLES),
            prec=integer(prec, "prec", 64, limits.MAX_PREC),
            margin=rational(margin, "margin"),
            direction=_direction(direction, objective),
        )
        if not 0 <= self.margin < 1:
            raise InputError(f"margin is at least 0 and below 1, not {exact_text(self.margin)}")
        self._check_gaps()
        self._check_operators()
        self._check_question()
        self._check_blocks()
        for doubt in self._doubts():
            if doubt not in _known_doubts:
                warnings.warn(doubt, stacklevel=2)

    def __getstate__(self) -> dict[str, Any]:
        """What was stated, without what has been derived from it."""
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        spins = "all spins" if self.spins == "all" else f"spins {spins_text(self.spins)}"
        setting = f"d = {decimal_text(self.d)}, order {self.order}" + f", {spins}" * (self.d > 1)
        rows = [("system", self.system.title), ("setting", setting)]
        if self.unit != self.system.identity:
            role = "normalization" if self.target is None else "objective"
            rows.append((role, describing.group_text([self.unit])))
        rows += describing.labelled("gap", (describing.gap_text(g, self._names) for g in self.gaps))
        rows += describing.labelled("isolated", map(describing.group_text, self.isolated))
        rows += describing.labelled("interval", map(describing.interval_text, self.intervals))
        return f"Problem: {describing.question(self.quantity, self.target)}", rows

    def __repr__(self) -> str:
        return summary_text(*self._summary())

    def _repr_html_(self) -> str:
        return summary_html(*self._summary())

    def _check_gaps(self) -> None:
        for sector in self.system.sectors:
            if self.spins != "all" and not any(map(sector.allows, self.spins)):
                raise InputError(f"spins has no spin for sector {sector.name!r} ({sector.spins})")
        places = [(gap.sector, gap.spin) for gap in self.gaps]
        for gap in self.gaps:
            placing.check_gap(gap, self.system, self._names)
            if gap.spin is None:
                continue
            where = f"spin {gap.spin} of sector {gap.sector!r}"
            if self.spins != "all" and gap.spin not in self.spins:
                raise InputError(f"there is a gap on {where}, but spins does not list {gap.spin}")
            if places.count((gap.sector, gap.spin)) > 1:
                raise InputError(f"there are two gaps on {where}")

    def _check_operators(self) -> None:
        for interval in self.intervals:
            placing.check_interval(interval, self.system, self.d)
        for group in (*self._listed, *self.isolated):
            for operator in group:
                placing.check_operator(operator, self.system, self.d, "operator")
            if len({self.system.freedom(operator) for operator in group}) > 1:
                raise InputError(
                    f"the operator in {group[0]} and the others of its group need "
                    "the same number of columns in ope"
                )

    def _check_question(self) -> None:
        if self.objective is not None and self.normalization is not None:
            raise InputError("an objective is its own normalization: give only one of the two")
        role = "normalization" if self.objective is None else "objective"
        if self.unit != self.system.identity:
            placing.check_operator(self.unit, self.system, self.d, role)
            self.system.require_direction(self.unit, f"the {role}")
        elif self.objective is not None:
            raise InputError("the objective cannot be the identity, whose coefficient is 1")
        if self.direction == "lower":
            start = self.threshold(self.unit.sector, self.unit.spin)
            placing.require_isolated(self.unit, start, self.intervals, self._listed)

    def _check_blocks(self) -> None:
        """Refuse now whatever `rational_block` would refuse in the middle of a long run."""
        spin = 0 if self.spins == "all" else self.spins[-1]
        for family in {(term.delta12, term.delta34) for term in self.system.terms}:
            read_request(**self.block_arguments(spin, *family))

    def _doubts(self) -> list[str]:
        """What has a meaning, and is probably not what was meant."""
        doubts = placing.externals_below_unitarity(self.system, self.d)
        if self._objective_is_external:
            doubts.append(
                "the objective is an external operator, so isolate_externals does not tie its OPE "
                "coefficient to the other's: the bound holds, but may not be the best"
            )
        shared = (each for group in self.isolated if len(group) > 1 for each in group)
        if self.target and any(placing.same_place(self.target, each) for each in shared):
            doubts.append(
                "a group has a member in the objective's place: the bound does not count that "
                "member's share of the coefficient"
            )
        return doubts

    def block_arguments(self, spin: int, delta12: fmpq, delta34: fmpq) -> dict[str, Any]:
        """The arguments of `rational_block`. Gaps are not among them, so a scan shares blocks."""
        shared = {
            name: getattr(self, name) for name in ("d", "order", "tolerance", "poles", "prec")
        }
        return shared | {"spin": spin, "delta12": delta12, "delta34": delta34}

    @cached_property
    def _names(self) -> dict[str, fmpq]:
        built_in = recognize(self.system)
        return {"d": self.d} | (built_in.parameters if built_in else {})

    @property
    def parameters(self) -> dict[str, fmpq]:
        """``d`` and the numbers of a built-in system, by name."""
        return dict(self._names)

    @property
    def all_spins(self) -> bool:
        return self.spins == "all"

    @property
    def has_every_spin(self) -> bool:
        """As `all_spins`, but also true on a line with both parities listed."""
        if self.spins == "all" or self.d > 1:
            return self.all_spins
        return all(spin in self.spins or not self.sectors_at(spin) for spin in (0, 1))

    @property
    def listed_spins(self) -> tuple[int, ...]:
        """``spins``, for a use that needs a finite list."""
        if self.spins == "all":
            raise InputError('this needs a finite list of spins, such as spins = "0-20"')
        return self.spins

    @property
    def released_only(self) -> bool:
        """Whether release 0.1 could state this problem, which then keeps its record and solver."""
        names = [sector.name.lower() for sector in self.system.sectors]
        operators = [each for group in self.operators for each in group]
        stated = [*self.gaps, *operators, self.objective, self.normalization]
        return (
            self.d > 1
            and not (self.all_spins or self.system.isolate_externals or self.direction == "lower")
            and len(set(names)) == len(names)
            and all(
                not isinstance(each, str) and each.spin is not None and isinstance(each.delta, fmpq)
                for each in stated
                if each is not None
            )
        )

    @property
    def components(self) -> tuple[Component, ...]:
        """What each number in a functional multiplies."""
        return self.system.components(self.order, self.d == 1)

    def _exact(self, operator: Operator, role: str) -> Operator:
        if isinstance(operator.delta, tuple):
            raise InputError(f"{role} needs one delta, not an interval: {operator}")
        return replace(operator, delta=value_of(operator.delta, self._names))

    @cached_property
    def target(self) -> Operator | None:
        """The operator whose λ² the objective bounds."""
        if isinstance(self.objective, str):
            return objectives.stress_tensor(self.system, self.d)
        return self.objective and self._exact(self.objective, "the objective")

    @property
    def quantity(self) -> Quantity:
        """What a bound on the λ² of `target` is reported as."""
        if self.objective == CENTRAL_CHARGE:
            return objectives.central_charge(self.system)
        return objectives.coefficient(self.target, self.direction)

    @cached_property
    def unit(self) -> Operator:
        """The operator on which the functional is 1, or -1 for a lower bound."""
        stated = self.normalization or self.system.identity
        return self.target or self._exact(stated, "the normalization")

    def _interval(self, group: Group) -> Interval | None:
        if len(group) > 1 or not isinstance(group[0].delta, tuple):
            return None
        low, high = (value_of(end, self._names) for end in group[0].delta)
        return Interval(group[0].sector, group[0].spin, low, high, group[0].ope)

    @cached_property
    def intervals(self) -> tuple[Interval, ...]:
        """The operators that may lie anywhere between two different dimensions."""
        found = map(self._interval, self.operators)
        return tuple(dict.fromkeys(each for each in found if each and each.low != each.high))

    @cached_property
    def _listed(self) -> tuple[Group, ...]:
        groups = []
        for group in self.operators:
            if (interval := self._interval(group)) is None:
                groups.append(tuple(self._exact(each, "an operator in a group") for each in group))
            elif interval.low == interval.high:
                groups.append((replace(group[0], delta=interval.low),))
        return tuple(groups)

    @property
    def _objective_is_external(self) -> bool:
        if not self.system.isolate_externals or self.target is None:
            return False
        return any(placing.same_place(self.target, each) for each in placing.externals(self._names))

    @cached_property
    def isolated(self) -> tuple[Group, ...]:
        """The groups of operators of one exact dimension on which a functional is non-negative."""
        groups = self._listed
        if self.system.isolate_externals:
            # Positivity on the sum of σ and ε says nothing about the share of either.
            groups = placing.with_externals(groups, self._names, not self._objective_is_external)
        if self.direction == "lower":
            groups = tuple(group for group in groups if not placing.is_target(group, self.unit))
        return tuple(dict.fromkeys(groups))

    def sectors_at(self, spin: int) -> tuple[Sector, ...]:
        return tuple(sector for sector in self.system.sectors if sector.allows(spin))

    def threshold(self, sector: str, spin: int) -> fmpq:
        """Where the continuum starts, at any spin, listed or not.

        That is the gap on this one spin if there is one, and else the highest of the unitarity
        bound and the gaps whose ``spins`` hold it.
        """
        name = self.system.sector(sector).name
        gaps = [gap for gap in self.gaps if gap.sector == name and gap.covers(spin)]
        gaps = [gap for gap in gaps if gap.spin is not None] or gaps
        return max([unitarity_bound(self.d, spin), *(gap.at(spin, self._names) for gap in gaps)])

    def tail(self, sector: str) -> tuple[int, fmpq]:
        """(first, twist), such that every spin ≥ first ≥ 1 has the threshold spin + twist."""
        name = self.system.sector(sector).name
        gaps = [gap for gap in self.gaps if gap.sector == name]
        endless = [gap for gap in gaps if gap.spin_set.start is not None]
        twist = max([self.d - 2, *(g.at(0, self._names) for g in endless if g.twist is not None)])
        ends = [1, *(spin + 1 for gap in gaps for spin in gap.spin_set.first_spins)]
        ends += [int((g.at(0, self._names) - twist).ceil()) for g in endless if g.twist is None]
        first = max(ends)
        while first > 1 and self.threshold(name, first - 1) == first - 1 + twist:
            first -= 1
        return first, twist

    def crossing_vector(
        self, sector: str, spin: object = None, delta: object = None, *, prec: object = None
    ) -> list[list[list[arb]]]:
        """The true crossing vector of one operator, as balls: ``[row][column][component]``.

        Δ need not be allowed by the problem. Spin 0 with Δ = 0 is the identity, whose block is 1.
        ``prec`` is in bits, and the problem's by default.

        >>> from diagonal_blocks.bootstrap import single
        >>> Problem(single(1), d=4, order=1).crossing_vector("even", 0, 0)
        [[[-1.00000000000000]]]
        """
        stated = placing.placed(Operator(sector, spin, delta), self.system, self.d, "operator")
        operator = self._exact(stated, "a crossing vector")
        placing.check_spin(self.system.sector(sector), operator.spin, self.d, "operator")
        bits = self.prec if prec is None else integer(prec, "prec", 1, limits.MAX_PREC)
        return operator_matrix(self, [operator], bits)

    def replace(self, **changes: Any) -> Problem:
        """A copy with some arguments changed. ``tolerance`` and ``poles`` displace each other."""
        arguments = self.__getstate__()
        if "tolerance" in changes or "poles" in changes:
            arguments.update(tolerance=None, poles=None)
        if not isinstance(changes.get("objective", self.objective), Operator):
            arguments.update(direction=None)
        if self.d == 1 and parameter(changes.get("d", 1), "d") > 1:
            arguments.update(spins="all")
        return Problem(**(arguments | changes), _known_doubts=self._doubts())

    def with_parameters(self, **values: object) -> Problem:
        """A copy at other values of `parameters`. Dimensions given by name follow them.

        >>> from diagonal_blocks.bootstrap import single
        >>> problem = Problem(single(1), d=3, order=3, gaps=[Gap("even", 0, "delta_phi")])
        >>> problem.with_parameters(delta_phi=2).threshold("even", 0)
        2
        """
        for name in values:
            if name not in self._names:
                known = ", ".join(self._names)
                raise InputError(f"unknown parameter {name!r}: this problem has {known}")
        d, built_in = values.pop("d", self.d), recognize(self.system)
        system = built_in.build(self.system.isolate_externals, **values) if built_in else None
        return self.replace(d=d, system=system or self.system)

    def with_gap(self, sector: str, spin: object, delta: object) -> Problem:
        """A copy with this gap on one spin, whatever other gaps said about that spin."""
        (new,) = placing.placed_gaps([Gap(sector, spin, delta)], self.system, self.d)
        place = new.sector, new.spin, new.spins
        others = [gap for gap in self.gaps if (gap.sector, gap.spin, gap.spins) != place]
        return self.replace(gaps=[*others, new])
