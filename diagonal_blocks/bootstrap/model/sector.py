"""A sector: exchanged operators that share one crossing vector."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from flint import fmpq

from diagonal_blocks.bootstrap.model.operator import sector_name
from diagonal_blocks.bootstrap.model.terms import Combination, combination
from diagonal_blocks.display.notebook import summary_html
from diagonal_blocks.errors import InputError

PARITIES = {"even": (0,), "odd": (1,), "all": (0, 1)}

Matrix = tuple[tuple[Combination, ...], ...]


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"


def in_words(items: Sequence[str], last: str) -> str:
    return f"{', '.join(items[:-1])} {last} {items[-1]}" if items[1:] else items[0]


def _is_list(value: object) -> bool:
    return isinstance(value, list | tuple)


def _square_matrix(entry: object, size: int, where: str) -> Matrix:
    if not isinstance(entry, list | tuple):
        if size > 1 and combination(entry):
            raise InputError(f"{where} must be a {size}x{size} matrix like the others, or 0")
        return ((combination(entry),) * size,) * size
    if len(entry) != size or not all(_is_list(row) and len(row) == size for row in entry):
        raise InputError(f"{where} must be a {size}x{size} matrix, given as a list of rows")
    matrix = tuple(tuple(combination(value) for value in row) for row in entry)
    has_names = any(entry.named for row in matrix for entry in row)  # then it waits for numbers
    if not has_names and matrix != tuple(zip(*matrix, strict=True)):
        raise InputError(f"{where} is not a symmetric matrix")
    return matrix


@dataclass(frozen=True, init=False)
class Sector:
    """Operators that share a crossing vector: one sum of F∓, or one matrix of them, per equation.

    ``spins`` is ``"even"``, ``"odd"`` or ``"all"``.

    >>> from diagonal_blocks.bootstrap import F_minus
    >>> Sector("even", spins="even", vector=[F_minus(1, 1, 1, 1)]).size
    1
    """

    name: str
    spins: str
    vector: tuple[Matrix, ...]

    def __init__(self, name: str, *, spins: str, vector: Sequence[object]) -> None:
        name = sector_name(name)
        parity = str(spins).strip().lower()
        if parity not in PARITIES:
            raise InputError(f"the spins of sector {name!r} are even, odd or all, not {spins!r}")
        if not _is_list(vector) or not vector:
            raise InputError(f"the vector of sector {name!r} is a list with one entry per equation")
        size = max(len(entry) if isinstance(entry, list | tuple) else 1 for entry in vector)
        matrices = tuple(
            _square_matrix(entry, size, f"entry {index} of sector {name!r}")
            for index, entry in enumerate(vector)
        )
        vars(self).update(name=name, spins=parity, vector=matrices)
        if not any(self._entries()):
            raise InputError(f"the vector of sector {name!r} is zero")

    def _entries(self, equation: int | None = None) -> Iterator[Combination]:
        matrices = self.vector if equation is None else [self.vector[equation]]
        return (entry for matrix in matrices for row in matrix for entry in row)

    def _at(self, names: Mapping[str, fmpq]) -> "Sector":
        vector = [[[entry.at(names) for entry in row] for row in each] for each in self.vector]
        return Sector(self.name, spins=self.spins, vector=vector)

    @property
    def size(self) -> int:
        """The number of OPE coefficients of one operator."""
        return len(self.vector[0])

    @property
    def _contents(self) -> str:
        return f"{self.spins} spins, {counted(self.size, 'OPE coefficient')}"

    def __repr__(self) -> str:
        return f"<Sector {self.name!r}: {self._contents}, {counted(len(self.vector), 'equation')}>"

    def _repr_html_(self) -> str:
        rows = [("operators", self._contents), ("equations", len(self.vector))]
        return summary_html(f"Sector {self.name}", rows)

    def allows(self, spin: int) -> bool:
        return spin % 2 in PARITIES[self.spins]

    def entry(self, row: int, column: int, spin: int) -> tuple[Combination, ...]:
        """One matrix entry in every equation, with (-1)^ℓ evaluated."""
        return tuple(matrix[row][column].at_spin(spin) for matrix in self.vector)
