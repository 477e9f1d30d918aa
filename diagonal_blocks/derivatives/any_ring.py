"""The recursions along and across the diagonal, for entries h[m, n] in any ring.

The parameters are d, Δ, ℓ, a and b, in a ring of their own. Each step has the form
leading · h + Σ p · entry = 0, and `solve(leading, [(p, entry), …])` returns its h. No leading
factor depends on Δ or ℓ. steps.py has the same steps with their factors tabulated.
"""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from diagonal_blocks.conventions.coordinates import Index
from diagonal_blocks.generated import derivatives as generated
from diagonal_blocks.generated.casimir import eigenvalues

Entry = TypeVar("Entry")
Solve = Callable[[Any, list[tuple[Any, Entry]]], Entry]


def along(
    seeds: Sequence[Entry], parameters: Sequence[Any], t: Any, order: int, solve: Solve[Entry]
) -> list[Entry]:
    """h[m, 0] for m ≤ `order`, from the first four, or the first three of a scalar."""
    d, delta, spin, a, b = parameters
    recursion = generated.along_spinning if len(seeds) == 4 else generated.along_scalar
    eps, h = d / 2 - 1, list(seeds)
    c2, c4 = eigenvalues(delta, spin, eps)
    for m in range(len(seeds), order + 1):
        leading, *others = recursion(m, eps, a, b, c2, c4, t)
        h.append(solve(leading, list(zip(others, reversed(h), strict=False))))
    return h


def across(
    diagonal: Sequence[Entry], parameters: Sequence[Any], t: Any, solve: Solve[Entry]
) -> dict[Index, Entry]:
    """h[m, n] for m + 2n < len(diagonal), with n in the outer loop. At d = 1, only n = 0."""
    d, delta, spin, a, b = parameters
    c2, order = eigenvalues(delta, spin, d / 2 - 1)[0], len(diagonal) - 1
    h = {(m, 0): entry for m, entry in enumerate(diagonal)}
    for n in range(1, 1 if d == 1 else order // 2 + 1):
        for m in range(order - 2 * n + 1):
            row = generated.across(m, n, d / 2 - 1, a, b, c2, t)
            terms = [(p, h[m + i, n - j]) for (i, j), p in row.items() if (m + i, n - j) in h]
            h[m, n] = solve(row[0, 0], terms)
    return h
