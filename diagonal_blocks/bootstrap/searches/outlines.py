"""The outline of a region, as the edges of a triangulation that lead out of it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import ConvexHull, Delaunay
from scipy.spatial.distance import cdist

Floats = NDArray[np.float64]
Edge = tuple[int, int]

_LEAST_ANGLE = 0.35  # between a gate and its shadow, since a side may be hollow


@dataclass(frozen=True)
class Frame:
    """Coordinates in which a region is round, with radius 1 and its centre at the origin."""

    centre: Floats
    axes: Floats  # one in each row

    def inward(self, points: Floats) -> Floats:
        return np.asarray(np.linalg.solve(self.axes.T, (points - self.centre).T).T)

    def outward(self, points: Floats) -> Floats:
        return np.asarray(self.centre + points @ self.axes)

    def fitted(self, points: Floats) -> "Frame":
        """The frame of the convex hull of some points, which are given in this one."""
        corners = points[ConvexHull(points).vertices]
        centre, spread = _moments(corners)
        # A disc of radius 1 has the variance 1/4. The first axis is to be the longest.
        axes = 2 * np.linalg.cholesky(spread).T @ self.axes
        _, lengths, directions = np.linalg.svd(axes)
        directions[1] *= np.sign(np.linalg.det(directions))  # a frame never mirrors
        return Frame(self.outward(centre), lengths[:, None] * directions)


def _moments(corners: Floats) -> tuple[Floats, Floats]:
    """The mean and the covariance of a filled convex polygon, as a fan of triangles."""
    origin = corners.mean(axis=0)
    a, b = corners - origin, np.roll(corners, -1, axis=0) - origin
    areas = np.abs(a[:, 0] * b[:, 1] - a[:, 1] * b[:, 0])
    shares = areas / areas.sum()
    mean = shares @ (a + b) / 3
    second = sum((side.T * shares) @ side for side in (a, b, a + b)) / 12
    return origin + mean, second - np.outer(mean, mean)


class Mesh:
    """The Delaunay triangulation of some points, and the part that is joined to the first.

    The outermost points must not be allowed, so that every ring closes.
    """

    def __init__(self, places: Floats, allowed: Sequence[bool]) -> None:
        self.places, self.allowed = places, allowed
        self._plane = places[:, 0] + 1j * places[:, 1]
        # The third corner of the triangle to the left of each edge.
        self._left: dict[Edge, int] = {}
        self.neighbours: dict[int, list[int]] = {}
        for a, b, c in Delaunay(places).simplices.tolist():
            for first, second, third in (a, b, c), (b, c, a), (c, a, b):
                self._left[first, second] = third
                self.neighbours.setdefault(first, []).append(second)
        self.inside = self._joined_to(0)
        self.rings = list(self._rings())

    def _joined_to(self, start: int) -> set[int]:
        found, waiting = {start}, [start]
        while waiting:
            new = [k for k in self.neighbours[waiting.pop()] if self.allowed[k] and k not in found]
            found.update(new)
            waiting += new
        return found

    def _rings(self) -> Iterator[list[Edge]]:
        """The edges (inside, outside) in turn, anticlockwise round the region."""
        left = {(a, b) for a in self.inside for b in self.neighbours[a] if b not in self.inside}
        while left:
            edge, ring = min(left), []
            while edge in left:
                left.remove(edge)
                ring.append(edge)
                third = self._left[edge]
                edge = (third, edge[1]) if third in self.inside else (edge[0], third)
            yield ring

    @property
    def steps(self) -> list[Edge]:
        return [edge for ring in self.rings for edge in ring]

    def gates(self) -> Iterator[tuple[int, Edge, int | None]]:
        """Each edge between outer points, with the corner inside and the corner beyond it."""
        for inner, outer in self.steps:
            if (third := self._left[inner, outer]) not in self.inside:
                yield inner, (outer, third), self._left.get((third, outer))

    def depths(self) -> dict[int, float]:
        """For each point inside, the radius of the largest disc near it with no outer point."""
        inside = sorted(self.inside)
        inner, outer = self.places[inside], np.delete(self.places, inside, axis=0)
        radii = cdist(inner, outer).min(axis=1)
        largest = np.where(cdist(inner, inner) <= 2 * radii, radii, 0).max(axis=1)
        return dict(zip(inside, largest.tolist(), strict=True))

    def overhang(self, inner: int, gate: Edge, reach: float) -> float:
        """How far past a gate the region can go, if it is convex within `reach` of `inner`.

        Seen from the points inside, each end of the gate casts a shadow that the region cannot
        enter. The shadows meet, unless the gate is wider than the region is known to be.
        """
        right, left, corner = self._plane[[*gate, inner]]
        near = self._plane[[k for k in self.inside if abs(self._plane[k] - corner) <= reach]]
        seen = (near - right) / (left - right)  # the gate now runs from 0 to 1, below `inner`
        first, second = (
            max(np.pi / 2 - np.angle(-1j * points).max(), _LEAST_ANGLE)
            for points in (seen, 1 - seen.conj())
        )
        slopes = 1 / np.tan(first) + 1 / np.tan(second)
        return float(abs(left - right) / slopes) if first + second < np.pi else np.inf

    def opening(self, inner: int, gate: Edge) -> float:
        """The width of a gate, or less if `inner` lies beside it and sees it edge on."""
        right, left, corner = self._plane[[*gate, inner]]
        seen = (corner - right) / (left - right)
        beside = max(-seen.real, seen.real - 1, 0)
        return float(abs(left - right) * np.cos(np.arctan2(beside, abs(seen.imag))))

    def crossing(self, inner: int, gate: Edge) -> Floats:
        """The ends of a gate, moved outwards if `inner` is almost on it.

        A rounded point on such a gate may fall behind it, and leave it as it was.
        """
        right, left, corner = self._plane[[*gate, inner]]
        shift = -0.1j * (left - right) * (((left - corner) / (right - corner)).real < 0)
        return np.asarray(self.places[list(gate)] + np.array([shift.real, shift.imag]))
