"""The matrix α·V that a functional makes of a crossing vector, from true blocks alone."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from flint import arb, arb_poly, ctx, fmpq, fmpq_mpoly_ctx, fmpq_poly, fmpz_mpoly

from diagonal_blocks.arithmetic.balls import precision
from diagonal_blocks.arithmetic.bivariate import packed, repacked
from diagonal_blocks.arithmetic.power_series import binomial
from diagonal_blocks.bootstrap.crossing import Operator
from diagonal_blocks.bootstrap.problem import Problem
from diagonal_blocks.bootstrap.terms import Term
from diagonal_blocks.bootstrap.vectors import operator_matrix
from diagonal_blocks.conventions.coordinates import index
from diagonal_blocks.conventions.crossing_point import crossing_rho
from diagonal_blocks.conventions.parameters import Family, unitarity_bound
from diagonal_blocks.enclosure.half_line_table import common_denominator
from diagonal_blocks.enclosure.moment_form import MomentForm, moment_form
from diagonal_blocks.enclosure.moments import Moments, moments
from diagonal_blocks.enclosure.quadrant import OFFSETS, Quadrant, quadrant_moments
from diagonal_blocks.errors import PoleError, require

Matrix = list[list[arb_poly]]
Externals = tuple[fmpq, fmpq]  # (a, b)

_POWERS = fmpq_mpoly_ctx.get(("m", "n"))


@dataclass(frozen=True)
class Functional:
    """The numbers α, and the problem that they are meant for. It pickles, for the workers."""

    problem: Problem
    alpha: tuple[fmpq, ...]

    def __hash__(self) -> int:
        return hash(tuple(value.p for value in self.alpha))  # far quicker than that of the fields

    @property
    def usual_bits(self) -> int:
        """An accuracy of the blocks that decides most claims at this order."""
        return 56 + 4 * self.problem.order


class Part(NamedTuple):
    """What one family of blocks adds to an entry of α·V / (4ρ)^Δ: 4^−power times the form."""

    power: fmpq
    form: MomentForm

    @property
    def externals(self) -> Externals:
        return self.form.a, self.form.b


class Action(NamedTuple):
    """For x = Δ − threshold ≥ 0, `matrix` encloses α·V(Δ) · denominator(x) / (4ρ)^Δ."""

    threshold: fmpq
    denominator: fmpq_poly
    matrix: Matrix

    def prefactor(self, x: fmpq) -> arb:
        """The positive number that turns the enclosed matrix into α·V."""
        delta = self.threshold + x
        with precision(ctx.prec + delta.floor().bit_length()):
            return (4 * crossing_rho()) ** arb(delta) / self.denominator(x)

    def along(self, ope: Sequence[Sequence[fmpq]] | None) -> "Action":
        """Mᵀ (α·V) M, for operators whose OPE coefficients are λ = M μ."""
        if ope is None:
            return self
        columns, size = list(zip(*ope, strict=True)), range(len(ope))

        def entry(left: Sequence[fmpq], right: Sequence[fmpq]) -> arb_poly:
            terms = (self.matrix[i][j] * (left[i] * right[j]) for i in size for j in size)
            return sum(terms, arb_poly())

        return self._replace(matrix=[[entry(u, v) for v in columns] for u in columns])


def on_operators(functional: Functional, group: Sequence[Operator]) -> Matrix:
    """α on the summed crossing vectors of some operators, as a matrix of constants."""

    def contracted(vector: Sequence[arb]) -> arb_poly:
        products = (v * a for v, a in zip(vector, functional.alpha, strict=True))
        return arb_poly([sum(products, arb(0))])

    matrix = operator_matrix(functional.problem, group, ctx.prec)
    return [list(map(contracted, row)) for row in matrix]


def on_continuum(
    functional: Functional, sector: str, spin: int, threshold: fmpq, bits: int
) -> Action:
    """α on one spin of a sector, from `threshold` up, at the working precision."""
    entries, d = sector_parts(functional, sector, spin % 2), functional.problem.d
    spin = 0 if d == 1 else spin  # there it stands for the parity alone

    def series_from(start: fmpq) -> tuple[fmpq, dict[Externals, Moments]]:
        return start, {ab: moments(Family(d, spin, *ab), start, bits) for ab in families(entries)}

    try:  # One series then serves every gap.
        start, series = series_from(min(unitarity_bound(d, spin), threshold))
    except PoleError:
        start, series = series_from(threshold)
    denominator = common_denominator(each.denominator for each in series.values())
    shift = fmpq_poly([threshold - start, 1])

    def enclosed(part: Part) -> arb_poly:
        own, sums = series[part.externals]
        products = (w * s for w, s in zip(part.form.at_spin(spin, start), sums, strict=True))
        total = sum(products, arb_poly()) * arb_poly(denominator / own)
        return total if threshold == start else total(arb_poly(shift))

    return Action(threshold, denominator(shift), assembled(entries, enclosed))


class QuadrantAction(NamedTuple):
    """`matrix` encloses α·V · denominator(x, y) / (4ρ)^Δ, in polynomials `packed` by `stride`."""

    denominator: fmpz_mpoly
    stride: int
    matrix: Matrix


def on_quadrant(
    functional: Functional, sector: str, quadrant: Quadrant, bits: int
) -> QuadrantAction:
    """α on the spins of a sector that have the parity of the quadrant's first, and between them."""
    problem, entries = functional.problem, sector_parts(functional, sector, quadrant.spin % 2)
    series = {ab: quadrant_moments(problem.d, *ab, quadrant, bits) for ab in families(entries)}
    denominator = OFFSETS.constant(1)
    for own, _ in series.values():
        denominator *= own / denominator.gcd(own)
    cofactors = {ab: denominator / own for ab, (own, _) in series.items()}
    signs = [c >= 0 for cofactor in cofactors.values() for c in cofactor.coeffs()]
    require(all(signs), "the common denominator is positive")
    widths = [
        max(row.degree() for total in sums for row in total) + cofactors[ab].degrees()[0]
        for ab, (_, sums) in series.items()
    ]
    # Room for the largest minor.
    stride = 1 + problem.system.sector(sector).size * (max(widths, default=0) + problem.order)

    def enclosed(part: Part) -> arb_poly:
        pairs = zip(
            part.form.on_quadrant(quadrant, stride), series[part.externals].sums, strict=True
        )
        total = sum((weight * repacked(rows, stride) for weight, rows in pairs), arb_poly())
        return total * packed(cofactors[part.externals], stride)

    return QuadrantAction(denominator, stride, assembled(entries, enclosed))


