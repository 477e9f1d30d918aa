"""Positive semidefiniteness of a matrix of enclosures, by Sylvester's criterion.

See docs/proofs/certificate.md. Everything here computes at the caller's working precision.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any, NamedTuple

from flint import fmpq

from diagonal_blocks.arithmetic.halfline import doubtful_point, upper


class Minor(NamedTuple):
    """An enclosure of the determinant of these rows and columns."""

    rows: tuple[int, ...]
    value: Any  # an arb_poly, or else of the kind of the entries


def leading_minors(matrix: Sequence[Sequence[Any]]) -> list[Minor]:
    """The leading principal minors of what is left without the rows that are exactly zero."""
    kept = tuple(i for i, row in enumerate(matrix) if any(map(len, row)))

    # Expanding along the last row needs no division, so the result is again an enclosure.
    @cache
    def determinant(columns: tuple[int, ...]) -> Any:
        if not columns:
            return 1
        last, total = len(columns) - 1, 0
        for k, column in enumerate(columns):
            cofactor = determinant(columns[:k] + columns[k + 1 :]) * (-1) ** (last + k)
            total += matrix[kept[last]][column] * cofactor
        return total

    return [Minor(kept[:size], determinant(kept[:size])) for size in range(1, len(kept) + 1)]


def doubts(minors: Sequence[Minor], reach: fmpq | None) -> Iterator[tuple[Minor, fmpq]]:
    """Each minor that is not proved positive up to `reach`, with a point at which it may not be.

    The point is one where the minor is certainly negative, if the search meets any.
    """
    for minor in minors:
        point = doubtful_point(minor.value, reach)
        if point is not None:
            yield minor, doubtful_point(upper(minor.value), reach) or point
