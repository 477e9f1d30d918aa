"""All that follows from a group and the representations of the external operators."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import combinations_with_replacement, permutations
from typing import NamedTuple

from flint import fmpq

from diagonal_blocks.bootstrap.symmetry.associativity import Relation, orderings, relations
from diagonal_blocks.bootstrap.symmetry.branching import representations
from diagonal_blocks.bootstrap.symmetry.families import Charges, Orthogonal
from diagonal_blocks.bootstrap.symmetry.invariants import (
    SINGLET,
    GroupFactor,
    Invariants,
    Reps,
    Shuffle,
    require_few,
)
from diagonal_blocks.bootstrap.symmetry.multiplets import Multiplet, Pair, Vertex, multiplet
from diagonal_blocks.bootstrap.symmetry.pair_algebra import PairAlgebra, Slots, Tensor
from diagonal_blocks.bootstrap.symmetry.projectors import inner, orthogonal_maps
from diagonal_blocks.errors import LimitError

MAX_ALL_TENSORS = 400


class Placed(NamedTuple):
    """An operator that adds (M μ)ᵀ V (M μ) / ``norm``. M has one of ``columns`` for each μ."""

    multiplet: Multiplet
    norm: fmpq
    columns: list[list[fmpq]]


class Derivation:
    """External operators are known by their places in ``fields``."""

    def __init__(self, factors: Sequence[GroupFactor], fields: Slots) -> None:
        self.fields = fields
        self._algebra = PairAlgebra(list(map(Invariants, factors)), real=True)
        self._one = (SINGLET,) * len(factors)
        self._check_size()
        first = factors[0]
        self.has_charges = isinstance(first, Charges)
        has_current = isinstance(first, Orthogonal) and first.has_current and not factors[1:]
        self._current = [("antisymmetric",)] * has_current
        # A product of two different operators has both parities, so it keeps its row in both.
        pairs = sorted(
            combinations_with_replacement(range(len(fields)), 2), key=lambda p: p[0] == p[1]
        )
        self._pairs = {(i, j): (fields[i], fields[j]) for i, j in pairs}
        alone = [(field, self._one) for field in (self._one, *fields, *self._current)]
        self._copies = representations(self._algebra, [*alone, *self._pairs.values()])
        self.triples = list(self._three_point_tensors())
        found = (self._multiplet(name, parity) for name in self._copies for parity in (0, 1))
        self.multiplets = [each for each in found if each]
        self.relations: list[Relation] = [
            each for order in orderings(len(fields)) for each in relations(self.multiplets, order)
        ]

    def _check_size(self) -> None:
        total = 0
        for ordering in orderings(len(self.fields)):
            size = self._algebra.size(tuple(self.fields[k] for k in ordering))
            require_few(size)
            if (total := total + size) > MAX_ALL_TENSORS:
                raise LimitError(
                    "the correlators of these operators are beyond the limit of "
                    f"{MAX_ALL_TENSORS} invariant tensors in all"
                )

    def _delta(self, place: int) -> Tensor:
        """The two-point tensor of an external operator."""
        return self._algebra.unit((self.fields[place], self._one)).moved(
            Shuffle.permuting(0, 2, 1, 3)
        )

    def is_complex(self, field: Reps) -> bool:
        return len(self._algebra.parts(field)) > 1

    def usual_weight(self, sector: str, pair: Pair) -> fmpq:
        """A singlet has λ δ, and elsewhere all generalised free fields have the same λ²."""
        if sector == SINGLET:
            return self._algebra.dimension(self._algebra.unit((self.fields[pair[0]], self._one)))
        return fmpq(2 if pair[0] == pair[1] else 1)

    def _three_point_tensors(self) -> Iterator[tuple[tuple[int, ...], Tensor]]:
        """A basis of the couplings among external operators: scalars commute."""
        for triple in combinations_with_replacement(range(len(self.fields)), 3):
            fields = (*(self.fields[k] for k in triple), self._one)
            first, *others = (
                self._algebra.moving(fields, Shuffle.permuting(*order, 3))
                for order in permutations(range(3))
                if tuple(triple[k] for k in order) == triple
            )
            for tensor in self._algebra.real_then_imaginary(fields, sum(others, first)):
                yield triple, tensor

    def _parts(self, field: Reps, sector: str) -> Iterator[tuple[Tensor, fmpq]]:
        """Maps from the first copy of a representation to those in a field, with their norms."""
        source = self._copies[sector][0].projector
        for target, _ in self._copies[sector]:
            if target.fields[:2] == (field, self._one):
                into = source if target is source else orthogonal_maps(target, source)[0]
                yield into, inner(into, into, source)

    def _vertices(self, place: int, into: Tensor) -> Iterator[Vertex]:
        """For each three-point tensor, how it puts an external operator into products."""
        for triple, tensor in self.triples:
            vertex: dict[Pair, Tensor] = {}
            if place in triple:
                last = triple.index(place)
                i, j = (k for k in range(3) if k != last)
                vertex[triple[i], triple[j]] = tensor.moved(Shuffle.permuting(i, j, last, 3)) @ into
            yield vertex

    def _multiplet(self, sector: str, parity: int) -> Multiplet | None:
        wanted = partial(self.usual_weight, sector)
        vertices = [
            vertex
            for place, field in enumerate(self.fields)
            for into, _ in self._parts(field, sector)
            for vertex in self._vertices(place, into)
            if vertex
        ]
        is_anchored = sector == SINGLET or bool(vertices)
        found = multiplet(sector, parity, self._copies[sector], self._pairs, wanted, is_anchored)
        if found and sector == SINGLET and parity == 0:
            return found.aligned({(k, k): self._delta(k) for k in range(len(self.fields))})
        return found and found.with_fixed_phase([] if parity else vertices)

    def identity(self) -> list[list[fmpq]]:
        """For each external operator, the λ of its two-point function."""
        return [
            self.multiplets[0].coefficients({(k, k): self._delta(k)})
            for k in range(len(self.fields))
        ]

    def exchanged(self, place: int) -> Iterator[Placed]:
        """An external operator as it is exchanged, with one μ for each of `triples`."""
        for each in self.multiplets:
            for into, norm in () if each.parity else self._parts(self.fields[place], each.sector):
                columns = [each.coefficients(vertex) for vertex in self._vertices(place, into)]
                if any(map(any, columns)):
                    yield Placed(each, norm * each.scale, columns)

    def current(self) -> Placed | None:
        """The current of O(N). With μ = 1, two vectors exchange it through the bare projector."""
        invariants = self._algebra.factors[0]
        if not self._current or not isinstance(invariants.factor, Orthogonal):
            return None
        for each in self.multiplets:
            for into, norm in self._parts(self._current[0], each.sector) if each.parity else ():
                vertex = {}
                for k, (rep,) in enumerate(self.fields):
                    reps = rep, rep, "antisymmetric", SINGLET
                    vector = invariants.coordinates(invariants.factor.generators(rep), reps)
                    vertex[k, k] = Tensor(self._algebra, tuple(zip(reps)), vector) @ into
                if any(column := each.coefficients(vertex)):
                    return Placed(each, norm * each.scale, [column])
        return None
