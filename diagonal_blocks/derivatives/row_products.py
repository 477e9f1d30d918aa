"""The integers of `across_steps` at t = 1/2, a row at a time, for when there is no compiled kernel.

With r_n the column (h[0, n], h[1, n], …), the recursion reads

    k_n W r_n = (A_n + c2 κ) r_(n−1) + B_n r_(n−2),

with numbers k_n and κ. At t = 1/2 the triangular W has integer entries and ones on its diagonal, so
rounding each step down is the same as rounding W r_n down. FLINT's matrices do the rest.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import repeat
from operator import floordiv
from typing import Any, NamedTuple

from flint import fmpz, fmpz_mat

from diagonal_blocks.conventions.coordinates import Index
from diagonal_blocks.errors import require


class _Row(NamedTuple):
    previous: fmpz_mat  # A_n, with two rows of zeros that make it square
    earlier: fmpz_mat  # B_n, likewise
    divisor: fmpz  # k_n
    inverse: fmpz_mat  # of W, with two columns of zeros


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
            rounded = list(map(floordiv, total.entries(), repeat(row.divisor * bottom)))
            previous, earlier = row.inverse * fmpz_mat(len(rounded), 1, rounded), previous
            values += previous.entries()

    @cached_property
    def _rows(self) -> tuple[fmpz, list[_Row]]:
        table = fmpz_mat(list(self._factors.values())) * fmpz_mat(list(self._basis))
        at_steps = dict(zip(self._factors, table.tolist(), strict=True))
        kappa = at_steps.pop(((0, 1), 1))[0]
        return kappa, list(_matrices({at: row for (at, _), row in at_steps.items()}, self._order))


def _matrices(factors: Mapping[Index, list[fmpz]], order: int) -> Iterator[_Row]:
    start, inverse = 0, _inverse_weight(factors, order - 1)
    for size in range(order - 1, 0, -2):
        bands = {back: fmpz_mat(size + 2, size + 2 * back) for back in (1, 2)}
        for (i, back), factor in factors.items():
            for m in range(max(-i, 0), size if back else 0):
                bands[back][m, m + i] = factor[start + m]
        block = fmpz_mat([row[: size + 2] for row in inverse[:size]])
        yield _Row(bands[1], bands[2], -factors[0, 0][start], block)
        start += size


def _inverse_weight(factors: Mapping[Index, list[fmpz]], size: int) -> list[list[Any]]:
    """W⁻¹ for the longest row. W is the same for each n, but for its size."""
    lower = {-i: factor for (i, back), factor in factors.items() if i < 0 and not back}
    rows: list[fmpz_mat] = []
    for m, divisor in enumerate(factors[0, 0][:size]):
        row = fmpz_mat(1, size + 2)
        row[0, m] = 1
        for k, factor in lower.items():
            require(factor[m] % divisor == 0, "W has integer entries")
            row -= rows[m - k] * (factor[m] // divisor) if k <= m else 0 * row
        rows.append(row)
    return [row.entries() for row in rows]
