"""Orthogonal projectors on irreducible representations, found as eigenspaces of invariant maps."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, combinations

from flint import fmpq, fmpq_mat

from diagonal_blocks.bootstrap.symmetry.invariants import SWAP
from diagonal_blocks.bootstrap.symmetry.matrices import pivot
from diagonal_blocks.bootstrap.symmetry.pair_algebra import Tensor


class IrrationalError(Exception):
    """No rational way was found to split the projector that is its argument."""


def _sandwich(left: Tensor, right: Tensor) -> fmpq_mat:
    """The matrix of x → left x right, for two projectors."""
    algebra, one, two = left.algebra, left.fields[:2], right.fields[:2]
    from_right = algebra.adjoining(two + one) * right.acting(one) * algebra.adjoining(one + two)
    return left.acting(two) * from_right


def _are_linked(left: Tensor, right: Tensor) -> bool:
    """Whether there is a map from the image of one projector to that of the other."""
    fields = left.fields[:2] + right.fields[:2]
    return bool(left.algebra.size(fields)) and any(_sandwich(left, right).entries())


def inner(one: Tensor, two: Tensor, source: Tensor) -> fmpq:
    """The real part of one† two, as a multiple of the irreducible `source` that both map from."""
    both = one.adjoint() @ two
    place = pivot(source.vector.entries())
    return (both + both.adjoint()).vector[place, 0] / source.vector[place, 0] / 2


def orthogonal_maps(target: Tensor, source: Tensor) -> list[Tensor]:
    """Between equivalent irreducibles: one if real, two if complex, four if pseudo-real."""
    found: list[Tensor] = []
    fields = target.fields[:2] + source.fields[:2]
    for new in target.algebra.real_then_imaginary(fields, _sandwich(target, source)):
        for old in found:
            new += old * -(inner(old, new, source) / inner(old, old, source))
        found += [new] if new else []
    return found


def by_parity(projector: Tensor) -> list[tuple[int, Tensor]]:
    """Its parts that are even (0) and odd (1) under the exchange of two equal representations."""
    swapped = projector.moved(SWAP)
    halves = [(k, (projector + swapped * (-1) ** k) * fmpq(1, 2)) for k in (0, 1)]
    return [(parity, half) for parity, half in halves if half]


def _eigenspaces(operator: Tensor, projector: Tensor) -> Iterator[Tensor]:
    """One projector for each irreducible factor of the minimal polynomial."""
    matrix = operator.acting(projector.fields[:2])
    minimal = matrix.minpoly()
    for factor, power in sorted(minimal.factor()[1], key=lambda each: each[0].coeffs()):
        others = minimal // factor**power
        vector = projector.vector * 0
        for coefficient in reversed((others * others.xgcd(factor**power)[1]).coeffs()):
            vector = matrix * vector + projector.vector * coefficient
        if part := Tensor(projector.algebra, projector.fields, vector):
            yield part


def _trials(basis: Sequence[Tensor]) -> Iterator[Tensor]:
    yield from basis
    for weight in 1, -1, 2, -2, fmpq(1, 2), fmpq(-1, 2):
        yield from (one + two * weight for one, two in combinations(basis[:8], 2))


def irreducibles(projector: Tensor, hints: Iterable[Tensor] = ()) -> list[Tensor]:
    """Split a projector until only its multiples are symmetric maps of its image.

    The `hints` are symmetric maps to try first.
    """
    algebra, fields, hints = projector.algebra, projector.fields, list(hints)
    within = _sandwich(projector, projector)
    symmetric = algebra.span(fields, within + algebra.adjoining(fields) * within)
    if len(symmetric) == 1:
        return [projector]
    restricted = (Tensor(algebra, fields, within * hint.vector) for hint in hints)
    for operator in chain(restricted, _trials(symmetric)):
        if len(parts := list(_eigenspaces(operator, projector))) > 1:
            return [each for part in parts for each in irreducibles(part, hints)]
    raise IrrationalError(projector)


def equivalent(projectors: Iterable[Tensor]) -> list[list[int]]:
    """The places of irreducible projectors, in one list for each representation."""
    classes: list[tuple[Tensor, list[int]]] = []
    for place, projector in enumerate(projectors):
        home = next((places for first, places in classes if _are_linked(projector, first)), None)
        if home is None:
            classes.append((projector, [place]))
        else:
            home.append(place)
    return [places for _, places in classes]
