"""A problem in numbers alone: all that a solver, SDPB's input or a checker gets to see.

The sum rule is V(identity) + Σ μᵀ V μ = 0, over operators that some `Condition` admits and the
target. So a functional has to be positive semidefinite on each condition.
"""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

from flint import fmpq

from diagonal_blocks.bootstrap.model.components import Component
from diagonal_blocks.bootstrap.model.terms import Combination

Entry = tuple[Combination, ...]  # one for each equation, with (-1)^ℓ evaluated
Ope = tuple[tuple[fmpq, ...], ...]
Shape = Literal["point", "interval", "half-line", "tail"]


class ConditionId(NamedTuple):
    """Which assumption a condition stands for. It stays the same when numbers change.

    A "continuum" or a "tail" has a `sector` and a `spin`, and an "interval" or an "isolated" group
    has a `number`. There is one "identity", and at most one "objective" or "normalization".
    """

    kind: str
    sector: str = ""
    spin: int = 0
    number: int = 0


class Exchange(NamedTuple):
    """An operator with λ = `ope` μ (None for λ = μ), and its matrix [row][column] acting on μ."""

    sector: str
    spin: int
    delta: fmpq
    ope: Ope | None
    matrix: tuple[tuple[Entry, ...], ...]
    is_identity: bool = False  # whose block is 1


class Condition(NamedTuple):
    """Operators that may occur in any number.

    At a point, the `exchanges` occur together and share μ. Any other shape has one exchange, whose
    Δ may rise: to `high` in an interval, and else without end. In a tail, spin and Δ may also rise
    together in steps of 2.
    """

    id: ConditionId
    shape: Shape
    exchanges: tuple[Exchange, ...]
    high: fmpq | None = None

    @property
    def first(self) -> Exchange:
        return self.exchanges[0]

    @property
    def size(self) -> int:
        """The length of μ."""
        return len(self.first.matrix)

    def at_spin(self, spin: int) -> "Condition":
        """The half-line of one spin of a tail."""
        moved = self.first._replace(spin=spin, delta=self.first.delta + (spin - self.first.spin))
        return Condition(ConditionId("continuum", moved.sector, spin), "half-line", (moved,))


@dataclass(frozen=True)
class Instance:
    """With a `target`, `sign` is 1 to bound its μ² from above and -1 to bound it from below.

    The condition named `unique` occurs with one μ only. With a `coefficient` C there is no target,
    and `sign` is for a bound on the |Cμ|² of that condition.
    """

    d: fmpq
    order: int
    components: tuple[Component, ...]
    identity: Condition
    target: Condition | None
    sign: int
    conditions: tuple[Condition, ...]
    unique: ConditionId | None = None
    coefficient: Ope = ()

    @cached_property
    def _by_id(self) -> dict[ConditionId, Condition]:
        return {each.id: each for each in (self.identity, self.target, *self.conditions) if each}

    @property
    def unit(self) -> Condition:
        """The operator on which a solver scales the functional to `sign`."""
        return self.target or self._by_id.get(ConditionId("normalization"), self.identity)

    def of_shape(self, *shapes: Shape) -> Iterator[Condition]:
        return (each for each in self.conditions if each.shape in shapes)

    def without(self, keys: Collection[ConditionId]) -> "Instance":
        kept = tuple(each for each in self.conditions if each.id not in keys)
        return replace(self, conditions=kept) if keys else self

    def condition(self, key: ConditionId) -> Condition | None:
        """The condition of this id, if there is one. That may be one spin of a tail."""
        if key in self._by_id or key.kind != "continuum":
            return self._by_id.get(key)
        for tail in self.of_shape("tail"):
            steps, odd = divmod(key.spin - tail.id.spin, 2)
            if tail.id.sector == key.sector and steps >= 0 and not odd:
                return tail.at_spin(key.spin)
        return None
