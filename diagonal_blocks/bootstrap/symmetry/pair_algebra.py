"""The invariant maps between products of two fields, for a product of groups.

A field in a complex or pseudo-real representation has two *parts*, itself and its conjugate. A real
tensor is X + iY, with X even and Y odd under the conjugation of all slots. It is stored as X + Y,
so that its coordinates are rational and there are no more of them than in the complex case.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import product
from math import prod

from flint import fmpq, fmpq_mat

from diagonal_blocks.bootstrap.symmetry.invariants import (
    CONJUGATE,
    TRANSPOSE,
    Invariants,
    Reps,
    Shuffle,
)
from diagonal_blocks.bootstrap.symmetry.matrices import (
    assembled,
    column,
    echelon,
    kronecker,
    unit_matrix,
)

Slots = tuple[Reps, ...]  # a field, or a part, for each slot: its representation in each factor
PartNumbers = tuple[int, ...]  # for each slot, 1 if it holds the conjugate


@dataclass(frozen=True)
class Tensor:
    """A map from the product of its last two ``fields`` to that of the first two."""

    algebra: PairAlgebra
    fields: Slots
    vector: fmpq_mat

    def __add__(self, other: Tensor) -> Tensor:
        return Tensor(self.algebra, self.fields, self.vector + other.vector)

    def __mul__(self, factor: fmpq | int) -> Tensor:
        return Tensor(self.algebra, self.fields, self.vector * factor)

    def __matmul__(self, other: Tensor) -> Tensor:
        vector = self.acting(other.fields[2:]) * other.vector
        return Tensor(self.algebra, self.fields[:2] + other.fields[2:], vector)

    def __bool__(self) -> bool:
        return any(self.vector.entries())

    def acting(self, last: Slots) -> fmpq_mat:
        """The matrix of the composition with this tensor, on the maps from the pair `last`."""
        return self.algebra.composing(self.vector, self.fields, last)

    def moved(self, move: Shuffle) -> Tensor:
        fields = tuple(self.fields[old] for old in move.order)
        return Tensor(self.algebra, fields, self.algebra.moving(self.fields, move) * self.vector)

    def adjoint(self) -> Tensor:
        vector = self.algebra.adjoining(self.fields) * self.vector
        return Tensor(self.algebra, self.fields[2:] + self.fields[:2], vector)


class PairAlgebra:
    """Without ``real``, a field is one complex representation, and a tensor is stored as it is."""

    def __init__(self, factors: Sequence[Invariants], real: bool) -> None:
        self.factors, self._real = factors, real
        self.parts = cache(self._parts)
        self.moving = cache(self._moving)
        self._layout = cache(self._find_layout)
        self._odd = cache(self._odd_projector)
        self._multiplying = cache(self._find_multiplying)

    def _is_pseudo_real(self, field: Reps) -> bool:
        pairs = zip(self.factors, field, strict=True)
        return sum(each.factor.is_pseudo_real(rep) for each, rep in pairs) % 2 == 1

    def _parts(self, field: Reps) -> Slots:
        pairs = zip(self.factors, field, strict=True)
        conjugate = tuple(each.factor.conjugate(rep) for each, rep in pairs)
        is_doubled = self._real and (conjugate != field or self._is_pseudo_real(field))
        return (field, conjugate) if is_doubled else (field,)

    def choices(self, fields: Slots) -> Iterator[PartNumbers]:
        return product(*(range(len(self.parts(field))) for field in fields))

    def by_factor(self, fields: Slots, choice: PartNumbers) -> list[tuple[Invariants, Reps]]:
        parts = (self.parts(field)[k] for field, k in zip(fields, choice, strict=True))
        return list(zip(self.factors, zip(*parts, strict=True), strict=True))

    def _find_layout(self, fields: Slots) -> tuple[dict[PartNumbers, int], int]:
        """Where the coordinates of each choice of parts start, and the number of them all."""
        starts, total = {}, 0
        for choice in self.choices(fields):
            if size := prod(each.size(reps) for each, reps in self.by_factor(fields, choice)):
                starts[choice] = total
                total += size
        return starts, total

    def size(self, fields: Slots) -> int:
        return self._layout(fields)[1]

    def product(self, fields: Slots, choice: PartNumbers, vectors: Sequence[fmpq_mat]) -> Tensor:
        """The product of one tensor from each factor."""
        starts, size = self._layout(fields)
        pieces = [(starts[choice], 0, kronecker(vectors))] if choice in starts else []
        return Tensor(self, fields, assembled(size, 1, pieces))

    def zero(self, fields: Slots) -> Tensor:
        return Tensor(self, fields, fmpq_mat(self.size(fields), 1))

    def unit(self, pair: Slots) -> Tensor:
        total = self.zero(pair + pair)
        for choice in self.choices(pair):
            units = [each.unit(reps) for each, reps in self.by_factor(pair, choice)]
            total += self.product(pair + pair, choice + choice, units)
        return total

    def dimension(self, projector: Tensor) -> fmpq:
        """The trace of a projector."""
        pair, total = projector.fields[:2], fmpq(0)
        for choice in self.choices(pair):
            factors = self.by_factor(pair, choice)
            traces = self.product(pair + pair, choice + choice, [f.traces(r) for f, r in factors])
            total += (traces.vector.transpose() * projector.vector)[0, 0]
        return total

    def span(self, fields: Slots, matrix: fmpq_mat) -> list[Tensor]:
        """The echelon basis of the image of a matrix."""
        return [Tensor(self, fields, column(row)) for row in echelon(matrix.transpose())]

    def real_then_imaginary(self, fields: Slots, matrix: fmpq_mat) -> list[Tensor]:
        """The `span` of the images of all X, and then that of all iY."""
        imaginary = matrix * self._odd(fields)
        return self.span(fields, matrix - imaginary) + self.span(fields, imaginary)

    def _moving(self, fields: Slots, move: Shuffle) -> fmpq_mat:
        new = tuple(fields[old] for old in move.order)
        (starts, size), targets = self._layout(fields), self._layout(new)[0]
        pieces = []
        for choice, start in starts.items():
            after, sign = [choice[old] for old in move.order], 1
            for k in move.turned:
                # The form that pairs a field with its conjugate has to be symmetric.
                sign *= -1 if after[k] and self._is_pseudo_real(new[k]) else 1
                after[k] = len(self.parts(new[k])) - 1 - after[k]
            matrices = (each.moving(reps, move) for each, reps in self.by_factor(fields, choice))
            pieces.append((targets[tuple(after)], start, kronecker(matrices) * sign))
        return assembled(size, size, pieces)

    def adjoining(self, fields: Slots) -> fmpq_mat:
        transposing = self.moving(fields, TRANSPOSE)
        return transposing * self.moving(fields, CONJUGATE) if self._real else transposing

    def _odd_projector(self, fields: Slots) -> fmpq_mat:
        return (unit_matrix(self.size(fields)) - self.moving(fields, CONJUGATE)) / 2

    def _find_multiplying(self, fields: Slots, last: Slots) -> list[fmpq_mat]:
        """For each basis tensor, the matrix of the complex composition with it."""
        sources, width = self._layout(fields[2:] + last)
        targets, height = self._layout(fields[:2] + last)
        matrices = []
        for choice in self._layout(fields)[0]:
            factors = self.by_factor(fields, choice)
            for numbers in product(*(range(each.size(reps)) for each, reps in factors)):
                pieces = []
                for end in self.choices(last):
                    if choice[2:] + end in sources and choice[:2] + end in targets:
                        steps = zip(factors, numbers, self.by_factor(last, end), strict=True)
                        piece = kronecker(f.multiplying(r, n, to) for (f, r), n, (_, to) in steps)
                        pieces.append((targets[choice[:2] + end], sources[choice[2:] + end], piece))
                matrices.append(assembled(height, width, pieces))
        return matrices

    def composing(self, vector: fmpq_mat, fields: Slots, last: Slots) -> fmpq_mat:
        """(X + iY)(X' + iY') is stored as (X + Y)(X' + Y') - 2 Y Y'."""
        zero = fmpq_mat(self.size(fields[:2] + last), self.size(fields[2:] + last))

        def complex_product(left: fmpq_mat) -> fmpq_mat:
            terms = zip(left.entries(), self._multiplying(fields, last), strict=True)
            return sum((matrix * x for x, matrix in terms if x), zero)

        if not self._real or not any((odd := self._odd(fields) * vector).entries()):
            return complex_product(vector)
        return complex_product(vector) - complex_product(odd) * self._odd(fields[2:] + last) * 2
