"""Where a functional is negative between the samples. This is a search, and proves nothing."""

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np
from flint import arb, arb_mat, arb_poly, fmpq

from diagonal_blocks.bootstrap.solvers.builtin.basis import floats
from diagonal_blocks.bootstrap.solvers.builtin.channels import (
    Channel,
    Continuum,
    Direction,
    Isolated,
)
from diagonal_blocks.bootstrap.solvers.builtin.minors import leading_minors

_NEWTON_STEPS = 30
_NEAR = (1e-9, 1e-6, 1e-4, 0.003, 0.02, 0.07, 0.16, 0.32, 0.6)  # fractions of the first step


def short(x: float, within: float) -> fmpq:
    """A decimal with few digits, no further than `within` from x."""
    unit = fmpq(10) ** math.floor(math.log10(within))
    return (fmpq(*x.as_integer_ratio()) / unit + fmpq(1, 2)).floor() * unit


@lru_cache(maxsize=256)
def offsets(order: int, spin: int, fine: bool) -> list[float]:
    """Distances from a threshold: evenly spaced near it, and then in a geometric sequence."""
    knee, step = (4, 0.07) if fine else (2, 2.6 / (order + 3))
    high = spin > 2 * order
    if high and not fine:  # high spins differ little from each other
        step *= 2
    points = [0.0]
    while (x := points[-1]) < 12 * order + (10 if high else 2) * spin:
        # A functional has its structure at low twist, and where twist and spin are alike.
        alike = high and fine and x > spin / 20
        points.append(x + (x + knee) * step * min(1 + x / (4 * order), 1.5 if alike else 5))
    ratio = 1.6 if fine else 5
    while points[-1] < 1e5 * (order + spin):
        points.append(points[-1] * ratio)
        ratio = min(ratio * 1.3, 30)
    near = [points[1] * x for x in (_NEAR if fine else (0.2,))]
    return [0.0, *near, *points[1:]]


def places(channel: Continuum, fine: bool) -> list[fmpq]:
    """Values of Δ for the first samples of a channel or, if `fine`, for the search."""
    steps = offsets(channel.order, channel.spin, fine)
    found = [channel.low + short(x, x / 100) for x in steps[1:]]
    on_pole = channel.low == channel.start and channel.denominator[0] == 0
    found.insert(0, channel.low + (fmpq(1, 10**12) if on_pole else 0))
    if channel.high is None:
        return found
    inner = [channel.low + (channel.high - channel.low) * k / 8 for k in range(1, 9)]
    return sorted({*inner, *(delta for delta in found if delta < channel.high)})


def negative_directions(matrix: Sequence[Sequence[arb]]) -> list[Direction]:
    """The vector on which a symmetric matrix is lowest, and two halfway to where it turns positive.

    Lengths are measured against the diagonal.
    """
    if len(matrix) == 1:
        return [(1.0,)]
    sizes = [abs(row[i]).sqrt().mid() if row[i] != 0 else arb(1) for i, row in enumerate(matrix)]
    scaled = arb_mat(
        [
            [x / (size * other) for x, other in zip(row, sizes, strict=True)]
            for row, size in zip(matrix, sizes, strict=True)
        ]
    )
    values, vectors = np.linalg.eigh(np.nan_to_num(floats(scaled)))
    first = arb_mat([vectors[:, 0].tolist()])
    lowest = float((first * scaled * first.transpose())[0, 0])  # floats lose it if it is tiny
    found = [vectors[:, 0]]
    if lowest < 0 < values[-1]:
        aside = vectors[:, -1] * math.sqrt(-lowest / values[-1]) / 2
        found += [found[0] - aside, found[0] + aside]
    unscaled = [[(x / s).mid() for x, s in zip(v.tolist(), sizes, strict=True)] for v in found]
    return [tuple(float(x / max(vector, key=abs)) for x in vector) for vector in unscaled]


