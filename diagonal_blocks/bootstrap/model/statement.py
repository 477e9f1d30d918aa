"""What a problem states, and what that means in numbers."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

from flint import fmpq

from diagonal_blocks.bootstrap.model import isolation, objectives
from diagonal_blocks.bootstrap.model.assumptions import Gap, Interval
from diagonal_blocks.bootstrap.model.components import Component
from diagonal_blocks.bootstrap.model.expressions import evaluate
from diagonal_blocks.bootstrap.model.isolation import Group
from diagonal_blocks.bootstrap.model.objectives import Quantity
from diagonal_blocks.bootstrap.model.operator import Operator
from diagonal_blocks.bootstrap.model.origin import Charge
from diagonal_blocks.bootstrap.model.sector import Sector
from diagonal_blocks.bootstrap.model.system import System
from diagonal_blocks.conventions.parameters import unitarity_bound
from diagonal_blocks.errors import InputError

Spins = tuple[int, ...] | Literal["all"]
Side = Literal["upper", "lower"]


@dataclass(frozen=True, init=False, repr=False)
class Statement:
    """A system, assumptions and a question. It holds no setting of any solver."""

    system: System
    d: fmpq
    order: int
    spins: Spins
    gaps: tuple[Gap, ...]
    operators: tuple[Group, ...]
    objective: Operator | str | None
    normalization: Operator | None
    direction: Side

    @property
    def _names(self) -> dict[str, fmpq]:
        """The value of each parameter, which the problem has found."""
        return vars(self)["_values"]  # type: ignore[no-any-return]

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
    def components(self) -> tuple[Component, ...]:
        """What each number in a functional multiplies."""
        return self.system.components(self.order, self.d == 1)

    def _exact(self, operator: Operator, role: str) -> Operator:
        if isinstance(operator.delta, tuple):
            raise InputError(f"{role} needs one delta, not an interval: {operator}")
        return operator._at(self._names)

    @property
    def _charge(self) -> Charge | None:
        """The objective, if it is a central charge."""
        if self.system.origin is None or not isinstance(self.objective, str):
            return None
        return self.system.origin.charges[self.objective]

    @cached_property
    def target(self) -> Operator | None:
        """The operator whose λ² the objective bounds."""
        stated = self._charge.operator if self._charge else self.objective
        return self._exact(stated, "the objective") if isinstance(stated, Operator) else None

    @property
    def quantity(self) -> Quantity:
        """What a bound on the λ² of `target` is reported as."""
        if charge := self._charge:
            return objectives.inverse(charge.name, evaluate(charge.numerator, self._names))
        return objectives.coefficient(None if self._bounds_unique else self.target, self.direction)

    @cached_property
    def unit(self) -> Operator:
        """The operator on which the functional is 1, or -1 for a lower bound."""
        stated = self.normalization or self.system.identity
        return self.target or self._exact(stated, "the normalization")

    def _interval(self, group: Group) -> Interval | None:
        if len(group) > 1 or not isinstance(group[0].delta, tuple):
            return None
        exact = group[0]._at(self._names)
        return Interval(exact.sector, exact.spin, exact.delta[0], exact.delta[1], exact.ope)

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
                groups.append((replace(group[0], delta=interval.low, ope=interval.ope),))
        return tuple(groups)

    @cached_property
    def _externals(self) -> Group:
        """The external operators as the system exchanges them, if they are to be isolated."""
        origin = self.system.origin if self.system.isolate_externals else None
        return tuple(each._at(self._names) for each in origin.exchanged) if origin else ()

    @property
    def _objective_is_external(self) -> bool:
        target = self.target
        return target is not None and any(isolation.same_place(target, x) for x in self._externals)

    @property
    def _bounds_unique(self) -> bool:
        """Whether the objective is an OPE coefficient among unique external operators."""
        return self.system.unique_externals and self._objective_is_external

    @cached_property
    def _unique(self) -> Group:
        """The first of `isolated`, if it holds the externals and occurs only once."""
        first = self.isolated[0] if self.system.unique_externals and self.isolated else ()
        return (
            first
            if any(isolation.same_place(first[0], x) for x in self._externals if first)
            else ()
        )

    @cached_property
    def isolated(self) -> tuple[Group, ...]:
        """The groups of operators of one exact dimension on which a functional is non-negative."""
        groups = self._listed
        if self._externals:
            # Positivity on the sum of the externals says nothing about the share of one.
            tied = self.system.unique_externals or not self._objective_is_external
            groups = isolation.with_externals(groups, self.system, self._externals, tied)
        if self.direction == "lower" and not self._bounds_unique:
            groups = tuple(group for group in groups if not isolation.is_target(group, self.unit))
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
