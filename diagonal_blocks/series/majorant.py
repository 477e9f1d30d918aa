"""The majorant that bounds truncation and rounding. The proof is in docs/proofs/series.md.

The recursion Σ_j p_j(n) u_(n−j·step) = 0 has p_j / p_0 → c_j, where Σ c_j ρ^(j·step) = (1 − ρ²)^m.
The series in y has the same shape, with y in place of ρ.
"""

from collections.abc import Sequence
from functools import lru_cache
from math import comb

from flint import arb, fmpq, fmpz, fmpz_mat

from diagonal_blocks.errors import require
from diagonal_blocks.kernel.recurrence import WIDTH
from diagonal_blocks.series.frobenius import Series

_FRACTION = 16  # the r_j are rounded up to multiples of 1/16


class Majorant:
    """Bounds on |ρ| ≤ `radius` for errors in a series that is recursed from n = `start` on.

    They hold for every Δ from that of the series to `width` above it.
    """

    def __init__(self, series: Series, start: int, radius: arb, width: int = 0) -> None:
        self.start: int = start
        self.radius: arb = radius
        self.step = series.step
        self.order: int = series.recursion.order
        self.m: int = self.order * self.step // 2
        self.r = defects(series, start, width)
        x = radius**self.step
        total = arb(0)
        for r in reversed(self.r):
            total = (total + r) * x
        gap = 1 - radius**2
        # Integrating r(w) / (w (1 − w²)^m) gives at most r(radius) / gap^(m−1).
        exponent = total / (_FRACTION * gap ** (self.m - 1))
        # exp(A) ≤ 2^(3A/2)
        self.growth_bits = int((exponent * 3 / 2).upper().ceil().fmpz())
        self.amplification: arb = arb(2) ** self.growth_bits / gap**self.m

    def rounding(self, total: arb) -> arb:
        """What errors below w_n in the terms and divisions add, if Σ w_n radius^n ≤ `total`.

        The w_n must not fall with n.
        """
        return self.amplification * (1 << self.m) * total

    def truncation(self, last: Sequence[fmpz | int], stop: int) -> arb:
        """What the terms from n = `stop` ≥ `start` on add, given the `order` terms before."""
        largest = max(abs(fmpz(term)) for term in last)
        ratio = (1 << self.m) + fmpq(sum(self.r), _FRACTION * stop)
        return self.amplification * (self.order * ratio) * largest * self.radius**stop


def defects(series: Series, start: int, width: int = 0) -> list[int]:
    """16·r_j for j ≥ 1, where |p_j(n)/p_0(n) − c_j| ≤ r_j / n for every n ≥ `start`.

    That holds with Δ raised by any x ≤ `width`. `start` must be above all the roots of p_0.
    """
    recursion = series.recursion
    isolate, shift = _transforms(recursion.order, series.step, start)
    layers = recursion.around(series.parameters.delta, WIDTH) if width else [series.coefficients]
    degree = WIDTH - 1 if layers[0][0, WIDTH - 1] else WIDTH - 2
    # For each power of x: p_0/n, and p_j − c_j p_0, as polynomials in n − start.
    leading = fmpz_mat([[*(layer[0, i] for i in range(1, WIDTH)), 0] for layer in layers])
    quotients = (leading * shift).tolist()
    rests = [(isolate * layer * shift).tolist() for layer in layers]
    powers = [(k, i) for k in range(len(layers)) for i in range(degree - k)]
    require(min(quotients[k][i] for k, i in powers) > 0, "the majorant starts above all resonances")
    result = []
    for rest in zip(*rests, strict=True):
        beyond = (row[max(degree - k + (k > 0), 0) :] for k, row in enumerate(rest))
        require(not any(map(any, beyond)), "the recursion tends to its limit as 1/n")
        for k in range(1, min(len(layers), degree + 1)):  # one factor x too many
            row, i = rest[k - 1], degree - k
            row[i] = abs(row[i]) + width * abs(rest[k][i])
        result.append(int(max([abs(rest[k][i]) // quotients[k][i] for k, i in powers])) + 1)
    return result


@lru_cache(maxsize=64)
def _transforms(order: int, step: int, start: int) -> tuple[fmpz_mat, fmpz_mat]:
    isolate = fmpz_mat(order, order + 1)
    for j in range(1, order + 1):
        half, odd = divmod(j * step, 2)
        isolate[j - 1, 0] = 0 if odd else -((-1) ** half) * comb(order * step // 2, half)
        isolate[j - 1, j] = 1
    shift = [[comb(k, i) * start ** max(k - i, 0) for i in range(WIDTH)] for k in range(WIDTH)]
    return isolate * _FRACTION, fmpz_mat(shift)


def best_majorant(series: Series, radius: arb, width: int = 0) -> Majorant:
    """A majorant whose start is past the resonances, and later still where that pays."""
    start = max(int(max(series.resonances).ceil()), 0) + 1
    majorant = Majorant(series, start, radius, width)
    while majorant.growth_bits > 32 + majorant.start:
        later = Majorant(series, 2 * majorant.start, radius, width)
        if later.growth_bits > majorant.growth_bits - majorant.growth_bits // 8:
            break
        majorant = later
    return majorant
