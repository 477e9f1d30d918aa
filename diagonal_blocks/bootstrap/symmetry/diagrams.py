"""Tensors made of δ and ε, whose cost does not depend on the range of an index."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache, lru_cache
from itertools import combinations, product
from math import factorial, prod
from typing import NamedTuple

from flint import fmpq

from diagonal_blocks.bootstrap.symmetry.invariants import (
    SINGLET,
    GroupFactor,
    Overlap,
    Reps,
    Shuffle,
)

Lines = tuple[int, ...]


class Diagram(NamedTuple):
    """The line on each leg of each slot, and of each ε. Legs on one line have equal indices."""

    slots: tuple[Lines, ...]
    epsilons: tuple[Lines, ...] = ()


DiagramSum = Mapping[Diagram, fmpq]
Wiring = tuple[Sequence[Lines], Sequence[Lines]]  # the legs that lines join, and those of each ε


class Carrier(NamedTuple):
    """A representation inside a product of defining ones, with 1 for an upper leg, -1 for a lower.

    ``metric`` turns its slot, if that takes more than renaming it.
    """

    legs: tuple[int, ...]
    projector: DiagramSum
    metric: DiagramSum | None = None


def two_slots(*terms: tuple[fmpq | int, Lines, Lines]) -> DiagramSum:
    return {Diagram((out, into)): fmpq(weight) for weight, out, into in terms}


def _sign(lines: Sequence[int]) -> int:
    return prod((a < b) - (a > b) for a, b in combinations(lines, 2))


def _tidy(slots: Iterable[Lines], epsilons: Iterable[Lines]) -> tuple[int, int, Diagram]:
    """A sign, the number of lines, and the diagram with its lines numbered as they appear."""
    new: dict[int, int] = {}
    legs = tuple([tuple([new.setdefault(line, len(new)) for line in slot]) for slot in slots])
    ends = [[new.setdefault(line, len(new)) for line in each] for each in epsilons]
    ordered = tuple(sorted(tuple(sorted(each)) for each in ends))
    return prod(map(_sign, ends)), len(new), Diagram(legs, ordered)


@lru_cache(maxsize=2**16)
def _joined(
    one: Diagram, two: Diagram, links: tuple[tuple[int, int], ...], kept: Lines
) -> tuple[int, int, Diagram]:
    """A sign, the number of loops and the diagram. Slots of `two` are counted on from `one`'s."""
    slots = [*one.slots, *(tuple([~line for line in slot]) for slot in two.slots)]
    epsilons = [*one.epsilons, *(tuple([~line for line in each]) for each in two.epsilons)]
    parents = {line: line for each in slots + epsilons for line in each}

    def root(line: int) -> int:
        while parents[line] != line:
            line = parents[line]
        return line

    for first, second in links:
        for a, b in zip(slots[first], slots[second], strict=True):
            parents[root(a)] = root(b)
    sign, count, diagram = _tidy(
        (tuple(map(root, slots[k])) for k in kept), (tuple(map(root, each)) for each in epsilons)
    )
    return sign, sum(line == parent for line, parent in parents.items()) - count, diagram


@cache
def _contracted(epsilons: tuple[Lines, ...]) -> int:
    """The sum over all indices. A reflection shows that it is 0 for an odd number of ε."""
    if not epsilons or len(epsilons) % 2:
        return int(not epsilons)
    first, *others = epsilons
    size, free = len(first), sorted({line for each in others for line in each} - set(first))
    total = 0
    for values in product(range(size), repeat=len(free)):
        index = dict(zip((*first, *free), (*range(size), *values), strict=True))
        total += prod(_sign([index[line] for line in each]) for each in others)
    return factorial(size) * total


def pairings(legs: Lines, fit: Callable[[int, int], bool]) -> Iterator[list[Lines]]:
    if not legs:
        yield []
    for other in legs[1:]:
        if fit(legs[0], other):
            for rest in pairings(tuple(leg for leg in legs[1:] if leg != other), fit):
                yield [(legs[0], other), *rest]


def partitions(legs: Lines) -> Iterator[list[Lines]]:
    """Into blocks of two or more legs, the small ones first."""
    if not legs:
        yield []
    for size in range(1, len(legs)):
        for others in combinations(legs[1:], size):
            for rest in partitions(tuple(leg for leg in legs[1:] if leg not in others)):
                yield [(legs[0], *others), *rest]


