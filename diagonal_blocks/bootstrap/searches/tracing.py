"""Which points to ask about, to find the boundary of a region in a plane. No physics is here.

The points are triangulated in a frame in which the region found so far is round, and the longest
edges that lead out of it are halved. The frame follows the region, so a long thin one costs little
more than a disc. An edge between two outer points is a gate, which is divided while the region may
pass far through it. When the shape has settled, some edges that lead out are narrowed by bisection.
Nothing depends on the order in which the answers of one round arrive.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Literal, NamedTuple

import numpy as np
from flint import fmpq
from scipy.spatial.distance import cdist

from diagonal_blocks.bootstrap.searches.outlines import Edge, Floats, Frame, Mesh

Place = tuple[fmpq, ...]
Ending = Literal["closed", "coarse", "outside", "points", "undecided"]

# Lengths are in radii of the region.
_HORIZON = 3.0  # a circle of points there stands for all that lies beyond
_COMPASS = np.array([(np.cos(k * np.pi / 3), np.sin(k * np.pi / 3)) for k in range(6)])
_COARSE = 5  # how much longer than a final pair an edge of the triangulation may be
_LONGEST = 0.6
_SHARES = (1 / 2, 1 / 3, 2 / 3)  # where to divide an edge: the later ones avoid undecided points
_ROUND = 0.5  # a round takes the edges that are at least this share of the longest
_MAX_FREE_POINTS = 5000  # outside the range, where an answer costs nothing
_ARM = 4  # at most how much finer a thin arm is resolved
# These two are shares of the longest edge that may lead out of the region at a point.
_NARROWEST = 1 / 4  # a gate that is not divided any more
_CONVEX = 2  # how far around the point the region is taken to be convex


class Trace(NamedTuple):
    """Rings of pairs (allowed, not allowed), and why the search ended.

    A region that is "coarse" is closed, but some of its pairs or tips could not be narrowed.
    """

    rings: list[list[tuple[Place, Place]]]
    ending: Ending


class _Wish(NamedTuple):
    urgency: float  # above 1 if the edge is too long
    ends: tuple[Floats, Floats]


class Tracer:
    """`ask` answers allowed, excluded or undecided; `is_legal` says where it may be asked.

    `start` is allowed, and counts as one of `max_points`. `scale` is the first step along each
    axis. No final pair is longer than `resolution` times the region's diameter in that direction.
    """

    def __init__(
        self,
        ask: Callable[[Sequence[Place]], Sequence[str]],
        is_legal: Callable[[Place], bool],
        start: Place,
        scale: Place,
        resolution: float,
        max_points: int,
    ) -> None:
        self.ask, self.is_legal, self.scale, self.room = ask, is_legal, scale, max_points - 1
        self.fine, self.coarse = 2 * resolution, min(2 * resolution * _COARSE, _LONGEST)
        self.places, self.verdicts, self.floats = [start], ["allowed"], np.zeros((1, 2))
        self.frame = Frame(np.zeros(2), np.eye(2))
        self._inside = [0]

    def run(self) -> Trace:
        rings, ending = self._explore()
        while ending == "closed" and (ending := self._narrow(rings)) == "closed" and self._tips():
            known, count = self._inside, len(self.places)
            while self._has_room() and (batch := self._batch(self._tips())):
                self._learn(batch)
            wider, ending = self._explore()
            if len(self.places) > count and (ending == "closed" or self._has_outgrown(known)):
                rings = wider
            else:
                ending = "coarse"
        return Trace([[(self.places[a], self.places[b]) for a, b in r] for r in rings], ending)

    def nearest(self, place: Place) -> Place:
        """The decided point that is nearest in the region's own frame."""
        decided = [k for k, each in enumerate(self.verdicts) if each in ("allowed", "excluded")]
        offsets = self._in_frame(decided) - self.frame.inward(self._as_floats(place))
        return self.places[decided[int(np.linalg.norm(offsets, axis=1).argmin())]]

    def _explore(self) -> tuple[list[list[Edge]], Ending]:
        while True:
            self._refit(self._mesh()[0])
            mesh, numbers = self._mesh()
            wishes = _urgent(self._long_edges(mesh))
            if not self._batch(wishes):  # most gates go as the edges to them get shorter
                wishes += _urgent(self._open_gates(mesh, self.coarse))
            if (batch := self._batch(wishes)) and self._has_room():
                self._learn(batch)
                continue
            outside = {b for b, k in enumerate(numbers) if self.verdicts[k] == "outside"}
            rings = [
                [(numbers[a], numbers[b]) for a, b in _spaced(mesh, r, outside) if b < len(numbers)]
                for r in mesh.rings
            ]
            return rings, "points" if batch else "undecided" if wishes else "closed"

    def _narrow(self, rings: list[list[Edge]]) -> Ending:
        self._divide(rings, self._last_legal)
        while self._divide(rings, self._middle):
            pass
        pairs = [pair for ring in rings for pair in ring]
        if any(self.verdicts[outer] == "outside" for _, outer in pairs):
            return "outside"
        return "coarse" if any(map(self._is_wide, pairs)) else "closed"

    def _tips(self) -> list[_Wish]:
        """Narrow pairs pin down the smooth sides, and leave open only the gates at corners."""
        return _urgent(self._open_gates(self._mesh()[0], self.fine))

    def _has_outgrown(self, known: Sequence[int]) -> bool:
        distances = cdist(self._in_frame(self._inside), self._in_frame(known))
        return bool(distances.min(axis=1).max() > self.coarse)

    def _divide(self, rings: list[list[Edge]], choose: Callable[[Edge], Place | None]) -> bool:
        """Replace an end of each pair by the point chosen for it. False if there is none."""
        chosen = [(ring, k, choose(pair)) for ring in rings for k, pair in enumerate(ring)]
        batch = [(ring, k, place) for ring, k, place in chosen if place is not None]
        if not (batch and self._has_room()):
            return False
        numbers = self._learn([place for _, _, place in batch])
        for (ring, k, _), number in zip(batch, numbers, strict=True):
            if number is not None and (verdict := self.verdicts[number]) != "undecided":
                ring[k] = (number, ring[k][1]) if verdict == "allowed" else (ring[k][0], number)
        return True

    def _last_legal(self, pair: Edge) -> Place | None:
        """Where a pair leaves the range. A thin strip of excluded points may lie just before."""
        if self.verdicts[pair[1]] != "outside":
            return None
        (inner, outer), found = self._in_frame(pair), None
        for _ in range(6):
            middle = (inner + outer) / 2
            if self.is_legal(place := self._short(middle, _distance(inner, outer) / 32)):
                inner, found = middle, place
            else:
                outer = middle
        return found

    def _middle(self, pair: Edge) -> Place | None:
        return self._between(*self._in_frame(pair)) if self._is_wide(pair) else None

    def _is_wide(self, pair: Edge) -> bool:
        return self.verdicts[pair[1]] != "outside" and _distance(*self._in_frame(pair)) > self.fine

    def _has_room(self) -> bool:
        return self.room > 0 and self.verdicts.count("outside") < _MAX_FREE_POINTS

    def _learn(self, batch: Sequence[Place]) -> list[int | None]:
        """Ask about the new points, as far as there is room. Return the number of each."""
        new = [place for place in dict.fromkeys(batch) if place not in self.places]
        found = {place: "outside" for place in new if not self.is_legal(place)}
        asked = [place for place in new if place not in found][: self.room]
        found.update(zip(asked, self.ask(asked), strict=True))
        self.room -= len(asked)
        self.places += found
        self.verdicts += found.values()
        self.floats = np.vstack([self.floats, *map(self._as_floats, found)])
        return [self.places.index(place) if place in self.places else None for place in batch]

    def _as_floats(self, place: Place) -> Floats:
        parts = zip(place, self.places[0], self.scale, strict=True)
        return np.array([float((x - start) / unit) for x, start, unit in parts])

    def _in_frame(self, numbers: Sequence[int]) -> Floats:
        return self.frame.inward(self.floats[list(numbers)])

    def _mesh(self) -> tuple[Mesh, list[int]]:
        """Far points are left out: in the frame of a thin region they would ruin the rounding."""
        places = self.frame.inward(self.floats)
        radii = np.linalg.norm(places, axis=1)
        horizon = _HORIZON * max(1.0, radii[self._inside].max())
        near = np.flatnonzero(radii < 0.8 * horizon).tolist()
        numbers = [k for k in near if self.verdicts[k] != "undecided"]
        allowed = [self.verdicts[k] == "allowed" for k in numbers] + [False] * len(_COMPASS)
        mesh = Mesh(np.vstack([places[numbers], horizon * _COMPASS]), allowed)
        self._inside = [numbers[k] for k in mesh.inside]
        return mesh, numbers

    def _refit(self, mesh: Mesh) -> None:
        """The region is taken to end part of the way along each edge that leads out of it."""
        inner, outer = (mesh.places[list(ends)] for ends in zip(*mesh.steps, strict=True))
        self.frame = self.frame.fitted(inner + 0.4 * (outer - inner))

    def _longest(self, mesh: Mesh) -> dict[int, float]:
        """A bent region is not round in any frame, and its arms need a finer mesh."""
        return {
            k: min(max(2 * depth, self.coarse / _ARM), self.coarse)
            for k, depth in mesh.depths().items()
        }

    def _long_edges(self, mesh: Mesh) -> Iterator[_Wish]:
        longest = self._longest(mesh)
        for edge in mesh.steps:
            first, second = mesh.places[list(edge)]
            yield _Wish(_distance(first, second) / longest[edge[0]], (first, second))
        for inner, _, beyond in mesh.gates():
            # A thin region may have been cut in two by the gate.
            if beyond is not None and mesh.allowed[beyond] and beyond not in mesh.inside:
                first, second = mesh.places[[inner, beyond]]
                urgency = _distance(first, second) / (_NARROWEST * longest[inner])
                yield _Wish(min(urgency, 2), (first, second))

    def _open_gates(self, mesh: Mesh, slack: float) -> Iterator[_Wish]:
        """Those that the region may pass by more than `slack`, or than an edge may be long."""
        longest = self._longest(mesh)
        for inner, gate, _ in mesh.gates():
            first, second = mesh.crossing(inner, gate)
            width, unit = mesh.opening(inner, gate), longest[inner]
            overhang = mesh.overhang(inner, gate, max(_CONVEX * unit, 1.5 * width))
            # The cap keeps one gate from having rounds to itself.
            yield _Wish(
                min(overhang / min(slack, unit), width / _NARROWEST / unit, 2), (first, second)
            )

    def _batch(self, wishes: Sequence[_Wish]) -> list[Place]:
        """Points on the most urgent edges, no two of them close together."""
        batch: list[Place] = []
        middles: list[Floats] = []
        least = 0.0
        for urgency, (first, second) in wishes:
            middle, length = (first + second) / 2, _distance(first, second)
            if urgency < least or not _is_clear(middle, np.array(middles), 0.6 * length):
                continue
            if (place := self._between(first, second)) is not None:
                batch.append(place)
                middles.append(middle)
                least = least or _ROUND * urgency
        return batch

    def _between(self, first: Floats, second: Floats) -> Place | None:
        """A new point on an edge, or None if those that were tried there are undecided."""
        known, length = self.frame.inward(self.floats), _distance(first, second)
        for share in _SHARES:
            target = first + share * (second - first)
            if _is_clear(target, known, length / 20):
                return self._short(target, length / 32)
        return None

    def _short(self, target: Floats, tolerance: float) -> Place:
        """Short decimals near a point of the frame."""
        parts = zip(self.frame.outward(target).tolist(), self.places[0], self.scale, strict=True)
        exact = [start + unit * fmpq(*x.as_integer_ratio()) for x, start, unit in parts]
        for digits in range(60):
            place = tuple(fmpq((x * 10**digits + fmpq(1, 2)).floor(), 10**digits) for x in exact)
            if _distance(self.frame.inward(self._as_floats(place)), target) < tolerance:
                break
        return place


def _urgent(wishes: Iterable[_Wish]) -> list[_Wish]:
    return sorted((wish for wish in wishes if wish.urgency > 1), key=lambda wish: -wish.urgency)


def _distance(first: Floats, second: Floats) -> float:
    return float(np.hypot(*(first - second)))


def _is_clear(place: Floats, others: Floats, distance: float) -> bool:
    return bool((np.linalg.norm(others.reshape(-1, 2) - place, axis=1) > distance).all())


def _spaced(mesh: Mesh, ring: Sequence[Edge], kept: set[int]) -> list[Edge]:
    """Leave out edges that cross the boundary at nearly the same place as a shorter one.

    Those that end in `kept` stay: they are the evidence that a region is open.
    """
    inner, outer = (mesh.places[list(ends)] for ends in zip(*ring, strict=True))
    middles, lengths = (inner + outer) / 2, np.linalg.norm(inner - outer, axis=1)
    chosen: list[int] = []
    for k in np.argsort(lengths, kind="stable").tolist():
        if ring[k][1] in kept or _is_clear(middles[k], middles[chosen], 0.7 * lengths[k]):
            chosen.append(k)
    return [ring[k] for k in sorted(chosen)]
