"""Large dense matrices of floats. Work is cut into fixed pieces, so threads change no bit of it."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
_Piece = TypeVar("_Piece")
_Done = TypeVar("_Done")

_WORTH_THREADS = 2e8  # floating-point operations
_ROWS = 2048
_SMALL = 48


class Threads(NamedTuple):
    """They last for one call, because a process with threads cannot fork the checker's workers."""

    number: int = 1

    def map(
        self, function: Callable[[_Piece], _Done], pieces: Iterable[_Piece], operations: float
    ) -> list[_Done]:
        if self.number == 1 or operations < _WORTH_THREADS:
            return list(map(function, pieces))
        pool = ThreadPoolExecutor(self.number)
        try:
            return list(pool.map(function, pieces))
        finally:
            pool.shutdown(cancel_futures=True)


def slices(count: int, size: int) -> list[slice]:
    return [slice(first, first + size) for first in range(0, count, size)]


def _pieces(blocks: Iterable[Floats]) -> list[Floats]:
    return [rows[part] for rows in blocks for part in slices(len(rows), _ROWS)]


def gram(blocks: Iterable[Floats], threads: Threads) -> Floats:
    """AᵀA, where A has the rows of all blocks."""
    pieces = _pieces(blocks)
    work = sum(rows.size * rows.shape[1] for rows in pieces)
    return np.asarray(sum(threads.map(lambda rows: rows.T @ rows, pieces, work)))


def multiply_in_place(blocks: Iterable[Floats], upper: Floats, threads: Threads) -> None:
    """Each block becomes itself times an upper triangular matrix."""

    def multiply(rows: Floats) -> None:
        for part in reversed(slices(len(upper), 256)):
            rows[:, part] = rows[:, : part.stop] @ upper[: part.stop, part]

    pieces = _pieces(blocks)
    threads.map(multiply, pieces, sum(rows.size * len(upper) for rows in pieces))


def whitening(square: Floats) -> Floats:
    """The upper triangular T with Tᵀ·square·T = 1, as far as floats can tell."""
    scales = 1 / np.sqrt(np.maximum(square.diagonal(), 1e-280))
    unit, ridge = square * scales * scales[:, None], 1e-15
    while True:
        try:
            lower = np.linalg.cholesky(unit + ridge * np.eye(len(unit)))
        except np.linalg.LinAlgError:
            if (ridge := 10 * ridge) > 1:
                raise
        else:
            return np.asarray(_inverse(np.asarray(lower.T, float)) * scales[:, None])


def _inverse(upper: Floats) -> Floats:
    if len(upper) <= _SMALL:
        return np.asarray(np.linalg.inv(upper))
    half, result = len(upper) // 2, np.zeros(upper.shape)
    first, second = _inverse(upper[:half, :half]), _inverse(upper[half:, half:])
    result[:half, :half], result[half:, half:] = first, second
    result[:half, half:] = -first @ upper[:half, half:] @ second
    return result


def pivots(columns: Floats, choose: Callable[[Floats], int]) -> list[int]:
    """Gaussian elimination. `choose` names a row in each column, once the earlier ones are zero."""
    if columns.shape[1] == 1:
        return [choose(columns[:, 0])]
    left, right = np.split(columns, [columns.shape[1] // 2], axis=1)
    chosen = pivots(left, choose)
    rest = right - left @ np.linalg.solve(left[chosen], right[chosen])
    rest[chosen] = 0
    return chosen + pivots(rest, choose)
