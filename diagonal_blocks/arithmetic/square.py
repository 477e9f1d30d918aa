"""Semidefiniteness of a matrix of enclosures for x, y ≥ 0, by Bernstein subdivision of a square.

The substitution x = scale · X, y = scale · Y (1 + X) keeps the quadrant, and turns each way of
going to infinity into an edge or a corner: Y = ∞ is large y at fixed x, and X = ∞ holds the rays.
Boxes are halved in double precision, always rounding down. See docs/proofs/all-spins.md.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import combinations, product
from math import comb, frexp
from typing import NamedTuple

import numpy as np
from flint import arb, arb_mat, arb_poly, fmpq, fmpz_mat, fmpz_poly

from diagonal_blocks.arithmetic.balls import maximum
from diagonal_blocks.arithmetic.definite import negative_minor
from diagonal_blocks.arithmetic.float_matrices import (
    MAX_DEGREE,
    MAX_ROWS,
    TINY,
    Floats,
    diagonal,
    factors,
    halving,
    plus_diagonal,
    rounded_down,
)
from diagonal_blocks.errors import require

_FADED = 2.0**-32
_DOUBLINGS = 13  # of the exponent: out to 2^4096

Point = tuple[fmpq | None, fmpq | None]  # X and Y, with None for infinity
Tables = dict[tuple[int, int], arb_mat]  # for each entry, its coefficients [i, j]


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


class Box:
    """A part of the square. `low` is `rounded_down` from matrices below its Bernstein coefficients.

    Two diagonals only guide the search: `width` is how far the enclosure reaches above `low`, and
    `size` is what `low` would be if nothing had cancelled in double precision.
    """

    def __init__(self, sides: tuple[Side, Side], low: Floats, width: Floats, size: Floats) -> None:
        self.sides, self.low, self.width, self.size = sides, low, width, size
        self.failing = ~factors(low)

    @property
    def is_positive(self) -> bool:
        """Whether the enclosed matrix is proved positive semidefinite on the box."""
        return not self.failing.any()

    @property
    def faded(self) -> list[int]:
        """The flat places of the coefficients that may fail only because of rounding."""
        lift = _FADED * self.size[:, self.failing] + 4 * TINY
        rescued = factors(plus_diagonal(self.low[:, :, self.failing], lift))
        return [int(place) for place in np.flatnonzero(self.failing)[rescued]]

    def corner(self, i: int, j: int) -> Point:
        return self.sides[0].end(i), self.sides[1].end(j)

    def negative_corners(self) -> Iterator[tuple[Point, bool]]:
        """Those where `low` is not semidefinite, and whether nothing in the enclosure is."""
        for i, j in product((0, 1), repeat=2):
            if self.failing[-i, -j]:
                high = plus_diagonal(self.low[..., -i, -j], self.width[:, -i, -j])
                yield self.corner(i, j), not factors(high)

    def halves(self, axis: int) -> list[Box]:
        arrays = np.concatenate([self.low, [self.width, self.size]])
        halves = []
        for which, weights in enumerate(halving(self.failing.shape[axis] - 1)):
            half = arrays @ weights.T if axis else weights @ arrays
            half = np.ldexp(half, max(0, -frexp(np.abs(half).max())[1]))  # exact, as it is upwards
            x, y = (s.half(which) if k == axis else s for k, s in enumerate(self.sides))
            halves.append(Box((x, y), rounded_down(half[:-2]), *half[-2:]))
        return halves

    def split(self) -> list[Box]:
        """The halves that keep fewer failing coefficients or, if none help, the squarer ones."""
        options = [self.halves(0), self.halves(1)]
        counts = [sum(int(half.failing.sum()) for half in pair) for pair in options]
        # A useless cut leaves each half with as many as the whole had.
        helps = min(counts) < 1.5 * self.failing.sum()
        ranks = counts if helps else [side.depth for side in self.sides]
        return options[ranks.index(min(ranks))]


class Square:
    """A symmetric matrix whose entries are Σ_j entry[j](x) y^j, held at the working precision."""

    def __init__(self, matrix: Sequence[Sequence[Sequence[arb_poly]]], scale: int) -> None:
        self.scale, self.rows = scale, range(len(matrix))
        stretch, step = arb_poly([0, scale]), arb_poly([scale, scale])
        entries = {
            (k, m): [(row(stretch) * step**j).coeffs() for j, row in enumerate(matrix[k][m])]
            for k in self.rows
            for m in self.rows[k:]
        }
        width = max([1, *(len(column) for columns in entries.values() for column in columns)])
        height = max(1, *map(len, entries.values()))
        self.degrees = width - 1, height - 1
        self.is_within_limits = max(self.degrees) <= MAX_DEGREE and len(matrix) <= MAX_ROWS
        self._tables: Tables = {}
        for place, columns in entries.items():
            flat = [c for column in columns for c in column + [arb(0)] * (width - len(column))]
            flat += [arb(0)] * (width * height - len(flat))
            self._tables[place] = arb_mat(height, width, flat).transpose()

    def height(self, point: Point) -> fmpq | None:
        """The y of a point. None is infinity."""
        across, up = point
        if up == 0:
            return fmpq(0)
        return None if across is None or up is None else self.scale * up * (1 + across)

    def negative_towards(self, corner: Point) -> fmpq | None:
        """About the least y, on the way to a corner at infinity, with a negative minor."""

        def point(k: int) -> list[fmpq]:
            return [fmpq(2) ** k if end is None else end for end in corner]

        def is_negative(k: int) -> bool:
            left, right = (
                arb_mat([[arb(value) ** power for power in range(degree + 1)]])
                for value, degree in zip(point(k), self.degrees, strict=True)
            )
            at = {
                key: (left * table * right.transpose())[0, 0] for key, table in self._tables.items()
            }
            matrix = [[at[min(i, j), max(i, j)] for j in self.rows] for i in self.rows]
            return negative_minor(matrix) is not None

        far = next((1 << k for k in range(_DOUBLINGS) if is_negative(1 << k)), None)
        if far is None:
            return None
        across, up = point(bisect_left(range(far), True, far // 2, key=is_negative))
        return self.height((across, up))

    def box(self, sides: tuple[Side, Side] = (Side(), Side()), faded: Sequence[int] = ()) -> Box:
        """A box straight from the balls, in a basis that suits its `faded` coefficients."""
        require(self.is_within_limits, "the roundings in double precision are accounted for")
        (across, up), tables = self.degrees, self._tables
        if sides[0].depth:
            left = sides[0].restriction(across)
            tables = {place: left * table for place, table in tables.items()}
        if sides[1].depth:
            right = sides[1].restriction(up).transpose()
            tables = {place: table * right for place, table in tables.items()}
        inverses = [[1 / arb(comb(n, k)) for k in range(n + 1)] for n in self.degrees]
        weights = [u * v for u, v in product(*inverses)]
        balls = {
            place: arb_mat([list(map(arb.__mul__, table.entries(), weights))])
            for place, table in tables.items()
        }
        if faded:
            balls = _separated(balls, self.rows, faded)
        middles, radii = (
            each.reshape(*each.shape[:2], across + 1, up + 1) for each in _floats(balls, self.rows)
        )
        low = rounded_down(middles, radii)
        return Box(sides, low, 2 * diagonal(middles - low), np.abs(diagonal(low)))


def _separated(upper: Tables, rows: range, faded: Sequence[int]) -> Tables:
    """In a basis that makes the sum of some coefficients diagonal, if that spoils no exact zero.

    Any basis would be valid. This one lets doubles see a matrix that is nearly singular.
    """
    balls = {(k, m): upper[min(k, m), max(k, m)] for k in rows for m in rows}
    zeros = [{i for i, c in enumerate(balls[k, k].entries()) if c == 0} for k in rows]
    for k, m in combinations(sorted(rows, key=lambda k: -len(zeros[k])), 2):
        above, pivot = (sum((balls[k, j][0, i] for i in faded), arb(0)) for j in (m, k))
        ratio = (above / pivot).mid()
        if zeros[m] <= zeros[k] and ratio.is_finite():
            balls |= {(m, j): balls[m, j] - balls[k, j] * ratio for j in rows}
            balls |= {(j, m): balls[j, m] - balls[j, k] * ratio for j in rows}
    return {place: balls[place] for place in upper}


def _floats(balls: Tables, rows: range) -> Floats:
    """Midpoints and radii, with each row and column scaled so that the largest are about 1."""
    largest = {place: maximum(map(abs, table.entries())) for place, table in balls.items()}
    require(all(each.is_finite() for each in largest.values()), "the enclosure is finite")
    units = [largest[k, k].rsqrt().mid() if largest[k, k] > 0 else arb(1) for k in rows]
    peak = maximum([arb(1), *(each * units[k] * units[m] for (k, m), each in largest.items())])
    floats = np.zeros((2, len(rows), len(rows), balls[0, 0].ncols()))
    for (k, m), table in balls.items():
        scaled = (table * (units[k] * units[m] / peak)).entries()
        # What underflows must still count, unless to drop it only lowers the matrix.
        radii = [float(c.rad()) + (0 if c == 0 or (k == m and c > 0) else TINY) for c in scaled]
        floats[:, k, m] = floats[:, m, k] = list(map(float, scaled)), radii
    return floats