class DiagramFactor(GroupFactor):
    """A group whose invariants are diagrams, with indices that take ``size`` values."""

    def __init__(self, title: str, size: fmpq, carriers: Mapping[str, Carrier]) -> None:
        self.title, self.size = title, size
        self.carriers = {SINGLET: Carrier((), two_slots((1, (), ()))), **carriers}
        self.named = tuple(self.carriers)
        self._projected = cache(self._project)

    def wirings(self, legs: Sequence[int]) -> Iterable[Wiring]:
        """The invariant ways to join legs, each of them upper (1) or lower (-1)."""
        raise NotImplementedError

    def _join(
        self, one: DiagramSum, two: DiagramSum, links: tuple[tuple[int, int], ...], kept: Lines
    ) -> DiagramSum:
        total: dict[Diagram, fmpq] = {}
        for (first, x), (second, y) in product(one.items(), two.items()):
            sign, loops, diagram = _joined(first, second, links, kept)
            total[diagram] = total.get(diagram, 0) + sign * x * y * self.size**loops
        return {diagram: weight for diagram, weight in total.items() if weight}

    def acted(self, tensor: DiagramSum, slot: int, operator: DiagramSum) -> DiagramSum:
        kept = tuple(4 if k == slot else k for k in range(4))
        return self._join(tensor, operator, ((slot, 5),), kept)

    def _project(self, diagram: Diagram, reps: Reps) -> DiagramSum:
        tensor: DiagramSum = {diagram: fmpq(1)}
        for slot, rep in enumerate(reps):
            tensor = self.acted(tensor, slot, self.carriers[rep].projector)
        return tensor

    def wired(self, reps: Reps, wiring: Wiring) -> Diagram:
        """Legs are numbered through the four slots."""
        lines, epsilons = wiring
        line_of = {leg: line[0] for line in lines for leg in line}
        legs = iter(range(sum(len(self.carriers[rep].legs) for rep in reps)))
        slots = [[next(legs) for _ in self.carriers[rep].legs] for rep in reps]
        return _tidy((tuple(line_of.get(leg, leg) for leg in slot) for slot in slots), epsilons)[2]

    def spanning(self, reps: Reps) -> list[Diagram]:
        """A term of another's projection adds nothing: its own is the same up to sign, or zero."""
        sides = zip(reps, (1, 1, -1, -1), strict=True)
        legs = [side * leg for rep, side in sides for leg in self.carriers[rep].legs]
        found: list[Diagram] = []
        seen: set[Diagram] = set()
        for diagram in (self.wired(reps, wiring) for wiring in self.wirings(legs)):
            if diagram not in seen and (projected := self._projected(diagram, reps)):
                found.append(diagram)
                seen.update(projected)
        return found

    def overlap(self, tensor: Diagram, reps: Reps) -> Overlap:
        @cache
        def with_diagram(diagram: Diagram) -> fmpq:
            links = (0, 4), (1, 5), (2, 6), (3, 7)
            closed = self._join(self._projected(tensor, reps), {diagram: fmpq(1)}, links, ())
            return sum((x * _contracted(each.epsilons) for each, x in closed.items()), fmpq(0))

        def with_sum(other: Diagram | DiagramSum) -> fmpq:
            if isinstance(other, Diagram):
                return with_diagram(other)
            return sum((x * with_diagram(each) for each, x in other.items()), fmpq(0))

        return with_sum

    def composer(self, tensor: Diagram, reps: Reps) -> Callable[[Diagram, Reps], DiagramSum]:
        left = self._projected(tensor, reps)
        return lambda right, _: self._join(left, {right: fmpq(1)}, ((2, 4), (3, 5)), (0, 1, 6, 7))

    def moved(self, tensor: Diagram, reps: Reps, move: Shuffle) -> DiagramSum:
        sign, _, diagram = _tidy((tensor.slots[old] for old in move.order), tensor.epsilons)
        result: DiagramSum = {diagram: fmpq(sign)}
        for slot in move.turned:
            if metric := self.carriers[reps[move.order[slot]]].metric:
                result = self.acted(result, slot, metric)
        return result

    def legs(self, pair: Reps) -> tuple[int, ...]:
        return tuple(leg for rep in pair for leg in self.carriers[rep].legs)

    def transposition(self, pair: Reps, one: int, two: int) -> Diagram:
        """The map of a product that exchanges two of its legs."""
        count, image = len(self.legs(pair)), {one: two, two: one}
        lines = [(image.get(leg, leg), count + leg) for leg in range(count)]
        return self.wired(pair + pair, (lines, ()))

    def unit(self, pair: Reps) -> Diagram:
        return self.transposition(pair, 0, 0)
