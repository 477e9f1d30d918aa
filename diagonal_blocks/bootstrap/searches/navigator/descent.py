"""Downhill from a start, until the function is negative."""

import os
from contextlib import suppress

import numpy as np

from diagonal_blocks.bootstrap.searches.navigator.terrain import Sounding, Terrain
from diagonal_blocks.bootstrap.solvers.unique.tiling import Array

_PROGRESS = 1e-3  # the relative fall that earns another attempt


class _Inside(Exception):
    pass


def descend(terrain: Terrain) -> None:
    """From the lowest sounding. It ends inside, or at what seems to be a local minimum.

    A quasi-Newton method stalls where its Hessian has gone wrong, so it starts afresh there.
    """
    before = np.inf
    with suppress(_Inside):
        while 0 <= (start := terrain.lowest).value < before * (1 - _PROGRESS):
            before = start.value
            _attempt(terrain, start)


def _attempt(terrain: Terrain, start: Sounding) -> None:
    from scipy.optimize import minimize

    steps, slope = terrain.steps, float(np.linalg.norm(start.gradient * terrain.steps))
    if not (slope > 0 and start.value > 0):
        return
    # The first step is to where the tangent vanishes, or else of the usual length.
    steps = steps * min(start.value / slope * float(os.environ.get("FIRST", 1)), 1)
    unit = float(np.linalg.norm(start.gradient * steps))

    def scaled(offset: Array) -> tuple[float, Array]:
        found = terrain.at(start.place + offset * steps) if offset.any() else start
        if found.value < 0:
            raise _Inside
        return min(found.value, 1e3 * start.value) / unit, found.gradient * steps / unit

    bounds = np.stack([terrain.low - start.place, terrain.high - start.place]) / steps
    method = os.environ.get("METHOD", "SLSQP")
    options = {"maxiter": 10**6, "ftol": 1e-5 * start.value / unit} if method == "SLSQP" else {}
    minimize(
        scaled,
        0 * steps,
        jac=True,
        method=method,
        bounds=bounds.T if method != "BFGS" else None,
        options=options,
    )
