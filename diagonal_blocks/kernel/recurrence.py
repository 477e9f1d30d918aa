"""Running the generated recursions fast: integer coefficients, tabulated by FLINT."""

from collections import deque
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property, lru_cache, reduce
from itertools import islice
from operator import add, mul
from typing import Any, TypeVar

from flint import fmpq, fmpq_mpoly_ctx, fmpq_poly, fmpz, fmpz_mat, fmpz_poly

from diagonal_blocks.arithmetic.caching import exact_cache

Term = TypeVar("Term")
WIDTH = 5  # the ODEs have order at most four, and so has each p_j in Δ, and in n for a series


class Recursion:
    """A recursion Σ_j p_j(n, Δ) u_(n−j) = 0 with everything but n and Δ filled in."""

    def __init__(self, recursion: Callable[..., Any], *fixed: fmpq) -> None:
        ring = fmpq_mpoly_ctx.get(("n", "delta"))
        rows = [ring.constant(0) + row for row in recursion(*ring.gens(), *fixed)]
        self.order = len(rows) - 1
        width = max(WIDTH, *(int(row.degrees()[0]) + 1 for row in rows))
        values = iter(fmpq_poly([x for row in rows for x in row.coeffs()]).numer().coeffs())
        self.layers = [fmpz_mat(len(rows), width) for _ in range(WIDTH)]  # by the power of Δ
        for j, row in enumerate(rows):
            for power_of_n, power_of_delta in row.monoms():
                self.layers[power_of_delta][j, power_of_n] = next(values)

    @cached_property
    def contents(self) -> list[fmpz]:
        """The common factor of each layer."""
        return [fmpz_poly(layer.entries()).content() for layer in self.layers]

    def at(self, delta: fmpq) -> fmpz_mat:
        """Row j holds the coefficients in n of p_j, all scaled to integers."""
        p = delta.p
        total, *lower = _over(self, delta.q)
        for layer in lower:
            total = total * p + layer
        return total

    def around(self, delta: fmpq, count: int) -> list[fmpz_mat]:
        """Like `at`, for each of the first `count` powers of Δ − `delta`."""
        p, q = delta.p, delta.q
        powers = [fmpz_poly([p, q]) ** k * q ** (WIDTH - 1 - k) for k in range(WIDTH)]
        return [
            reduce(
                add, (layer * power[i] for layer, power in zip(self.layers, powers, strict=True))
            )
            for i in range(count)
        ]


@lru_cache(maxsize=128)
def _over(recursion: Recursion, q: fmpz) -> list[fmpz_mat]:
    """The coefficients of p^4, …, p^0 at Δ = p/q, without their common factor."""
    powers = [q**k for k in range(WIDTH)]
    content = reduce(fmpz.gcd, map(mul, reversed(recursion.contents), powers))
    pairs = zip(reversed(recursion.layers), powers, strict=True)
    return [layer * power / content for layer, power in pairs]


@exact_cache(256)
def specialised(recursion: Callable[..., Any], *fixed: fmpq) -> Recursion:
    return Recursion(recursion, *fixed)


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
