"""Symmetric matrices in double precision, with every rounding on the safe side.

An array is indexed [row, column, i, j]: it holds one matrix for each (i, j). A matrix is *below*
another if their difference is positive semidefinite. Lemmas 2 and 3 of docs/proofs/all-spins.md.
"""

from functools import lru_cache
from typing import Any

import numpy as np

MAX_DEGREE = 500  # with it, no product of an entry and a weight of `halving` underflows
MAX_ROWS = 30
TINY = 2.0**-500
_SLACK = 2.0**-42  # twice what `halving` or `factors` can lose, within those limits

Floats = Any  # a NumPy array


def diagonal(matrices: Floats) -> Floats:
    """A view of the diagonals, indexed [row, i, j]."""
    return np.einsum("kk...->k...", matrices)


def plus_diagonal(matrices: Floats, values: Floats) -> Floats:
    total = matrices.copy()
    diagonal(total)[...] += values
    return total


def rounded_down(matrices: Floats, radii: Floats = 0.0) -> Floats:
    """Matrices below all within these radii, with room for later roundings. Zero rows stay zero."""
    matrices = np.minimum(matrices, matrices.swapaxes(0, 1))
    size = np.abs(matrices)
    small = (size < TINY) & (size > 0)
    diagonal(small)[...] = False
    error = radii + _SLACK * (size + radii) + TINY * small
    weights = np.sqrt(diagonal(size) + _SLACK * error.sum(1) + TINY)
    lowered = diagonal(matrices) - weights * (error / weights).sum(1)
    matrices[small] = 0
    diagonal(matrices)[...] = np.where(np.abs(lowered) < TINY, -TINY * (lowered < 0), lowered)
    return matrices


def factors(matrices: Floats) -> Floats:
    """For each matrix, whether Cholesky's factorization succeeds on the rows that are not zero."""
    rest, succeeds = plus_diagonal(matrices, (matrices == 0).all(1)), True
    with np.errstate(all="ignore"):  # a failure may leave NaN, which is not positive
        while len(rest):
            succeeds &= rest[0, 0] > 0
            row = rest[0, 1:] / np.sqrt(rest[0, 0])
            rest = rest[1:, 1:] - row[:, None] * row
    return succeeds


@lru_cache(maxsize=16)
def halving(degree: int) -> tuple[Floats, Floats]:
    """De Casteljau's rule: each coefficient of a half is an average of those of the whole."""
    first = np.zeros((degree + 1, degree + 1))
    row = [1]
    for i in range(degree + 1):
        first[i, : i + 1] = [c / (1 << i) for c in row]
        row = [a + b for a, b in zip([0, *row], [*row, 0], strict=True)]
    return first, first[::-1, ::-1].copy()
