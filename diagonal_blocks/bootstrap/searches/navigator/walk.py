"""One walk: between exact values of the parameters and the floats that the optimisers see.

The optimisers keep no state on disk. A walk resumes by running them again on the stored readings.
"""

import math
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path

import numpy as np
from flint import fmpq

from diagonal_blocks.arithmetic.numbers import exact_text
from diagonal_blocks.bootstrap.model.problem import Problem
from diagonal_blocks.bootstrap.searches.islands import obstacle_at
from diagonal_blocks.bootstrap.searches.navigator.descent import descend
from diagonal_blocks.bootstrap.searches.navigator.function import NavigatorFunction, Station
from diagonal_blocks.bootstrap.searches.navigator.terrain import Sounding, Terrain
from diagonal_blocks.bootstrap.searches.navigator.tips import find_tips
from diagonal_blocks.bootstrap.solvers.unique.tiling import Array
from diagonal_blocks.errors import InputError
from diagonal_blocks.formats.walk_json import Reading, read_walk, write_walk

Ranges = Mapping[str, tuple[fmpq, fmpq]]

_FIRST_STEP = 1 / 50  # of a range
_DIGITS = 8  # of a value, beyond those of its range
_FIRST_TURN, _WIDEST_TURN = 0.02, 4.0  # tangents of an angle between directions


class OutOfEvaluations(Exception):
    pass


class Walk:
    """`trail` has every evaluation in turn, and `terrain` those of the problem's own function."""

    def __init__(
        self, problem: Problem, window: Ranges, function: NavigatorFunction, log: Path, limit: int
    ) -> None:
        self._problem, self._function, self._log, self._limit = problem, function, log, limit
        self._readings = read_walk(log)
        self._start = {name: problem.parameters[name] for name in window}
        self._units = {
            name: fmpq(10) ** (math.floor(math.log10(high - low)) - _DIGITS)
            for name, (low, high) in window.items()
        }
        self.window = {
            name: (self._reach(window, name, low), self._reach(window, name, high))
            for name, (low, high) in window.items()
        }
        self._frame: Array | None = None  # a direction, and those across it
        self.trail: list[tuple[Station, Reading]] = []
        self.hints: dict[bytes, object] = {}  # of the soundings that may have to be proved
        self.show: Callable[[str], None] = lambda _text: None
        self._goal, self.has_copies = "", False
        low, high = np.array(list(self.window.values()), dtype=float).T
        steps = np.ptp(np.array(list(window.values()), dtype=float), axis=1) * _FIRST_STEP
        self.terrain = Terrain(self._measure, low, high, steps)

    def _reach(self, window: Ranges, name: str, end: fmpq) -> fmpq:
        """How far the problem can go from the start towards an end of a range."""
        blocked = partial(obstacle_at, self._problem, window)
        inner, unit = self._start[name], self._units[name]
        if not blocked({**self._start, name: end}):
            return end
        while abs(end - inner) > 2 * unit:
            middle = ((inner + end) / 2 / unit).floor() * unit
            inner, end = (
                (inner, middle) if blocked({**self._start, name: middle}) else (middle, end)
            )
        return inner

    def station(self, place: Array) -> Station:
        values = {}
        for (name, (low, high)), x in zip(self.window.items(), place.tolist(), strict=False):
            start, unit = self._start[name], self._units[name]
            exact = [each for each in (start, low, high) if float(each) == x]
            values[name] = exact[0] if exact else min(max(round(x / float(unit)) * unit, low), high)
        if self._frame is None:
            return Station(values)
        direction = np.append(1, place[len(values) :]) @ self._frame
        return Station(values, tuple(fmpq(round(x * 1e12), 10**12) for x in direction.tolist()))

    def _measure(self, place: Array) -> Sounding:
        if len(self.trail) >= self._limit:
            raise OutOfEvaluations
        station, count = self.station(place), len(self.window)
        self.trail.append((station, reading := self._read(station)))
        place = np.append(np.array(list(station.values.values()), dtype=float), place[count:])
        if reading.value is None:
            return Sounding(place, np.inf, 0 * place)
        gradient = np.array(reading.gradient)
        if self._frame is not None:
            gradient = np.append(gradient[:count], self._frame[1:] @ gradient[count:])
        if reading.value < 0:
            self._keep_hints(place)
        return Sounding(place, reading.value, gradient)

    def _read(self, station: Station) -> Reading:
        parts = [f"{name}={exact_text(value)}" for name, value in station.values.items()]
        key = ",".join([*parts, *map(exact_text, station.direction or ())])
        known = self._readings.get(key)
        if known and (known.value is None or len(known.gradient) == key.count(",") + 1):
            return known
        last = next((f", last value {x.value:+.2e}" for _, x in self.trail[::-1] if x.value), "")
        self.show(f"evaluation {len(self.trail) + 1} of at most {self._limit}{self._goal}{last}")
        cause = obstacle_at(self._problem, self.window, dict(station.values))
        reading = Reading(None, failure=cause) if cause else self._function.at(station)
        self._readings[key] = reading
        write_walk(self._log, self._readings)
        return reading

    def _keep_hints(self, place: Array) -> None:
        wanted = {each.place.tobytes() for each in self.reported}
        self.hints = {key: each for key, each in self.hints.items() if key in wanted}
        self.hints[place.tobytes()] = self._function.hints

    def ranked(self, axis: int, side: int) -> list[Sounding]:
        """The soundings inside, from the farthest on one side of an axis."""
        return sorted(self.terrain.inside, key=lambda each: -side * each.place[axis])

    @property
    def reported(self) -> list[Sounding]:
        ends = (self.ranked(axis, side) for axis in range(len(self.window)) for side in (-1, 1))
        return [each for listed in (self.terrain.inside, *ends) for each in listed[:1]]

    def find_inside(self) -> None:
        """Unique operators first may have copies, which needs no direction and suggests one."""
        self.terrain.at(np.array(list(self._start.values()), dtype=float))
        if (first := self.trail[0][1]).value is None:
            raise InputError(f"the navigator function has no value at the start: {first.failure}")
        self.has_copies = bool(first.likely)
        descend(self.terrain)
        if not (self.has_copies and self.terrain.inside):
            return
        old, likely = self.terrain, np.array(self.trail[-1][1].likely)
        self._frame = np.vstack([likely, np.linalg.svd(likely[None])[2][1:]])
        more, self.has_copies = np.ones(len(likely) - 1), False
        box = np.append(old.low, -_WIDEST_TURN * more), np.append(old.high, _WIDEST_TURN * more)
        self.terrain = Terrain(self._measure, *box, np.append(old.steps, _FIRST_TURN * more))
        self.terrain.at(np.append(old.lowest.place, 0 * more))
        descend(self.terrain)

    def find_extent(self) -> None:
        def aim(axis: int, side: int) -> None:
            self._goal = (
                f", for the {'greatest' if side > 0 else 'least'} {list(self.window)[axis]}"
            )

        find_tips(self.terrain, len(self.window), aim)
