"""What one factor of a group has to provide, and its invariant tensors in coordinates.

A tensor has four slots, each in one representation, and is read as a map from the product of the
last two to that of the first two. All of it is rational: a complex representation and its conjugate
are two representations, and `pair_algebra` puts them together.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, NamedTuple

from flint import fmpq, fmpq_mat

from diagonal_blocks.bootstrap.symmetry.matrices import column, echelon, from_rows, pivot
from diagonal_blocks.errors import InputError, LimitError

SINGLET = "singlet"
MAX_TENSORS = 64  # of one correlator

Reps = tuple[str, ...]
Overlap = Callable[[Any], fmpq]  # the full contraction of a fixed tensor with another


def require_few(tensors: int) -> None:
    if tensors > MAX_TENSORS:
        raise LimitError(
            f"a correlator of these operators has {tensors} invariant tensors, "
            f"beyond the limit of {MAX_TENSORS}"
        )


class Shuffle(NamedTuple):
    """Slot k becomes what slot ``order[k]`` was, and is conjugated if k is in ``turned``."""

    order: tuple[int, ...]
    turned: tuple[int, ...] = ()

    @staticmethod
    def permuting(*order: int) -> "Shuffle":
        """A slot that changes sides has its index raised or lowered."""
        return Shuffle(order, tuple(k for k, old in enumerate(order) if (k < 2) != (old < 2)))


TRANSPOSE = Shuffle((2, 3, 0, 1))
CONJUGATE = Shuffle((0, 1, 2, 3), (0, 1, 2, 3))
SWAP = Shuffle((1, 0, 2, 3))


class RepName(NamedTuple):
    """Sectors are sorted by ``rank``, and of two conjugates the lower names the sector."""

    rank: tuple[int, ...]
    text: str


class GroupFactor(ABC):
    """A group that is not written as a product. It chooses its own type for tensors."""

    title: str
    named: Reps  # the representations that have a word, the singlet first
    is_group = True  # unlike O(5/2)

    def rep(self, typed: object) -> str:
        word = str(typed).strip().lower()
        for name in self.named:
            if name.lower() == word:
                return name
        known = ", ".join(self.named)
        raise InputError(f"unknown representation {typed!r}: {self.title} has {known}")

    def conjugate(self, rep: str) -> str:
        return rep

    def is_pseudo_real(self, rep: str) -> bool:
        """Whether turning a slot twice gives -1."""
        return False

    @abstractmethod
    def spanning(self, reps: Reps) -> Sequence[Any]:
        """Tensors whose projections on these representations span the invariants."""

    @abstractmethod
    def overlap(self, tensor: Any, reps: Reps) -> Overlap:
        """The contraction with the projection of this tensor."""

    @abstractmethod
    def composer(self, tensor: Any, reps: Reps) -> Callable[[Any, Reps], Any]:
        """The composition of the projection of this tensor with a tensor to its right."""

    @abstractmethod
    def moved(self, tensor: Any, reps: Reps, move: Shuffle) -> Any: ...

    @abstractmethod
    def unit(self, pair: Reps) -> Any:
        """The identity map of a product of two representations."""

    @abstractmethod
    def describe(self, pair: Reps, trace: Overlap) -> RepName:
        """The name of a part of this product that is none of `named`, from traces over it."""


class TensorBasis(NamedTuple):
    tensors: list[Any]
    overlaps: list[Overlap]
    inverse_gram: fmpq_mat

    def coordinates(self, tensors: Sequence[Any]) -> fmpq_mat:
        """One column for each tensor."""
        rows = [[overlap(tensor) for tensor in tensors] for overlap in self.overlaps]
        return self.inverse_gram * from_rows(rows, len(tensors))


class Invariants:
    """A basis for each four representations, and the matrices of the operations in it."""

    def __init__(self, factor: GroupFactor) -> None:
        self.factor = factor
        self._basis = cache(self._find_basis)
        self.moving = cache(self._moving)
        self.multiplying = cache(self._multiplying)

    def _find_basis(self, reps: Reps) -> TensorBasis:
        """A combination that is orthogonal to all is zero, which is how a small N shows."""
        tensors = self.factor.spanning(reps)
        overlaps = [self.factor.overlap(tensor, reps) for tensor in tensors]
        lower = [list(map(overlap, tensors[: i + 1])) for i, overlap in enumerate(overlaps)]

        def gram(kept: Sequence[int]) -> fmpq_mat:
            return from_rows([[lower[max(i, j)][min(i, j)] for j in kept] for i in kept], len(kept))

        kept = [pivot(row) for row in echelon(gram(range(len(tensors))))]
        return TensorBasis(
            [tensors[i] for i in kept], [overlaps[i] for i in kept], gram(kept).inv()
        )

    def size(self, reps: Reps) -> int:
        return len(self._basis(reps).tensors)

    def unit(self, pair: Reps) -> fmpq_mat:
        return self._basis(pair + pair).coordinates([self.factor.unit(pair)])

    def traces(self, pair: Reps) -> fmpq_mat:
        """Of the basis of the maps of a product."""
        unit = self.factor.unit(pair)
        return column([overlap(unit) for overlap in self._basis(pair + pair).overlaps])

    def coordinates(self, tensor: Any, reps: Reps) -> fmpq_mat:
        return self._basis(reps).coordinates([tensor])

    def overlap(self, vector: fmpq_mat, reps: Reps) -> Overlap:
        overlaps = self._basis(reps).overlaps
        return lambda tensor: (vector.transpose() * column([o(tensor) for o in overlaps]))[0, 0]

    def after(self, reps: Reps, move: Shuffle) -> Reps:
        moved = (reps[old] for old in move.order)
        return tuple(
            self.factor.conjugate(r) if k in move.turned else r for k, r in enumerate(moved)
        )

    def _moving(self, reps: Reps, move: Shuffle) -> fmpq_mat:
        moved = [self.factor.moved(tensor, reps, move) for tensor in self._basis(reps).tensors]
        return self._basis(self.after(reps, move)).coordinates(moved)

    def _multiplying(self, reps: Reps, number: int, last: Reps) -> fmpq_mat:
        """Composition with one basis tensor, acting on the maps from the pair `last`."""
        compose = self.factor.composer(self._basis(reps).tensors[number], reps)
        right = reps[2:] + last
        products = [compose(tensor, right) for tensor in self._basis(right).tensors]
        return self._basis(reps[:2] + last).coordinates(products)
