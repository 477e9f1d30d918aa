"""The proved error of a rational block. Theorem 2 of docs/proofs/approximation.md."""

from collections.abc import Iterator, Mapping
from math import prod
from typing import NamedTuple

from flint import arb, arb_poly, ctx, fmpq, fmpq_poly

from diagonal_blocks.arithmetic.balls import precision
from diagonal_blocks.arithmetic.halfline import doubtful_point, upper
from diagonal_blocks.arithmetic.pieces import HALF_LINE, Piece
from diagonal_blocks.conventions.coordinates import Index
from diagonal_blocks.conventions.crossing_point import taylor_divisor
from diagonal_blocks.conventions.parameters import Family
from diagonal_blocks.enclosure.half_line_table import MAX_BITS, common_denominator, enclose

FLOOR = fmpq(1, 2**24)
SLACK = 2  # subdivision stops within this factor of the largest error seen at a point
_SAMPLES = [fmpq(2) ** k for k in range(-4, 24, 2)]


class Approximation(NamedTuple):
    """h[m, n] ≈ (4ρ)^Δ · numerators[m, n] / (constant · Π (Δ − pole)), for Δ ≥ delta_min."""

    family: Family
    order: int
    delta_min: fmpq
    poles: tuple[fmpq, ...]
    numerators: Mapping[Index, fmpq_poly]
    constant: fmpq
    error_estimate: float


class _Level(NamedTuple):
    """Errors of one order k, and the true coefficients that may divide them.

    All are enclosures that carry the same positive factor.
    """

    errors: list[arb_poly]
    sizes: list[arb_poly]

    def largest(self, x: fmpq) -> tuple[arb_poly, arb]:
        """The divisor that is best at x, and a lower bound on its size there."""
        point = arb(x)
        return max(((size, size(point).abs_lower()) for size in self.sizes), key=lambda p: p[1])

    def at(self, x: fmpq) -> list[arb]:
        """Each error at x over the best divisor, unless that may be zero."""
        point, size = arb(x), self.largest(x)[1]
        return [error(point) / size for error in self.errors] if size > 0 else []


def error_bound(block: Approximation) -> arb:
    """An exact number that the block's error never exceeds for Δ ≥ delta_min. It may be +∞.

    If c[0, 0] has a zero, no approximation has a bounded error relative to it. The divisors for
    k = 0 and 1 then get the floors of `_with_floors`, which matter only beside a zero.
    """
    bits = min(_first_bits(block), MAX_BITS)
    while True:
        with precision(bits + 64):
            levels, diagonal = _levels(block, bits)
            floored = _with_floors(levels, diagonal, block.delta_min)
            if all(_is_negative_somewhere(sign * diagonal[0]) for sign in (1, -1)):
                levels = floored
            seen = [ratio for level in levels for x in _SAMPLES for ratio in level.at(x)]
            largest = max([arb(0), *(ratio.abs_lower() for ratio in seen)])
            # More bits only make the bound sharper: it holds with any number of them.
            if bits == MAX_BITS or (seen and all(ratio.rad() * 1024 < largest for ratio in seen)):
                bound = _supremum(levels, largest)
                # A double zero, as in d = 2, shows only as a failure to find a bound.
                retry = not bound.is_finite() and levels is not floored
                return _supremum(floored, largest) if retry else bound
        bits = min(bits + bits // 2, MAX_BITS)


def _first_bits(block: Approximation) -> int:
    """A guess at the accuracy needed. The estimate steers the work and has no part in the proof."""
    mantissa, exponent = arb(block.error_estimate).min(1).max(2.0**-1000).mid().man_exp()
    return 64 + 3 * block.order - int(exponent) - mantissa.bit_length()


def _levels(block: Approximation, bits: int) -> tuple[list[_Level], list[arb_poly]]:
    """The levels k ≤ Λ, and the true c[m, 0] for m ≤ 2."""
    true = enclose(block.family, block.delta_min, max(block.order, 2), bits)
    delta = fmpq_poly([block.delta_min, 1])
    denominator = prod((delta - pole for pole in block.poles), start=fmpq_poly([1]))
    common = common_denominator([true.denominator, denominator])
    to_common, approximate_to_common = (
        true.over(common),
        arb_poly(common / denominator / block.constant),
    )
    sizes = {index: value * to_common for index, value in true.taylor.items()}
    errors = {
        index: arb_poly(numerator(delta) / taylor_divisor(*index)) * approximate_to_common
        - sizes[index]
        for index, numerator in block.numerators.items()
    }
    levels = [
        _Level(
            [error for (m, n), error in errors.items() if m + 2 * n == k],
            [size for (m, n), size in sizes.items() if m + 2 * n <= k],
        )
        for k in range(block.order + 1)
    ]
    return levels, [sizes[m, 0] for m in range(3)]


def _with_floors(levels: list[_Level], diagonal: list[arb_poly], delta_min: fmpq) -> list[_Level]:
    """The same, where (FLOOR / (1 + Δ))^(m − k) c[m, 0] may divide level k too, for k < m ≤ 2."""
    growth = arb_poly([1 + delta_min, 1])
    floored = [
        _Level(
            [error * growth ** (2 - k) for error in level.errors],
            [
                size * growth ** (2 - max(m, k)) * FLOOR ** max(m - k, 0)
                for m, size in enumerate(diagonal)
            ],
        )
        for k, level in enumerate(levels[:2])
    ]
    return floored + levels[2:]


def _is_negative_somewhere(enclosure: arb_poly) -> bool:
    x = doubtful_point(upper(enclosure))
    return x is not None and enclosure(arb(x)) < 0


def _supremum(levels: list[_Level], seen: arb) -> arb:
    """Cut the half-line into pieces on which one divisor dominates every error of a level."""
    bound = arb(0)
    for errors, sizes in levels:
        pending = [(HALF_LINE, _Level(errors, sizes))]
        while pending:
            piece, level = pending.pop()
            seen = max([seen, *(ratio.abs_upper() for ratio in level.at(piece.middle))])
            ratios = _ratios(piece, level.errors, level.largest(piece.middle)[0])
            # Once one error needs a finer piece, the rest go with it untried.
            done = 0
            for ratio in ratios:
                if not ratio <= SLACK * seen:
                    break
                bound, done = max(bound, ratio), done + 1
            if done < len(level.errors):
                if piece.depth > ctx.prec:
                    return arb.pos_inf()
                rest = _Level(level.errors[done:], sizes)
                pending.extend((half, rest) for half in piece.halves())
    with precision(30):
        return bound.upper()


def _ratios(piece: Piece, errors: list[arb_poly], divisor: arb_poly) -> Iterator[arb]:
    """Exact upper bounds on |error / divisor| over the piece. They end where none is found."""
    degree = max(polynomial.degree() for polynomial in [divisor, *errors])
    below = piece.coefficients(divisor, degree)
    if not (all(c >= 0 for c in below) or all(c <= 0 for c in below)):
        return
    for error in errors:
        above = piece.coefficients(error, degree)
        quotients = [p / q for p, q in zip(above, below, strict=True) if not p.is_zero()]
        if not all(quotient.is_finite() for quotient in quotients):
            return
        yield max((quotient.abs_upper() for quotient in quotients), default=arb(0))
