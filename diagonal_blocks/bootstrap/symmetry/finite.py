"""A finite group, from rational matrices that generate it."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from itertools import product
from math import prod
from random import Random

from flint import fmpq, fmpq_mat

from diagonal_blocks.bootstrap.symmetry.invariants import (
    SINGLET,
    GroupFactor,
    Overlap,
    RepName,
    Reps,
    Shuffle,
    require_few,
)
from diagonal_blocks.bootstrap.symmetry.matrices import (
    column,
    echelon,
    from_rows,
    kronecker,
    unit_matrix,
)
from diagonal_blocks.errors import InputError, LimitError

MAX_ELEMENTS = 5000
MAX_DIMENSION = 8

Generators = tuple[tuple[tuple[fmpq, ...], ...], ...]  # matrices, as rows


def _trace(matrix: fmpq_mat) -> fmpq:
    return sum((matrix[i, i] for i in range(matrix.nrows())), fmpq(0))


def _elements(generators: Sequence[Sequence[fmpq_mat]]) -> list[list[fmpq_mat]]:
    """Each element of the group, as its matrices in all representations."""
    found = [[unit_matrix(matrix.nrows()) for matrix in generators[0]]]
    seen = {repr([matrix.entries() for matrix in found[0]])}
    for element in found:
        for generator in generators:
            new = [x * y for x, y in zip(element, generator, strict=True)]
            if (key := repr([matrix.entries() for matrix in new])) in seen:
                continue
            # The eigenvalues of a matrix of finite order are roots of unity.
            if any(
                abs(m.det()) != 1 or _trace(m).q != 1 or abs(_trace(m)) > m.nrows() for m in new
            ):
                raise InputError("these matrices do not generate a finite group")
            seen.add(key)
            found.append(new)
        if len(found) > MAX_ELEMENTS:
            raise LimitError(
                f"these matrices generate a group beyond the limit of {MAX_ELEMENTS} elements"
            )
    return found


class Finite(GroupFactor):
    """A tensor is the column of its components, all with upper indices."""

    def __init__(self, generators: Mapping[str, Generators], title: str = "") -> None:
        matrices = [[fmpq_mat(list(map(list, m))) for m in each] for each in generators.values()]
        elements = _elements([[fmpq_mat([[1]]), *each] for each in zip(*matrices, strict=True)])
        self.title = title or f"a finite group of order {len(elements)}"
        self.named = (SINGLET, *generators)
        self._matrices = dict(zip(self.named, zip(*elements, strict=True), strict=True))
        self._metric = cache(self._find_metric)
        self._character = cache(lambda rep: [_trace(matrix) for matrix in self._matrices[rep]])

    def _size(self, *reps: str) -> int:
        return prod(self._matrices[rep][0].nrows() for rep in reps)

    def _find_metric(self, reps: Reps) -> fmpq_mat:
        """The generators need not be orthogonal: an average makes them so."""
        if reps[1:]:
            return kronecker(self._metric((rep,)) for rep in reps)
        first, *others = (matrix.transpose() * matrix for matrix in self._matrices[reps[0]])
        total: fmpq_mat = sum(others, first)
        return total / total[0, 0]

    def _as_map(self, tensor: fmpq_mat, reps: Reps) -> fmpq_mat:
        return fmpq_mat(self._size(*reps[:2]), self._size(*reps[2:]), tensor.entries())

    def _orbit(self, pair: Reps, random: Random) -> fmpq_mat:
        """The images of a product of two vectors, one in each row."""
        images = []
        for rep in pair:
            vector = column([random.randint(-9, 9) for _ in range(self._size(rep))])
            images.append([(matrix * vector).entries() for matrix in self._matrices[rep]])
        rows = [[x * y for x in one for y in two] for one, two in zip(*images, strict=True)]
        return from_rows(rows, self._size(*pair))

    def spanning(self, reps: Reps) -> list[fmpq_mat]:
        """Averages over the group, until there are as many as the characters say.

        Their echelon form does not depend on which vectors were drawn.
        """
        characters = list(zip(*map(self._character, reps), strict=True))
        count = int(sum(map(prod, characters)) / len(characters))
        require_few(count)
        rows: list[list[fmpq]] = []
        random = Random(0)
        while len(rows) < count:
            for _ in range(count - len(rows)):
                left, right = self._orbit(reps[:2], random), self._orbit(reps[2:], random)
                rows.append((left.transpose() * right).entries())
            rows = echelon(from_rows(rows, self._size(*reps)))
        return [column(row) for row in rows]

    def overlap(self, tensor: fmpq_mat, reps: Reps) -> Overlap:
        lowered = self._metric(reps[:2]) * self._as_map(tensor, reps) * self._metric(reps[2:])
        row = column(lowered.entries()).transpose()
        return lambda other: (row * other)[0, 0]

    def composer(self, tensor: fmpq_mat, reps: Reps) -> Callable[[fmpq_mat, Reps], fmpq_mat]:
        left = self._as_map(tensor, reps) * self._metric(reps[2:])
        return lambda other, its: column((left * self._as_map(other, its)).entries())

    def moved(self, tensor: fmpq_mat, reps: Reps, move: Shuffle) -> fmpq_mat:
        entries = tensor.entries()
        steps = [
            range(0, self._size(*reps[old:]), self._size(*reps[old + 1 :])) for old in move.order
        ]
        return column([entries[sum(offsets)] for offsets in product(*steps)])

    def unit(self, pair: Reps) -> fmpq_mat:
        return column(self._metric(pair).inv().entries())

    def describe(self, pair: Reps, trace: Overlap) -> RepName:
        dimension = int(trace(self.unit(pair)))
        return RepName((dimension,), str(dimension))
