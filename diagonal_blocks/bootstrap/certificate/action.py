"""The matrix α·V that a functional makes of a crossing vector, from true blocks alone."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from flint import arb, arb_mat, arb_poly, ctx, fmpq, fmpq_poly

from diagonal_blocks.bootstrap.crossing import Operator, Sector
from diagonal_blocks.bootstrap.problem import Problem
from diagonal_blocks.bootstrap.terms import Term
from diagonal_blocks.bootstrap.vectors import crossing_matrix, operator_matrix
from diagonal_blocks.conventions.coordinates import index
from diagonal_blocks.conventions.crossing_point import crossing_rho
from diagonal_blocks.conventions.parameters import Family
from diagonal_blocks.enclosure.half_line_table import common_denominator, enclose

Matrix = list[list[arb_poly]]


class Action(NamedTuple):
    """For x = Δ − threshold ≥ 0, `matrix` encloses α·V(Δ) · denominator(x) / (4ρ)^Δ."""

    threshold: fmpq
    denominator: fmpq_poly
    matrix: Matrix

    def prefactor(self, x: fmpq) -> arb:
        """The positive number that turns the enclosed matrix into α·V."""
        return (4 * crossing_rho()) ** arb(self.threshold + x) / self.denominator(x)


def on_operators(problem: Problem, alpha: Sequence[fmpq], group: Sequence[Operator]) -> Matrix:
    """α on the summed crossing vectors of some operators, as a matrix of constants."""

    def contracted(vector: Sequence[arb]) -> arb_poly:
        return arb_poly([sum((v * a for v, a in zip(vector, alpha, strict=True)), arb(0))])

    return [list(map(contracted, row)) for row in operator_matrix(problem, group, ctx.prec)]


def on_continuum(
    problem: Problem, alpha: Sequence[fmpq], sector: Sector, spin: int, bits: int
) -> Action:
    """α on one spin of a sector, from its threshold up, at the working precision."""
    threshold, size = problem.threshold(sector.name, spin), range(sector.size)
    entries = {
        (i, j): [
            (e, term) for e, part in enumerate(sector.entry(i, j, spin)) for term in part.terms
        ]
        for i in size
        for j in size[i:]
    }

    def family(term: Term) -> Family:
        return Family(problem.d, spin, term.delta12 / -2, term.delta34 / 2)

    families = {family(term) for terms in entries.values() for _, term in terms}
    blocks = {each: enclose(each, threshold, problem.order, bits) for each in families}
    denominator = common_denominator(block.denominator for block in blocks.values())

    @cache
    def applied(equation: int, term: Term) -> arb_poly:
        block = blocks[family(term)]
        total = arb_poly()
        weights = _weights(problem, alpha, equation, term)
        for key, weight in zip(index("ts", problem.order), weights, strict=True):
            total += block.taylor[key] * weight
        return total * block.over(denominator)

    matrix = [
        [sum((applied(*each) for each in entries[min(i, j), max(i, j)]), arb_poly()) for j in size]
        for i in size
    ]
    return Action(threshold, denominator, matrix)


def _weights(problem: Problem, alpha: Sequence[fmpq], equation: int, term: Term) -> list[arb]:
    """α on one term of one equation, as weights of the block's Taylor coefficients."""
    row = [
        value * term.coefficient
        for value, component in zip(alpha, problem.components, strict=True)
        if component.equation == equation and (-1) ** component.m == term.sign
    ]
    crossing = crossing_matrix(problem.order, term.sign, term.power, ctx.prec)
    return (arb_mat([row]) * crossing).entries()
