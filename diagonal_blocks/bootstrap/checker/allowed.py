"""The proof that a listed spectrum solves the truncated equations: docs/proofs/allowed.md."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from flint import arb, arb_mat, fmpq

from diagonal_blocks.arithmetic.balls import precision
from diagonal_blocks.bootstrap.model.independence import independent_places
from diagonal_blocks.bootstrap.model.instance import (
    Condition,
    ConditionId,
    Entry,
    Exchange,
    Instance,
)
from diagonal_blocks.bootstrap.model.terms import Combination
from diagonal_blocks.bootstrap.vectors import true_crossing

if TYPE_CHECKING:
    from diagonal_blocks.formats.allowed_json import Contribution

MAX_BITS = 6000
_BATCH = 64  # operators in one task

Cause = Literal["objective", "weight", "not admitted", "unknowns", "negative", "singular"]


class Refusal(NamedTuple):
    """Why a list proves nothing. `number` is an operator's place in it, or counts equations."""

    cause: Cause
    number: int = 0


class Summand(NamedTuple):
    """A sum of F∓ for each equation, on the blocks of one Δ and spin. The identity has no Δ."""

    spin: int
    delta: fmpq | None
    entry: Entry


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
    if targets != [(False, (1,))] * (instance.target is not None or homogeneous):
        return Refusal("objective")
    if not all(arb(each.weight) > 0 for each in operators):
        return Refusal("weight")
    terms = [[] if homogeneous else [_along(instance.identity.first, (fmpq(1),))]]
    for k, each in enumerate(operators):
        if not (exchanges := _admitted(instance, each)):
            return Refusal("not admitted", k)
        terms.append([_along(exchange, each.direction) for exchange in exchanges])
    places = independent_places(instance.components, (s.entry for term in terms for s in term))
    unknowns = [k for k, each in enumerate(operators) if each.solved]
    if len(unknowns) != len(places):
        return Refusal("unknowns", len(places))
    batches = [terms[first : first + _BATCH] for first in range(0, len(terms), _BATCH)]
    bits = 64 * (3 + instance.order // 6)
    while bits <= MAX_BITS:
        found = run(partial(_columns, instance, places, bits), batches)
        with precision(bits):
            ratios = _ratios(operators, [column for batch in found for column in batch])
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


def _along(exchange: Exchange, direction: Sequence[fmpq]) -> Summand:
    """μᵀ V μ."""
    weights = [x * y for x in direction for y in direction]
    entries = [entry for row in exchange.matrix for entry in row]
    total = tuple(
        sum((c * w for c, w in zip(equation, weights, strict=True) if c.terms), Combination())
        for equation in zip(*entries, strict=True)
    )
    return Summand(exchange.spin, None if exchange.is_identity else exchange.delta, total)


def _columns(
    instance: Instance, places: Sequence[int], bits: int, terms: Sequence[Sequence[Summand]]
) -> list[list[arb]]:
    """Balls around these components of each term, from true blocks."""
    columns = []
    with precision(bits):
        for term in terms:
            vectors = [true_crossing(instance, s.spin, s.delta, bits).expand(s.entry) for s in term]
            columns.append([sum((each[k][0] for each in vectors), arb(0)) for k in places])
    return columns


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
