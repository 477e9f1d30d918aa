"""The coefficients of two expansions in double precision, for many operators at once.

Both have the form G = Φ (4r)^Δ Σ c[n, j] r^n P_j(w), in the notation of
docs/proofs/off-diagonal.md, with Gegenbauer polynomials scaled to P_j(2) = 1. The radial expansion
has j = ℓ + n − 2i. The series on the diagonal has one coefficient a level, and P_j = 1.
"""

from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import numpy as np
from flint import fmpq, fmpq_mpoly_ctx

from diagonal_blocks.arrays.elements import Array, Setting, powers
from diagonal_blocks.generated import radial, recursions

_MONOMIALS = [(p, q) for p in range(5) for q in range(5 - p)]  # of the excess and the spin
_UNREACHED = 1e30  # stands for the divisor of a negative j, whose coefficient is zero


def bound_in_eps(setting: Setting, scalar: bool) -> int:
    """The unitarity bound is ℓ plus this multiple of ε. Δ minus that bound is the excess."""
    return int(setting.d > 2) if scalar else 2


def resonances(setting: Setting, excess: Array, spin: Array) -> Array:
    """For each operator, three numbers: at a level equal to one of them it can have a pole."""
    eps = float(setting.eps)
    scalar = recursions.resonances_scalar(excess + bound_in_eps(setting, True) * eps, 0, eps)
    spinning = recursions.resonances_spinning(excess + spin + 2 * eps, spin, eps)
    return np.where(spin == 0, [scalar[0], *scalar], spinning)


