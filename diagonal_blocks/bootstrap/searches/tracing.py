"""Which points to ask about, to find the boundary of a region in a plane. No physics is here.

The points are triangulated in a frame in which the region found so far is round, and the longest
edges that lead out of it are halved. The frame follows the region, so a long thin one costs little
more than a disc. When the shape has settled, some of those edges are narrowed by bisection.
Nothing depends on the order in which the answers of one round arrive.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Literal, NamedTuple

import numpy as np
from flint import fmpq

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
_TIP = 4  # how much finer the gate ahead of a tip is resolved
_ARM = 4  # and at most how much finer a thin arm


class Trace(NamedTuple):
    """Rings of pairs (allowed, not allowed), and why the search ended.

    A region that is "coarse" is closed, but some of its pairs could not be narrowed.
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
        if ending == "closed":
            self._divide(rings, self._last_legal)
            while self._divide(rings, self._middle):
                pass
        pairs = [pair for ring in rings for pair in ring]
        if ending == "closed" and any(self.verdicts[outer] == "outside" for _, outer in pairs):
            ending = "outside"
        elif ending == "closed" and any(map(self._is_wide, pairs)):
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
            wishes = sorted(self._wishes(mesh), key=lambda wish: -wish.urgency)
            wishes = [wish for wish in wishes if wish.urgency > 1]
            if (batch := self._batch(wishes)) and self._has_room():
                self._learn(batch)
                continue
            outside = {b for b, k in enumerate(numbers) if self.verdicts[k] == "outside"}
            rings = [
                [(numbers[a], numbers[b]) for a, b in _spaced(mesh, r, outside) if b < len(numbers)]
                for r in mesh.rings
            ]
            return rings, "points" if batch else "undecided" if wishes else "closed"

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

    def _wishes(self, mesh: Mesh) -> Iterator[_Wish]:
        # A bent region is not round in any frame, and its arms need a finer mesh.
        longest = {
            k: min(max(2 * depth, self.coarse / _ARM), self.coarse)
            for k, depth in mesh.depths().items()
        }
        for edge in mesh.steps:
            first, second = mesh.places[list(edge)]
            yield _Wish(_distance(first, second) / longest[edge[0]], (first, second))
        for inner, gate, beyond in mesh.gates():
            if beyond is not None and mesh.allowed[beyond] and beyond not in mesh.inside:
                edge = inner, beyond  # a thin region may have been cut in two by the gate
            elif _is_ahead_of_a_tip(mesh, inner, gate, 3 * longest[inner]):
                edge = gate
            else:
                continue
            first, second = mesh.places[list(edge)]
            # The cap keeps a wide gate from having rounds to itself.
            yield _Wish(min(_TIP * _distance(first, second) / longest[inner], 2), (first, second))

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


def _distance(first: Floats, second: Floats) -> float:
    return float(np.hypot(*(first - second)))


def _is_clear(place: Floats, others: Floats, distance: float) -> bool:
    return bool((np.linalg.norm(others.reshape(-1, 2) - place, axis=1) > distance).all())


def _spaced(mesh: Mesh, ring: Sequence[Edge], kept: set[int]) -> Iterator[Edge]:
    """Leave out edges that cross the boundary at nearly the same place as the one before.

    Those that end in `kept` stay: they are the evidence that a region is open.
    """
    last = None
    for edge in ring:
        first, second = mesh.places[list(edge)]
        middle = (first + second) / 2
        is_apart = last is None or _distance(middle, last) > 0.7 * _distance(first, second)
        if is_apart or edge[1] in kept:
            last = middle
            yield edge


def _is_ahead_of_a_tip(mesh: Mesh, inner: int, gate: Edge, reach: float) -> bool:
    """Whether a narrow part of the region ends here and points at the gate, so it may go on."""
    tip = mesh.places[inner]
    offsets = tip - mesh.places[sorted(mesh.inside - {inner})]
    distances = np.linalg.norm(offsets, axis=1)
    behind = offsets[distances <= max(reach, distances.min(initial=np.inf))]
    if not len(behind):
        return False
    x, y = behind.mean(axis=0)
    turn = np.array([[x, -y], [y, x]])
    along, across = (behind @ turn).T
    if along.min() < 0 or across.std() >= along.mean() / 2:
        return False
    ahead, aside = ((mesh.places[list(gate)] - tip) @ turn).T
    return bool(aside[0] <= 0 <= aside[1] or (ahead > abs(aside)).any())
