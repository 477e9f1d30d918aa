"""The numerators of a whole table over one denominator, in fixed point: each step rounds down."""

from collections.abc import Sequence
from functools import reduce
from typing import Any

from flint import fmpq, fmpq_poly, fmpz, fmpz_poly

from diagonal_blocks.conventions.crossing_point import HALF
from diagonal_blocks.conventions.parameters import Family
from diagonal_blocks.derivatives.any_ring import across, along

_Graded = tuple[int, fmpz_poly]  # the power of Δ that goes with m + 2n, and the numerator


def all_numerators(family: Family, seeds: Sequence[fmpz_poly], order: int) -> list[fmpz_poly]:
    """The numerators in the order of `index("ts", order)`, from the first few h[m, 0].

    The seeds must have the top coefficients of the true block.
    """
    parameters = family.at(fmpq_poly([0, 1]))
    diagonal = along(seeds, parameters, HALF, order, _solved)
    graded = [(seeds[0].degree() + m, h) for m, h in enumerate(diagonal)]
    return [h for _, h in across(graded, parameters, HALF, _solved_across).values()]


def _solved_across(leading: fmpq, terms: list[tuple[Any, _Graded]]) -> _Graded:
    # h[m, n] grows more slowly than Δ^(m+2n) for n > 0, so that power holds rounding only.
    power = max(power for _, (power, _) in terms)
    return power, _solved(leading, [(p, h) for p, (_, h) in terms]).truncate(power)


def _solved(leading: fmpq, terms: list[tuple[Any, fmpz_poly]]) -> fmpz_poly:
    factors = [fmpq_poly(p) / -leading for p, _ in terms]
    divisor = reduce(fmpz.lcm, map(fmpq_poly.denom, factors))
    pairs = zip(factors, terms, strict=True)
    total = sum(((p * divisor).numer() * h for p, (_, h) in pairs), fmpz_poly())
    return fmpz_poly([coefficient // divisor for coefficient in total.coeffs()])
