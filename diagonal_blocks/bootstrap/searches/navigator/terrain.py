"""A costly function on a box, and all that has been measured of it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from diagonal_blocks.bootstrap.solvers.unique.tiling import Array


class Sounding(NamedTuple):
    """The value is infinite, and the gradient zero, where the function could not be found."""

    place: Array
    value: float
    gradient: Array


@dataclass
class Terrain:
    """`measure` may round the place. `steps` are sensible first steps along each axis."""

    measure: Callable[[Array], Sounding]
    low: Array
    high: Array
    steps: Array
    soundings: list[Sounding] = field(default_factory=list)

    def at(self, place: Array) -> Sounding:
        self.soundings.append(self.measure(place.clip(self.low, self.high)))
        return self.soundings[-1]

    @property
    def lowest(self) -> Sounding:
        return min(self.soundings, key=lambda each: each.value)

    @property
    def inside(self) -> list[Sounding]:
        return [each for each in self.soundings if each.value < 0]

    @property
    def extent(self) -> Array:
        """Of the places at which the function is negative."""
        return np.asarray(np.ptp([each.place for each in self.inside], axis=0))
