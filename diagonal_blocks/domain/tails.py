"""How much of the radial expansion to keep, and a bound for the rest.

The proof, by a majorant in the L² norm on the sphere, is in docs/proofs/off-diagonal.md.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

from flint import arb

from ..balls import precision
from ..errors import LimitError
from ..generated import radial
from .levels import Level, gegenbauer_at_two, levels, lowering
from .ratios import opening_limit, variables
from .spans import Span, displaced

MAX_LEVELS = 5000


class Truncation(NamedTuple):
    """Keep h[n][i] for n < depth and i < width. The rest is at most error · max(|x|, |y|)^ℓ."""

    depth: int
    width: int
    error: arb


class Expansion:
    """The radial expansion of the blocks in a real box of d > 1, Δ, a and b, at one whole spin."""

    def __init__(self, box: Sequence[Span]) -> None:
        self.box, self.spin = box, int(box[2].real)
        # Enough for the bounds, which divide by d − 1.
        self.bits = 64 + (1 / (box[0].real - box[0].width - 1)).ceil().bit_length()
        with precision(self.bits):
            self.offsets = [span.offsets() for span in box]
            d, self.delta, _, self.a, self.b = displaced(box, self.offsets)
            self.eps = d / 2 - 1
            limit = opening_limit(box)
            length = next((n for n in range(1, limit + 1) if self.least_gap(n) >= 1), None)
        if length is None:
            raise LimitError(
                "off the diagonal, delta is too far below the unitarity bound: "
                f"the limit is {limit} levels of descendants that can be null"
            )
        # Up to here a divisor can vanish, so these levels are found exactly and cancelled.
        d, delta, _, a, b = variables(box)
        self.opening: list[Level] = list(
            islice(levels(d / 2 - 1, delta, self.spin, a, b, length), length)
        )
        for level in self.opening:
            for entry in level:
                entry.require_finite(box)

    def least_gap(self, n: int) -> arb:
        """A lower bound for the divisors of level n. Once positive, it never falls again."""
        gap = radial.radial_gap(n, self.delta, self.eps)
        return arb(gap + radial.angular_gap(max(self.spin - n, 0), self.spin, self.eps)).lower()

    def truncation(self, larger: arb, smaller: arb, bits: int) -> Truncation:
        """For |x| ≤ larger < 1 and |y/x| ≤ smaller/larger, with an error near 2^−bits."""
        with precision(self.bits):
            alpha, beta, gamma = radial.potential(self.eps, self.a, self.b)
            strength = (2 * max_abs(alpha + beta, alpha - beta) + abs(gamma) / 2).upper()
            known = self._opening_norms()
            target = arb(2) ** -bits
            # A level is at most √spread times its L² norm.
            excess = 2 * self.eps.upper().max(0) + 1
            spread = 2 / (1 + 2 * self.eps.lower().min(0))
            for j in range(1, self.spin + 1):
                spread *= (j + excess) / j
            plain = weighted = largest = total = arb(0)  # Σ m_k, Σ (n − k) m_k, max m_k, the head
            for n in range(MAX_LEVELS + 1):
                size = spread.sqrt() * larger**n
                growth = (self.spin + n + 1 + excess) / (self.spin + n + 1)
                if n < len(known):
                    norm = known[n]
                else:
                    gap = self.least_gap(n)
                    assert gap > 0
                    shrink = (1 - (strength / gap).sqrt()).lower()
                    ratio = (larger * growth.sqrt() / shrink).upper()
                    if shrink > 0 and ratio < 1:
                        tail = (largest * size / shrink**n / (1 - ratio)).upper()
                        if tail <= target:
                            return _narrowed(n, total, tail, (smaller / larger).upper(), target)
                    norm = (strength * weighted / gap).upper()
                plain += norm
                weighted += plain
                largest = max(largest, norm)
                total += norm * size
                spread *= growth
        raise LimitError(
            f"off the diagonal this needs more than the limit of {MAX_LEVELS} levels of "
            "descendants; lower the precision, or take a point with smaller |rho|"
        )

    def _opening_norms(self) -> list[arb]:
        """Upper bounds for the L² norms of the first levels, from ‖p_j‖² = β_1 ⋯ β_j."""
        # Exact numbers within 2^−64 of a pole are fine: `enclose` evaluates around the centre.
        squares = [arb(1)]
        for j in range(1, self.spin + len(self.opening)):
            squares.append((squares[-1] * lowering(j, self.eps)).upper())
        lowest = gegenbauer_at_two(self.spin, self.eps.lower())  # it rises with ε
        norms = []
        for n, level in enumerate(self.opening):
            pairs = zip(level, squares[self.spin + n :: -2], strict=False)
            total = sum((abs(h.enclose(self.offsets)) * s.sqrt() for h, s in pairs), arb(0))
            norms.append((total / lowest).upper())
        return norms


def max_abs(*balls: arb) -> arb:
    return max(ball.abs_upper() for ball in balls)


def _narrowed(count: int, head: arb, tail: arb, ratio: arb, target: arb) -> Truncation:
    """Entry i of a level has a factor |y/x|^i, so far from |x| = |y| only the first few matter."""
    for width in range(1, count):
        head *= ratio
        if head <= target:
            return Truncation(count, width, (tail + head).upper())
    return Truncation(count, count, tail)
