"""Plain instances, in which the unique operators have one direction of μ or lie on an arc."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from flint import fmpq

from diagonal_blocks.bootstrap.checker.allowed import is_unique
from diagonal_blocks.bootstrap.checker.cover import product_of, unique_condition
from diagonal_blocks.bootstrap.model.instance import Condition, ConditionId, Exchange, Instance
from diagonal_blocks.bootstrap.model.terms import Combination
from diagonal_blocks.bootstrap.solvers.unique.tiling import Array
from diagonal_blocks.formats.allowed_json import Contribution

Direction = tuple[fmpq, ...]
Pair = tuple[Direction, Direction]

_UNCORRELATED = 0.02


def exact(direction: Array) -> Direction:
    """In decimals, with its largest entry ±1."""
    return tuple(
        fmpq(round(x * 10**14), 10**14) for x in (direction / abs(direction).max()).tolist()
    )


def paired(exchange: Exchange, left: Direction, right: Direction) -> Exchange:
    """With the one entry leftᵀ V right."""
    weights = [x * y for x in left for y in right]
    entries = [entry for row in exchange.matrix for entry in row]
    total = tuple(
        sum((c * w for c, w in zip(equation, weights, strict=True) if c.terms), Combination())
        for equation in zip(*entries, strict=True)
    )
    return exchange._replace(ope=None, matrix=((total,),))


def _times(point: Condition, factor: fmpq | int) -> tuple[Exchange, ...]:
    return tuple(paired(each, (fmpq(factor),), (fmpq(1),)) for each in point.exchanges)


def relaxed(instance: Instance) -> Instance:
    """With any number of copies of the unique operators."""
    return replace(instance, unique=None, coefficient=())


def _keys(instance: Instance, count: int) -> list[ConditionId]:
    key, first = unique_condition(instance).id, len(instance.conditions)
    return [key, *(key._replace(number=first + k) for k in range(1, count))]


def _with_points(instance: Instance, points: Sequence[tuple[Exchange, ...]]) -> Instance:
    """The first takes the place of the unique operators."""
    keys = _keys(instance, len(points))
    new = [Condition(key, "point", point) for key, point in zip(keys, points, strict=False)]
    return replace(relaxed(instance), conditions=(*new, *instance.without(keys[:1]).conditions))


def without_question(instance: Instance) -> Instance:
    """The objective is admitted like any other operator."""
    further = () if instance.target is None else (instance.target,)
    return replace(instance, target=None, coefficient=(), conditions=instance.conditions + further)


def on_pairs(instance: Instance, pairs: Sequence[Pair], level: fmpq | None) -> Instance:
    """Its functionals have forms that are positive on the pairs, and bounds within the `level`."""
    tied, identity, target = (
        unique_condition(instance).exchanges,
        instance.identity,
        instance.target,
    )
    points = [tuple(paired(each, *pair) for each in tied) for pair in pairs]
    if level is None:
        return _with_points(instance, points)
    if target is not None:
        points.append(_times(target, instance.sign))
        total = identity.exchanges + _times(target, level)
    else:
        parts = (product_of(instance, u, v) / level for u, v in pairs)
        points = [x + _times(identity, part) for x, part in zip(points, parts, strict=True)]
        total = _times(identity, -instance.sign)
    found = _with_points(instance, points)
    return replace(found, identity=identity._replace(exchanges=total), target=None)


def without_coefficient(instance: Instance, place: int) -> Instance:
    """With any number of copies, all of which lack this entry of μ."""

    def cut(exchange: Exchange) -> Exchange:
        rows = (
            row[:place] + row[place + 1 :] for k, row in enumerate(exchange.matrix) if k != place
        )
        return exchange._replace(ope=None, matrix=tuple(rows))

    return _with_points(instance, [tuple(map(cut, unique_condition(instance).exchanges))])


def along(instance: Instance, direction: Direction) -> Instance:
    """The same question for one direction."""
    point = tuple(paired(x, direction, direction) for x in unique_condition(instance).exchanges)
    if not instance.coefficient:
        return _with_points(instance, [point])
    target = Condition(ConditionId("objective"), "point", point)
    return replace(_with_points(instance, []), target=target)


def restored(
    instance: Instance, direction: Direction, operators: Sequence[Contribution]
) -> list[Contribution]:
    """A solution `along` a direction, as one of the instance itself."""
    kind, _, _, number = unique_condition(instance).id
    return [
        each._replace(
            kind=kind, number=number, direction=tuple(x * each.direction[0] for x in direction)
        )
        if is_unique(instance, each) or (instance.coefficient and each.kind == "objective")
        else each
        for each in operators
    ]


def moments(
    instance: Instance, operators: Sequence[Contribution], pairs: Sequence[Pair] = ()
) -> Array:
    """Σ μμᵀ in a solution of the `relaxed` instance, or what stands for it `on_pairs`."""
    unique = unique_condition(instance)
    total, keys = np.zeros((unique.size, unique.size)), _keys(instance, len(pairs) or 1)
    for each in operators:
        if (key := ConditionId(each.kind, number=each.number)) in keys:
            own = np.array(each.direction, dtype=float)
            u, v = own * np.array(pairs[keys.index(key)], dtype=float) if pairs else (own, own)
            total += float(each.weight) * (np.outer(u, v) + np.outer(v, u)) / 2
    return total


def pivot(instance: Instance) -> int:
    """The coefficient that enters the most equations, which fix it best."""
    unique = unique_condition(instance)
    counts = [
        sum(bool(part) for x in unique.exchanges for part in x.matrix[i][i])
        for i in range(unique.size)
    ]
    return counts.index(max(counts))


def likeliest(instance: Instance, total: Array) -> Array:
    """The direction of the copy that has the `pivot`, if others with these `moments` lack it.

    The sign of an external operator is a choice, so an entry off the diagonal may average to zero.
    """
    first, lengths = pivot(instance), np.sqrt(np.diag(total).clip(0))
    if not lengths[first] > 0:
        return np.asarray(np.eye(len(total))[first])
    column = total[first] / lengths[first]
    column = np.where(abs(column) < _UNCORRELATED * lengths, np.copysign(lengths, column), column)
    return np.asarray(column / np.linalg.norm(column))
