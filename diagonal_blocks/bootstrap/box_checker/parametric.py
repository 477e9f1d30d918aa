"""The conditions of a problem on a box, with a polynomial in t for each number.

At each t they imply those of model/reduction.py. "The conditions" in docs/proofs/regions.md.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from math import prod
from typing import Any, NamedTuple

from flint import fmpq_mat, fmpq_mpoly

from diagonal_blocks.bootstrap.box_checker.hulls import extent
from diagonal_blocks.bootstrap.box_checker.polynomials import Bounds, Polynomials
from diagonal_blocks.bootstrap.box_checker.taylor_model import ORIGIN
from diagonal_blocks.bootstrap.model.instance import ConditionId, Shape
from diagonal_blocks.bootstrap.model.isolation import Group
from diagonal_blocks.bootstrap.model.operator import Operator
from diagonal_blocks.bootstrap.model.problem import Problem
from diagonal_blocks.bootstrap.model.reduction import instance_of
from diagonal_blocks.bootstrap.model.terms import Combination
from diagonal_blocks.conventions.parameters import unitarity_bound
from diagonal_blocks.errors import InputError

Ratios = list[list[fmpq_mpoly]]


class VaryingTerm(NamedTuple):
    """A multiple of F∓ in one equation, with v^power and the block of a and b."""

    equation: int
    sign: int
    coefficient: fmpq_mpoly
    power: fmpq_mpoly
    a: fmpq_mpoly
    b: fmpq_mpoly


@dataclass(frozen=True, eq=False)
class Matrix:
    """A crossing vector, by its entries with row ≤ column."""

    size: int
    entries: Mapping[tuple[int, int], Sequence[VaryingTerm]]


class Member(NamedTuple):
    """As an `Exchange`."""

    sector: str
    spin: int
    delta: fmpq_mpoly
    matrix: Matrix


class Demand(NamedTuple):
    """As a `Condition`. The Δ of a tail does not depend on t."""

    id: ConditionId
    shape: Shape
    members: tuple[Member, ...]
    high: fmpq_mpoly | None = None


class Parametric:
    """A problem on one box."""

    def __init__(self, problem: Problem, box: Bounds) -> None:
        if problem.objective is not None:
            raise InputError("a region excludes spectra, and takes no objective: remove it")
        self.problem, self.value = problem, Polynomials(problem, box)
        self._matrices: dict[tuple[str, int, str], Matrix] = {}

    @cached_property
    def identity(self) -> Demand:
        unit = self._member(self.problem.system.identity)
        return Demand(ConditionId("identity"), "point", (unit,))

    @cached_property
    def demands(self) -> list[Demand]:
        """Which spins are single and which in tails is taken from the problem's own point."""
        continua = instance_of(self.problem).of_shape("half-line", "tail")
        found = [self._listed(k, group) for k, group in enumerate(self._groups())]
        for each in continua:
            build = self._tail if each.shape == "tail" else self.continuum
            found.append(build(each.id.sector, each.id.spin))
        return found

    def continuum(self, sector: str, spin: int) -> Demand:
        """From the highest of the gaps that stay unitary throughout the box."""
        bound = self.value(unitarity_bound(self.problem.d, spin))
        gaps = [gap for gap in self.problem.gaps if gap.sector == sector and gap.covers(spin)]
        gaps = [gap for gap in gaps if gap.spin is not None] or gaps
        lows = [self.value(gap._value) + spin * (gap.twist is not None) for gap in gaps]
        low = max([bound, *(x for x in lows if extent(x - bound)[0] >= 0)], key=extent)
        member = self._member(Operator(sector, spin % 2, 0))._replace(spin=spin, delta=low)
        return Demand(ConditionId("continuum", sector, spin), "half-line", (member,))

    def _tail(self, sector: str, first: int) -> Demand:
        """From the least twist in the box. A gap on one spin overrides, and so may lower it."""
        gaps = [gap for gap in self.problem.gaps if gap.sector == sector]
        endless = [g for g in gaps if g.spin_set.start is not None and g.spin_set.start <= first]
        twists = [extent(self.value(gap.twist))[0] for gap in endless if gap.twist is not None]
        single = [gap.spin for gap in gaps if gap.spin is not None and gap.spin >= first]
        lows = [extent(self.continuum(sector, k).members[0].delta)[0] - k for k in single]
        low = self.value(first + min([max([self.problem.d - 2, *twists]), *lows]))
        member = self._member(Operator(sector, first, 0))._replace(delta=low)
        return Demand(ConditionId("tail", sector, first), "tail", (member,))

    def _groups(self) -> Iterator[tuple[Group, Ratios | None]]:
        """The operators as stated, each group with any further restriction of its μ."""
        problem, system = self.problem, self.problem.system
        groups = list(problem.operators)
        if system.isolate_externals and system.origin:
            externals = system.origin.exchanged
            alone = [x for x, *more in groups if not more and not isinstance(x.delta, tuple)]
            same = [x for x in alone if any(self._same_place(x, each) for each in externals)]
            free = [x for x in same if x.ope is None or len(x.ope) == 1]
            # Ratios on a listed external restrict the tie, unless another might take their place.
            ratios = [x for x, *more in groups if not more and x.ope and len(x.ope) > 1]
            found = [(x, self._restriction(x, externals)) for x in same if [x] == ratios]
            tied = [x for x, restriction in found if restriction]
            yield externals, found[0][1] if tied else None
            groups = [group for group in groups if group[1:] or group[0] not in free + tied]
        if problem.normalization is not None and problem.normalization != system.identity:
            groups.append((problem.normalization,))
        yield from ((group, None) for group in groups)

    def _restriction(self, listed: Operator, externals: Group) -> Ratios | None:
        """The μ for its ratios, if one external is of its kind and has λ = Mμ with M invertible."""
        alike = [x for x in externals if (x.sector, x.spin) == (listed.sector, listed.spin)]
        ope = self._ratios(alike[0])
        if alike[1:] or len(ope) != len(ope[0]) or not all(x.is_constant() for r in ope for x in r):
            return None
        matrix = fmpq_mat([[x[ORIGIN] for x in row] for row in ope])
        return _product(matrix.inv().tolist(), self._ratios(listed)) if matrix.det() else None

    def _same_place(self, one: Operator, other: Operator) -> bool:
        alike = (one.sector, one.spin) == (other.sector, other.spin)
        return alike and self.value(one.delta) == self.value(other.delta)

    def _listed(self, number: int, stated: tuple[Group, Ratios | None]) -> Demand:
        group, restriction = stated
        members = tuple(self._member(each, restriction) for each in group)
        if isinstance(ends := group[0].delta, tuple) and self.value(ends[1]) != members[0].delta:
            key = ConditionId("interval", number=number)
            return Demand(key, "interval", members, self.value(ends[1]))
        return Demand(ConditionId("isolated", number=number), "point", members)

    def _ratios(self, operator: Operator) -> Ratios:
        return [list(map(self.value, row)) for row in self.problem.system.ope_matrix(operator)]

    def _member(self, operator: Operator, restriction: Ratios | None = None) -> Member:
        ope = self._ratios(operator)
        if restriction is not None:
            ope = _product(ope, restriction)
        if (key := (operator.sector, operator.spin % 2, str(ope))) not in self._matrices:
            size = range(len(ope[0]))
            entries = {
                (i, j): list(self._entry(operator, ope, i, j)) for i in size for j in size[i:]
            }
            self._matrices[key] = Matrix(len(size), entries)
        low = operator.delta[0] if isinstance(operator.delta, tuple) else operator.delta
        return Member(operator.sector, operator.spin, self.value(low), self._matrices[key])

    def _entry(
        self, operator: Operator, ope: Ratios, row: int, column: int
    ) -> Iterator[VaryingTerm]:
        """Of Mᵀ V M. The form λᵀ V λ sees only the symmetric part of V."""
        system = self.problem.system
        (sector,) = (x for x in system.template or system.sectors if x.name == operator.sector)
        rows = range(len(ope))
        for (equation, matrix), i, j in product(enumerate(sector.vector), rows, rows):
            if weight := (ope[i][row] * ope[j][column] + ope[j][row] * ope[i][column]) / 2:
                for alternating, sign, coefficient, *rest in self._terms(matrix[i][j]):
                    flip = -1 if alternating and operator.spin % 2 else 1
                    yield VaryingTerm(equation, sign, coefficient * weight * flip, *rest)

    def _terms(self, entry: Combination) -> Iterator[tuple[Any, ...]]:
        for term in entry.terms:
            numbers = term.coefficient, term.power, term.delta12 / -2, term.delta34 / 2
            yield term.alternating, term.sign, *map(self.value, numbers)
        for named in entry.named:
            one, two, three, four = map(self.value, named.externals)
            coefficient = prod(map(self.value, named.factors), start=self.value(named.coefficient))
            power, a, b = (two + three) / 2, (two - one) / 2, (three - four) / 2
            yield named.alternating, named.sign, coefficient, power, a, b


def _product(left: Sequence[Sequence[Any]], right: Ratios) -> Ratios:
    columns = list(zip(*right, strict=True))
    return [
        [sum((y * x for x, y in zip(row, c, strict=True)), c[0] * 0) for c in columns]
        for row in left
    ]