class DiagonalLevels:
    """The series in ρ, which serves for any d and any real spin, but only at z = z̄."""

    angular = False

    def __init__(self, setting: Setting) -> None:
        self.setting = setting
        # A block is symmetric in a and b, and this recursion loses its odd terms with b.
        self.a, self.b = sorted((setting.a, setting.b), key=abs, reverse=True)
        self.gauge = (fmpq(0), 2 * self.a, fmpq(0))
        self.growth = float(4 * (abs(self.a) + abs(self.b)) + setting.d)

    def layout(self, depth: int, top_spin: int) -> tuple[Array, Array]:
        """n and i of each coefficient below `depth`."""
        levels = np.arange(0, depth, self.setting.step)
        return levels, 0 * levels

    def run(self, excess: Array, spin: Array, depth: int, first: Array) -> Array:
        """The coefficients, one column for each operator, with `first` in place of 1."""
        step = self.setting.step
        by_excess, by_spin = powers(excess, 5), powers(spin, 5)
        # A common factor changes nothing but the roundings.
        monomials = np.array([by_excess[p] * by_spin[q] for p, q in _MONOMIALS]) * first
        features = np.concatenate([monomials * (spin != 0), monomials * (spin == 0)])
        rows = _diagonal_rows(self.setting, self.a, self.b, depth)
        order = rows.shape[1] - 1
        terms = np.zeros((order + len(rows), len(spin)), features.dtype)
        terms[order] = first
        for k in range(1, -(-depth // step)):
            p = rows[k] @ features
            terms[order + k] = -np.einsum("jo,jo->o", p[:0:-1], terms[k : order + k]) / p[0]
        return terms[order:]

    def null_distances(self, excess: Array, spin: Array, depth: int, top_spin: int) -> Array:
        """For each coefficient, about how far Δ is from a zero of its divisor."""
        level = self.layout(depth, top_spin)[0][:, None, None]
        return np.asarray(np.abs(resonances(self.setting, excess, spin) - level).min(axis=1))


@lru_cache(maxsize=16)
def _diagonal_rows(setting: Setting, a: fmpq, b: fmpq, depth: int) -> Array:
    """p_j(n) as [n, j, monomial]: first the monomials with spin, then those of a scalar.

    Expanded exactly around the unitarity bound, the p_j do not cancel at large spin or at a pole.
    """
    ring = fmpq_mpoly_ctx.get(("n", "excess", "spin"))
    n, excess, spin = ring.gens()
    levels = np.arange(0.0, depth, setting.step)
    rows = np.zeros((len(levels), 7, 2, len(_MONOMIALS)))
    for scalar, recursion in enumerate((recursions.reduced_spinning, recursions.reduced_scalar)):
        multiple = bound_in_eps(setting, bool(scalar))
        null = 2 if multiple == 1 else 1  # the level that becomes null at the bound
        delta = excess + spin * (1 - scalar) + multiple * setting.eps
        by_level = powers(levels - null, 5)
        for j, row in enumerate(recursion(n + null, delta, spin, setting.eps, a, b)):
            for (power, *monomial), value in row.terms():
                place = _MONOMIALS.index((int(monomial[0]), int(monomial[1])))
                rows[:, j, scalar, place] += float(value) * by_level[int(power)]
    return np.ascontiguousarray(rows.reshape(len(levels), 7, -1)[:, :: setting.step])


class RadialLevels:
    """The radial expansion, for d > 1 and whole spins: `radial.levels`, a whole level at a time."""

    angular = True

    def __init__(self, setting: Setting) -> None:
        self.setting = setting
        d, a, b, _, _ = setting
        self.gauge = tuple(power / 2 for power in radial.gauge(setting.eps, a, b))
        self.growth = float(2 * (abs(a) + abs(b)) + d / 2)

    def layout(self, depth: int, top_spin: int) -> tuple[Array, Array]:
        """n and i of each coefficient below `depth`."""
        return _radial_layout(self.setting.step, depth, top_spin)

    def run(self, excess: Array, spin: Array, depth: int, first: Array) -> Array:
        """The coefficients, one column for each operator, with `first` in place of 1."""
        top = int(spin.max())
        # Row depth − k of these tables belongs to j = ℓ + k.
        offsets = np.arange(depth, -min(depth, top + 2) - 1, -1)
        j = np.maximum(spin.astype(int) + offsets[:, None], 0)
        betas, ratios = gegenbauer_steps(float(self.setting.eps), top + depth + 1)
        terms = self._divisors(excess, spin, depth, top)
        sizes = _relative_sizes(ratios[j], depth)
        for n, rows, monic in self._levels(terms, betas[j], first, depth, top):
            # In place of the divisors, which are spent: fresh memory costs more than the products.
            np.multiply(monic, sizes[depth - n :: 2][: len(monic)], out=terms[rows])
        return terms

    def null_distances(self, excess: Array, spin: Array, depth: int, top_spin: int) -> Array:
        """For each coefficient, how far Δ is from the zero of its divisor."""
        level, _ = self.layout(depth, top_spin)
        return np.asarray(np.abs(self._divisors(excess, spin, depth, top_spin)) / level[:, None])

    def _divisors(self, excess: Array, spin: Array, depth: int, top_spin: int) -> Array:
        """E(n, j), which is linear in ℓ, ε and the excess. Its whole parts cancel exactly."""
        n, i = self.layout(depth, top_spin)
        eps = float(self.setting.eps)
        features = np.array([1 + 0 * spin, spin, eps * (spin != 0), eps * (spin == 0), excess])
        divisors = _divisor_slopes(self.setting, depth, top_spin) @ features
        low = np.flatnonzero(2 * i - n > spin.min())
        divisors[low] = np.where(spin < (2 * i - n)[low, None], _UNREACHED, divisors[low])
        return np.asarray(divisors)

    def _levels(
        self, divisors: Array, betas: Array, first: Array, depth: int, top: int
    ) -> Iterator[tuple[int, slice, Array]]:
        """Each level that does not vanish: n, its rows, and the coefficients of the monic p_j."""
        _, a, b, _, _ = self.setting
        alpha, beta, gamma = radial.potential(self.setting.eps, a, b)
        chains = 3 - self.setting.step  # the even levels and the odd ones get different weights
        weights, gamma = [float(alpha + beta), float(alpha - beta)], float(gamma)
        # Each series is kept at its last three levels, as [i + 1, chain, operator]: row 0 is zero.
        height, columns = min(depth, (top + depth) // 2 + 1) + 2, len(first)
        once, twice, raised = map(list, np.zeros((3, 3, height, chains, columns), divisors.dtype))
        plain, double = map(list, np.zeros((2, 3, height, columns), divisors.dtype))
        by_parity = [np.repeat(betas[k::2, None], chains, axis=1) for k in (0, 1)]
        rows = slice(0, 0)
        for n in range(depth):
            now, last, older = n % 3, (n - 1) % 3, (n - 2) % 3
            width = min(n, (top + n) // 2) + 1
            same, shifted = slice(1, width + 1), slice(0, width)  # times r², i rises by one
            row, parity = divmod(depth - n - 1, 2)
            lowering = by_parity[parity][row : row + width]
            # With q = 1 − rw + r², these become H/q, H/q² and rw H/q².
            over_q, over_q2, times_w = once[now][same], twice[now][same], raised[now][same]
            for series, product in (twice[last], times_w), (once[last], over_q):
                np.multiply(series[shifted], lowering, out=product)
                product += series[same]
            over_q -= once[older][shifted]
            earlier = twice[older][shifted]
            if n % 2 < chains:
                products = earlier * -4
                products += raised[older][shifted]
                products += times_w
                level = gamma * double[older][shifted]
                for chain in range(chains):
                    level += weights[(n + chain) % 2] * products[:, chain]
                rows = slice(rows.stop, rows.stop + width)
                level = level / divisors[rows] if n else level + first
                yield n, rows, level
                over_q[:, n % 2] += level
                np.add(level, plain[older][shifted], out=plain[now][same])
                np.add(plain[now][same], double[older][shifted], out=double[now][same])
            np.subtract(times_w, earlier, out=over_q2)
            over_q2 += over_q


Levels = DiagonalLevels | RadialLevels


@lru_cache(maxsize=8)
def _radial_layout(step: int, depth: int, top_spin: int) -> tuple[Array, Array]:
    levels = np.arange(0, depth, step)
    widths = np.minimum(levels, (top_spin + levels) // 2) + 1
    starts = np.repeat(np.cumsum(widths) - widths, widths)
    return np.repeat(levels, widths), np.arange(len(starts)) - starts


@lru_cache(maxsize=4)
def _divisor_slopes(setting: Setting, depth: int, top_spin: int) -> Array:
    """For each E(n, j), the factors of 1, ℓ, ε with spin, ε for a scalar, and the excess."""
    n, i = _radial_layout(setting.step, depth, top_spin)

    def gap(delta: int, spin: int, eps: int) -> Any:
        return radial.radial_gap(n, delta, eps) + radial.angular_gap(spin + n - 2 * i, spin, eps)

    multiples = [bound_in_eps(setting, scalar) for scalar in (False, True)]
    constant, ends = gap(0, 0, 0), [gap(1, 1, 0), *(gap(k, 0, 1) for k in multiples), gap(1, 0, 0)]
    return np.array([constant, *(end - constant for end in ends)]).T.copy()


def gegenbauer_steps(eps: float, count: int) -> tuple[Array, Array]:
    """β_j and p_(j+1)(2)/p_j(2), for j < `count`, which is at least 2."""
    j = np.arange(1.0, count)
    betas = np.concatenate([[0, radial.first_lowering(eps)], radial.lowering(j[1:], eps)])
    return betas, np.concatenate([[2], radial.growth(j, eps)])


def _relative_sizes(ratios: Array, centre: int) -> Array:
    """p_j(2)/p_ℓ(2), where j falls from row to row and is ℓ in row `centre`."""
    above = np.cumprod(ratios[centre:0:-1], axis=0)[::-1]
    below = 1 / np.cumprod(ratios[centre + 1 :], axis=0)
    return np.concatenate([above, np.ones_like(ratios[:1]), below])


def envelope(growth: float, count: int) -> Array:
    """The logarithms of the first coefficients of (1 − ρ)^−growth: a guess at those of a series."""
    n = np.arange(1, count)
    return np.concatenate([[0], np.cumsum(np.log((n - 1 + max(growth, 1)) / n))])


@lru_cache(maxsize=16)
def reaches(growth: float, most: int) -> tuple[Array, Array]:
    """Some depths, and for each the |ρ| up to which it should do."""
    depths = np.arange(8, most + 1, 2)
    sizes = envelope(growth, most + 1)[depths]
    return depths, np.maximum.accumulate(np.exp((np.log(1e-15) - sizes) / (depths - 2)))
