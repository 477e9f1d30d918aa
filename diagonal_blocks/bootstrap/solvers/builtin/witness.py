"""From positive weights on all samples to a short spectrum that the checker can verify."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from flint import arb, fmpq

from diagonal_blocks.arithmetic.balls import ball_json
from diagonal_blocks.bootstrap.solvers.builtin import dense, symmetric
from diagonal_blocks.bootstrap.solvers.builtin.channels import Accuracy
from diagonal_blocks.bootstrap.solvers.builtin.dense import Floats
from diagonal_blocks.bootstrap.solvers.builtin.faces import Reduction
from diagonal_blocks.bootstrap.solvers.builtin.sample_groups import Group
from diagonal_blocks.formats.allowed_json import Contribution

_DIGITS = 14
_TARGET_DIGITS = 50


class Mix(NamedTuple):
    """Positive `weights` of the samples, under which their rows and `rest` sum to zero.

    `unit` is the weight of the identity, and `target` the target's λ².
    """

    reduction: Reduction
    groups: list[Group]
    weights: list[Floats]
    whitening: Floats
    rest: Floats
    unit: arb
    target: arb | None


def contributions(found: Mix, accuracy: Accuracy) -> list[Contribution]:
    """At most two operators for each component.

    As many as there are components keep half their weight, which makes a well-conditioned system
    with a solution well inside the positive ones. The rest of the sum is gathered into as few.
    """
    directions = [_directions(each) for each in found.weights]
    rows = np.vstack([_rows(*pair) for pair in zip(found.groups, directions, strict=True)])
    dense.multiply_in_place([rows], found.whitening, dense.Threads())
    solved = dense.pivots(rows, lambda column: int(np.abs(column).argmax()))
    weights = np.ones(len(rows))
    weights[solved] = 0.5
    weights = _gathered(rows, weights)
    weights[solved] += 0.5
    error = weights @ rows + found.rest @ found.whitening
    weights[solved] = np.maximum(weights[solved] - np.linalg.solve(rows[solved].T, error), 1e-3)
    owners = [
        (group, vectors, k, i)
        for group, vectors in zip(found.groups, directions, strict=True)
        for k, i in np.ndindex(vectors.shape[:2])
    ]
    free = set(solved)
    with accuracy.working():
        listed = [
            _contribution(found, *owners[k], float(weights[k]), k in free)
            for k in np.flatnonzero(weights).tolist()
        ]
        weight = None if found.target is None else _text(found.target, _TARGET_DIGITS)
    listed.sort(key=lambda each: (each.sector, each.spin, each.delta))
    if weight is not None and (target := found.reduction.whole.target) is not None:
        listed.insert(0, Contribution(0, "objective", *target.first[:3], (fmpq(1),), weight, False))
    return listed


def _directions(weights: Floats) -> Floats:
    """[sample][k][row]: vectors whose squares sum to these matrices.

    Every second sample gets them mixed by a reflection. If the sign of an external operator is
    free, all eigenvectors miss the equations that are odd in it, such as those of <phi phi s t>.
    """
    values, turn = symmetric.positive_eigen(weights)
    vectors = symmetric.transposed(turn * np.sqrt(values)[:, None]).copy()
    normal = np.arange(1.0, vectors.shape[1] + 1)
    vectors[1::2] -= 2 / (normal @ normal) * np.outer(normal, normal) @ vectors[1::2]
    return vectors


def _rows(group: Group, directions: Floats) -> Floats:
    squares = symmetric.vectors(directions[..., None] * directions[..., None, :])
    return np.asarray(symmetric.dot(squares, group.rows).reshape(-1, group.rows.shape[2]))


def _gathered(rows: Floats, weights: Floats) -> Floats:
    """The same sum from as many rows as there are columns, by Carathéodory's elimination.

    It is applied to twice as many bundles of rows, so that each pass halves their number.
    """
    size, weights = rows.shape[1], weights.copy()
    while len(left := np.flatnonzero(weights)) > size:
        count = min(2 * size, len(left))
        sums = np.zeros((count, size))
        for part in dense.slices(len(left), count):
            sums[: len(left[part])] += rows[left[part]] * weights[left[part], None]
        weights[left] *= np.resize(_eliminated(sums), len(left))
    return weights


def _eliminated(rows: Floats) -> Floats:
    factors = np.ones(len(rows))

    def choose(relation: Floats) -> int:
        """Move along a relation among the rows until one of them has no weight."""
        speeds = relation / np.maximum(factors, 1e-200)
        k = int(np.abs(speeds).argmax())
        factors[:] = np.maximum(factors - relation / speeds[k], 0)
        factors[k] = 0
        return k

    dense.pivots(np.linalg.qr(rows, mode="complete")[0][:, rows.shape[1] :], choose)
    return factors


def _contribution(
    found: Mix, group: Group, directions: Floats, k: int, i: int, weight: float, solved: bool
) -> Contribution:
    channel, delta = group.channels[k], group.deltas[k]
    key, first = channel.condition.id, channel.condition.first
    vector, size = _direction(group.anchors[k], group.drifts[k] @ directions[k, i])
    text = _text(arb(size) ** 2 * weight / (channel.factor(delta) * found.unit), _DIGITS)
    direction = found.reduction.direction(key, vector)
    return Contribution(
        key.number, key.kind, first.sector, first.spin, delta, direction, text, solved
    )


def _direction(frame: Floats, inner: Floats) -> tuple[Sequence[fmpq], fmpq]:
    """Decimals with the largest 1, and what that was. A narrow frame needs more of them."""
    own = [fmpq(*x.as_integer_ratio()) for x in inner.tolist()]
    vector = [
        sum((fmpq(*x.as_integer_ratio()) * y for x, y in zip(row, own, strict=True)), fmpq(0))
        for row in frame.tolist()
    ]
    size = max(vector, key=abs)
    if len(vector) == 1:
        return [fmpq(1)], size
    unit = 10 ** (_DIGITS + int(np.log10(min(np.linalg.cond(frame), 1e60))))
    return [fmpq((x / size * unit + fmpq(1, 2)).floor(), unit) for x in vector], size


def _text(value: arb, digits: int) -> str:
    return str(ball_json(value.mid() * arb(1, 10.0**-digits))["mid"])
