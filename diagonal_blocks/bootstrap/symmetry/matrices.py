"""Exact linear algebra that python-flint lacks."""

from collections.abc import Iterable, Sequence
from functools import reduce

from flint import fmpq, fmpq_mat


def column(entries: Sequence[fmpq | int]) -> fmpq_mat:
    return fmpq_mat(len(entries), 1, list(entries))


def from_rows(rows: Sequence[Sequence[fmpq]], width: int) -> fmpq_mat:
    return fmpq_mat(len(rows), width, [entry for row in rows for entry in row])


def unit_matrix(size: int) -> fmpq_mat:
    return fmpq_mat(size, size, [int(i == j) for i in range(size) for j in range(size)])


def echelon(matrix: fmpq_mat) -> list[list[fmpq]]:
    """The one basis of the span of the rows that is in reduced echelon form."""
    reduced, rank = matrix.rref()
    return [[reduced[i, j] for j in range(matrix.ncols())] for i in range(rank)]


def pivot(row: Iterable[fmpq]) -> int:
    return next(place for place, entry in enumerate(row) if entry)


def _kronecker(one: fmpq_mat, two: fmpq_mat) -> fmpq_mat:
    inner = two.tolist()
    entries = [x * y for left in one.tolist() for right in inner for x in left for y in right]
    return fmpq_mat(one.nrows() * two.nrows(), one.ncols() * two.ncols(), entries)


def kronecker(matrices: Iterable[fmpq_mat]) -> fmpq_mat:
    return reduce(_kronecker, matrices)


def assembled(rows: int, columns: int, pieces: Iterable[tuple[int, int, fmpq_mat]]) -> fmpq_mat:
    """The matrix that has each piece at its (row, column), and is zero elsewhere."""
    whole = fmpq_mat(rows, columns)
    for top, left, piece in pieces:
        if (piece.nrows(), piece.ncols()) == (rows, columns):
            return piece
        for i, row in enumerate(piece.tolist(), top):
            for j, entry in enumerate(row, left):
                whole[i, j] = entry
    return whole