class Grid:
    """The points at which one channel is searched, for one threshold."""

    def __init__(self, channel: Continuum) -> None:
        self.channel, self.low = channel, channel.low
        self.deltas = places(channel, fine=True)
        self.points = [arb(delta - channel.start) for delta in self.deltas]
        self.scales = [1 / channel.scale(x) for x in self.points]

    def refine(self, delta: fmpq) -> None:
        """Look more closely around a dip that the search has missed, since it will come back."""
        k = bisect_left(self.deltas, delta)
        ends = self.deltas[max(k - 1, 0)], self.deltas[min(k + 1, len(self.deltas) - 1)]
        step = (ends[1] - ends[0]) / 64
        for new in (delta + step * times for times in (-6, -1, 0, 1, 6)):
            inside = self.low < new and (self.channel.high is None or new < self.channel.high)
            if inside and new not in self.deltas:
                k, x = bisect_left(self.deltas, new), arb(new - self.channel.start)
                self.deltas.insert(k, new)
                self.points.insert(k, x)
                self.scales.insert(k, 1 / self.channel.scale(x))

    def dips(self, weights: Sequence[arb]) -> Iterator[tuple[fmpq, Direction]]:
        """Samples on which the functional with these weights is negative."""
        matrix = self.channel.action(weights)
        for minor in leading_minors(matrix):
            found = list(self._negative_points(minor.value, len(minor.rows)))
            for bottom, *sides in found:
                yield from ((bottom, each) for each in self.directions(matrix, bottom))
                yield from ((delta, self.directions(matrix, delta)[0]) for delta in sides)
            if found:
                break

    def directions(self, matrix: Sequence[Sequence[arb_poly]], delta: fmpq) -> list[Direction]:
        x = arb(delta - self.channel.start)
        return negative_directions([[entry(x).mid() for entry in row] for row in matrix])

    def _negative_points(self, f: arb_poly, power: int) -> Iterator[list[fmpq]]:
        """For each dip its bottom, and points on its sides."""
        scales = self.scales if power == 1 else [scale**power for scale in self.scales]
        values = [float(f(x) * scale) for x, scale in zip(self.points, scales, strict=True)]
        last = len(values) - 1
        for k, value in enumerate(values):
            left, right = max(k - 1, 0), min(k + 1, last)
            if value > min(values[left], values[right]):
                continue
            if value < 0 and k in (0, last):
                yield [self.deltas[k]]
            elif 0 < k < last and _may_cross(self.points[left : k + 2], values[left : k + 2]):
                trend = (scales[left] / scales[right]).log() / (
                    self.points[right] - self.points[left]
                )
                found = self._bottom(f, trend.mid(), left, k, right)
                if found or value < 0:
                    yield found or [self.deltas[k]]

    def _bottom(self, f: arb_poly, trend: arb, *three: int) -> list[fmpq]:
        """Points across the dip of f·exp(−trend·x) between three grid points, if it is negative."""
        base = self.points[three[1]]
        low, x, high = (float(self.points[k] - base) for k in three)
        ends = low, high
        slope = f.derivative() - f * trend
        curvature = slope.derivative()
        for _ in range(_NEWTON_STEPS):
            point = base + x
            value, first, second = f(point).mid(), slope(point).mid(), curvature(point).mid()
            low, high = (x, high) if first < 0 else (low, x)
            step = float(-first / second) if second > 0 else math.inf
            if math.isfinite(step) and abs(first * step) < abs(value) / 8:
                if not value < 0:
                    return []
                width = math.sqrt(float(-2 * value / second))
                across = [y for y in (x, x - width / 2, x + width / 2) if ends[0] < y < ends[1]]
                within = min(width, ends[1] - ends[0], x - ends[0]) / 50
                return [self.deltas[three[1]] + short(y, within) for y in across]
            x = x + step if low < x + step < high else (low + high) / 2
        return []


def isolated_dips(channel: Channel, alpha: Sequence[arb]) -> list[tuple[fmpq, Direction]]:
    """OPE coefficients of an isolated operator on which the functional is not positive."""
    if channel.size == 1 or not isinstance(channel, Isolated):
        return []
    matrix = channel.action(alpha)
    minors = leading_minors([[arb_poly([x]) for x in row] for row in matrix])
    if all(minor.value[0] > 0 for minor in minors):
        return []
    return [(fmpq(0), direction) for direction in negative_directions(matrix)]


def _may_cross(points: Sequence[arb], values: Sequence[float]) -> bool:
    """Whether the parabola through three values around a minimum comes near zero."""
    left, middle, right = values
    before, after = float(points[1] - points[0]), float(points[2] - points[1])
    falling, rising = (middle - left) / before, (right - middle) / after
    curvature = (rising - falling) / (before + after)
    if middle < 0 or not curvature > 0:
        return middle < 0
    slope = falling + curvature * before
    return middle - slope * (slope / curvature) / 4 < curvature * max(before, after) ** 2 / 2
