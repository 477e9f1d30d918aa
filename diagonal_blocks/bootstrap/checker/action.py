"""The matrix α·V that a functional makes of a crossing vector, from true blocks alone."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from flint import arb, arb_mat, arb_poly, ctx, fmpq, fmpq_mpoly, fmpq_poly, fmpz_mpoly

from diagonal_blocks.arithmetic.balls import precision
from diagonal_blocks.arithmetic.bivariate import packed, repacked, unpacked
from diagonal_blocks.bootstrap.checker.exact_form import Candidate, exact_form, merged
from diagonal_blocks.bootstrap.checker.minors import Minor
from diagonal_blocks.bootstrap.model.instance import Exchange
from diagonal_blocks.conventions.crossing_point import crossing_rho
from diagonal_blocks.conventions.parameters import Family, unitarity_bound
from diagonal_blocks.enclosure.moment_form import LABELS, at_spin
from diagonal_blocks.enclosure.moments import common_denominator, moments, moments_at
from diagonal_blocks.enclosure.quadrant import OFFSETS, Quadrant, quadrant_moments
from diagonal_blocks.errors import require


class Action(NamedTuple):
    """For x = Δ − threshold ≥ 0, the enclosed `minors` of α·V(Δ) · denominator(x) / (4ρ)^Δ."""

    threshold: fmpq
    denominator: fmpq_poly
    minors: list[Minor]

    def prefactor(self, x: fmpq) -> arb:
        """The positive number that turns the enclosed matrix into α·V."""
        return _power(self.threshold + x) / self.denominator(x)


class QuadrantAction(NamedTuple):
    """The same on a quadrant. A minor is a polynomial in x for each power of y."""

    denominator: fmpz_mpoly
    minors: dict[tuple[int, ...], list[arb_poly]]


def at_point(functional: Candidate, exchanges: Sequence[Exchange], bits: int) -> arb_mat:
    """α on the summed crossing vectors of some operators, at the working precision."""
    first, *others = (_at(functional, each, bits) for each in exchanges)
    return sum(others, first)


def _at(functional: Candidate, exchange: Exchange, bits: int) -> arb_mat:
    if exchange.is_identity:
        weights = [[merged(functional, entry).items() for entry in row] for row in exchange.matrix]
        return arb_mat([[sum(w[0] / 4 ** arb(p) for (p, _), w in e) for e in r] for r in weights])
    form, delta = exact_form(functional, exchange.matrix), exchange.delta
    spin = _block_spin(functional, exchange)
    sums = {
        ab: [arb_poly([s]) for s in moments_at(Family(functional.d, spin, *ab), delta, bits)]
        for ab in form.families
    }
    matrix = form.enclosed(sums, lambda p: arb_poly([p(delta, fmpq(spin))]))
    return arb_mat([[entry[0] for entry in row] for row in matrix]) * _power(delta)


def _power(delta: fmpq) -> arb:
    with precision(ctx.prec + delta.floor().bit_length()):
        return (4 * crossing_rho()) ** arb(delta)


def _block_spin(functional: Candidate, exchange: Exchange) -> int:
    """In d = 1 the spin stands for the parity alone."""
    return 0 if functional.d == 1 else exchange.spin


def on_continuum(
    functional: Candidate, lowest: Exchange, bits: int, expanded: bool = False
) -> Action:
    """α on an operator and all heavier ones of its spin, at the working precision."""
    d, form, threshold = functional.d, exact_form(functional, lowest.matrix), lowest.delta
    spin = _block_spin(functional, lowest)
    start = min(unitarity_bound(d, spin), threshold)  # from there one series serves every gap
    series = {ab: moments(Family(d, spin, *ab), start, bits) for ab in form.families}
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


def on_quadrant(
    functional: Candidate, lowest: Exchange, bits: int, expanded: bool = False
) -> QuadrantAction:
    """α from an operator's twist and spin up, on the spins of its parity and between them."""
    form = exact_form(functional, lowest.matrix)
    quadrant = Quadrant(lowest.delta - lowest.spin, lowest.spin)
    series = {ab: quadrant_moments(functional.d, *ab, quadrant, bits) for ab in form.families}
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
