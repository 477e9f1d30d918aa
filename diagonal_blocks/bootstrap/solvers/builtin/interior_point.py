"""Steps of a primal-dual interior-point method, with the scaling of Nesterov and Todd.

Each sample has two positive matrices: S, meant to become a functional's value on it, and Y, meant
to become its weight in a solution. In the sample's frame both are the diagonal matrix λ. Split λ
into f + g, with f the values of some functional and g weights under which the rows sum to zero.
If f is positive the samples are excluded, and if g is they are allowed. Otherwise S moves towards
f and Y towards g, and the frames follow. So the frames and λ are the whole state of the method:
it goes on after a change of basis, and with new samples.
"""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from diagonal_blocks.bootstrap.solvers.builtin import symmetric
from diagonal_blocks.bootstrap.solvers.builtin.dense import Floats

Stacks = list[Floats]  # of matrices, one for each group of samples

_STEP = 0.9  # of the way to the edge of the cone
_CORRECTORS = 3
_LEAST_CENTRING = 0.05


class Scaled(Protocol):
    """Samples whose matrices have one size."""

    rows: Floats  # [sample][entry][functional], in the frames
    centre: Floats  # [sample][row], the diagonal of λ


class Optimum(NamedTuple):
    """The most that `target` can add to `identity` in a solution. A functional gives it `value`."""

    identity: Floats
    target: Floats
    value: float


class Split(NamedTuple):
    """The `values` f of a functional, its `coordinates`, and the target's weight beside g."""

    values: Stacks
    coordinates: Floats
    weight: float


class Move(NamedTuple):
    """Changes of S and Y, and how much of each keeps them positive."""

    primal: Stacks
    dual: Stacks
    reach: tuple[float, float]


class Newton:
    """The linear algebra of one step. The rows times `whitening` have orthonormal columns."""

    def __init__(
        self, groups: Sequence[Scaled], whitening: Floats, optimum: Optimum | None = None
    ) -> None:
        self.groups, self.whitening, self.optimum = groups, whitening, optimum
        self.centres = [symmetric.diagonal(each.centre) for each in groups]
        self._count = sum(each.centre.size for each in groups)
        self._mean = sum(float((each.centre**2).sum()) for each in groups) / self._count
        roots = [each.centre**-0.5 for each in groups]
        self._relative = [root[:, None] * root[..., None] for root in roots]
        self.split = self._split(self.centres)

    def _split(self, stacks: Stacks) -> Split:
        size, weight = len(self.whitening), 0.0
        rows = [each.rows.reshape(-1, size) for each in self.groups]
        total = sum(symmetric.vectors(x).ravel() @ own for x, own in zip(stacks, rows, strict=True))
        white = total @ self.whitening
        if self.optimum is not None:
            identity, target = (row @ self.whitening for row in self.optimum[:2])
            weight = float((self.optimum.value - (white + identity) @ target) / (target @ target))
            white += identity + weight * target
        coordinates = self.whitening @ white
        values = [
            symmetric.matrices((own @ coordinates).reshape(each.rows.shape[:2]))
            for each, own in zip(self.groups, rows, strict=True)
        ]
        return Split(values, coordinates, weight)

    def relative(self, stacks: Stacks) -> Stacks:
        """In units of λ."""
        return [x * unit for x, unit in zip(stacks, self._relative, strict=True)]

    def least(self, stacks: Stacks) -> float:
        """The least eigenvalue in units of λ."""
        return min(float(symmetric.lowest(x).min()) for x in self.relative(stacks))

    @property
    def weights(self) -> Stacks:
        """g."""
        return [x - f for x, f in zip(self.centres, self.split.values, strict=True)]

    @property
    def gap(self) -> float:
        return self._mean * self._count

    def centred(self) -> tuple[Split, Stacks]:
        """f and g of a step that keeps S·Y. Near the central path both are positive."""
        sums = [symmetric.diagonal(each.centre + self._mean / each.centre) for each in self.groups]
        split = self._split(sums)
        return split, [x - f for x, f in zip(sums, split.values, strict=True)]

    def _move(self, products: Stacks | None) -> Move:
        """Newton's step towards these S·Y, by default zero."""
        sums, values = self.centres, self.split.values
        if products is not None:
            means = ((g.centre[:, None] + g.centre[..., None]) / 2 for g in self.groups)
            sums = [x + p / mean for x, p, mean in zip(sums, products, means, strict=True)]
            values = self._split(sums).values
        primal = [f - x for f, x in zip(values, self.centres, strict=True)]
        dual = [s - f - x for s, f, x in zip(sums, values, self.centres, strict=True)]
        return Move(
            primal, dual, (1 / max(-self.least(primal), 0.9), 1 / max(-self.least(dual), 0.9))
        )

    def _ahead(self, move: Move, primal: float, dual: float) -> list[tuple[Floats, Floats]]:
        triples = zip(self.centres, move.primal, move.dual, strict=True)
        return [(x + primal * ds, x + dual * dy) for x, ds, dy in triples]

    def step(self, least_fall: float = 0.0) -> list[tuple[Floats, Floats]]:
        """The next S and Y, by Mehrotra's predictor and corrector, and then Gondzio's."""
        move = self._move(None)
        left = sum(
            float((s * y).sum()) for s, y in self._ahead(move, *(min(x, 1) for x in move.reach))
        )
        goal = max((left / self.gap) ** 2, _LEAST_CENTRING, min(least_fall, 1)) * self._mean
        pairs = zip(move.primal, move.dual, strict=True)
        products = [goal * np.eye(s.shape[-1]) - symmetric.jordan(s, y) for s, y in pairs]
        move = self._move(products)

        def pull(values: Floats) -> Floats:
            return np.asarray((values.clip(goal / 10, 10 * goal) - values).clip(-10 * goal))

        for _ in range(_CORRECTORS):
            ahead = self._ahead(move, *(min(1.3 * x + 0.2, 1) for x in move.reach))
            pulls = (symmetric.applied(pull, symmetric.jordan(s, y)) for s, y in ahead)
            products = [x + more for x, more in zip(products, pulls, strict=True)]
            better = self._move(products)
            if sum(better.reach) < 1.02 * sum(move.reach):
                break
            move = better
        return self._ahead(move, *(_STEP * x for x in move.reach))


def scaling(primal: Floats, dual: Floats) -> tuple[Floats, Floats]:
    """The change of frames after which S and Y are one diagonal matrix, and that diagonal."""
    if primal.shape[-1] == 1:
        return (dual / primal) ** 0.25, np.sqrt(primal * dual)[..., 0]
    values, turn = symmetric.positive_eigen(primal)
    roots = np.sqrt(values)[:, None]
    squares, second = symmetric.positive_eigen(symmetric.in_frames(dual, turn * roots))
    return (turn / roots) @ second * squares[:, None] ** 0.25, np.sqrt(squares)
