"""Positive semidefiniteness of a symmetric matrix of balls, or of enclosures on a half-line.

Lemmas 3 and 4 of docs/proofs/certificate.md. All is computed at the caller's working precision.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import combinations
from typing import Any, TypeVar

from flint import arb, arb_mat, arb_poly, fmpz_poly

from diagonal_blocks.arithmetic.halfline import integers, lower, upper

Item = TypeVar("Item")
Rows = tuple[int, ...]

_WITNESS_BITS = 12  # with them a negative ball stays negative when it is written in decimal


def minor(matrix: Sequence[Sequence[arb]], rows: Sequence[int]) -> arb:
    return arb_mat([[matrix[i][j] for j in rows] for i in rows]).det()


def is_semidefinite(matrix: Sequence[Sequence[arb]]) -> bool:
    """Whether Sylvester's criterion proves it, once the rows that are exactly zero are gone."""
    kept = [i for i, row in enumerate(matrix) if not all(x == 0 for x in row)]
    return all(minor(matrix, kept[: size + 1]) > 0 for size in range(len(kept)))


def negative_minor(matrix: Sequence[Sequence[arb]], kept: Rows = ()) -> tuple[Rows, arb] | None:
    """Rows whose determinant is certainly negative, if a search finds some."""
    rest = [i for i in range(len(matrix)) if i not in kept]
    for more in *combinations(rest, 1), *combinations(rest, 2):
        value = minor(matrix, rows := tuple(sorted(kept + more)))
        if value < 0 and value.rel_accuracy_bits() >= _WITNESS_BITS:
            return rows, value
        if value > 0:
            return negative_minor(matrix, rows)
    return None


def balanced(
    matrix: list[list[Item]], degree: Callable[[Item], int], times: Callable[[Item, int], Item]
) -> list[list[Item]]:
    """D M D, with the powers of a positive factor in D that level the degrees on M's diagonal.

    `times(entry, k)` multiplies by the k-th power, which raises `degree` by k.
    """
    degrees = [degree(row[i]) for i, row in enumerate(matrix)]
    powers = [(max(degrees) - each) // 2 for each in degrees]
    return [
        [times(entry, k + m) if k + m else entry for m, entry in zip(powers, row, strict=True)]
        for k, row in zip(powers, matrix, strict=True)
    ]


def bounding_minors(matrix: Sequence[Sequence[arb_poly]], above: bool) -> Iterator[fmpz_poly]:
    """The leading minors, up to the first zero, of an exact matrix below (or above) the enclosed.

    Each carries a positive factor. By Bareiss's elimination, whose divisions leave no remainder.
    """
    size = len(matrix)
    exact = [arb_poly([c.mid() for c in entry.coeffs()]) for row in matrix for entry in row]
    exact[:: size + 1] = map(upper if above else lower, _diagonal(matrix))
    entries = integers(exact)
    rest, divisor = [entries[i * size :][:size] for i in range(size)], fmpz_poly([1])
    while rest and len(divisor):
        (pivot, *first), *others = rest
        yield pivot
        rest = [
            [(pivot * x - head * y) / divisor for x, y in zip(row, first, strict=True)]
            for head, *row in others
        ]
        divisor = pivot


def _diagonal(matrix: Sequence[Sequence[arb_poly]]) -> list[arb_poly]:
    """The diagonal, widened to take over the radii of all other entries."""
    size, length = range(len(matrix)), max(entry.length() for row in matrix for entry in row)
    widths: list[Any] = [[] for _ in size]
    for k in range(length if len(matrix) > 1 else 0):
        radii = [[entry[k].rad() for entry in row] for row in matrix]
        # Any positive weights would do. These make it sharp whatever the scales of the rows.
        squares = (
            next(r for r in (row[i], max(row), arb(1)) if r > 0) for i, row in enumerate(radii)
        )
        weights = [square.sqrt().mid() for square in squares]
        for i, row in enumerate(radii):
            widths[i].append(arb(0, weights[i] * sum(row[j] / weights[j] for j in size if j != i)))
    return [matrix[i][i] + arb_poly(widths[i]) for i in size]
