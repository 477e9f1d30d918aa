"""Tables whose entries are polynomials in Δ, in fixed point: each step rounds down.

They are numerators of approximations, so their error is measured or proved afterwards.
"""

from collections.abc import Sequence
from math import comb

from flint import fmpq, fmpq_poly, fmpz_poly

from diagonal_blocks.conventions.coordinates import index
from diagonal_blocks.conventions.crossing_point import HALF
from diagonal_blocks.conventions.parameters import Family
from diagonal_blocks.derivatives.steps import across_steps, along_steps
from diagonal_blocks.generated.casimir import eigenvalues
from diagonal_blocks.kernel.stencil import run_on_polynomials


class PolynomialTable:
    """The numerators of h[m, n] at t = 1/2 over one denominator, in powers of Δ − `start`.

    `seeds` are the first few with n = 0. They must have the top coefficients of the true block.
    """

    def __init__(self, family: Family, start: fmpq, seeds: Sequence[fmpz_poly], order: int) -> None:
        d, spin, a, b = family
        self._key, self._order, self._length = (d, a, b, HALF, order), order, len(seeds[0])
        c2, c4 = eigenvalues(fmpq_poly([start, 1]), fmpq(spin), d / 2 - 1)
        scale = c2.denom().lcm(c4.denom())
        self._weights = [(weight * scale).numer() for weight in (c2**0, c2, c4, c2**0)]
        self._diagonal = list(seeds)
        if lengths := [self._length + m for m in range(len(seeds), order + 1)]:
            steps = along_steps(*self._key, len(seeds))
            self._diagonal = run_on_polynomials(steps, seeds, self._weights, lengths)

    def entries(self, power: fmpq | int = 0) -> list[fmpz_poly]:
        """Those of (4 (1 − z)(1 − z̄))^`power` G, in the order of `index("ts", order, d == 1)`."""
        diagonal = _times_power(self._diagonal, 2 * fmpq(power)) if power else self._diagonal
        if self._key[0] == 1 or self._order < 2:
            return diagonal
        # h[m, n] grows more slowly than Δ^(m+2n) for n > 0, so that power would hold rounding only.
        lengths = [self._length + m + 2 * n - 1 for m, n in index("ts", self._order) if n]
        return run_on_polynomials(across_steps(*self._key, power), diagonal, self._weights, lengths)


def _times_power(h: Sequence[fmpz_poly], exponent: fmpq) -> list[fmpz_poly]:
    """The derivatives of (2 − 2t)^`exponent` f at t = 1/2 from those of f, by Leibniz's rule."""
    slopes = [fmpq(1)]
    for k in range(1, len(h)):
        slopes.append(slopes[-1] * 2 * (k - 1 - exponent))
    result = []
    for m in range(len(h)):
        factors = fmpq_poly([comb(m, k) * slopes[k] for k in range(m + 1)])
        terms = (h[m - k] * factor for k, factor in enumerate(factors.numer().coeffs()))
        divisor = factors.denom()
        result.append(fmpz_poly([c // divisor for c in sum(terms, fmpz_poly()).coeffs()]))
    return result
