"""The OPE coefficients of an operator in each representation, and their normalization."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from flint import fmpq

from diagonal_blocks.bootstrap.symmetry.branching import Irreducible
from diagonal_blocks.bootstrap.symmetry.invariants import SWAP
from diagonal_blocks.bootstrap.symmetry.pair_algebra import Slots, Tensor
from diagonal_blocks.bootstrap.symmetry.projectors import inner, orthogonal_maps

Pair = tuple[int, int]  # the places of two external operators, the lower first
Vertex = Mapping[Pair, Tensor]  # maps from one representation into products


class Coupling(NamedTuple):
    """What one OPE coefficient multiplies: a map into a product.

    ``copy`` counts the copies of the representation, and ``phase`` the maps into one of them.
    The square of the coefficient multiplies ``weight`` times the projector on the copy.
    """

    pair: Pair
    copy: int
    phase: int
    tensor: Tensor
    weight: fmpq

    def ordered(self, first: int, parity: int) -> Tensor:
        """The map into the product that starts with this operator: λ₂₁ = (-1)^ℓ λ₁₂."""
        return self.tensor if first == self.pair[0] else self.tensor.moved(SWAP) * (-1) ** parity


class Multiplet(NamedTuple):
    """Operators of one representation and one parity of spin.

    They add λᵢ λⱼ ``scale`` xᵢ xⱼ† to a correlator, for the maps x of the ``couplings``.
    """

    sector: str
    parity: int
    source: Tensor
    scale: fmpq
    couplings: list[Coupling]

    def coefficients(self, vertex: Vertex) -> list[fmpq]:
        """The λ for which Σ λᵢ xᵢ is this vertex."""
        return [
            inner(each.tensor, vertex[each.pair], self.source) * self.scale / each.weight
            if each.pair in vertex
            else fmpq(0)
            for each in self.couplings
        ]

    def aligned(self, vertex: Vertex) -> "Multiplet":
        """With the signs that give this vertex no negative coefficient."""
        pairs = zip(self.couplings, self.coefficients(vertex), strict=True)
        signed = [c._replace(tensor=c.tensor * -1) if x < 0 else c for c, x in pairs]
        return self._replace(couplings=signed)

    def with_fixed_phase(self, vertices: Sequence[Vertex]) -> "Multiplet":
        """An operator that is not real can be rotated until one of its coefficients is.

        That freedom is spent for the operators with these `vertices`, so they have to comply.
        """
        if not any(each.phase for each in self.couplings):
            return self
        columns = [self.coefficients(vertex) for vertex in vertices]
        for copy in dict.fromkeys(each.copy for each in self.couplings):
            gone = [k for k, each in enumerate(self.couplings) if each.copy == copy and each.phase]
            if not any(column[k] for column in columns for k in gone):
                kept = [each for k, each in enumerate(self.couplings) if k not in gone]
                return self._replace(couplings=kept)
        return self


def square_root(number: fmpq) -> fmpq | None:
    root = fmpq(abs(number.p).isqrt(), number.q.isqrt())
    return root if root**2 == number else None


def _rescaling(ratio: fmpq) -> fmpq:
    """The c for which |ratio| c² is a small whole number, or else lies in [1, 4)."""
    for whole in range(1, 100):
        if root := square_root(whole / abs(ratio)):
            return root
    factor = fmpq(1)
    while not 1 <= (scaled := abs(ratio) * factor**2) < 4:
        factor *= 2 if scaled < 1 else fmpq(1, 2)
    return factor


def multiplet(
    sector: str,
    parity: int,
    copies: Sequence[Irreducible],
    pairs: Mapping[Pair, Slots],
    wanted: Callable[[Pair], fmpq],
    is_anchored: bool,
) -> Multiplet | None:
    """Weights are the `wanted` ones, as far as rational numbers allow.

    If it `is_anchored`, the first copy is an operator of unit norm, whose λ has to be rational too.
    """
    source = copies[0].projector
    places = [
        (pair, copy.projector)
        for pair, fields in pairs.items()
        for copy in copies
        if copy.pair == fields and (pair[0] != pair[1] or copy.parity == parity)
    ]
    maps = [
        (pair, copy, phase, tensor, inner(tensor, tensor, source))
        for copy, (pair, projector) in enumerate(places)
        for phase, tensor in enumerate(orthogonal_maps(projector, source))
    ]
    if not maps:
        return None
    scale = fmpq(1) if is_anchored else wanted(maps[0][0]) / maps[0][-1]
    couplings = []
    for pair, copy, phase, tensor, norm in maps:
        factor = _rescaling(scale * norm / wanted(pair))
        couplings.append(Coupling(pair, copy, phase, tensor * factor, scale * norm * factor**2))
    return Multiplet(sector, parity, source, scale, couplings)