def families(entries: dict[tuple[int, int], list[Part]]) -> set[Externals]:
    return {part.externals for parts in entries.values() for part in parts}


def assembled(
    entries: dict[tuple[int, int], list[Part]], enclosed: Callable[[Part], arb_poly]
) -> Matrix:
    """The symmetric matrix of the sums of the parts. `enclosed` leaves out their 4^−power."""
    totals = {
        place: sum((enclosed(part) * arb(4) ** arb(-part.power) for part in parts), arb_poly())
        for place, parts in entries.items()
    }
    size = range(max(entries)[0] + 1)
    return [[totals[min(i, j), max(i, j)] for j in size] for i in size]


@lru_cache(maxsize=32)
def sector_parts(
    functional: Functional, name: str, parity: int
) -> dict[tuple[int, int], list[Part]]:
    """The entries on and above the diagonal of α·V, exactly, for all spins of one parity."""
    problem = functional.problem
    sector, entries = problem.system.sector(name), {}
    for i in range(sector.size):
        for j in range(i, sector.size):
            merged: dict[tuple[fmpq, fmpq, fmpq], list[fmpq]] = {}
            for equation, combination in enumerate(sector.entry(i, j, parity)):
                for term in combination.terms:
                    key = term.power, term.delta12 / -2, term.delta34 / 2
                    new = _weights(functional, equation, term)
                    merged[key] = (
                        list(map(fmpq.__add__, merged[key], new)) if key in merged else new
                    )
            entries[i, j] = [
                Part(power, moment_form(problem.d, a, b, problem.order, weights))
                for (power, a, b), weights in merged.items()
                if any(weights)
            ]
    return entries


def _weights(functional: Functional, equation: int, term: Term) -> list[fmpq]:
    """α on one term of one equation, over 4^−power, as weights of the block's c[m, n]."""
    problem = functional.problem
    order, pairs = problem.order, zip(problem.components, functional.alpha, strict=True)
    # With α's powers reversed, a product with the series of (4v)^power collects each weight.
    reverse: dict[tuple[int, ...], fmpq] = {
        (order - m, order - n): value
        for (own, m, n), value in pairs
        if own == equation and (-1) ** m == term.sign
    }
    series: dict[tuple[int, ...], fmpq] = {
        (m, n): (-1) ** (m + n) * outer * inner
        for n, outer in enumerate(binomial(term.power, 1, order // 2 + 1, fmpq))
        for m, inner in enumerate(binomial(2 * (term.power - n), 1, order - 2 * n + 1, fmpq))
    }
    product = _POWERS.from_dict(reverse) * _POWERS.from_dict(series) * (2 * term.coefficient)
    return [product[order - m, order - n] for m, n in index("ts", order, problem.d == 1)]
