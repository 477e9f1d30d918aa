"""The leading minors of a small matrix of polynomials."""

from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple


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
