"""Signs of a ball polynomial on the quadrant x, y ≥ 0, by Bernstein subdivision of one square.

The substitution x = scale · X, y = scale · Y (1 + X) keeps the quadrant, and turns each way of
going to infinity into an edge or a corner: Y = ∞ is large y at fixed x, and X = ∞ holds the rays.
Boxes are halved in double precision, always rounding down. Lemma 2 of docs/proofs/all-spins.md.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from functools import lru_cache
from math import comb, frexp
from typing import Any, NamedTuple

import numpy as np
from flint import arb, arb_mat, arb_poly, fmpq, fmpz_mat, fmpz_poly

from diagonal_blocks.arithmetic.balls import maximum
from diagonal_blocks.errors import require

MAX_DEGREE = 500  # with it, no product of an entry of a box and a weight underflows
_TINY = 2.0**-500
_SLACK = 2.0**-42  # four times what a sum of MAX_DEGREE + 1 rounded products can lose
_FADED = 2.0**-32
_DOUBLINGS = 13  # of the exponent: out to 2^4096

Point = tuple[fmpq | None, fmpq | None]  # X and Y, with None for infinity
Floats = Any  # a NumPy array


class Side(NamedTuple):
    """The values of X with index ≤ 2^depth · X/(1 + X) ≤ index + 1."""

    index_: int = 0
    depth: int = 0

    def end(self, which: int) -> fmpq | None:
        """The lower (0) or upper (1) end. None is infinity."""
        k = self.index_ + which
        return None if k == 1 << self.depth else fmpq(k, (1 << self.depth) - k)

    def half(self, which: int) -> Side:
        return Side(2 * self.index_ + which, self.depth + 1)

    def restriction(self, degree: int) -> arb_mat:
        """Takes coefficients in powers of X to those in powers of (X − low)/(high − X)."""
        k, rest = self.index_, (1 << self.depth) - self.index_
        above, below = fmpz_poly([k, k + 1]), fmpz_poly([rest, rest - 1])
        columns = [below**degree]
        for _ in range(degree):
            columns.append(columns[-1] // below * above)
        padded = [c.coeffs() + [0] * (degree - c.degree()) for c in columns]
        return arb_mat(fmpz_mat(padded).transpose())


class Box(NamedTuple):
    """A part of the square. `low` is at most the Bernstein coefficients, times a positive number.

    The other two only guide the search: `width` is how far the enclosure reaches above `low`, and
    `size` is what `low` would be if nothing had cancelled in double precision.
    """

    sides: tuple[Side, Side]
    low: Floats
    width: Floats
    size: Floats

    @property
    def is_positive(self) -> bool:
        """Whether the enclosed function is proved positive inside the box."""
        return bool(self.low.min() >= 0 and self.low.max() > 0)

    @property
    def is_faded(self) -> bool:
        """Whether rounding may be what makes some coefficient negative."""
        return bool(((self.low < 0) & (self.low > -_FADED * self.size - 4 * _TINY)).any())

    def corner(self, i: int, j: int) -> Point:
        return self.sides[0].end(i), self.sides[1].end(j)

    def negative_corners(self) -> Iterator[tuple[Point, bool]]:
        """Those where `low` is negative, and whether the whole enclosure is."""
        for i in 0, 1:
            for j in 0, 1:
                if self.low[-i, -j] < 0:
                    yield self.corner(i, j), self.low[-i, -j] + self.width[-i, -j] < 0

    def halves(self, axis: int) -> list[Box]:
        arrays = np.stack([rounded_down(self.low), self.width, self.size])
        halves = []
        for which, weights in enumerate(_halving(self.low.shape[axis] - 1)):
            half = arrays @ weights.T if axis else weights @ arrays
            x, y = (s.half(which) if k == axis else s for k, s in enumerate(self.sides))
            # A power of two keeps the largest entry near 1, so nothing ever overflows.
            halves.append(Box((x, y), *np.ldexp(half, -frexp(np.abs(half).max())[1])))
        return halves

    def split(self) -> list[Box]:
        """The halves that keep fewer negative coefficients or, if none help, the squarer ones."""
        options = [self.halves(0), self.halves(1)]
        counts = [sum(int(np.count_nonzero(h.low < 0)) for h in pair) for pair in options]
        # A useless cut leaves each half with as many as the whole had.
        helps = min(counts) < 1.5 * np.count_nonzero(self.low < 0)
        ranks = counts if helps else [side.depth for side in self.sides]
        return options[ranks.index(min(ranks))]


def rounded_down(values: Floats) -> Floats:
    """Lower by more than an average of them can gain from rounding. Zeros stay zeros."""
    lowered = values - _SLACK * np.abs(values)
    return np.where(np.abs(lowered) >= _TINY, lowered, np.where(values < 0, -_TINY, 0.0))


@lru_cache(maxsize=16)
def _halving(degree: int) -> tuple[Floats, Floats]:
    """De Casteljau's rule: each coefficient of a half is an average of those of the whole."""
    first = np.zeros((degree + 1, degree + 1))
    row = [1]
    for i in range(degree + 1):
        first[i, : i + 1] = [c / (1 << i) for c in row]
        row = [a + b for a, b in zip([0, *row], [*row, 0], strict=True)]
    return first, first[::-1, ::-1].copy()


