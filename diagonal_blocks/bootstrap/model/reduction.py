"""From a problem to its instance: the one place that lists the conditions on a functional."""

from collections.abc import Iterator, Sequence
from functools import cache

from diagonal_blocks.bootstrap.model.assumptions import SpinSet
from diagonal_blocks.bootstrap.model.instance import (
    Condition,
    ConditionId,
    Exchange,
    Instance,
    Shape,
)
from diagonal_blocks.bootstrap.model.isolation import coefficient_of
from diagonal_blocks.bootstrap.model.operator import Operator
from diagonal_blocks.bootstrap.model.statement import Statement
from diagonal_blocks.bootstrap.model.system import System


def exchange(system: System, operator: Operator) -> Exchange:
    """Of an operator with one exact Δ."""
    size = range(system.freedom(operator))
    upper = {(i, j): system.operator_entry(operator, i, j) for i in size for j in size[i:]}
    matrix = tuple(tuple(upper[min(i, j), max(i, j)] for j in size) for i in size)
    place = operator.sector, operator.spin, operator.delta
    return Exchange(*place, operator.ope, matrix, operator == system.identity)


def instance_of(problem: Statement, further: Sequence[SpinSet] = ()) -> Instance:
    """The instance, with the continua of some `further` spins besides the problem's own."""
    if further or "_instance" not in vars(problem):
        instance = _reduced(problem, further)
        if further:
            return instance
        vars(problem)["_instance"] = instance
    return vars(problem)["_instance"]  # type: ignore[no-any-return]


def _reduced(problem: Statement, further: Sequence[SpinSet]) -> Instance:
    system = problem.system

    def point(kind: str, group: Sequence[Operator], number: int = 0) -> Condition:
        exchanges = tuple(exchange(system, each) for each in group)
        return Condition(ConditionId(kind, number=number), "point", exchanges)

    conditions = [point("isolated", group, k) for k, group in enumerate(problem.isolated)]
    if problem.target is None and problem.unit != system.identity:
        conditions.append(point("normalization", [problem.unit]))
    for k, (sector, spin, low, high, ope) in enumerate(problem.intervals):
        start = exchange(system, Operator(sector, spin, low, ope))._replace(is_identity=False)
        conditions.append(Condition(ConditionId("interval", number=k), "interval", (start,), high))
    conditions += sorted(_continua(problem, further), key=lambda each: each.shape == "tail")
    target, tied = problem.target, problem._unique
    coefficient = coefficient_of(system, tied, problem.unit) if problem._bounds_unique else ()
    return Instance(
        d=problem.d,
        order=problem.order,
        components=problem.components,
        identity=point("identity", [system.identity]),
        target=None if target is None or coefficient else point("objective", [target]),
        sign=1 if problem.direction == "upper" else -1,
        conditions=tuple(conditions),
        unique=conditions[0].id if coefficient or (tied and conditions[0].size > 1) else None,
        coefficient=coefficient,
    )


def _continua(problem: Statement, further: Sequence[SpinSet]) -> Iterator[Condition]:
    """Spins come one by one up to twice the order, and for as long as their twist varies."""
    own = (
        SpinSet(frozenset(), 0)
        if problem.spins == "all"
        else SpinSet(frozenset(problem.spins), None)
    )
    listed = {spin for each in (own, *further) for spin in each.listed if problem.d > 1 or spin < 2}
    start = min((each.start for each in (own, *further) if each.start is not None), default=None)

    @cache
    def of_parity(sector: str, parity: int) -> Exchange:
        return exchange(problem.system, Operator(sector, parity, 0))._replace(is_identity=False)

    def condition(kind: str, shape: Shape, sector: str, spin: int) -> Condition:
        low = of_parity(sector, spin % 2)._replace(spin=spin, delta=problem.threshold(sector, spin))
        return Condition(ConditionId(kind, sector, spin), shape, (low,))

    for sector in problem.system.sectors:
        name, spins, tails = sector.name, set(listed), []
        if start is not None and problem.d == 1:
            spins.update(range(start, 2))
        elif start is not None:
            first = max(start, problem.tail(name)[0], 2 * problem.order)
            spins.update(range(start, first))
            tails = [first, first + 1]
        for spin in filter(sector.allows, sorted(spins)):
            yield condition("continuum", "half-line", name, spin)
        for spin in filter(sector.allows, tails):
            yield condition("tail", "tail", name, spin)
