"""The vector S of the navigator function: a sum of operators that the problem admits.

The function is the least N for which V(identity) + Σ λᵀVλ = N·S has a solution. Since S is inside
the cone of all such sums, a large N always has one, and so has every N above the least. So the
problem is allowed exactly if that is not positive. This is the Σ-navigator of arXiv:2104.09518.
"""

from dataclasses import replace

from flint import fmpq

from diagonal_blocks.bootstrap.model.instance import Condition, ConditionId, Exchange, Instance
from diagonal_blocks.bootstrap.model.terms import Combination

_RISES = (1, 5, 11, 19)  # above each threshold, in halves


class Anchor:
    """The operators move with their thresholds, and keep the weights that they have at `start`."""

    def __init__(self, start: Instance) -> None:
        lines = [each for each in start.of_shape("half-line") if each.first.spin <= start.order]
        self._terms = [
            (line.id, fmpq(rise, 2), _weight(line.first.delta + fmpq(rise, 2)))
            for line in lines
            for rise in _RISES
        ]

    def added_to(self, instance: Instance) -> Instance:
        """With S as the target, whose greatest weight is -N."""
        exchanges = tuple(
            _trace(line.first, weight)._replace(delta=line.first.delta + rise)
            for key, rise, weight in self._terms
            if (line := instance.condition(key))
        )
        target = Condition(ConditionId("objective"), "point", exchanges)
        return replace(instance, target=target, sign=1)


def _weight(delta: fmpq) -> fmpq:
    """Roughly how the λ² of generalised free fields fall."""
    whole = int(delta.ceil())
    return fmpq(whole, 4**whole)


def _trace(exchange: Exchange, weight: fmpq) -> Exchange:
    diagonal = (row[i] for i, row in enumerate(exchange.matrix))
    entry = tuple(sum(parts, Combination()) * weight for parts in zip(*diagonal, strict=True))
    return exchange._replace(ope=None, matrix=((entry,),))
