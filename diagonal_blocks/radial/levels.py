"""The levels of the radial expansion G = Φ · (4r)^Δ Σ_n r^n Σ_i h[n][i] p_(ℓ+n−2i)(w) / p_ℓ(2).

Here x, y = ρ(z), ρ(z̄), r² = xy, w = (x + y)/r, and the p_j are monic Gegenbauer polynomials.
Everything works in any ring. The notation is that of docs/proofs/off-diagonal.md.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, count, repeat
from operator import add, mul, sub
from typing import Any

from diagonal_blocks.generated import radial

Level = list[Any]


def lowering(j: int, eps: Any) -> Any:
    """β_j in w p_j = p_(j+1) + β_j p_(j−1)."""
    return radial.first_lowering(eps) if j == 1 else radial.lowering(j, eps)


def gegenbauer_at_two(spin: int, eps: Any) -> Any:
    """p_ℓ(2), as a product: the three-term recursion would widen a ball exponentially."""
    value = 0 * eps + (2 if spin else 1)
    for j in range(1, spin):
        value *= radial.growth(j, eps)
    return value


class Arithmetic:
    """How levels are multiplied and divided by the coefficients of the recursion: in their ring."""

    def zero(self, eps: Any) -> Any:
        return 0 * eps

    def factor(self, coefficient: Any) -> Any:
        """A coefficient in the form that `times` takes."""
        return coefficient

    def times(self, level: Level, factors: Iterable[Any]) -> Level:
        return list(map(mul, level, factors))

    def divided(self, level: Level, gap: Any, gaps: Iterable[Any]) -> Level:
        """Each entry over `gap` plus its own one of `gaps`. All come from `factor`."""
        return [entry / (gap + own) for entry, own in zip(level, gaps, strict=True)]


_IN_RING = Arithmetic()


class _Quotients:
    """Applies x/(1 − x)² + y/(1 − y)² = (rw(1 + r²) − 4r²)/q², q = 1 − rw + r², to a series."""

    def __init__(self, arithmetic: Arithmetic) -> None:
        self.arithmetic = arithmetic
        # The last two levels of series/q, of series/q², and of rw times the latter.
        self.once: list[Level] = [[], []]
        self.twice: list[Level] = [[], []]
        self.raised: list[Level] = [[], []]

    def product(self, betas: Level, zeros: Level) -> Level:
        """The next level of the product. It depends on earlier levels of the series only."""
        raised = self._times_rw(self.twice[1], betas, zeros)
        older = [u - 4 * v for u, v in zip(self.raised[0], self.twice[0], strict=True)]
        self.raised = [self.raised[1], raised]
        return list(map(add, raised, _times_r2(older, zeros)))

    def feed(self, level: Level | None, betas: Level, zeros: Level) -> None:
        """Take the next level of the series; `None` stands for zeros."""
        once = map(sub, self._times_rw(self.once[1], betas, zeros), _times_r2(self.once[0], zeros))
        self.once = [self.once[1], list(once if level is None else map(add, once, level))]
        twice = map(sub, self.raised[1], _times_r2(self.twice[0], zeros))
        self.twice = [self.twice[1], list(map(add, twice, self.once[1]))]

    def _times_rw(self, level: Level, betas: Level, zeros: Level) -> Level:
        lowered = _times_r2(self.arithmetic.times(level, betas), zeros)
        return [*map(add, level, lowered), *lowered[len(level) :]]


def _times_r2(level: Level, zeros: Level) -> Level:
    return [zeros[0], *level, *zeros[len(level) + 1 :]][: len(zeros)]


def levels(
    parameters: Sequence[Any],
    spin: int,
    width: int,
    opening: Sequence[Level] = (),
    arithmetic: Arithmetic = _IN_RING,
) -> Iterator[Level]:
    """h[0], h[1], … without end, each cut to `width` entries. `opening` replaces the first ones."""
    d, delta, _, a, b = parameters
    eps = d / 2 - 1
    zero, factor = arithmetic.zero(eps), arithmetic.factor
    alpha, beta, gamma = radial.potential(eps, a, b)
    # The term of β is that of α with r → −r, so even and odd distances in n get their own weight.
    weights = [factor(weight) for weight in (gamma, alpha + beta, alpha - beta)]
    # That of the odd distances is a multiple of ab, and without it the odd levels vanish.
    chains = [_Quotients(arithmetic) for _ in range(1 if a == 0 or b == 0 else 2)]
    once: list[Level] = [[], []]  # the last two levels of H/(1 − r²) and of H/(1 − r²)²
    twice: list[Level] = [[], []]
    lowerings: dict[int, Any] = {}
    gaps: dict[int, Any] = {}
    for n in count():
        zeros = [zero] * min(n + 1, (spin + n) // 2 + 1, width)
        for j in (spin + n, spin - n):
            lowerings[j] = factor(lowering(j, eps) if j > 0 else 0 * eps)
            gaps[j] = factor(radial.angular_gap(j, spin, eps))
        spins = range(spin + n, spin + n - 2 * len(zeros), -2)
        betas = [lowerings[j - 1] for j in spins[:n] if j > 0]
        products = [chain.product(betas, zeros) for chain in chains]
        level = None
        if n % 2 < len(chains):
            older = _times_r2(twice[0], zeros)
            if n < len(opening):
                level = opening[n][:width]
            elif n == 0:
                level = [zero + 1]
            else:
                terms = [older, *(products[::-1] if n % 2 else products)]
                source, *rest = map(arithmetic.times, terms, map(repeat, weights))
                for term in rest:
                    source = list(map(add, source, term))
                gap = factor(radial.radial_gap(n, delta, eps))
                level = arithmetic.divided(source, gap, [gaps[j] for j in spins])
            once = [once[1], list(map(add, level, _times_r2(once[0], zeros)))]
            twice = [twice[1], list(map(add, once[1], older))]
        else:
            once, twice = [once[1], []], [twice[1], []]
        for parity, chain in enumerate(chains):
            chain.feed(level if n % 2 == parity else None, betas, zeros)
        yield level or []


class Basis:
    """The functions r^(ℓ+n) p_(ℓ+n−2i)(w) / p_ℓ(2) at one point, from s = x + y and p = xy."""

    def __init__(self, spin: int, eps: Any, s: Any, p: Any, depth: int) -> None:
        self.spin = spin
        self.homogeneous = [1 + 0 * s, s]  # r^j p_j(w)
        for j in range(1, spin + depth):
            lowered = lowering(j, eps) * p * self.homogeneous[j - 1]
            self.homogeneous.append(s * self.homogeneous[j] - lowered)
        self.powers = list(
            accumulate([1 / gegenbauer_at_two(spin, eps) + 0 * p, *[p] * depth], mul)
        )

    def summed(self, series: Iterable[Level]) -> Any:
        """Σ h[n][i] times these functions, at the working precision."""
        powers, homogeneous = ([+x for x in row] for row in (self.powers, self.homogeneous))
        return sum(
            sum(map(mul, map(mul, powers, level), homogeneous[self.spin + n :: -2]))
            for n, level in enumerate(series)
        )
