"""The families of groups: their representations, invariants and names of sectors."""

from collections.abc import Callable, Iterator, Sequence
from itertools import combinations

from flint import fmpq

from diagonal_blocks.arithmetic.numbers import rational
from diagonal_blocks.bootstrap.symmetry.diagrams import (
    Carrier,
    Diagram,
    DiagramFactor,
    DiagramSum,
    Lines,
    Wiring,
    pairings,
    partitions,
    two_slots,
)
from diagonal_blocks.bootstrap.symmetry.invariants import (
    SINGLET,
    GroupFactor,
    Overlap,
    RepName,
    Reps,
    Shuffle,
)
from diagonal_blocks.errors import InputError

_ONE_LEG = two_slots((1, (0,), (0,)))
# A Young diagram of up to four boxes, by their number and the sum of column - row over them.
_YOUNG: dict[tuple[int, int], Lines] = {
    (sum(rows), sum(j - i for i, row in enumerate(rows) for j in range(row))): rows
    for rows in [
        *[(), (1,), (2,), (1, 1), (3,), (2, 1), (1, 1, 1)],
        *[(4,), (3, 1), (2, 2), (2, 1, 1), (1, 1, 1, 1)],
    ]
}


def _young(factor: DiagramFactor, pair: Reps, trace: Overlap, side: int) -> Lines:
    """The symmetry of the upper or lower legs. The sum of all transpositions tells it."""
    legs = [k for k, leg in enumerate(factor.legs(pair)) if leg == side]
    total = sum(trace(factor.transposition(pair, *two)) for two in combinations(legs, 2))
    return _YOUNG[len(legs), int(total / trace(factor.unit(pair)))]


def _rows_text(rows: Lines) -> str:
    return ",".join(map(str, rows))


class Orthogonal(DiagramFactor):
    """O(N), or SO(N), which also leaves ε invariant."""

    def __init__(self, title: str, n: fmpq, special: bool = False, only_vector: bool = False):
        half, same, crossed = fmpq(1, 2), ((0, 1), (0, 1)), ((0, 1), (1, 0))
        traceless = two_slots((half, *same), (half, *crossed), (-1 / n, (0, 0), (1, 1)))
        carriers = {"vector": Carrier((1,), _ONE_LEG)}
        if not only_vector and n != 1:
            carriers["traceless"] = Carrier((1, 1), traceless)
            carriers["antisymmetric"] = Carrier((1, 1), two_slots((half, *same), (-half, *crossed)))
        super().__init__(title, n, carriers)
        self._special, self.is_group = special, n.q == 1
        self.has_current = not special and "antisymmetric" in carriers

    def wirings(self, legs: Sequence[int]) -> Iterator[Wiring]:
        places = tuple(range(len(legs)))
        yield from ((lines, ()) for lines in pairings(places, lambda a, b: True))
        if self._special and self.size <= len(legs):
            for epsilon in combinations(places, int(self.size)):
                rest = tuple(leg for leg in places if leg not in epsilon)
                yield from ((lines, [epsilon]) for lines in pairings(rest, lambda a, b: True))

    def describe(self, pair: Reps, trace: Overlap) -> RepName:
        rows = _young(self, pair, trace, 1)
        if self._special and 2 * len(rows) > self.size:
            rows = rows[: int(self.size) - len(rows)]  # ε shortens the first column
        words: dict[Lines, str] = {(2,): "traceless", (1, 1): "antisymmetric"}
        return RepName(
            (sum(rows), *(-row for row in rows)), words.get(rows, f"[{_rows_text(rows)}]")
        )

    def generators(self, rep: str) -> DiagramSum:
        """The action of the Lie algebra, as a map from (antisymmetric, singlet) to (rep, rep)."""
        count = len(self.carriers[rep].legs)
        reps = rep, rep, "antisymmetric", SINGLET
        found = {}
        for leg in range(count):
            others = [(k, count + k) for k in range(count) if k != leg]
            lines = [(leg, 2 * count), (count + leg, 2 * count + 1), *others]
            found[self.wired(reps, (lines, ()))] = fmpq(1)
        return found


