"""The recursions along and across the diagonal, run on polynomials in Δ.

Their coefficients are polynomials in Δ and their divisors are constants, so they hold for
numerators over a common denominator too. Polynomials are in fixed point: each step rounds down.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from math import lcm
from typing import NamedTuple

from flint import fmpq, fmpq_mpoly_ctx, fmpq_poly, fmpz, fmpz_poly

from ..derivatives.coordinates import index
from ..generated.casimir import eigenvalues
from ..generated.derivatives import across, along_scalar, along_spinning
from ..recurrence import WIDTH, family, tabulate
from .poles import Family

HALF = fmpq(1, 2)


def all_numerators(blocks: Family, seeds: Sequence[fmpz_poly], order: int) -> list[fmpz_poly]:
    """The numerators in the order of `index("ts", order)`, from the first few h[m, 0].

    The seeds must have the top coefficients of the true block.
    """
    d, spin, a, b = blocks
    eps = d / 2 - 1
    table = list(seeds)
    recursion = family(along_spinning if spin else along_scalar, fmpq(spin), eps, a, b, HALF)
    steps = range(len(seeds), order + 1)
    by_power = [tabulate(part, steps) for part in recursion.around(fmpq(0), WIDTH)]
    for column, m in enumerate(steps):
        total = fmpz_poly()
        for j in range(1, min(recursion.order, m) + 1):
            total += fmpz_poly([part[j, column] for part in by_power]) * table[m - j]
        table.append(_divided(total, by_power[0][0, column]))

    c2 = fmpq_poly(eigenvalues(fmpq_poly([0, 1]), spin, eps)[0])
    c2_top, c2_bottom = c2.numer(), c2.denom()
    for step in _across_steps(eps, a, b, order, c2_bottom):
        total = c2_top * step.of_c2 * table[step.above]
        for place, coefficient in step.terms:
            total += table[place] * coefficient
        # h[m, n] grows more slowly than Δ^(m+2n) for n > 0, so that power holds rounding only.
        table.append(_divided(total.truncate(seeds[0].degree() + step.level), step.divisor))
    return table


def _divided(poly: fmpz_poly, divisor: fmpz) -> fmpz_poly:
    return fmpz_poly([coefficient // divisor for coefficient in poly.coeffs()])


class _Step(NamedTuple):
    """divisor · h[m, n] = of_c2 · (c2's numerator) · h[m, n − 1] + Σ coefficient · h[place]."""

    level: int
    divisor: fmpz
    of_c2: fmpz
    above: int
    terms: list[tuple[int, fmpz]]


@lru_cache(maxsize=4)
def _across_steps(eps: fmpq, a: fmpq, b: fmpq, order: int, c2_bottom: fmpz) -> list[_Step]:
    """The steps are the same for every spin."""
    ring = fmpq_mpoly_ctx.get(("m", "n", "c2"))
    m_symbol, n_symbol, c2_symbol = ring.gens()
    rows = across(m_symbol, n_symbol, eps, a, b, c2_symbol / c2_bottom, HALF)
    recursion = {key: ring.constant(0) + row for key, row in rows.items()}
    scale = lcm(*(int(c.q) for p in recursion.values() for c in p.coeffs()))
    whole = {key: p * scale for key, p in recursion.items()}
    leading, of_c2 = whole.pop((0, 0)), whole[0, 1].derivative("c2")
    places = index("ts", order)
    steps = []
    for m, n in places:
        if n > 0:
            point = fmpq(m), fmpq(n), fmpq(0)
            terms = [
                (places[m + i, n - j], p(*point).p)
                for (i, j), p in whole.items()
                if m + i >= 0 and n >= j
            ]
            steps.append(
                _Step(m + 2 * n, -leading(*point).p, of_c2(*point).p, places[m, n - 1], terms)
            )
    return steps
