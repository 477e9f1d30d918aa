"""Running the generated recursions fast: integer coefficients, tabulated by FLINT."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from itertools import islice
from operator import add, floordiv, mul
from typing import Any, TypeVar

from flint import fmpq, fmpq_mat, fmpq_mpoly_ctx, fmpz, fmpz_mat, fmpz_poly

from .caching import exact_cache

Term = TypeVar("Term")
WIDTH = 5  # the ODEs have order at most four, and so has each p_j in Δ, and in n for a series


class Family:
    """A recursion Σ_j p_j(n, Δ) u_(n−j) = 0 with everything but n and Δ filled in."""

    def __init__(self, recursion: Callable[..., Any], *fixed: fmpq) -> None:
        ring = fmpq_mpoly_ctx.get(("n", "delta"))
        rows = [ring.constant(0) + row for row in recursion(*ring.gens(), *fixed)]
        self.order = len(rows) - 1
        self._width = max(WIDTH, *(int(row.degrees()[0]) + 1 for row in rows))
        matrix = fmpq_mat(len(rows) * self._width, WIDTH)
        for j, row in enumerate(rows):
            for (power_of_n, power_of_delta), coefficient in row.terms():
                matrix[j * self._width + power_of_n, power_of_delta] = coefficient
        self._matrix = matrix.numer_denom()[0]

    def at(self, delta: fmpq) -> fmpz_mat:
        """Row j holds the coefficients in n of p_j, all scaled to coprime integers."""
        p, q = delta.p, delta.q
        p2, q2, pq = p * p, q * q, p * q
        entries = self._apply([q2 * q2, pq * q2, p2 * q2, p2 * pq, p2 * p2])
        return fmpz_mat(self.order + 1, self._width, entries) / fmpz_poly(entries).content()

    def around(self, delta: fmpq, count: int) -> list[fmpz_mat]:
        """Like `at`, for each of the first `count` powers of Δ − `delta`."""
        p, q = delta.p, delta.q
        powers = [fmpz_poly([p, q]) ** k * q ** (WIDTH - 1 - k) for k in range(WIDTH)]
        return [
            fmpz_mat(self.order + 1, self._width, self._apply([power[i] for power in powers]))
            for i in range(count)
        ]

    def _apply(self, powers: list[fmpz]) -> list[fmpz]:
        return (self._matrix * fmpz_mat(WIDTH, 1, powers)).entries()


@exact_cache(256)
def family(recursion: Callable[..., Any], *fixed: fmpq) -> Family:
    return Family(recursion, *fixed)


def tabulate(coefficients: fmpz_mat, indices: range) -> fmpz_mat:
    """Row j holds p_j(n) for each n in `indices`, with the sign that solves for u_n.

    That is: row 0 is p_0, and the other rows are −p_j.
    """
    return (_signs(coefficients.nrows()) * coefficients) * _powers(indices, coefficients.ncols())


@lru_cache(maxsize=8)
def _signs(size: int) -> fmpz_mat:
    matrix = fmpz_mat(size, size)
    for j in range(size):
        matrix[j, j] = -1 if j else 1
    return matrix


@lru_cache(maxsize=32)
def _powers(indices: range, width: int) -> fmpz_mat:
    return fmpz_mat(width, len(indices), [n**k for k in range(width) for n in indices])


def extend(
    terms: list[Term], rows: Sequence[Iterable[Any]], divide: Callable[[Any, Any], Term]
) -> None:
    """Append divide(Σ_j rows[j] · u_(n−j), rows[0]) to `terms` for each column of `rows`.

    `terms` must start with at least len(rows) − 1 values.
    """
    # Lazy iterators over the growing list keep the whole loop out of the interpreter.
    start = len(terms)
    total = map(mul, rows[1], islice(terms, start - 1, None))
    for j in range(2, len(rows)):
        total = map(add, total, map(mul, rows[j], islice(terms, start - j, None)))
    deque(map(terms.append, map(divide, total, rows[0])), maxlen=0)


def extend_integers(terms: list[fmpz], rows: Sequence[Iterable[fmpz]]) -> None:
    """`extend` with floor division. The two loops that take most of the time are spelled out."""
    if len(rows) == 7:
        u6, u5, u4, u3, u2, u1 = terms[-6:]
        for p0, p1, p2, p3, p4, p5, p6 in zip(*rows, strict=True):
            u = (p1 * u1 + p2 * u2 + p3 * u3 + p4 * u4 + p5 * u5 + p6 * u6) // p0
            u6, u5, u4, u3, u2, u1 = u5, u4, u3, u2, u1, u
            terms.append(u)
    elif len(rows) == 4:
        u3, u2, u1 = terms[-3:]
        for p0, p1, p2, p3 in zip(*rows, strict=True):
            u3, u2, u1 = u2, u1, (p1 * u1 + p2 * u2 + p3 * u3) // p0
            terms.append(u1)
    else:
        extend(terms, rows, floordiv)