class SpecialUnitary(DiagramFactor):
    def __init__(self, title: str, n: fmpq) -> None:
        traceless = two_slots((1, (0, 1), (0, 1)), (-1 / n, (0, 0), (1, 1)))
        epsilon = {Diagram(((0,), (1,)), ((0, 1),)): fmpq(1)}
        carriers = {"fundamental": Carrier((1,), _ONE_LEG, epsilon if n == 2 else None)}
        if n > 2:
            carriers["antifundamental"] = Carrier((-1,), _ONE_LEG)
        carriers["adjoint"] = Carrier((1, -1), traceless, two_slots((1, (0, 1), (1, 0))))
        super().__init__(title, n, carriers)

    def conjugate(self, rep: str) -> str:
        other = {"fundamental": "antifundamental", "antifundamental": "fundamental"}
        return other.get(rep, rep) if self.size > 2 else rep

    def is_pseudo_real(self, rep: str) -> bool:
        return self.size == 2 and rep == "fundamental"

    def wirings(self, legs: Sequence[int]) -> Iterator[Wiring]:
        return self._wirings(legs, tuple(range(len(legs))))

    def _wirings(self, legs: Sequence[int], free: Lines) -> Iterator[Wiring]:
        """An ε takes N legs of the kind that is in excess, and δ joins an upper to a lower one."""
        excess = sum(legs[k] for k in free)
        if excess == 0:
            yield from ((lines, ()) for lines in pairings(free, lambda a, b: legs[a] != legs[b]))
        elif abs(excess) >= self.size:
            for epsilon in combinations([k for k in free if legs[k] * excess > 0], int(self.size)):
                for lines, more in self._wirings(legs, tuple(k for k in free if k not in epsilon)):
                    yield lines, [epsilon, *more]

    def describe(self, pair: Reps, trace: Overlap) -> RepName:
        upper, lower = (_young(self, pair, trace, side) for side in (1, -1))
        boxes = sum(upper) + sum(lower)
        if self.size == 2:
            return RepName((boxes,), f"[{boxes}]")
        text = f"[{_rows_text(upper)};{_rows_text(lower)}]"
        if boxes == 2:
            text = "conjugate " * bool(lower) + "anti" * (len(upper + lower) == 2) + "symmetric"
        return RepName((boxes, sum(lower), len(upper), len(lower)), text)


class Permutations(DiagramFactor):
    """S(n) on the vectors whose components sum to zero, or with signs on all vectors."""

    def __init__(self, title: str, n: fmpq, rep: str, signed: bool) -> None:
        projector = _ONE_LEG if signed else two_slots((1, (0,), (0,)), (-1 / n, (0,), (1,)))
        super().__init__(title, n, {rep: Carrier((1,), projector)})
        self._signed = signed

    def wirings(self, legs: Sequence[int]) -> Iterator[Wiring]:
        for lines in partitions(tuple(range(len(legs)))):
            if not (self._signed and any(len(line) % 2 for line in lines)):
                yield lines, ()

    def describe(self, pair: Reps, trace: Overlap) -> RepName:
        if trace(self.transposition(pair, 0, 1)) < 0:
            return RepName((2,), "antisymmetric")
        if not self._signed:
            return RepName((0,), "symmetric")
        on_diagonal = trace(Diagram(((0,),) * 4))
        return RepName((0,), "diagonal") if on_diagonal else RepName((1,), "off-diagonal")


class Charges(GroupFactor):
    """Z(n), or U(1) if ``modulus`` is 0. A tensor is one number."""

    named = (SINGLET,)

    def __init__(self, title: str, modulus: int) -> None:
        self.title, self._modulus = title, modulus

    def _of_charge(self, charge: int) -> str:
        if self._modulus:
            lowest = -((self._modulus - 1) // 2)
            charge = lowest + (charge - lowest) % self._modulus
        return str(charge) if charge else SINGLET

    @staticmethod
    def _charge(*reps: str) -> int:
        return sum(int(rep) for rep in reps if rep != SINGLET)

    def rep(self, typed: object) -> str:
        words = {SINGLET: 0} | ({"even": 0, "odd": 1} if self._modulus == 2 else {})
        try:
            charge = rational(words.get(str(typed).strip().lower(), typed), "a charge")
        except InputError:
            charge = fmpq(1, 2)
        if charge.q != 1 or abs(charge) > 10**9:
            raise InputError(
                f"unknown representation {typed!r}: {self.title} has {', '.join(words)}, "
                "and each whole charge up to 10^9, such as 1 or -2"
            )
        return self._of_charge(int(charge))

    def conjugate(self, rep: str) -> str:
        return self._of_charge(-self._charge(rep))

    def spanning(self, reps: Reps) -> list[fmpq]:
        change = self._charge(*reps[:2]) - self._charge(*reps[2:])
        return [fmpq(1)] * (self._of_charge(change) == SINGLET)

    def overlap(self, tensor: fmpq, reps: Reps) -> Overlap:
        return lambda other: tensor * other

    def composer(self, tensor: fmpq, reps: Reps) -> Callable[[fmpq, Reps], fmpq]:
        return lambda other, _: tensor * other

    def moved(self, tensor: fmpq, reps: Reps, move: Shuffle) -> fmpq:
        return tensor

    def unit(self, pair: Reps) -> fmpq:
        return fmpq(1)

    def describe(self, pair: Reps, trace: Overlap) -> RepName:
        text = self._of_charge(self._charge(*pair))
        return RepName((abs(int(text)), int(text) < 0), text)
