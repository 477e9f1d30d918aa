"""The crossing equations among multiplets, as rows of rational numbers.

An operator adds x₁₂ x₄₃† G to ⟨1234⟩, where x are its maps into the products and G is its block.
Exchanging 1 and 3 gives  Σ x₁₂ x₄₃† F∓(1234) ± x₃₂ x₄₁† F∓(3214) = 0  for each tensor.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations_with_replacement, product
from typing import NamedTuple

from flint import fmpq

from diagonal_blocks.bootstrap.symmetry.invariants import Shuffle
from diagonal_blocks.bootstrap.symmetry.matrices import echelon, from_rows
from diagonal_blocks.bootstrap.symmetry.multiplets import Multiplet
from diagonal_blocks.bootstrap.symmetry.pair_algebra import Tensor

Ordering = tuple[int, ...]  # the places of four external operators

_CROSS = Shuffle.permuting(3, 1, 2, 0)


class Unknown(NamedTuple):
    """λ_row λ_column F(``ordering``), summed over the operators of one multiplet."""

    multiplet: int
    row: int
    column: int
    ordering: Ordering


class Relation(NamedTuple):
    """An equation in F₋ (``sign`` -1) or F₊."""

    sign: int
    coefficients: dict[Unknown, fmpq]


def orderings(count: int) -> Iterator[Ordering]:
    """One for each way to choose two pairs of opposite corners. The others repeat its equations.

    Equal opposite operators are put first and third, where crossing leaves F as it is.
    """
    diagonals = list(combinations_with_replacement(range(count), 2))
    twos = sorted(combinations_with_replacement(diagonals, 2), key=lambda two: sorted(sum(two, ())))
    for two in twos:
        (first, third), (second, fourth) = sorted(two, key=lambda pair: pair[0] != pair[1])
        yield first, second, third, fourth


def _expansion(
    multiplets: Sequence[Multiplet], ordering: Ordering
) -> Iterator[tuple[Unknown, Tensor]]:
    one, two, three, four = ordering
    for number, each in enumerate(multiplets):
        left, right = (
            [
                (k, coupling.ordered(pair[0], each.parity))
                for k, coupling in enumerate(each.couplings)
                if coupling.pair == tuple(sorted(pair))
            ]
            for pair in ((one, two), (four, three))
        )
        for (i, x), (j, y) in product(left, right):
            yield Unknown(number, min(i, j), max(i, j), ordering), (x @ y.adjoint()) * each.scale


def relations(multiplets: Sequence[Multiplet], ordering: Ordering) -> Iterator[Relation]:
    """The independent equations of one correlator, in reduced echelon form."""
    one, two, three, four = ordering
    direct = list(_expansion(multiplets, ordering))
    crossed = direct if one == three else list(_expansion(multiplets, (three, two, one, four)))
    crossed = [(unknown, tensor.moved(_CROSS)) for unknown, tensor in crossed]
    for sign in (-1, 1) if direct else ():
        totals: dict[Unknown, Tensor] = {}
        for unknown, tensor in [*direct, *((s, tensor * -sign) for s, tensor in crossed)]:
            totals[unknown] = totals[unknown] + tensor if unknown in totals else tensor
        unknowns = sorted(totals)
        columns = [totals[unknown].vector.entries() for unknown in unknowns]
        for row in echelon(from_rows(columns, len(columns[0])).transpose()):
            yield Relation(sign, {s: x for s, x in zip(unknowns, row, strict=True) if x})
