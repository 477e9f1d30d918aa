"""The farthest places along each axis at which a function is negative.

A tip is usually a kink, where a model with one Hessian fails. So the model here is the polytope
that the tangent planes cut out. Each step goes to the analytic centre of its outer part, which does
not depend on how thin or slanted the island is. Only a convex function lies above its tangents, so
a tip counts as found once the tangents near it close it off by themselves.
"""

from collections.abc import Callable, Sequence
from itertools import product

import numpy as np

from diagonal_blocks.bootstrap.searches.navigator.terrain import Sounding, Terrain, tangents
from diagonal_blocks.bootstrap.solvers.unique.tiling import Array

TOLERANCE = 0.005  # of the extent along each axis
_ROUGH = 0.3
_NEAR = (0.2, 0.03)  # of the extent
_AMBITION = 0.5  # the part of the room beyond the best place that the next one has to gain
_THINNEST = 1e-6  # of a first step


def find_tips(terrain: Terrain, axes: int, show: Callable[[int, int], None]) -> None:
    """Of the first `axes` coordinates, from a place inside. `show` gets each axis and side."""
    for tolerance in _ROUGH, TOLERANCE:
        count = 0
        while count < (count := len(terrain.soundings)):
            for axis, side in product(range(axes), (-1, 1)):
                while (place := _next(terrain, axes, axis, side, tolerance)) is not None:
                    show(axis, side)
                    terrain.at(place)


def _next(terrain: Terrain, axes: int, axis: int, side: int, tolerance: float) -> Array | None:
    tip = max(terrain.inside, key=lambda each: side * each.place[axis])
    best = tip.place
    size = np.maximum(terrain.extent, _THINNEST * terrain.steps)
    wide = np.maximum(2 * size, terrain.steps)
    units = np.maximum(size, terrain.steps / 1000)
    for share in [None, *_NEAR * (tolerance < _ROUGH)]:
        reach = wide if share is None else np.concatenate([share * size[:axes], wide[axes:]])
        soundings = [
            each
            for each in terrain.soundings
            if share is None or (abs(each.place - best) <= 1.01 * reach)[:axes].all()
        ]
        normals, room = _walls(soundings, tip, units)
        box = np.concatenate([terrain.high - best, best - terrain.low]).clip(0, np.tile(reach, 2))
        normals = np.vstack([normals, np.eye(len(best)), -np.eye(len(best))])
        room = np.concatenate([room, box / np.tile(units, 2)])
        outwards, enough = side * np.eye(len(best))[axis], tolerance * size[axis] / units[axis]
        if (step := _outer_centre(normals, room, outwards, enough)) is not None:
            return np.asarray(best + step * units)
    return None


def _walls(soundings: Sequence[Sounding], best: Sounding, units: Array) -> tuple[Array, Array]:
    """Unit normals of the planes on which the tangents vanish, and their distances."""
    slopes, heights = tangents(soundings, best, units)
    kept = (lengths := np.linalg.norm(slopes, axis=1)) > 0
    return slopes[kept] / lengths[kept, None], -heights[kept] / lengths[kept]


def _outer_centre(normals: Array, room: Array, outwards: Array, enough: float) -> Array | None:
    """None if the polytope ends within `enough` of the origin."""
    from scipy.optimize import linprog

    farthest = linprog(-outwards, normals, room, bounds=(None, None))
    if not farthest.success or -farthest.fun <= enough:
        return None
    normals, room = np.vstack([normals, -outwards]), np.append(room, _AMBITION * farthest.fun)
    with_radius = np.hstack([normals, np.ones((len(room), 1))])
    ball = linprog(-np.eye(len(outwards) + 1)[-1], with_radius, room, bounds=(None, None))
    if not ball.success or not (room - normals @ ball.x[:-1] > 0).all():
        return None
    centre = ball.x[:-1]
    for _ in range(200):
        rows = normals / (room - normals @ centre)[:, None]
        step = np.linalg.lstsq(rows, -np.ones(len(rows)), rcond=1e-14)[0]
        centre = centre + step / (1 + (decrement := np.linalg.norm(rows @ step)))
        if decrement < 1e-2:
            break
    return np.asarray(centre)
