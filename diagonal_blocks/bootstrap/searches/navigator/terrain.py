"""A costly function on a box, and all that has been measured of it."""

from collections.abc import Callable, Sequence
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


def tangents(soundings: Sequence[Sounding], best: Sounding, units: Array) -> tuple[Array, Array]:
    """The slopes of the tangent planes in these units, and their heights at the best place.

    A plane that passes above the value there is tilted until it passes as far below. Where the
    function could not be found, a plane is put across the way.
    """
    places = (np.array([each.place for each in soundings]) - best.place) / units
    values = np.array([each.value for each in soundings])
    slopes = np.array([each.gradient for each in soundings]) * units
    failed, squares = ~np.isfinite(values), (places**2).sum(axis=1)
    slopes[failed], values[failed] = places[failed], squares[failed] / 4
    excess = (values - (slopes * places).sum(axis=1) - best.value).clip(0) * ~failed
    slopes += places * (2 * excess / np.where(squares > 0, squares, 1))[:, None]
    return slopes, values - (slopes * places).sum(axis=1)
