"""Derivative tables: moments of each operator's coefficients, times one shared matrix.

With σ = r/r0 − 1 and v = w − 2, the expansion is G = (4 r0)^Δ Σ M[q, k] Φ σ^q v^k, where
M[q, k] = Σ c[n, j] r0^n binomial(Δ + n, q) · (the coefficient of v^k in P_j). Unlike the recursions
along and across the diagonal, these sums hardly cancel.
"""

from functools import lru_cache
from itertools import pairwise

import numpy as np

from diagonal_blocks.arithmetic.balls import precision
from diagonal_blocks.arrays.elements import (
    LOWEST_D,
    ROUNDING,
    SMALLEST_SCALE,
    TOLERANCE,
    WORKSPACE,
    Array,
    Setting,
    pieces,
)
from diagonal_blocks.arrays.float_levels import (
    DiagonalLevels,
    Levels,
    RadialLevels,
    gegenbauer_steps,
)
from diagonal_blocks.arrays.monomials import Shape, monomial_tables
from diagonal_blocks.arrays.twins import Coefficients, coefficients
from diagonal_blocks.conventions.coordinates import index
from diagonal_blocks.conventions.plane import Radial

_HIGHEST_ORDER = 43
_MOST_LEVELS = 256


def block_tables(setting: Setting, shape: Shape, delta: Array, spin: Array) -> Array:
    """A row for each operator, with NaN in it where doubles do not suffice."""
    result = np.full((len(delta), len(shape.places)), np.nan)
    levels: Levels = DiagonalLevels(setting) if shape.diagonal_only else RadialLevels(setting)
    with precision(128):
        rho = Radial(shape.at).rho
        radius, log_4rho = float(rho), float((4 * rho).log())
    depth = _depth(radius, levels.growth + shape.order)
    if shape.order > _HIGHEST_ORDER or not depth or 1 < setting.d < LOWEST_D:
        return result
    size = depth * (depth + min(depth, int(spin.max()))) if levels.angular else 8 * depth
    for part in pieces(len(delta), WORKSPACE // size):
        some = delta[part], spin[part]
        sums = _angular_sums(
            levels, coefficients(levels, *some, depth), shape.order, radius, some[1]
        )
        moments = _moments(sums, shape.order, radius, some[0])
        result[part] = _tables(levels, shape, moments, log_4rho, *some)
    return result


def _depth(radius: float, growth: float) -> int:
    """Where terms like n^(growth − 1) radius^n have become negligible, or 0 if that is too far."""
    n = np.arange(1, _MOST_LEVELS)
    sizes = np.cumsum(np.log(radius * np.maximum(1, (1 + 1 / n) ** (growth - 1))))
    small = np.flatnonzero(sizes < np.maximum.accumulate(np.maximum(sizes, 0)) + np.log(1e-13))
    return int(small[0]) + 2 if len(small) and radius > 1e-6 else 0


def _moments(sums: Array, order: int, radius: float, delta: Array) -> Array:
    """M and an estimate of its error, as [M or error, value or ∂/∂Δ, operator, q, k]."""
    n, layers = np.arange(len(sums)), sums.shape[2]
    weights = _binomials(delta[:, None] + n, order, layers, radius**n).swapaxes(1, 2)
    values, errors = sums.transpose(1, 2, 4, 0, 3).copy()
    moments = np.array([_weighted(weights, values), _weighted(np.abs(weights), errors)])
    # Beside a whole Δ, the factor Δ + n − q of a binomial cancels, and shows the rounding of Δ.
    distance = np.abs(delta - np.round(delta))
    if (near := (distance > 0) & (distance < 1 / 16) & (delta < order)).any():
        top = delta[near, None, None]
        affected = top + n + 0.5 < np.arange(order + 1)[:, None]
        doubt = affected * ROUNDING * (np.abs(top) + n) / distance[near, None, None]
        moments[1][:, near] += _weighted(np.abs(weights[:, near]) * doubt, np.abs(values[:, near]))
    return moments


def _weighted(weights: Array, sums: Array) -> Array:
    """The sum over the levels, with Leibniz's rule for the layer of ∂/∂Δ."""
    total = weights[0] @ sums
    total[1:] += weights[1:] @ sums[0]
    return np.asarray(total)


def _angular_sums(
    levels: Levels, series: Coefficients, order: int, radius: float, spin: Array
) -> Array:
    """Σ_j c[n, j] times the coefficient of v^k in P_j, as [n, sum or error, layer, k, operator]."""
    last = int(series.level[-1])
    taylor = np.ones((2 * last + 1, 1, len(spin)))  # row last − m belongs to j = ℓ + m
    if levels.angular:
        j = np.maximum(spin.astype(int) + np.arange(last, -last - 1, -1)[:, None], 0)
        count = 64 << (int(j.max()) // 64).bit_length()
        table = _gegenbauer_taylor(float(levels.setting.eps), count, order // 2)
        taylor = np.ascontiguousarray(table[j].swapaxes(1, 2))
    sums = np.zeros((last + 1, 2, len(series.terms), *taylor.shape[1:]))
    starts = np.flatnonzero(series.lowered == 0).tolist()
    for start, stop in pairwise([*starts, len(series.level)]):
        n = int(series.level[start])
        both, factors = series.both[:, :, start:stop], taylor[last - n :: 2][: stop - start]
        np.einsum("elio,iko->elko", both, factors, out=sums[n])
    # The levels beyond are about the last two times ratio + ratio² + …
    ratio = radius**2 * (1 + 2 / last) ** (levels.growth + order)
    sums[-2:, 1] += np.abs(sums[-2:, 0]) * (2 * ratio / (1 - ratio) if ratio < 1 else np.inf)
    sums[:, 1] += np.abs(sums[:, 0]) * (ROUNDING * (8 + order))
    return sums


@lru_cache(maxsize=8)
def _gegenbauer_taylor(eps: float, count: int, degree: int) -> Array:
    """The Taylor coefficients of P_j at w = 2, as [j, k]. All terms here are positive."""
    _, ratios = gegenbauer_steps(eps, count)
    table, difference = np.zeros((count, degree + 1)), np.zeros(degree + 1)
    table[0, 0] = 1
    for j, ratio in enumerate(ratios[:-1]):
        difference *= 2 - ratio
        difference[1:] += table[j, :-1]
        difference /= ratio
        table[j + 1] = table[j] + difference
    return table


def _binomials(top: Array, order: int, layers: int, factor: Array) -> Array:
    """`factor` · binomial(top, q) for q ≤ `order`, and with two layers its derivative too."""
    table = np.empty((layers, order + 1, *top.shape))
    table[0, 0], table[1:, 0] = factor, 0
    for q in range(order):
        np.multiply(table[:, q], (top - q) * (1 / (q + 1)), out=table[:, q + 1])
        if layers == 2:
            table[1, q + 1] += table[0, q] / (q + 1)
    return table


def _tables(
    levels: Levels, shape: Shape, moments: Array, log_4rho: float, delta: Array, spin: Array
) -> Array:
    setting = levels.setting
    q, k = np.array(list(index("ts", shape.order, shape.diagonal_only))).T
    matrix = monomial_tables(levels.gauge, shape)
    sums, errors = moments[0][..., q, k] @ matrix, moments[1][..., q, k] @ np.abs(matrix)
    slope = log_4rho + setting.log_base
    sign, constant = setting.constant_factors(spin[:, None])
    exponent = delta[:, None] * slope
    doubt = 4 * (np.abs(exponent) + np.abs(constant)) + spin[:, None]
    errors += ROUNDING * doubt * np.abs(sums)
    total, error = sums[0], errors[0]
    if setting.delta_derivative:
        total, error = sums[1] + slope * total, errors[1] + abs(slope) * error
    scale = _scales(np.maximum(np.abs(total), np.abs(sums[0])), shape)
    factor = np.exp(exponent + constant)
    good = error * factor <= TOLERANCE * np.maximum(scale * factor, SMALLEST_SCALE)
    # A factor that has underflowed may yet multiply a large sum.
    good &= (factor > SMALLEST_SCALE) | (scale < 1e20)
    total = sign * factor * total
    return np.where(good & np.isfinite(total), total, np.nan)


def _scales(sizes: Array, shape: Shape) -> Array:
    """For entry (m, n), the largest of 1 and the entries (m', n') with m' + n' ≤ m + n."""
    counts = np.array(list(shape.places)).sum(axis=1)
    ranks = np.argsort(counts, kind="stable")
    largest = np.maximum.accumulate(np.maximum(sizes[:, ranks], 1), axis=1)
    return largest[:, np.searchsorted(counts[ranks], counts, side="right") - 1]
