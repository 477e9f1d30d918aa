"""Downhill from a start, until the function is negative.

Its valleys have a kink along the floor, across which a model with one Hessian fails. So the model
is the highest of the nearby tangent planes, and each step goes to the nearest place at which that
is as low as a chosen level. This is the level method of Lemaréchal, Nemirovskii and Nesterov, in a
region of trust.
"""

import numpy as np

from diagonal_blocks.bootstrap.searches.navigator.terrain import Terrain, tangents
from diagonal_blocks.bootstrap.solvers.unique.tiling import Array

_OVERSHOOT = 1.0  # below zero, in units of the lowest value. With less the walk creeps up to a tip.
_AMBITION = 0.7  # the part of the model's greatest fall that a step asks for
_PROGRESS = 2e-3  # a relative fall that is not worth a step
_SMALLEST = 1e-7  # region of trust, in first steps


def descend(terrain: Terrain) -> None:
    """From the lowest sounding. It ends inside, or at what seems to be a local minimum."""
    radius = 1.0
    while (best := terrain.lowest).value > 0 and radius > _SMALLEST:
        if (step := _step(terrain, radius)) is None:
            radius /= 4
            continue
        found, length = terrain.at(best.place + step * terrain.steps), float(abs(step).max())
        if found.value < best.value:
            radius = max(radius, 2 * length)
        elif not np.isfinite(found.value) or (found.place == best.place).all():
            radius = length / 2


def _step(terrain: Terrain, radius: float) -> Array | None:
    """In units of the first steps. None if the model hardly falls within the radius."""
    from scipy.optimize import linprog

    best, units, size = terrain.lowest, terrain.steps, len(terrain.steps)
    near = [x for x in terrain.soundings if (abs(x.place - best.place) <= 2 * radius * units).all()]
    slopes, heights = tangents([x for x in near if np.isfinite(x.value)], best, units * radius)
    slopes, heights = slopes / best.value, heights / best.value
    box = (np.stack([terrain.low, terrain.high]) - best.place) / (units * radius)
    low, high = box.clip(-1, 1)
    model = np.hstack([slopes, -np.ones((len(slopes), 1))])
    bounds = [*zip(low, high, strict=True), (None, None)]
    floor = linprog(np.eye(size + 1)[-1], model, -heights, bounds=bounds)
    if not floor.success or 1 - floor.fun < _PROGRESS:
        return None
    level = max(1 - _AMBITION * (1 - floor.fun), -_OVERSHOOT)
    normals = np.vstack([slopes, np.eye(size), -np.eye(size)])
    return radius * _nearest(normals, np.concatenate([level - heights, high, -low]))


def _nearest(normals: Array, room: Array) -> Array:
    """The shortest x with normals · x ≤ room, from its dual in non-negative least squares."""
    from scipy.optimize import nnls

    lengths = np.linalg.norm(normals, axis=1).clip(1e-300)
    scale = max(float((-room / lengths).max()), 1e-300)
    dual = -np.vstack([normals.T, room / scale]) / lengths
    goal = np.eye(len(dual))[-1]
    residual = dual @ nnls(dual, goal, maxiter=100 * len(room))[0] - goal
    return np.asarray(-scale * residual[:-1] / min(residual[-1], -1e-300))
