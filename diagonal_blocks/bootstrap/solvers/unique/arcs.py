"""Two OPE coefficients: their directions form a circle, and one functional can serve a whole arc.

A functional for one direction usually ends just beside it, so that it would only bisect. Here the
ratio t of the other coefficient to the `pivot` stands for the direction. Solutions with copies of
the externals have nearly one ratio of their first moments, so three arcs tend to suffice: a short
one around that ratio, and one from each of its ends to infinity.
"""

import math
from typing import NamedTuple

import numpy as np

from diagonal_blocks.bootstrap.solvers.unique import tiling
from diagonal_blocks.bootstrap.solvers.unique.directions import Pair, exact
from diagonal_blocks.bootstrap.solvers.unique.tiling import Array

_FIRST_REACH = 0.02  # of 1 + |t|
_SHRINKING = 12
_SAMPLES = 200


class Arc(NamedTuple):
    pivot: int
    low: float = -math.inf
    high: float = math.inf

    def direction(self, ratio: float) -> Array:
        pair = (1.0, ratio) if math.isfinite(ratio) else (0.0, math.copysign(1, ratio))
        return np.roll(pair, self.pivot)

    def ratio(self, direction: Array) -> float:
        first, other = np.roll(direction, self.pivot).tolist()
        return min(max(other / first if first else 0.0, self.low), self.high)

    @property
    def pairs(self) -> list[Pair]:
        """A form that has uᵀQv > 0 for each is positive on the arc."""
        u, v = (exact(self.direction(end)) for end in self[1:])
        return [(u, u), (u, v), (v, v)]

    def around(self, ratio: float) -> list["Arc"]:
        """Its parts, with a short one about this ratio last."""
        size = 1 + abs(ratio)
        reach = min(_FIRST_REACH * size, (self.high - self.low) / _SHRINKING)
        low, high = max(ratio - reach, self.low), min(ratio + reach, self.high)
        ends = (self.low, low), (high, self.high), (low, high)
        return [Arc(self.pivot, a, b) for a, b in ends if b - a > 1e-12 * size]

    def flanks(self, ratio: float, side: int) -> list["Arc"]:
        """Arcs that reach infinity on one side, from farther and farther beside this ratio."""
        ends = (ratio + side * _FIRST_REACH * (1 + abs(ratio)) * 4**k for k in range(4))
        return [Arc(self.pivot, *sorted([end, side * math.inf])) for end in ends]

    def is_covered(self, forms: Array) -> bool:
        """An estimate, from the values at some points."""
        angles = np.linspace(math.atan(self.low), math.atan(self.high), _SAMPLES)
        points = np.roll(np.stack([np.cos(angles), np.sin(angles)], axis=1), self.pivot, axis=1)
        positive = np.array([tiling.values(forms, each) > 0 for each in points])
        return bool((positive[1:] & positive[:-1]).any(axis=1).all())
