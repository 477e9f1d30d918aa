"""The proof that a listed spectrum solves the truncated equations: docs/proofs/allowed.md."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import cache, partial
from itertools import chain, combinations_with_replacement
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from flint import arb, arb_mat, arb_poly, fmpq

from diagonal_blocks.arithmetic.balls import precision
from diagonal_blocks.bootstrap.model.independence import independent_of_sums
from diagonal_blocks.bootstrap.model.instance import (
    Condition,
    ConditionId,
    Entry,
    Exchange,
    Instance,
)
from diagonal_blocks.bootstrap.vectors import Crossing, Differences, taylor_column

if TYPE_CHECKING:
    from diagonal_blocks.formats.allowed_json import Contribution

MAX_BITS = 6000
_BATCH = 128  # operators in one task

Cause = Literal["objective", "weight", "not admitted", "unknowns", "negative", "singular", "copies"]


class Refusal(NamedTuple):
    """Why a list proves nothing. `number` is an operator's place in it, or counts equations."""

    cause: Cause
    number: int = 0


class Summand(NamedTuple):
    """Operators that occur together, and their μ."""

    exchanges: Sequence[Exchange]
    direction: Sequence[fmpq]


def check_solution(
    instance: Instance,
    operators: Sequence["Contribution"],
    run: Callable[[Any, Any], Iterable[Any]] = map,
    homogeneous: bool = False,
) -> Refusal | None:
    """None if positive weights solve the equations, without the identity if `homogeneous`.

    The weights that are not marked as solved are the listed ones, and the target's is among them.
    """
    targets = [(each.solved, each.direction) for each in operators if each.kind == "objective"]
    if targets != [(False, (fmpq(1),))] * (instance.target is not None or homogeneous):
        return Refusal("objective")
    if not all(arb(each.weight) > 0 for each in operators):
        return Refusal("weight")
    unique = [each.solved for each in operators if is_unique(instance, each)]
    if len(unique) > 1 or (instance.coefficient and any(unique)):
        return Refusal("copies")
    terms = [Summand(instance.identity.exchanges, [fmpq(0 if homogeneous else 1)])]
    for k, each in enumerate(operators):
        if not (exchanges := _admitted(instance, each)):
            return Refusal("not admitted", k)
        terms.append(Summand(exchanges, each.direction))
    sums = (_weighted(each, term.direction) for term in terms for each in term.exchanges)
    places = independent_of_sums(instance.components, sums)
    unknowns = [k for k, each in enumerate(operators) if each.solved]
    if len(unknowns) != len(places):
        return Refusal("unknowns", len(places))
    bits, batches = 80 + 3 * instance.order, _batches(terms)
    while bits <= MAX_BITS:
        tasks = [[terms[k] for k in batch] for batch in batches]
        found = chain.from_iterable(run(partial(_columns, instance, places, bits), tasks))
        columns = dict(zip(chain.from_iterable(batches), found, strict=True))
        with precision(bits):
            ratios = _ratios(operators, [columns[k] for k in range(len(terms))])
        if all(ratio > 0 for ratio in ratios):
            return None
        for k, ratio in zip(unknowns, ratios, strict=True):
            if ratio < 0:
                return Refusal("negative", k)
        bits *= 2
    return Refusal("singular")


def condition_of(instance: Instance, listed: "Contribution") -> Condition | None:
    """The condition that is said to admit this operator."""
    if listed.kind == "continuum":
        return instance.condition(ConditionId(listed.kind, listed.sector, listed.spin))
    found = instance.condition(ConditionId(listed.kind, number=listed.number))
    return None if found is instance.identity else found


def is_unique(instance: Instance, listed: "Contribution") -> bool:
    """Whether it stands for the external operators, and those may occur only once."""
    return ConditionId(listed.kind, number=listed.number) == instance.unique


def _admitted(instance: Instance, listed: "Contribution") -> Sequence[Exchange]:
    """The operator with all of its group, or nothing."""
    condition = condition_of(instance, listed)
    if condition is None or len(listed.direction) != condition.size:
        return ()
    first = condition.first
    high = first.delta if condition.shape == "point" else condition.high
    inside = first.delta <= listed.delta and (high is None or listed.delta <= high)
    if not inside or (first.sector, first.spin) != (listed.sector, listed.spin):
        return ()
    return first._replace(delta=listed.delta), *condition.exchanges[1:]


def _weighted(exchange: Exchange, direction: Sequence[fmpq]) -> list[tuple[fmpq, Entry]]:
    """The terms of μᵀ V μ."""
    pairs = combinations_with_replacement(enumerate(direction), 2)
    return [(x * y * (1 + (i != j)), exchange.matrix[i][j]) for (i, x), (j, y) in pairs]


def _batches(terms: Sequence[Summand]) -> list[list[int]]:
    """The places of summands that have the very same matrices, so that one product serves all."""
    alike = defaultdict(list)
    for k, term in enumerate(terms):
        alike[tuple(id(each.matrix) for each in term.exchanges)].append(k)
    return [ks[k : k + _BATCH] for ks in alike.values() for k in range(0, len(ks), _BATCH)]


def _columns(
    instance: Instance, places: Sequence[int], bits: int, batch: Sequence[Summand]
) -> list[list[arb]]:
    """Balls around these components of each summand of a batch, from true blocks."""
    total = [arb_poly()] * len(instance.components)  # the k-th coefficient is the k-th summand's
    with precision(bits):
        for members in zip(*(term.exchanges for term in batch), strict=True):
            column = cache(partial(_taylor, instance, members, bits))
            each = (_weighted(m, term.direction) for m, term in zip(members, batch, strict=True))
            for terms in zip(*each, strict=True):
                if any(weights := [weight for weight, _ in terms]):
                    crossing = Crossing(instance, partial(_scaled, column, weights), bits)
                    total = list(map(arb_poly.__add__, total, crossing.expand(terms[0][1])))
    return [[total[place][k] for place in places] for k in range(len(batch))]


def _taylor(
    instance: Instance, members: Sequence[Exchange], bits: int, family: Differences, k: int
) -> arb_mat:
    delta = None if members[k].is_identity else members[k].delta
    return taylor_column(instance, members[k].spin, delta, family, bits)


def _scaled(
    column: Callable[[Differences, int], arb_mat], weights: Sequence[fmpq], family: Differences
) -> arb_mat:
    """Each operator's block times its weight. One without a weight is not asked: it may diverge."""
    rows = {k: (column(family, k) * arb(w)).entries() for k, w in enumerate(weights) if w}
    zero = [0] * max(map(len, rows.values()))
    return arb_mat([rows.get(k, zero) for k in range(len(weights))]).transpose()


def _ratios(operators: Sequence["Contribution"], columns: list[list[arb]]) -> list[arb]:
    """Each unknown weight over the listed one. The first column is the identity's."""
    identity, *others = (arb_mat(len(each), 1, each) for each in columns)
    rest, matrix = -identity, []
    for each, column in zip(operators, others, strict=True):
        weighted = column * arb(each.weight)
        if each.solved:
            matrix.append(weighted.entries())
        else:
            rest -= weighted
    return list(arb_mat(matrix).transpose().solve(rest, nonstop=True).entries())
