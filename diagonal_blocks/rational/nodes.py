"""Chebyshev–Markov points on a half-line: where to interpolate, and where the error peaks.

Let x = Δ − delta_min. For a weight Π (x − z) with N zeros z off the half-line, the phase
Σ 2 arctan √(x / −z) + arctan √(x / scale) rises from 0 to (N + ½) π. Its cosine is a polynomial
of degree N divided by the weight and by √(x + scale), so its zeros are near-best nodes for a
fit that is exact at infinity and whose error is measured against that weight.
"""

import cmath
import math
from collections.abc import Sequence
from itertools import pairwise

from flint import fmpq

SMALLEST = 2.0**-900
_SLACK = 0.04  # radians; it lets points be short fractions, at which blocks are cheap
_APART = 2.0**-48  # keeps the nodes on a double zero distinct


def on_half_line(zeros: Sequence[complex]) -> list[complex]:
    """The zeros at x > 0, or close enough to there to need a node."""
    return [zero for zero in zeros if abs(zero.imag) < zero.real / 1024]


def nodes(zeros: Sequence[complex]) -> list[fmpq]:
    """One x for each zero of the weight, rising. Zeros may be complex or positive."""
    # A relative error is small beside a zero on the half-line only if a node sits on it.
    # The phase would just jump by π there, so the other nodes do not depend on such zeros.
    hits = on_half_line(zeros)
    others = [zero for zero in zeros if zero not in hits]
    phase = _Phase(others)
    found = [0.0]
    for k in range(len(others)):
        found.append(phase.solve((k + 0.5) * math.pi, found[-1]))
    found += [(zero.real + zero.imag) * (1 + k * _APART) for k, zero in enumerate(hits, 1)]
    return [_exact(x) for x in sorted(found[1:])]


def peaks(at: Sequence[fmpq], order: int, reach: float) -> list[fmpq]:
    """Values of x > 0 that show the largest error of a fit with the nodes `at`.

    The error is an oscillation that peaks between nodes, under an envelope. For x between 1 and
    `reach` the envelope has a hump about 2/√order wide in log x. Elsewhere it is flatter.
    """
    ends = [float(x) for x in at]
    middles = []
    for low, high in pairwise(ends):
        if high > 16 * low:  # after a node that hugs the threshold
            middles += [max(high / 1024, 2 * low), high * 3 / 8]
        elif high > low * (1 + 2**-8):  # or else they enclose a double zero of the block
            middles.append(math.sqrt(low * high))
    middles += [4 * x for x in ends[-1:]]
    if len(ends) < max(12, order / 3):
        # Wide gaps can hide a hump. Sevenths keep clear of the nodes.
        powers = range(int(reach).bit_length() + 7)
        chosen = middles + [k * 2**power / (7 * 128) for power in powers for k in (4, 6)]
    else:
        fine = min(math.exp(4 / math.sqrt(order + 1)), 3)
        chosen = middles[:2]
        for x, following in pairwise([*middles[2:], math.inf]):
            if following > chosen[-1] * (fine if 1 < x < reach else 5):
                chosen.append(x)
    return [_exact(_rounded(x, x / 2**12)) for x in chosen]


class _Phase:
    def __init__(self, zeros: Sequence[complex]) -> None:
        sizes = [abs(zero) for zero in zeros]
        # The error comes from the omitted poles, which lie a little beyond the kept ones.
        self._root_scale = math.sqrt(2 * max(sizes, default=0) + 1)
        self._terms = [
            (2 * cmath.sqrt(-zero).real, size) for zero, size in zip(zeros, sizes, strict=True)
        ]

    def __call__(self, x: float) -> float:
        root, atan2 = math.sqrt(x), math.atan2
        steps = sum([atan2(root * width, size - x) for width, size in self._terms])
        return steps + math.atan(root / self._root_scale)

    def solve(self, target: float, low: float) -> float:
        """A short binary fraction above `low` with about this phase."""
        high = math.inf
        while True:
            x = _between(low, high)
            miss = self(x) - target
            if abs(miss) < _SLACK or x < SMALLEST or high - low < low * _APART:
                return x
            low, high = (x, high) if miss < 0 else (low, x)


def _between(low: float, high: float) -> float:
    if high == math.inf:
        return math.ldexp(1, math.frexp(low)[1])
    if low == 0:
        return math.ldexp(1, math.frexp(high)[1] - 4)
    return _rounded((low + high) / 2, (high - low) / 4)


def _rounded(x: float, step: float) -> float:
    """The nearest multiple of the largest power of two up to `step`."""
    power = math.frexp(step)[1] - 1
    return math.ldexp(round(math.ldexp(x, -power)), power)


def _exact(x: float) -> fmpq:
    return fmpq(*x.as_integer_ratio())
