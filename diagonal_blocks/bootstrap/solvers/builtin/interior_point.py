"""The linear program at the heart of the solver, by Mehrotra's predictor-corrector method.

For rows A_i with the mean c it asks for the largest t with A_i·α ≥ t and c·α = 1. With
b = α/(1 − t) that is: maximize c·b subject to (c − A_i)·b ≤ 1. This form has a strictly feasible
start on both sides, and the sign of t is that of its optimum minus 1.
"""

from collections.abc import Callable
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
    y = sides @ _solver(sides)(mean)
    y += 1.5 * np.abs(y).max() + 1 / count  # the rows of `sides` sum to zero
    for _ in range(_MAX_ITERATIONS):
        value, gap = float(mean @ b), float(s @ y)
        margin = max(value - 1, 1 - value - gap)
        if gap < _SLACK * margin or gap < _RESOLUTION or (value > 1.5):
            break
        b, s, y = _step(sides, mean, b, s, y)
    room = 1 - float(y.sum())
    weights = y + max(room, 0) / count
    solves = room > _RESOLUTION / 8 + 1000 * np.abs(weights @ rows).max()
    sign = 1 if (rows @ b).min() > _RESOLUTION / 8 else -1 if solves else 0
    return Alternative(sign, abs(margin), b, weights, s)


def _step(sides: Floats, mean: Floats, b: Floats, s: Floats, y: Floats) -> tuple[Floats, ...]:
    ratio = y / s
    solve = _solver(sides * np.sqrt(ratio)[:, None])

    def direction(products: Floats) -> tuple[Floats, Floats, Floats, float, float]:
        """Newton's step towards these s·y, and how much of it each side can take."""
        db = solve(mean - (products / s) @ sides)
        ds = -(sides @ db)
        dy = products / s - y - ratio * ds
        return db, ds, dy, _reach(s, ds), _reach(y, dy)

    _, ds, dy, primal, dual = direction(np.zeros(len(s)))
    gap = float(s @ y)
    centre = max(float((s + primal * ds) @ (y + dual * dy) / gap) ** 2, 0.05) * gap / len(s)
    products = centre - ds * dy
    db, ds, dy, primal, dual = direction(products)
    for _ in range(2):  # Gondzio's correctors pull back the products that would block a longer step
        ahead = (s + min(1.3 * primal + 0.2, 1) * ds) * (y + min(1.3 * dual + 0.2, 1) * dy)
        products = products + np.maximum(ahead.clip(centre / 10, 10 * centre) - ahead, -10 * centre)
        better = direction(products)
        if better[3] + better[4] < 1.02 * (primal + dual):
            break
        db, ds, dy, primal, dual = better
    return b + 0.9 * primal * db, s + 0.9 * primal * ds, y + 0.9 * dual * dy


def _reach(point: Floats, step: Floats) -> float:
    """The largest multiple of the step, up to a full one, that keeps the point non-negative."""
    return 1 / max(float((-step / point).max()), 1)


def _solver(rows: Floats) -> Callable[[Floats], Floats]:
    """Solves the normal equations of these rows, which are singular if they share a functional."""
    matrix = rows.T @ rows
    try:
        lower = np.linalg.cholesky(matrix + np.diag(1e-15 * matrix.diagonal() + 1e-24))
    except np.linalg.LinAlgError:
        ridge = np.diag(np.sqrt(1e-20 * matrix.diagonal() + 1e-24))
        lower = np.asarray(np.linalg.qr(np.vstack([rows, ridge]), mode="r")).T
    # The inverse of the whole matrix would lose twice as many digits.
    inverse = np.linalg.inv(lower)
    return lambda vector: np.asarray(inverse @ vector @ inverse, np.float64)
