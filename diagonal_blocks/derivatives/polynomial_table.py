"""Tables whose entries are polynomials in Δ, in fixed point: each step rounds down.

They are numerators of approximations, so their error is measured or proved afterwards.
"""

from collections.abc import Sequence
from math import comb
from typing import Any

from flint import fmpq, fmpq_poly, fmpz_poly

from diagonal_blocks.conventions.coordinates import index
from diagonal_blocks.conventions.crossing_point import HALF
from diagonal_blocks.conventions.parameters import Family
from diagonal_blocks.derivatives.steps import across_steps, along_steps
from diagonal_blocks.generated.casimir import eigenvalues
from diagonal_blocks.kernel.stencil import run_on_polynomials


def polynomial_table(
    family: Family, start: fmpq, seeds: Sequence[fmpz_poly], order: int, power: fmpq | int = 0
) -> list[list[Any]]:
    """The numerators of the h[m, n] of (4 (1 − z)(1 − z̄))^`power` G at t = 1/2.

    Each is a list of integers, by powers of Δ − `start`, in the order of `index`. `seeds` are the
    numerators of the first few h[m, 0] of G, and must have the top coefficients of the true block.
    """
    d, spin, a, b = family
    c2, c4 = eigenvalues(fmpq_poly([start, 1]), fmpq(spin), d / 2 - 1)
    scale = c2.denom().lcm(c4.denom())
    weights = [(weight * scale).numer() for weight in (c2**0, c2, c4, c2**0)]
    stencils = [along_steps(d, a, b, HALF, order, len(seeds), power)] if order >= len(seeds) else []
    if d != 1 and order > 1:
        stencils.append(across_steps(d, a, b, HALF, order, power))
    # h[m, n] grows more slowly than Δ^(m+2n) for n > 0, so that power would hold rounding only.
    lengths = [len(seeds[0]) + m + 2 * n - (n > 0) for m, n in index("ts", order, d == 1)]
    first = _times_power(seeds, 2 * fmpq(power))
    return run_on_polynomials(stencils, first, weights, lengths[len(seeds) :])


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
