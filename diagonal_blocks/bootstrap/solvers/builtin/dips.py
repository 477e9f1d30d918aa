"""Where a functional is negative between the samples. This is a search, and proves nothing."""

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from functools import cache, lru_cache

from flint import arb, arb_poly, fmpq

from diagonal_blocks.bootstrap.solvers.builtin.channels import Channel
from diagonal_blocks.bootstrap.solvers.builtin.spin_blocks import SpinBlocks

_NEWTON_STEPS = 30
_NEAR = (1e-9, 1e-6, 1e-4, 0.003, 0.02, 0.07, 0.16, 0.32, 0.6)  # fractions of the first step


def short(x: float, within: float) -> fmpq:
    """A decimal with few digits, no further than `within` from x."""
    power = math.floor(math.log10(within))
    return round(x / 10.0**power) * fmpq(10) ** power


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
    if fine:  # where only the highest power of Δ is left
        points += [x for x in (1e14, 1e22, 1e30) if x > 100 * points[-1]]
    near = [points[1] * x for x in (_NEAR if fine else (0.2,))]
    return [0.0, *near, *points[1:]]


@lru_cache(maxsize=256)
def _short_offsets(order: int, spin: int, fine: bool) -> list[fmpq]:
    return [short(x, x / 100) for x in offsets(order, spin, fine)[1:]]


def places(channel: Channel, fine: bool) -> list[fmpq]:
    """Values of Δ for the first samples of a channel or, if `fine`, for the search."""
    low, high, blocks = channel.low, channel.condition.high, channel.blocks
    if blocks is None:
        return [low]
    found = [low + x for x in _short_offsets(blocks.order, blocks.spin, fine)]
    on_pole = low == blocks.start and blocks.denominator[0] == 0
    found.insert(0, low + (fmpq(1, 10**12) if on_pole else 0))
    if high is None:
        return found
    inner = [low + (high - low) * k / 8 for k in range(1, 9)]
    return sorted({*inner, *(delta for delta in found if delta < high)})


def _leading_minors(matrix: Sequence[Sequence[arb_poly]]) -> Iterator[arb_poly]:
    @cache
    def determinant(columns: tuple[int, ...]) -> arb_poly:
        row, total = matrix[len(columns) - 1], arb_poly()
        for k, column in enumerate(columns):
            rest = columns[:k] + columns[k + 1 :]
            term = row[column] * determinant(rest) if rest else row[column]
            total += -term if (len(rest) + k) % 2 else term
        return total

    return (determinant(tuple(range(size + 1))) for size in range(len(matrix)))


class Grid:
    """The points at which one channel is searched."""

    def __init__(self, channel: Channel, blocks: SpinBlocks) -> None:
        self.channel, self.blocks = channel, blocks
        self.deltas = places(channel, fine=True)
        self.points = [arb(delta - blocks.start) for delta in self.deltas]
        self.scales = list(map(self._scale, self.points))

    def _scale(self, x: arb) -> arb:
        """About 1 over the largest component."""
        blocks = self.blocks
        return 1 / (blocks.denominator(x) * (x + blocks.start + 1) ** blocks.order).mid()

    def refine(self, delta: fmpq) -> None:
        """Look more closely around a dip that the search has missed, since it will come back."""
        k, high = bisect_left(self.deltas, delta), self.channel.condition.high
        ends = self.deltas[max(k - 1, 0)], self.deltas[min(k + 1, len(self.deltas) - 1)]
        step = (ends[1] - ends[0]) / 64
        for new in (delta + step * times for times in (-6, -1, 0, 1, 6)):
            if self.channel.low < new and (high is None or new < high) and new not in self.deltas:
                k, x = bisect_left(self.deltas, new), arb(new - self.blocks.start)
                self.deltas.insert(k, new)
                self.points.insert(k, x)
                self.scales.insert(k, self._scale(x))

    def dips(self, weights: list[list[arb]]) -> list[fmpq]:
        """Values of Δ at which the functional with these weights is negative."""
        for power, minor in enumerate(_leading_minors(self.channel.action(weights)), 1):
            if found := [delta for dip in self._negative_points(minor, power) for delta in dip]:
                return found
        return []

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
