"""The matrix α·V that a functional makes of a crossing vector, from true blocks alone."""

from collections.abc import Iterable, Sequence
from functools import partial
from typing import NamedTuple

from flint import arb, arb_poly, ctx, fmpq, fmpq_mpoly, fmpq_poly, fmpz_mpoly

from diagonal_blocks.arithmetic.balls import precision
from diagonal_blocks.arithmetic.bivariate import packed, repacked, unpacked
from diagonal_blocks.bootstrap.checker.exact_form import Externals, Functional, Ope, exact_form
from diagonal_blocks.bootstrap.checker.minors import Minor
from diagonal_blocks.bootstrap.model.system import Operator
from diagonal_blocks.bootstrap.model.vectors import operator_matrix
from diagonal_blocks.conventions.crossing_point import crossing_rho
from diagonal_blocks.conventions.parameters import Family, unitarity_bound
from diagonal_blocks.enclosure.half_line_table import common_denominator
from diagonal_blocks.enclosure.moment_form import LABELS, at_spin
from diagonal_blocks.enclosure.moments import Moments, moments
from diagonal_blocks.enclosure.quadrant import OFFSETS, Quadrant, quadrant_moments
from diagonal_blocks.errors import PoleError, require


class Action(NamedTuple):
    """For x = Δ − threshold ≥ 0, the enclosed `minors` of α·V(Δ) · denominator(x) / (4ρ)^Δ."""

    threshold: fmpq
    denominator: fmpq_poly
    minors: list[Minor]

    def prefactor(self, x: fmpq) -> arb:
        """The positive number that turns the enclosed matrix into α·V."""
        delta = self.threshold + x
        with precision(ctx.prec + delta.floor().bit_length()):
            return (4 * crossing_rho()) ** arb(delta) / self.denominator(x)


class QuadrantAction(NamedTuple):
    """The same on a quadrant. A minor is a polynomial in x for each power of y."""

    denominator: fmpz_mpoly
    minors: dict[tuple[int, ...], list[arb_poly]]


def on_operators(functional: Functional, group: Sequence[Operator]) -> list[list[arb_poly]]:
    """α on the summed crossing vectors of some operators, as a matrix of constants."""

    def contracted(vector: Sequence[arb]) -> arb_poly:
        products = (v * a for v, a in zip(vector, functional.alpha, strict=True))
        return arb_poly([sum(products, arb(0))])

    matrix = operator_matrix(functional.problem, group, ctx.prec)
    return [list(map(contracted, row)) for row in matrix]


def on_continuum(
    functional: Functional,
    place: tuple[str, int],
    threshold: fmpq,
    bits: int,
    ope: Ope = None,
    expanded: bool = False,
) -> Action:
    """α on one spin of a sector, from `threshold` up, at the working precision."""
    d, (sector, spin) = functional.problem.d, place
    form = exact_form(functional, sector, spin % 2, ope)
    spin = 0 if d == 1 else spin  # there it stands for the parity alone
    start, series = _series(d, spin, form.families, threshold, bits)
    denominator = common_denominator(each.denominator for each in series.values())
    sums = {
        ab: [total * arb_poly(denominator / own) for total in totals]
        for ab, (own, totals) in series.items()
    }
    minors = form.minors(sums, partial(at_spin, spin=spin, start=start), expanded)
    shift = fmpq_poly([threshold - start, 1])
    if threshold != start:
        minors = [Minor(rows, value(arb_poly(shift))) for rows, value in minors]
    return Action(threshold, denominator(shift), minors)


def _series(
    d: fmpq, spin: int, families: Iterable[Externals], threshold: fmpq, bits: int
) -> tuple[fmpq, dict[Externals, Moments]]:
    """The moments from the unitarity bound, where one series serves every gap, if they exist."""

    def starting(start: fmpq) -> tuple[fmpq, dict[Externals, Moments]]:
        return start, {ab: moments(Family(d, spin, *ab), start, bits) for ab in families}

    try:
        return starting(min(unitarity_bound(d, spin), threshold))
    except PoleError:
        return starting(threshold)


def on_quadrant(
    functional: Functional, sector: str, quadrant: Quadrant, bits: int, expanded: bool = False
) -> QuadrantAction:
    """α on the spins of a sector that have the parity of the quadrant's first, and between them."""
    problem, form = functional.problem, exact_form(functional, sector, quadrant.spin % 2, None)
    series = {ab: quadrant_moments(problem.d, *ab, quadrant, bits) for ab in form.families}
    denominator = OFFSETS.constant(1)
    for own, _ in series.values():
        denominator *= own / denominator.gcd(own)
    cofactors = {ab: denominator / own for ab, (own, _) in series.items()}
    signs = [c >= 0 for cofactor in cofactors.values() for c in cofactor.coeffs()]
    require(all(signs), "the common denominator is positive")
    widths = [
        max(row.degree() for total in totals for row in total) + cofactors[ab].degrees()[0]
        for ab, (_, totals) in series.items()
    ]
    stride = 1 + form.size * (max(widths, default=0) + form.degree)  # room for the largest minor
    sums = {
        ab: [repacked(rows, stride) * packed(cofactors[ab], stride) for rows in totals]
        for ab, (_, totals) in series.items()
    }

    def balls(polynomial: fmpq_mpoly) -> arb_poly:
        return packed(polynomial.compose(*quadrant.labels(*LABELS.gens())), stride)

    minors = form.minors(sums, balls, expanded)
    return QuadrantAction(denominator, {rows: unpacked(value, stride) for rows, value in minors})
