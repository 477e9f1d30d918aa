"""A table from its first entries, in fixed point. docs/proofs/kernel.md bounds the errors.

In a suitable unit many blocks share those errors, so only midpoints are computed for each.
"""

from collections.abc import Sequence
from functools import cache, lru_cache
from math import factorial, lcm

from flint import arb, arb_poly, ctx, fmpq, fmpz_poly

from diagonal_blocks.arithmetic.caching import exact_cache
from diagonal_blocks.derivatives.steps import across_steps, along_steps
from diagonal_blocks.generated.casimir import eigenvalues
from diagonal_blocks.kernel import short_balls, stencil


class Plan:
    """What the tables with the same d, a, b, t and size share."""

    def __init__(
        self, d: fmpq, a: fmpq, b: fmpq, t: fmpq, order: int, seeds: int, diagonal_only: bool
    ) -> None:
        self._eps, self._seeds = d / 2 - 1, seeds
        self._nearness = (1 / min(t, 1 - t)).ceil().bit_length()
        self._stencils = [along_steps(d, a, b, t, order, seeds)] if order >= seeds else []
        if order > 1 and not diagonal_only:
            self._stencils.append(across_steps(d, a, b, t, order))
        self._errors = cache(self._compute_errors)
        self._least = lru_cache(maxsize=16)(self._compute_least)

    def table(self, delta: fmpq, spin: fmpq, jet: Sequence[arb]) -> list[arb]:
        """The h[m, n] in the order of `index`, from finite balls around the first h[k, 0] / k!."""
        weights, size, values, unit = self._start(delta, spin, jet, ctx.prec)
        # Polynomials are the quickest way to make many balls. No radius is zero, so none is cut.
        balls = arb_poly(fmpz_poly(self._errors(size))) * arb(0, 1)
        balls += arb_poly(fmpz_poly(stencil.run(self._stencils, values, weights)))
        return list((balls * arb((1, -unit))).coeffs())

    def rounded(self, delta: fmpq, spin: fmpq, jet: Sequence[arb], prec: int) -> list[arb] | None:
        """The same with just over `prec` good bits each, or None unless all have that many."""
        weights, size, values, unit = self._start(delta, spin, jet, 2 * prec)
        width = short_balls.width_for(prec)
        least = self._least(size, width)
        return short_balls.run(self._stencils, values, weights, least, width, unit)

    def _start(
        self, delta: fmpq, spin: fmpq, jet: Sequence[arb], bits: int
    ) -> tuple[Sequence[int], int, list[int], int]:
        weights = _weights(*eigenvalues(delta, spin, self._eps))
        size = _size(weights)
        return weights, size, *_whole(jet, size + self._nearness, bits)

    def _compute_errors(self, size: int) -> list[int]:
        """Bounds on the errors of the integers, if |c2| ≤ 4^`size` and |c4| ≤ 16^`size`."""
        slope = size + self._nearness
        bounds = [factorial(k) << (slope * k + 1) for k in range(self._seeds)]
        return stencil.bounds(self._stencils, bounds, (1, 4**size, 16**size, 1))

    def _compute_least(self, size: int, width: int) -> bytes:
        return short_balls.least_lengths(self._errors(size), width)


plan = exact_cache(16)(Plan)


def _weights(c2: fmpq, c4: fmpq) -> tuple[int, int, int, int]:
    """1, c2, c4 and 1, times their common denominator."""
    q2, q4 = int(c2.q), int(c4.q)
    scale = lcm(q2, q4)
    return scale, int(c2.p) * (scale // q2), int(c4.p) * (scale // q4), scale


def _size(weights: tuple[int, int, int, int]) -> int:
    """A small s ≥ 2 with |c2| < 4^s and |c4| < 16^s."""
    one, c2, c4, _ = weights
    return max(
        ((abs(c2) // one).bit_length() + 1) // 2, ((abs(c4) // one).bit_length() + 3) // 4, 2
    )


def _whole(jet: Sequence[arb], slope: int, bits: int) -> tuple[list[int], int]:
    """Integers within 2 · k! · 2^(`slope` · k) of 2^unit h[k, 0], and the unit: `bits` if exact."""
    room = []
    for k, value in enumerate(jet):
        mantissa, exponent = value.rad().man_exp()
        if length := mantissa.bit_length():
            room.append(slope * k - int(exponent) - length)
    unit = (min(room) if room else bits) // 8 * 8  # then the units share their scales
    values = []
    for k, value in enumerate(jet):
        mantissa, exponent = value.mid().man_exp()
        whole, shift = int(mantissa), int(exponent) + unit
        values.append((whole << shift if shift > 0 else whole >> -shift) * factorial(k))
    return values, unit
