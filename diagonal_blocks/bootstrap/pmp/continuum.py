"""Crossing vectors of one spin as polynomials in x = Δ − start, over a common denominator."""

from collections import Counter
from collections.abc import Sequence
from functools import cache
from math import prod
from pathlib import Path
from typing import Any, NamedTuple

from flint import arb, arb_poly, ctx, fmpq, fmpq_poly, fmpz_poly

from diagonal_blocks.bootstrap.model.components import is_component
from diagonal_blocks.bootstrap.model.problem import Problem
from diagonal_blocks.bootstrap.vectors import Differences, Expansion
from diagonal_blocks.conventions.coordinates import index
from diagonal_blocks.conventions.crossing_point import taylor_divisor
from diagonal_blocks.conventions.parameters import Family
from diagonal_blocks.derivatives import jet_length
from diagonal_blocks.derivatives.polynomial_table import polynomial_table
from diagonal_blocks.rational.approximate import fitted
from diagonal_blocks.rational.request import read_request
from diagonal_blocks.runs.cache import cached_rational_block


class Seeds(NamedTuple):
    """The poles of a rational block, and the numerators from which all others follow."""

    family: Family
    poles: Counter[fmpq]
    seeds: Sequence[fmpq_poly]


def seeds_of(
    problem: Problem, spin: int, differences: Differences, cache_folder: str | Path | None
) -> Seeds:
    """Without a cache to fill, the rest of the block's table is not computed."""
    arguments = problem.block_arguments(spin, *differences)
    request = read_request(**arguments)
    if cache_folder is None:
        fit = fitted(request)
        seeds = [fmpq_poly(poly, fit.seeds.scale) for poly in fit.seeds.polynomials]
        return Seeds(request.family, Counter(fit.poles), seeds)
    block = cached_rational_block(cache_folder, **arguments)
    count = jet_length(request.family.at(request.delta_min), request.order)
    return Seeds(
        request.family, Counter(block.poles), [block.numerators[m, 0] for m in range(count)]
    )


def expansion(
    problem: Problem, sources: dict[Differences, Seeds], start: fmpq, poles: Counter[fmpq]
) -> Expansion:
    """Over Π (Δ − pole) / (4ρ)^Δ, which must have the poles of each source."""
    delta = fmpq_poly([start, 1])
    # Negative a + b makes a block small at large Δ, and each step loses about a bit.
    smallest = min([fmpq(0), *(each.family.a + each.family.b for each in sources.values())])
    unit = ctx.prec + problem.order + int(-smallest)

    @cache
    def table(differences: Differences, power: fmpq) -> list[list[Any]]:
        family, own, seeds = sources[differences]
        factor = prod(
            (delta - pole for pole in (poles - own).elements()), start=fmpq_poly([2**unit])
        )
        # Powers of Δ cancel against each other at the start, so the shift is exact.
        whole = [_rounded_down(seed(delta) * factor) for seed in seeds]
        return polynomial_table(family, start, whole, problem.order, power)

    def function(sign: int, power: fmpq, differences: Differences) -> list[arb_poly]:
        # The crossed term doubles the components, and cancels the other entries.
        scale = arb(4) ** arb(-power) * arb((1, 1 - unit))
        rows = table(differences, power)
        return [
            arb_poly(fmpz_poly(rows[place])) * (scale / taylor_divisor(m, n))
            for (m, n), place in index("ts", problem.order, problem.d == 1).items()
            if is_component(problem.order, sign, m)
        ]

    return Expansion(problem, function)


def _rounded_down(poly: fmpq_poly) -> fmpz_poly:
    divisor = poly.denom()
    return fmpz_poly([c // divisor for c in poly.numer().coeffs()])
