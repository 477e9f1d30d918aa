"""The integers of `across_steps` at t = 1/2, a row at a time, for when there is no compiled kernel.

With r_n the column (h[0, n], h[1, n], …), the recursion reads

    k_n W r_n = (A_n + c2 κ) r_(n−1) + B_n r_(n−2),

with numbers k_n and κ. At t = 1/2 the triangular W has integer entries and ones on its diagonal, so
rounding each step down is the same as rounding W r_n down. FLINT's matrices give the right side.
W = (1 + L₁)(1 + L₂), where L_k is its k-th lower diagonal, so two products for each entry undo it.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from operator import mul
from typing import NamedTuple

from flint import fmpz, fmpz_mat

from diagonal_blocks.conventions.coordinates import Index
from diagonal_blocks.errors import require

_ZERO = fmpz(0)


class _Row(NamedTuple):
    previous: fmpz_mat  # A_n, with two rows of zeros that make it square
    earlier: fmpz_mat  # B_n, likewise
    divisor: fmpz  # k_n
    lower: list[tuple[fmpz, fmpz]]  # W[m, m − 1] and W[m, m − 2]


class RowProducts:
    """`factors[(i, j), e]` multiplies c2^e h[m + i, n − j], and is a combination of `basis`."""

    def __init__(
        self, basis: Sequence[list[int]], factors: Mapping[tuple[Index, int], list[int]], order: int
    ) -> None:
        self._basis, self._factors, self._order = basis, factors, order

    def __call__(self, values: list[fmpz], weights: Sequence[int]) -> None:
        """Append the other rows to the h[m, 0], for c2 = `weights[1]` / `weights[0]`."""
        kappa, rows = self._rows
        bottom, top = fmpz(weights[0]), fmpz(weights[1])
        common = bottom.gcd(top * kappa)
        bottom, top = bottom // common, top * kappa // common
        previous, earlier = fmpz_mat(len(values), 1, values), fmpz_mat(len(values) + 2, 1)
        for row in rows:
            total = (row.previous * previous + row.earlier * earlier) * bottom + previous * top
            divisor, column = row.divisor * bottom, []
            half = h1 = h2 = _ZERO
            for entry, (w1, w2) in zip(total.entries(), row.lower, strict=False):
                half = entry // divisor - w1 * half
                h1, h2 = half - w2 * h2, h1
                column.append(h1)
            previous, earlier = fmpz_mat(len(column), 1, column), previous
            values += column

    @cached_property
    def _rows(self) -> tuple[fmpz, list[_Row]]:
        table = fmpz_mat(list(self._factors.values())) * fmpz_mat(list(self._basis))
        at_steps = dict(zip(self._factors, table.tolist(), strict=True))
        kappa = _constant(at_steps.pop(((0, 1), 1)), "c2 has one factor")
        require(not any(power for _, power in at_steps), "c2 multiplies h[m, n − 1] alone")
        return kappa, list(_matrices({at: row for (at, _), row in at_steps.items()}, self._order))


def _constant(values: list[fmpz], hypothesis: str) -> fmpz:
    require(values.count(values[0]) == len(values), hypothesis)
    return values[0]


def _matrices(factors: Mapping[Index, list[fmpz]], order: int) -> Iterator[_Row]:
    require({i for i, back in factors if not back} == {0, -1, -2, -3}, "W has four diagonals")
    start = 0
    for size in range(order - 1, 0, -2):
        bands = {back: fmpz_mat(size + 2, size + 2 * back) for back in (1, 2)}
        for (i, back), factor in factors.items():
            for m in range(max(-i, 0), size if back else 0):
                bands[back][m, m + i] = factor[start + m]
        leading, *lower = (factors[-k, 0][start : start + size] for k in range(4))
        divisor = _constant(leading, "a row has one divisor")
        yield _Row(bands[1], bands[2], -divisor, _lower_weights(lower, divisor))
        start += size


def _lower_weights(lower: list[list[fmpz]], divisor: fmpz) -> list[tuple[fmpz, fmpz]]:
    """The first two lower diagonals of W, from all three of `divisor` times W."""
    require(not any(x % divisor for each in lower for x in each), "W has integer entries")
    w1, w2, w3 = ([x // divisor for x in each] for each in lower)
    require(w3[1:] == list(map(mul, w1[1:], w2)), "W is a product of two simpler matrices")
    return list(zip(w1, w2, strict=True))
