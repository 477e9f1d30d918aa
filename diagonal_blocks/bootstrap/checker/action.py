"""Enclosures of the matrix α·V, from its exact form: at a point, on a half-line, on a quadrant.

Everything here computes at the caller's working precision, and `bits` is the accuracy of blocks.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from flint import arb, arb_poly, ctx, fmpq, fmpq_mpoly, fmpq_poly, fmpz_mpoly

from diagonal_blocks.arithmetic.balls import precision
from diagonal_blocks.arithmetic.bivariate import packed, repacked, unpacked
from diagonal_blocks.bootstrap.checker.exact_form import (
    Candidate,
    Externals,
    Form,
    Forms,
    block_weights,
)
from diagonal_blocks.bootstrap.model.instance import Entry, Exchange
from diagonal_blocks.conventions.crossing_point import crossing_rho
from diagonal_blocks.conventions.parameters import Family, unitarity_bound
from diagonal_blocks.enclosure.moment_form import LABELS, at_spin
from diagonal_blocks.enclosure.moments import common_denominator, moments, moments_at
from diagonal_blocks.enclosure.quadrant import OFFSETS, Quadrant, quadrant_moments
from diagonal_blocks.enclosure.seeds import chain_unit
from diagonal_blocks.errors import require


def on_identity(functional: Candidate, entry: Entry) -> arb:
    """Its block is 1, so only c[0, 0] counts."""
    weights = block_weights(functional, entry).items()
    return sum((row[0] / arb(4) ** arb(power) for (power, _), row in weights), arb(0))


def at_point(d: fmpq, forms: Forms, operator: Exchange, bits: int) -> list[list[arb]]:
    """The matrix on one operator."""
    spin, delta = _block_spin(d, operator), operator.delta
    with precision(ctx.prec + delta.floor().bit_length()):
        power = (4 * crossing_rho()) ** arb(delta)
    sums = {ab: moments_at(Family(d, spin, *ab), delta, bits) for ab in _families(forms)}
    matrix = _enclosed(forms, sums, lambda p: arb(p(delta, fmpq(spin))))
    return [[power * entry for entry in row] for row in matrix]


def on_half_line(
    d: fmpq, forms: Forms, lowest: Exchange, bits: int
) -> tuple[fmpq_poly, list[list[arb_poly]]]:
    """Q(x), and the matrix times Q / (4ρ)^Δ, where x ≥ 0 is added to the `lowest` Δ."""
    spin = _block_spin(d, lowest)
    start = min(unitarity_bound(d, spin), lowest.delta)  # from there one series serves every gap
    series = {ab: moments(Family(d, spin, *ab), start, bits) for ab in _families(forms)}
    denominator = common_denominator(each.denominator for each in series.values())
    sums = {
        ab: totals
        if own == denominator
        else [total * arb_poly(denominator / own) for total in totals]
        for ab, (own, totals) in series.items()
    }
    matrix = _enclosed(forms, sums, partial(at_spin, spin=spin, start=start), arb_poly())
    shift = fmpq_poly([lowest.delta - start, 1])
    if lowest.delta != start:
        matrix = [[entry(arb_poly(shift)) for entry in row] for row in matrix]
    return denominator(shift), matrix


def on_quadrant(
    d: fmpq, forms: Forms, quadrant: Quadrant, bits: int
) -> tuple[fmpz_mpoly, list[list[list[arb_poly]]]]:
    """The same with Q(x, y). An entry is a polynomial in x for each power of y."""
    series = {ab: quadrant_moments(d, *ab, quadrant, bits) for ab in _families(forms)}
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
    degrees = [p.degrees()[0] for row in forms for form in row for p in form.values()]
    stride = 1 + max(widths, default=0) + max(degrees, default=0)
    sums = {
        ab: [repacked(rows, stride) * packed(cofactors[ab], stride) for rows in totals]
        for ab, (_, totals) in series.items()
    }

    def balls(polynomial: fmpq_mpoly) -> arb_poly:
        return packed(polynomial.compose(*quadrant.labels(*LABELS.gens())), stride)

    matrix = _enclosed(forms, sums, balls, arb_poly())
    return denominator, [[unpacked(entry, stride) for entry in row] for row in matrix]


def _block_spin(d: fmpq, operator: Exchange) -> int:
    """In d = 1 the spin stands for the parity alone."""
    return 0 if d == 1 else operator.spin


def _families(forms: Forms) -> list[Externals]:
    return sorted({ab for row in forms for form in row for ab, _, _ in form})


def _enclosed(
    forms: Forms,
    sums: Mapping[Externals, Sequence[Any]],
    balls: Callable[[fmpq_mpoly], Any],
    zero: Any = 0,
) -> list[list[Any]]:
    """`balls` takes a polynomial in Δ and ℓ to the variables of the moments' `sums`."""

    def entry(form: Form) -> Any:
        factors: dict[tuple[Externals, int], Any] = {}
        for (ab, k, exponent), polynomial in form.items():
            factor = balls(polynomial) * (arb(4) ** arb(exponent) * chain_unit(*ab))
            factors[ab, k] = factor + factors.get((ab, k), zero)
        return sum((factor * sums[ab][k] for (ab, k), factor in factors.items()), zero)

    size = range(len(forms))
    upper = {(i, j): entry(forms[i][j]) for i in size for j in size[i:]}
    return [[upper[min(i, j), max(i, j)] for j in size] for i in size]
