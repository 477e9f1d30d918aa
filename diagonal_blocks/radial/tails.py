"""How much of the radial expansion to keep, and a bound for the rest.

The proof, by a majorant in the L² norm on the sphere, is in docs/proofs/off-diagonal.md.
"""

from collections.abc import Iterator, Sequence
from copy import copy
from itertools import chain, count, islice, pairwise
from math import ceil
from operator import mul
from typing import Any, NamedTuple

from flint import arb

from diagonal_blocks.arithmetic.balls import maximum, precision
from diagonal_blocks.arithmetic.spans import Span, displaced
from diagonal_blocks.conventions.ratios import opening_limit, variables
from diagonal_blocks.errors import LimitError, require
from diagonal_blocks.generated import radial
from diagonal_blocks.radial.levels import Level, gegenbauer_at_two, levels, lowering

MAX_LEVELS = 5000
MAX_UNSETTLED = 200  # levels with a divisor below 1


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
        # Enough to tell a divisor from zero, and for balls to pass through the first levels.
        heights = box[0].real.height_bits() + box[1].real.height_bits()
        with precision(self.bits + 3 * heights + 2 * MAX_UNSETTLED):
            self.offsets = [span.offsets() for span in box]
            d, self.delta, _, self.a, self.b = displaced(box, self.offsets)
            self.eps = d / 2 - 1
            self.settled = self._first_settled_level()
            length = self._exact_length()
            exact = levels(variables(box), self.spin, length)
            self.opening: list[Level] = list(islice(exact, length))
            for entry in chain.from_iterable(self.opening):
                entry.require_finite(box)
            # Dividing by nearly nothing costs bits, even where the quotient is moderate.
            small = (self._least_divisor(n).min(1) for n in range(length, self.settled))
            self.lost_bits = sum(ceil(-float(x.log_base(2))) for x in small)
            self._first_norms = self._norms_before_settling()

    def _first_settled_level(self) -> int:
        """n0: from this level on, every divisor is at least 1."""
        for n in range(1, MAX_UNSETTLED + 1):
            if self.least_gap(n) >= 1:
                return n
        raise LimitError(
            "off the diagonal, delta is too far below the unitarity bound: "
            f"the limit is {MAX_UNSETTLED} levels of descendants that can be null"
        )

    def _exact_length(self) -> int:
        """How many levels to find as rational functions: all with a divisor that can vanish."""
        limit = opening_limit(self.box)
        # Those of the unitarity bound always pay. Around balls, so do those that nearly vanish.
        length = min(self.settled, 3)
        margin = 1 / 16 if any(span.width != 0 for span in self.box) else 0
        for n in range(length, self.settled):
            if self._least_divisor(n) <= (n * margin if n < limit else 0):
                length = n + 1
        if length > limit:
            raise LimitError(
                f"off the diagonal, the expansion can have a pole here at level {length - 1}, "
                f"beyond the limit of {limit - 1}; move delta, or give it with a smaller radius"
            )
        return length

    def _least_divisor(self, n: int) -> arb:
        gap = radial.radial_gap(n, self.delta, self.eps)
        spins = range(self.spin + n, max(self.spin - n, 0) - 1, -2)
        return arb(
            min((gap + radial.angular_gap(j, self.spin, self.eps)).abs_lower() for j in spins)
        )

    def series(self, offsets: Sequence[Any], width: int) -> Iterator[Level]:
        """The levels as balls, at these distances from the centre of the box."""
        opening = [[entry.enclose(offsets) for entry in level] for level in self.opening]
        return levels(displaced(self.box, offsets), self.spin, width, opening)

    def least_gap(self, n: int) -> arb:
        """A lower bound for the divisors of level n. Once positive, it never falls again."""
        gap = radial.radial_gap(n, self.delta, self.eps)
        return arb(gap + radial.angular_gap(max(self.spin - n, 0), self.spin, self.eps)).lower()

    def strength(self) -> arb:
        """v, such that the potential's term of order r^k is at most v·k for real angles."""
        alpha, beta, gamma = radial.potential(self.eps, self.a, self.b)
        larger = maximum([abs(alpha + beta), abs(alpha - beta)])
        return arb(2 * larger + abs(gamma) / 2).upper()

    def norms(self) -> Iterator[arb]:
        """m_0, m_1, …: upper bounds for the L² norms of the levels."""
        return self.majorant(self._first_norms, 0)

    def majorant(self, known: Sequence[arb], forcing: int) -> Iterator[arb]:
        """`known` up to n0, and then m_n = forcing + (v/D_n) Σ k m_(n−k)."""
        strength = self.strength()
        plain = weighted = arb(0)  # Σ m_k and Σ (n − k) m_k, over k < n
        for n in count():
            if n < len(known):
                norm = known[n]
            else:
                gap = self.least_gap(n)
                require(gap > 0, "the divisors of settled levels are positive")
                norm = (forcing + strength * weighted / gap).upper()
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
                if n >= self.settled:
                    # From here on the norm of level k is at most largest / shrink^k.
                    shrink = (1 - (strength / self.least_gap(n)).sqrt()).lower()
                    ratio = (larger * following / spread / shrink).upper()
                    if shrink > 0 and ratio < 1:
                        tail = (largest * size / shrink**n / (1 - ratio)).upper()
                        if tail <= target:
                            return _narrowed(n, head, tail, (smaller / larger).upper(), target)
                largest = maximum([largest, norm])
                head += norm * size
        raise LimitError(
            f"off the diagonal this needs more than the limit of {MAX_LEVELS} levels of "
            "descendants; lower the precision, or take a point with smaller |rho|"
        )

    def surplus_bits(self) -> int:
        """About log₂ of the size of the first term, which near d = 1 goes as 1/(d − 1)."""
        if self.spin < 2 or self.eps > -0.499:
            return 0
        with precision(self.bits):
            return max(int(-float(radial.growth(1, self.eps.upper()).log_base(2))) - 8, 0)

    def basis_norms(self, depth: int) -> list[arb]:
        """Upper bounds for ‖p_j‖/p_ℓ(2) with j < ℓ + depth, from ‖p_j‖² = β_1 ⋯ β_j."""
        norms = [1 / gegenbauer_at_two(self.spin, self.eps.lower())]  # p_ℓ(2) rises with ε
        for j in range(1, self.spin + depth):
            norms.append(norms[-1] * lowering(j, self.eps).upper().sqrt())
        return [norm.upper() for norm in norms]

    def _norms_before_settling(self) -> list[arb]:
        norms = self.basis_norms(self.settled)
        return [
            sum(map(mul, map(abs, level), norms[self.spin + n :: -2]), arb(0)).upper()
            for n, level in enumerate(islice(self.series(self.offsets, self.settled), self.settled))
        ]

    def on_polydisc(self, offsets: Sequence[Any]) -> "Expansion":
        """A copy whose bounds hold at these offsets, of which those of Δ, a and b are complex."""
        require(offsets[0].is_zero(), "d is real, as the norm needs")
        wide = copy(self)
        _, delta, _, wide.a, wide.b = displaced(self.box, offsets)
        wide.offsets, wide.delta = list(offsets), delta.real
        wide.settled = next(n for n in count(self.settled) if wide.least_gap(n) >= 1)
        wide._first_norms = wide._norms_before_settling()
        return wide

    def head(self, depth: int, larger: arb) -> arb:
        """A bound for any part of the levels below `depth`, over larger^ℓ, if |x|, |y| ≤ larger."""
        terms = zip(range(depth), self.norms(), self.spreads(), strict=False)
        return arb(sum(norm * spread * larger**n for n, norm, spread in terms))


def _narrowed(depth: int, head: arb, tail: arb, ratio: arb, target: arb) -> Truncation:
    """Entry i of a level has a factor |y/x|^i, so far from |x| = |y| only the first few matter."""
    for width in range(1, depth):
        head *= ratio
        if head <= target:
            return Truncation(depth, width, (tail + head).upper())
    return Truncation(depth, depth, tail)
