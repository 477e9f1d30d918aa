"""The levels of the radial expansion in integers, with one bound for all their rounding.

Balls would widen by 1 + √2 a level, while true errors grow as a power of the level. The proof is in
docs/proofs/off-diagonal.md.
"""

from collections.abc import Iterable, Sequence
from itertools import islice
from typing import Any

from flint import arb, ctx, fmpq

from diagonal_blocks.arithmetic.balls import maximum, precision
from diagonal_blocks.radial.levels import Arithmetic, Basis, Level, levels
from diagonal_blocks.radial.tails import Expansion, Truncation

_LONG = 400  # bits


class _Integers(Arithmetic):
    """Exact coefficients as pairs of integers. Each product or quotient errs by less than 1."""

    def zero(self, eps: Any) -> int:
        return 0

    def factor(self, coefficient: fmpq) -> tuple[Any, Any]:
        # Python's integers are cheaper to make, but FLINT's multiply and divide far faster.
        pair = coefficient.p, coefficient.q
        return pair if coefficient.height_bits() > _LONG else (int(pair[0]), int(pair[1]))

    def times(self, level: Level, factors: Iterable[Any]) -> Level:
        return [entry * p // q for entry, (p, q) in zip(level, factors, strict=False)]

    def divided(self, level: Level, gap: Any, gaps: Iterable[Any]) -> Level:
        top, bottom = gap
        pairs = zip(level, gaps, strict=True)
        return [entry * (q * bottom) // (p * bottom + q * top) for entry, (p, q) in pairs]


def amplification(expansion: Expansion, depth: int, larger: arb) -> arb:
    """What errors below 1 in the first entries and the roundings add to the sum, over larger^ℓ."""
    with precision(expansion.bits):
        each = depth * maximum(expansion.basis_norms(depth))  # the norm of one level of such errors
        forcing = each * (6 * expansion.strength() * (depth + 1) ** 2 + 4)
        growth = expansion.majorant([arb(1)] * expansion.settled, 1)
        terms = zip(range(depth), growth, expansion.spreads(), strict=False)
        return arb(forcing * sum(m * spread * larger**n for n, m, spread in terms)).upper()


def fixed_point_sum(
    expansion: Expansion, offsets: Sequence[fmpq], kept: Truncation, basis: Basis, unit: int
) -> tuple[Any, arb]:
    """The kept sum in units of 2^−unit, and what to multiply `amplification` by for its error."""
    first = min(expansion.settled, kept.depth)
    with precision(max(unit, ctx.prec) + expansion.lost_bits + 2 * first + 64):
        scale = arb(2) ** unit
        balls = islice(expansion.series([arb(x) for x in offsets], kept.width), first)
        scaled = [[entry * scale for entry in level] for level in balls]
        slack = sum((entry.rad() for level in scaled for entry in level), arb(1))
        if not slack.is_finite():
            return arb.nan(), slack
        opening = [[int(entry.mid().floor().unique_fmpz()) for entry in level] for level in scaled]
    parameters = [span.real + x for span, x in zip(expansion.box, offsets, strict=True)]
    series = levels(parameters, expansion.spin, kept.width, opening, _Integers())
    return basis.summed(islice(series, kept.depth)) / scale, slack / scale
