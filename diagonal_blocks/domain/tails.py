"""How much of the radial expansion to keep, and a bound for the rest.

The proof, by a majorant in the L² norm on the sphere, is in docs/proofs/off-diagonal.md.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import count, islice, pairwise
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

    def strength(self) -> arb:
        """v, such that the potential's term of order r^k is at most v·k for real angles."""
        alpha, beta, gamma = radial.potential(self.eps, self.a, self.b)
        larger = max((alpha + beta).abs_upper(), (alpha - beta).abs_upper())
        return arb(2 * larger + abs(gamma) / 2).upper()

    def norms(self) -> Iterator[arb]:
        """m_0, m_1, …: upper bounds for the L² norms of the levels."""
        strength, known = self.strength(), self._opening_norms()
        plain = weighted = arb(0)  # Σ m_k and Σ (n − k) m_k, over k < n
        for n in count():
            if n < len(known):
                norm = known[n]
            else:
                gap = self.least_gap(n)
                assert gap > 0
                norm = (strength * weighted / gap).upper()
            yield norm
            plain += norm
            weighted += plain

    def spreads(self) -> Iterator[arb]:
        """K_0, K_1, …: level n is at most K_n times its norm. K_(n+1)/K_n falls with n."""
        excess = 2 * self.eps.upper().max(0) + 1
        square = 2 / (1 + 2 * self.eps.lower().min(0))
        for degree in count():
            if degree >= self.spin:
                yield square.sqrt()
            square *= 1 + excess / (degree + 1)

    def truncation(self, larger: arb, smaller: arb, bits: int) -> Truncation:
        """For |x|, |y| ≤ larger < 1 and |xy| ≤ larger · smaller, with an error near 2^−bits."""
        with precision(self.bits):
            strength, target = self.strength(), arb(2) ** -bits
            largest = head = arb(0)  # max m_k and Σ m_k K_k larger^k, over k < n
            terms = zip(range(MAX_LEVELS + 1), self.norms(), pairwise(self.spreads()), strict=False)
            for n, norm, (spread, following) in terms:
                size = spread * larger**n
                if n >= len(self.opening):
                    # From here on the norm of level k is at most largest / shrink^k.
                    shrink = (1 - (strength / self.least_gap(n)).sqrt()).lower()
                    ratio = (larger * following / spread / shrink).upper()
                    if shrink > 0 and ratio < 1:
                        tail = (largest * size / shrink**n / (1 - ratio)).upper()
                        if tail <= target:
                            return _narrowed(n, head, tail, (smaller / larger).upper(), target)
                largest = max(largest, norm)
                head += norm * size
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


def _narrowed(depth: int, head: arb, tail: arb, ratio: arb, target: arb) -> Truncation:
    """Entry i of a level has a factor |y/x|^i, so far from |x| = |y| only the first few matter."""
    for width in range(1, depth):
        head *= ratio
        if head <= target:
            return Truncation(depth, width, (tail + head).upper())
    return Truncation(depth, depth, tail)
