"""A whole table from four numbers, by one matrix that serves every Δ and every spin.

The recursions along and across the diagonal depend on Δ and ℓ through the Casimir eigenvalues c2
and c4 alone. So each c[m, n] is a fixed combination of the products c2^p c4^q h[k, 0] with k < 4
and k + 2p + 4q ≤ m + 2n. A scalar block satisfies the fourth-order ODE too, with c4 = 0.
"""

from functools import lru_cache
from typing import Any

from flint import fmpq, fmpq_mat, fmpq_mpoly, fmpq_mpoly_ctx

from diagonal_blocks.arithmetic.caching import exact_cache
from diagonal_blocks.conventions.crossing_point import HALF, taylor_divisor
from diagonal_blocks.derivatives.any_ring import across, along
from diagonal_blocks.errors import require
from diagonal_blocks.generated.casimir import eigenvalues

SEEDS = 4
_LABELS = fmpq_mpoly_ctx.get(("delta", "spin"))
_FORMS = fmpq_mpoly_ctx.get(("k", "c2", "c4"))  # the power of the first variable names the seed


@lru_cache(maxsize=8)
def monomials(order: int) -> tuple[tuple[int, int, int], ...]:
    """The (k, p, q) of the products c2^p c4^q h[k, 0] that a table of this order needs."""
    return tuple(
        (k, p, q)
        for k in range(min(SEEDS, order + 1))
        for q in range((order - k) // 4 + 1)
        for p in range((order - k - 4 * q) // 2 + 1)
    )


@exact_cache(8)
def taylor_matrix(d: fmpq, a: fmpq, b: fmpq, order: int) -> fmpq_mat:
    """Takes the `monomials` to the c[m, n], in the order of `index("ts", order, d == 1)`."""
    delta, spin = _LABELS.gens()
    seed, c2, c4 = _FORMS.gens()
    second, fourth = eigenvalues(delta, spin, d / 2 - 1)

    def in_casimirs(factor: Any) -> Any:
        if isinstance(factor, fmpq | int):
            return _FORMS.constant(factor)
        of_c4 = factor[2, 2] / fourth[2, 2]
        rest = factor - of_c4 * fourth
        of_c2 = rest[2, 0] / second[2, 0]
        rest -= of_c2 * second
        require(rest.is_constant(), "the recursions are linear in the Casimir eigenvalues")
        return of_c4 * c4 + of_c2 * c2 + rest[0, 0]

    def solved(leading: fmpq, terms: list[tuple[Any, fmpq_mpoly]]) -> fmpq_mpoly:
        return sum((in_casimirs(p) * h for p, h in terms), _FORMS.constant(0)) / -leading

    parameters = d, delta, spin, a, b
    seeds = [seed**k for k in range(min(SEEDS, order + 1))]
    table = across(along(seeds, parameters, HALF, order, solved), parameters, HALF, solved)
    columns: Any = {powers: column for column, powers in enumerate(monomials(order))}
    matrix = fmpq_mat(len(table), len(columns))
    for row, (key, form) in enumerate(table.items()):
        for powers, coefficient in (form / taylor_divisor(*key)).terms():
            matrix[row, columns[powers]] = coefficient
    return matrix
