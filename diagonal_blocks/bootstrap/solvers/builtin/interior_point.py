"""The linear program at the heart of the solver, by Mehrotra's predictor-corrector method.

For rows A_i with the mean c it asks for the largest t with A_i·α ≥ t and c·α = 1. With
b = α/(1 − t) that is: maximize c·b subject to (c − A_i)·b ≤ 1. This form has a strictly feasible
start on both sides, and the sign of t is that of its optimum minus 1.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

_RESOLUTION = 1e-7  # below this gap, double precision no longer shows the sign of t
_SLACK = 0.3  # stop once the gap is this fraction of |t|: the point is then well inside
_MAX_ITERATIONS = 80


class Alternative(NamedTuple):
    """One side of Gordan's theorem, or an iterate near the border between the two.

    If `sign` is 1, every A_i·alpha is positive. If it is −1, the `weights` are positive and
    Σ weights_i A_i = 0. If it is 0, the `slacks` are small on the rows that make the border.
    """

    sign: int
    margin: float  # about |t|
    alpha: Floats
    weights: Floats
    slacks: Floats


def alternative(rows: Floats) -> Alternative:
    """Decide between a functional and a solution, for rows of length 1 in a mild basis."""
    count, mean = len(rows), rows.mean(axis=0)
    sides = mean - rows
    b, s = np.zeros(len(mean)), np.ones(count)
    y = sides @ _solved(sides.T @ sides, mean)
    y += 1.5 * np.abs(y).max() + 1 / count  # the rows of `sides` sum to zero
    for _ in range(_MAX_ITERATIONS):
        value, gap = float(mean @ b), float(s @ y)
        margin = max(value - 1, 1 - value - gap)
        if gap < _SLACK * margin or gap < _RESOLUTION or (value > 1.5):
            break
        b, s, y = _step(sides, mean, b, s, y)
    total = float(y.sum())
    sign = 1 if (rows @ b).min() > _RESOLUTION / 8 else -1 if total < 1 - _RESOLUTION / 8 else 0
    return Alternative(sign, abs(margin), b, y + max(1 - total, 0) / count, s)


def _step(sides: Floats, mean: Floats, b: Floats, s: Floats, y: Floats) -> tuple[Floats, ...]:
    ratio = y / s
    scaled = sides * np.sqrt(ratio)[:, None]
    normal = scaled.T @ scaled

    def direction(target: Floats) -> tuple[Floats, Floats, Floats, float, float]:
        db = _solved(normal, mean - target @ sides)
        ds = -(sides @ db)
        dy = target - y - ratio * ds
        return db, ds, dy, _reach(s, ds), _reach(y, dy)

    _, ds, dy, primal, dual = direction(np.zeros(len(s)))
    gap = s @ y
    centring = max(float((s + primal * ds) @ (y + dual * dy) / gap) ** 2, 0.05)
    db, ds, dy, primal, dual = direction((centring * gap / len(s) - primal * dual * ds * dy) / s)
    return b + 0.9 * primal * db, s + 0.9 * primal * ds, y + 0.9 * dual * dy


def _reach(point: Floats, step: Floats) -> float:
    """The largest multiple of the step, up to a full one, that keeps the point non-negative."""
    return 1 / max(float((-step / point).max()), 1)


def _solved(matrix: Floats, vector: Floats) -> Floats:
    """The matrix is singular if one functional is the same on every row."""
    ridge = 1e-15 * matrix.diagonal() + 1e-24
    return np.linalg.solve(matrix + np.diag(ridge), vector).astype(np.float64)
