"""The conditions at some points of a box, as one instance that a solver can take."""

from collections.abc import Sequence

from flint import fmpq

from diagonal_blocks.bootstrap.box_checker.hulls import Place
from diagonal_blocks.bootstrap.box_checker.parametric import Demand, Matrix, Member, Parametric
from diagonal_blocks.bootstrap.model.instance import (
    Condition,
    ConditionId,
    Entry,
    Exchange,
    Instance,
)
from diagonal_blocks.bootstrap.model.terms import Combination, Term
from diagonal_blocks.conventions.parameters import unitarity_bound

_OFF_POLE = fmpq(1, 10**9)
_NUMBERS = 1000  # of the conditions of one site


class Sites:
    """The conditions of one box in numbers."""

    def __init__(self, family: Parametric) -> None:
        self.family = family
        self._matrices: dict[tuple[Matrix, Place], tuple[tuple[Entry, ...], ...]] = {}

    def _matrix(self, matrix: Matrix, t: Place) -> tuple[tuple[Entry, ...], ...]:
        def entry(i: int, j: int) -> Entry:
            terms: list[list[Term]] = [[] for _ in self.family.problem.system.sectors[0].vector]
            for equation, sign, c, power, a, b in matrix.entries[min(i, j), max(i, j)]:
                terms[equation].append(Term(c(*t), sign, -2 * a(*t), 2 * b(*t), power(*t)))
            return tuple(map(Combination.of, terms))

        if (matrix, t) not in self._matrices:
            size = range(matrix.size)
            self._matrices[matrix, t] = tuple(tuple(entry(i, j) for j in size) for i in size)
        return self._matrices[matrix, t]

    def _exchange(self, member: Member, t: Place, is_point: bool) -> Exchange:
        delta, bound = member.delta(*t), unitarity_bound(self.family.problem.d, member.spin)
        if is_point and not member.delta.is_constant():
            delta = max(delta, bound + _OFF_POLE)
        return Exchange(member.sector, member.spin, delta, None, self._matrix(member.matrix, t))

    def condition(self, demand: Demand, t: Place) -> Condition:
        if demand.id.kind == "identity":
            unit = self._exchange(demand.members[0], t, False)._replace(is_identity=True)
            return Condition(demand.id, "point", (unit,))
        exchanges = tuple(self._exchange(x, t, demand.shape == "point") for x in demand.members)
        high = None if demand.high is None else demand.high(*t)
        if high is not None and high <= exchanges[0].delta:
            return Condition(demand.id, "point", exchanges)
        return Condition(demand.id, demand.shape, exchanges, high)

    def instance(self, places: Sequence[Place], further: Sequence[Place] = ()) -> Instance:
        """The identity of the first place has to be cancelled, and the others may help.

        Isolated operators that move are cheap to sample, and also count at `further` places.
        """
        family, problem, conditions = self.family, self.family.problem, []
        moving = [each for each in family.demands if each.shape == "point" and _moves(each)]
        for site, t in enumerate([*places, *further]):
            for demand in [family.identity, *family.demands] if site < len(places) else moving:
                condition = self.condition(demand, t)
                conditions.append(condition._replace(id=at_site(demand.id, site)))
        identity, *others = conditions
        identity = identity._replace(id=ConditionId("identity"))
        return Instance(
            problem.d, problem.order, problem.components, identity, None, 1, tuple(others)
        )


def at_site(key: ConditionId, site: int) -> ConditionId:
    if key.kind == "identity":
        key = ConditionId("isolated", number=_NUMBERS - 1)
    return key._replace(number=key.number + _NUMBERS * site)


def _moves(point: Demand) -> bool:
    summands = (
        x for each in point.members for entry in each.matrix.entries.values() for x in entry
    )
    numbers = [*(each.delta for each in point.members), *(x.coefficient for x in summands)]
    return not all(number.is_constant() for number in numbers)
