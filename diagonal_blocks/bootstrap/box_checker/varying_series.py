"""The moments of the ρ series when a and b vary too. Lemma 3 of docs/proofs/regions.md.

The recursion runs exactly, with a and b as further variables. So no value of them is special.
"""

from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache
from math import lcm
from typing import Any, NamedTuple

from flint import arb, arb_poly, fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpz_mpoly, fmpz_mpoly_ctx

from diagonal_blocks.arithmetic.balls import precision
from diagonal_blocks.arithmetic.bivariate import unpacked
from diagonal_blocks.bootstrap.box_checker.hulls import extent
from diagonal_blocks.bootstrap.box_checker.taylor_model import ORIGIN, Taylor
from diagonal_blocks.enclosure.moments import (
    BITS_PER_TERM,
    GROWTH,
    GUARD_BITS,
    MIN_TERMS,
    Series,
    summed,
)
from diagonal_blocks.enclosure.quadrant import OFFSETS
from diagonal_blocks.errors import LimitError, require
from diagonal_blocks.generated.recursions import reduced_scalar, reduced_spinning

MAX_TERMS = 64  # the cost on a quadrant grows as their fifth power
_GRID = 8  # neighbouring boxes round to one cell, and share its series
_NAMES = "x", "y", "z", "w"
_VARIABLES, _WHOLE = fmpq_mpoly_ctx.get((*_NAMES, "n")), fmpz_mpoly_ctx.get(_NAMES)


class Labels(NamedTuple):
    """Δ = start + x + y and ℓ = spin + y, with x ≥ 0, and y ≥ 0 in a tail or else y = 0."""

    d: fmpq
    spin: int
    start: fmpq
    is_tail: bool


class Cell(NamedTuple):
    """a = a[0] + a[1] z and b = b[0] + b[1] z + b[2] w, where |z|, |w| ≤ radius."""

    a: tuple[fmpq, int]
    b: tuple[fmpq, int, int]
    radius: fmpq


class VaryingMoments(NamedTuple):
    """`sums[k]` encloses S_k · denominator(x, y), packed with this stride."""

    denominator: fmpz_mpoly
    sums: list[Taylor]
    stride: int


def varying_moments(
    labels: Labels, a: fmpq_mpoly, b: fmpq_mpoly, bits: int, degree: int
) -> VaryingMoments:
    """For all t of the box, at the working precision."""
    sign = fmpq(-1 if b.leading_coefficient() < 0 else 1)  # one series serves b and −b
    cell, z, w = _cell(a, b * sign)
    series, strides = _series(labels, cell, bits)
    denominator = OFFSETS.from_dict({p[:2]: c for p, c in series.denominator.terms()})

    def in_z(polynomial: arb_poly) -> Taylor:
        rows = unpacked(polynomial, strides[1]) or [polynomial]
        return _substituted([Taylor([(ORIGIN, row)], degree) for row in rows], z)

    rows = (unpacked(total, strides[2]) or [total] for total in series.sums(sign))
    sums = [_substituted(list(map(in_z, each)), w) for each in rows]
    return VaryingMoments(denominator, sums, strides[0])


def _substituted(coefficients: Sequence[Taylor], z: fmpq_mpoly) -> Taylor:
    """Σ coefficients[k] z^k. For the highest powers a bound on |z| is enough, and is quicker."""
    total, degree = coefficients[0], coefficients[0].degree
    size = max(map(abs, extent(z)))
    for k, each in enumerate(coefficients[1:], 1):
        total += each * (Taylor.of(z**k, degree) if k <= 2 * degree + 2 else arb(0, size**k))
    return total


def _cell(a: fmpq_mpoly, b: fmpq_mpoly) -> tuple[Cell, fmpq_mpoly, fmpq_mpoly]:
    """A cell that holds a and b throughout the box, and its z and w as functions of t."""

    def middle(value: fmpq_mpoly) -> fmpq:
        centre = value[ORIGIN]
        return centre if value.is_constant() else fmpq(round(centre * _GRID / 2) * 2, _GRID)

    z = a - middle(a)
    slope = next((k for k in (0, 1, -1) if (b - k * z).is_constant()), 0)
    w = b - slope * z - (offset := middle(b - slope * z))
    radius = fmpq((max(map(abs, [*extent(z), *extent(w)])) * _GRID).ceil(), _GRID)
    return Cell((middle(a), int(bool(z))), (offset, slope, int(bool(w))), radius), z, w


def growth_is_proved(recursion: Sequence[fmpq_mpoly], cut: int, radius: fmpq) -> bool:
    """As in moments.py, for all |z|, |w| ≤ radius. Neither occurs in p_0."""
    *others, n = _VARIABLES.gens()
    leading, *rows = (row.compose(*others, n + cut + 1) for row in recursion)
    slack: dict[Any, fmpq] = defaultdict(fmpq, leading.terms())
    for j, row in enumerate(rows, 1):
        for (in_x, in_y, in_z, in_w, in_n), c in row.terms():
            slack[in_x, in_y, 0, 0, in_n] -= abs(c) * radius ** (in_z + in_w) / GROWTH**j
    return bool(slack[0, 0, 0, 0, 0] > 0 and min(slack.values()) >= 0)


def _recursion(labels: Labels, cell: Cell) -> list[fmpq_mpoly]:
    """With integer coefficients."""
    x, y, z, w, n = _VARIABLES.gens()
    y *= int(labels.is_tail)
    a, b = cell.a[0] + cell.a[1] * z, cell.b[0] + cell.b[1] * z + cell.b[2] * w
    recursion = reduced_spinning if labels.spin else reduced_scalar
    rows = recursion(n, labels.start + x + y, labels.spin + y, labels.d / 2 - 1, a, b)
    scale = lcm(*(int(c.q) for row in rows for c in row.coeffs()))
    return [row * scale for row in rows]


@lru_cache(maxsize=256)
def _series(labels: Labels, cell: Cell, bits: int) -> tuple[Series, list[int]]:
    """The series, and the strides of y, z and w in its packed polynomials."""
    recursion = _recursion(labels, cell)
    cuts = range(max(int(bits / BITS_PER_TERM), MIN_TERMS), MAX_TERMS + 1, 2)
    cut = next((n for n in cuts if growth_is_proved(recursion, n, cell.radius)), None)
    if cut is None:
        raise LimitError(f"its blocks need more than {MAX_TERMS} terms of the ρ series")
    # Each step brings at most three poles, two of which move with y, and a factor a b.
    sizes = [1 + 3 * cut, 1 + 2 * cut * labels.is_tail, 1 + 2 * cut * cell.a[1]]
    strides = [sizes[0], sizes[0] * sizes[1], sizes[0] * sizes[1] * sizes[2]]

    def rows_at(n: int) -> list[fmpz_mpoly]:
        rows = (row.subs({"n": n}).terms() for row in recursion)
        return [_WHOLE.from_dict({powers[:4]: c.p for powers, c in row}) for row in rows]

    def balls(polynomial: fmpz_mpoly) -> arb_poly:
        *degrees, last = polynomial.degrees()
        require(all(map(int.__lt__, map(int, degrees), sizes)), "the powers stay below the strides")
        coefficients: list[Any] = [0] * (strides[2] * (last + 1))
        for (i, j, k, m), c in polynomial.terms():
            coefficients[i + strides[0] * j + strides[1] * k + strides[2] * m] = c
        return arb_poly(coefficients)

    with precision(bits + GUARD_BITS):
        series = summed(recursion, cut, rows_at, balls)
    balls(series.denominator)  # by the growth condition no numerator has higher powers of x or y
    return series, strides