class Square:
    """The polynomial Σ_j rows[j](x) y^j, held at the working precision."""

    def __init__(self, rows: Sequence[arb_poly], scale: int) -> None:
        self.scale = scale
        stretch, step = arb_poly([0, scale]), arb_poly([scale, scale])
        columns = [(row(stretch) * step**j).coeffs() for j, row in enumerate(rows)] or [[]]
        length = max(1, *map(len, columns))
        padded = [column + [arb(0)] * (length - len(column)) for column in columns]
        self.degrees = length - 1, len(columns) - 1
        self._coefficients = arb_mat(padded).transpose()

    def height(self, point: Point) -> fmpq | None:
        """The y of a point. None is infinity."""
        across, up = point
        if up == 0:
            return fmpq(0)
        return None if across is None or up is None else self.scale * up * (1 + across)

    def negative_towards(self, corner: Point) -> fmpq | None:
        """About the least y, on the way to a corner at infinity, with a negative enclosure."""

        def point(k: int) -> list[fmpq]:
            return [fmpq(2) ** k if end is None else end for end in corner]

        def is_negative(k: int) -> bool:
            left, right = (
                arb_mat([[arb(value) ** power for power in range(degree + 1)]])
                for value, degree in zip(point(k), self.degrees, strict=True)
            )
            return bool((left * self._coefficients * right.transpose())[0, 0] < 0)

        far = next((1 << k for k in range(_DOUBLINGS) if is_negative(1 << k)), None)
        if far is None:
            return None
        across, up = point(bisect_left(range(far), True, far // 2, key=is_negative))
        return self.height((across, up))

    def box(self, sides: tuple[Side, Side] = (Side(), Side())) -> Box:
        """A box straight from the balls."""
        require(max(self.degrees) <= MAX_DEGREE, "double precision holds the halving weights")
        (rows, columns), balls = self.degrees, self._coefficients
        if sides[0].depth:
            balls = sides[0].restriction(rows) * balls
        if sides[1].depth:
            balls = balls * sides[1].restriction(columns).transpose()
        across = [1 / arb(comb(rows, i)) for i in range(rows + 1)]
        up = [1 / arb(comb(columns, j)) for j in range(columns + 1)]
        factors = (u * v for u in across for v in up)
        scaled = [c * factor for c, factor in zip(balls.entries(), factors, strict=True)]
        largest = maximum(map(abs, scaled))
        require(largest.is_finite(), "the enclosure is finite")
        unit = (1 / largest).mid() if largest > 0 else 1
        scaled = [c * unit for c in scaled]
        low = np.array([float(c.lower()) or (0.0 if c >= 0 else -_TINY) for c in scaled])
        width = 2 * np.array([float(c.rad()) for c in scaled])
        shape = rows + 1, columns + 1
        low, width = rounded_down(low).reshape(shape), width.reshape(shape)
        return Box(sides, low, width, np.abs(low))
