"""Chebyshev–Markov points on a half-line: where to interpolate, and where the error peaks.

Let x = Δ − delta_min. For a weight Π (x − z) with N zeros z off the half-line, the phase
Σ 2 arctan √(x / −z) + arctan √(x / scale) rises from 0 to (N + ½) π. Its cosine is a polynomial
of degree N divided by the weight and by √(x + scale), so its zeros are near-best nodes for a
fit that is exact at infinity and whose error is measured against that weight.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from flint import fmpq

SMALLEST = 2.0**-900
_SLACK = 0.04  # radians; it lets points be short fractions, at which blocks are cheap
_SHARPEST = 2.0**-40  # the relative width of the step at a zero on the half-line


class Grid(NamedTuple):
    """Values of x."""

    nodes: list[fmpq]  # one for each zero of the weight
    peaks: list[fmpq]  # between the nodes and beyond the last, where the error is largest


def grid(zeros: Sequence[complex]) -> Grid:
    """The points for these zeros of the weight, which may be complex or positive."""
    phase = _Phase(zeros)
    ends = [0.0]
    for k in range(len(zeros)):
        ends.append(phase.solve((k + 0.5) * math.pi, ends[-1], math.inf))
    nodes = ends[1:]
    peaks = [
        phase.solve(k * math.pi, low, high)
        for k, (low, high) in enumerate(pairwise([*nodes, math.inf]), 1)
        # Two nodes this close enclose a double zero, where no relative error is finite.
        if high - low > low / 1024
    ]
    return Grid([_exact(x) for x in nodes], [_exact(x) for x in peaks])


class _Phase:
    def __init__(self, zeros: Sequence[complex]) -> None:
        sizes = [max(abs(zero), SMALLEST) for zero in zeros]
        # The error comes from the omitted poles, which lie a little beyond the kept ones.
        self._root_scale = math.sqrt(2 * max(sizes, default=0) + 1)
        self._terms = [
            (2 * max(cmath.sqrt(-zero).real, _SHARPEST * math.sqrt(size)), size)
            for zero, size in zip(zeros, sizes, strict=True)
        ]

    def __call__(self, x: float) -> float:
        root, atan2 = math.sqrt(x), math.atan2
        steps = sum([atan2(root * width, size - x) for width, size in self._terms])
        return steps + math.atan(root / self._root_scale)

    def solve(self, target: float, low: float, high: float) -> float:
        """A short binary fraction strictly between low and high with about this phase."""
        while True:
            x = _between(low, high)
            miss = self(x) - target
            if abs(miss) < _SLACK or x < SMALLEST or high - low < low * _SHARPEST / 64:
                return x
            low, high = (x, high) if miss < 0 else (low, x)


def _between(low: float, high: float) -> float:
    if high == math.inf:
        return math.ldexp(1, math.frexp(low)[1])
    if low == 0:
        return math.ldexp(1, math.frexp(high)[1] - 4)
    return (low + high) / 2


def _exact(x: float) -> fmpq:
    return fmpq(*x.as_integer_ratio())
