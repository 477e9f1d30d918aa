"""Systems of crossing equations: sectors of exchanged operators and their crossing vectors.

A system states the sum rule  V(identity) + Σ_sectors Σ_operators λᵀ V(Δ, ℓ) λ = 0,  where V has
one symmetric matrix for each equation and λ is the operator's real vector of OPE coefficients.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from flint import fmpq

from diagonal_blocks.arithmetic.numbers import exact_text, integer, rational
from diagonal_blocks.bootstrap.model.components import Component, is_component
from diagonal_blocks.bootstrap.model.terms import Combination, Term, combination
from diagonal_blocks.display.notebook import decimal_text, summary_html, summary_text
from diagonal_blocks.errors import InputError
from diagonal_blocks.limits import MAX_SPIN

PARITIES = {"even": (0,), "odd": (1,), "all": (0, 1)}

Matrix = tuple[tuple[Combination, ...], ...]
Dimension = fmpq | str  # a number, or the name of one


def sector_name(value: object) -> str:
    """Names of sectors keep their letter case, and lose surrounding spaces."""
    if not isinstance(value, str) or not value.strip():
        raise InputError(f"a sector's name is a word, not {value!r}")
    return value.strip()


def dimension(value: object, what: str) -> Dimension:
    """A number, or a name such as ``delta_phi`` or ``d``, which the problem gives a value."""
    word = value.strip().lower() if isinstance(value, str) else ""
    if re.fullmatch(r"d|delta_\w{1,40}", word):
        return word
    try:
        return rational(value, what)
    except InputError as error:
        hint = ", or as d or a key of the system such as delta_phi" if word.isidentifier() else ""
        raise InputError(f"{error}{hint}") from None


def value_of(stated: Dimension | None, names: Mapping[str, fmpq]) -> fmpq:
    if isinstance(stated, fmpq):
        return stated
    if stated is None or stated not in names:
        known = ", ".join(name for name in names if name != "n")
        raise InputError(f"unknown dimension {stated!r}: this problem has {known}")
    return names[stated]


def dimension_text(stated: Dimension | tuple[Dimension, ...]) -> str:
    if isinstance(stated, tuple):
        return f"[{', '.join(map(dimension_text, stated))}]"
    return stated if isinstance(stated, str) else exact_text(stated)


def ope_text(ope: Sequence[Sequence[fmpq]]) -> str:
    rows = [", ".join(map(decimal_text, row)) for row in ope]
    return f"[{', '.join(rows if len(ope[0]) == 1 else (f'[{row}]' for row in rows))}]"


def _argument_text(value: object) -> str:
    if isinstance(value, tuple):
        if isinstance(value[0], tuple):
            return ope_text(value)
        return f"[{', '.join(map(_argument_text, value))}]"
    return decimal_text(value) if isinstance(value, fmpq) else repr(value)


def call_text(name: str, sector: str, **arguments: object) -> str:
    """A gap or an operator as it would be typed, with its numbers as decimals."""
    given = [f"{k}={_argument_text(value)}" for k, value in arguments.items() if value is not None]
    return f"{name}({', '.join([repr(sector), *given])})"


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"


def _is_list(value: object) -> bool:
    return isinstance(value, list | tuple)


def _square_matrix(entry: object, size: int, where: str) -> Matrix:
    if not isinstance(entry, list | tuple):
        if size > 1 and combination(entry).terms:
            raise InputError(f"{where} must be a {size}x{size} matrix like the others, or 0")
        return ((combination(entry),) * size,) * size
    if len(entry) != size or not all(_is_list(row) and len(row) == size for row in entry):
        raise InputError(f"{where} must be a {size}x{size} matrix, given as a list of rows")
    matrix = tuple(tuple(combination(value) for value in row) for row in entry)
    if matrix != tuple(zip(*matrix, strict=True)):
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
        if not any(entry.terms for matrix in matrices for row in matrix for entry in row):
            raise InputError(f"the vector of sector {name!r} is zero")
        vars(self).update(name=name, spins=parity, vector=matrices)

    @property
    def size(self) -> int:
        """The number of OPE coefficients of one operator."""
        return len(self.vector[0])

    @property
    def _contents(self) -> str:
        return f"{self.spins} spins, {_count(self.size, 'OPE coefficient')}"

    def __repr__(self) -> str:
        return f"<Sector {self.name!r}: {self._contents}, {_count(len(self.vector), 'equation')}>"

    def _repr_html_(self) -> str:
        rows = [("operators", self._contents), ("equations", len(self.vector))]
        return summary_html(f"Sector {self.name}", rows)

    def allows(self, spin: int) -> bool:
        return spin % 2 in PARITIES[self.spins]

    def entry(self, row: int, column: int, spin: int) -> tuple[Combination, ...]:
        """One matrix entry in every equation, with (-1)^ℓ evaluated."""
        return tuple(matrix[row][column].at_spin(spin) for matrix in self.vector)


@dataclass(frozen=True, init=False)
class Operator:
    """An operator whose dimension is known, or lies in an interval.

    ``delta`` is a number, the name of a dimension such as ``"delta_epsilon"`` or ``"d"``, or a
    pair (low, high) of those. In d = 1 ``spin`` may be left out.

    ``ope`` restricts its vector λ of OPE coefficients. A list of numbers fixes the direction of λ.
    A matrix M, as a list of rows, means λ = M μ with μ free.

    >>> from diagonal_blocks.bootstrap import Gap, Problem, single, solve
    >>> problem = Problem(single("0.52"), d=3, order=3, gaps=[Gap("even", 0, 3)])
    >>> light = Operator("even", spin=0, delta="1.3")
    >>> solve(problem).verdict, solve(problem.replace(operators=[light])).verdict
    ('excluded', 'allowed')
    """

    sector: str
    spin: int  # if it is left out, None until a Problem fills it in
    delta: Any  # an fmpq in every operator that a Problem derives: `isolated`, `target`, `unit`
    ope: tuple[tuple[fmpq, ...], ...] | None

    def __init__(
        self,
        sector: str,
        spin: object = None,
        delta: object = None,
        ope: Sequence[object] | None = None,
    ) -> None:
        vars(self).update(
            sector=sector_name(sector),
            spin=None if spin is None else integer(spin, "an operator's spin", 0, MAX_SPIN),
            delta=_operator_delta(delta),
            ope=None if ope is None else _ope_matrix(ope),
        )

    def __repr__(self) -> str:
        return call_text("Operator", self.sector, spin=self.spin, delta=self.delta, ope=self.ope)

    def __str__(self) -> str:
        return f"sector {self.sector!r}, spin {self.spin}, delta {dimension_text(self.delta)}"


def _operator_delta(delta: object) -> Dimension | tuple[Dimension, ...]:
    if delta is None:
        raise InputError("an operator needs a delta")
    if not isinstance(delta, list | tuple):
        return dimension(delta, "an operator's delta")
    if len(delta) != 2:
        raise InputError(f"an interval of delta has two ends, [low, high], not {len(delta)}")
    return tuple(dimension(end, "an end of an operator's delta") for end in delta)


def _ope_matrix(ope: object) -> tuple[tuple[fmpq, ...], ...]:
    if not isinstance(ope, list | tuple):
        raise InputError(f"ope is a list of numbers or a list of rows, not {ope!r}")
    rows = [row if isinstance(row, list | tuple) else [row] for row in ope]
    matrix = tuple(tuple(rational(value, "an entry of ope") for value in row) for row in rows)
    if len({len(row) for row in matrix}) != 1 or not matrix[0]:
        raise InputError("ope needs rows of one length, and an entry")
    return matrix


@dataclass(frozen=True, init=False)
class System:
    """Crossing equations: the sectors, and the identity operator's place in them.

    >>> from diagonal_blocks.bootstrap import F_minus
    >>> even = Sector("even", spins="even", vector=[F_minus(1, 1, 1, 1)])
    >>> len(System([even], identity=Operator("even", 0, 0)).components(order=11))
    21
    """

    sectors: tuple[Sector, ...]
    identity: Operator
    name: str
    isolate_externals: bool = False

    def __init__(
        self, sectors: Iterable[Sector], *, identity: Operator, name: str = "custom"
    ) -> None:
        sectors = tuple(sectors)
        if not sectors or not all(isinstance(sector, Sector) for sector in sectors):
            raise InputError("a system needs a list of one or more Sector")
        names = [sector.name for sector in sectors]
        for sector in sectors:
            if names.count(sector.name) > 1:
                raise InputError(f"two sectors are named {sector.name!r}")
            if len(sector.vector) != len(sectors[0].vector):
                raise InputError(
                    f"sector {sector.name!r} has {len(sector.vector)} equations, "
                    f"but sector {names[0]!r} has {len(sectors[0].vector)}"
                )
        vars(self).update(sectors=sectors, identity=identity, name=str(name))
        for equation in range(len(sectors[0].vector)):
            if not self._signs(equation):
                raise InputError(f"equation {equation} is zero in every sector")
        if not isinstance(identity, Operator) or identity.spin or identity.delta != 0:
            raise InputError("the identity is an Operator with spin 0 and delta 0")
        vars(self)["identity"] = replace(identity, sector=self.sector(identity.sector).name, spin=0)
        self._check_identity()

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        headline = f"System: {self.title}; {_count(len(self.sectors[0].vector), 'equation')}"
        return headline, [(sector.name, sector._contents) for sector in self.sectors]

    def __repr__(self) -> str:
        return summary_text(*self._summary())

    def _repr_html_(self) -> str:
        return summary_html(*self._summary())

    @property
    def title(self) -> str:
        """The name as it is displayed."""
        return self.name + ", externals isolated" * self.isolate_externals

    def _check_identity(self) -> None:
        identity = self.identity
        self.require_direction(identity, "the identity")
        terms = [term for entry in self.operator_entry(identity, 0, 0) for term in entry.terms]
        if not terms:
            raise InputError("the identity does not enter any equation")
        if any(term.delta12 or term.delta34 for term in terms):
            raise InputError("the identity cannot be exchanged between unequal external dimensions")

    def sector(self, name: str) -> Sector:
        """The sector of this name, in any letter case unless two sectors differ only in that."""
        wanted = sector_name(name)
        alike = [sector for sector in self.sectors if sector.name.lower() == wanted.lower()]
        for sector in alike:
            if sector.name == wanted or len(alike) == 1:
                return sector
        known = ", ".join(sector.name for sector in self.sectors)
        fault = "ambiguous" if alike else "unknown"
        raise InputError(f"{fault} sector {name!r}: this system has {known}")

    @property
    def terms(self) -> list[Term]:
        rows = [row for sector in self.sectors for matrix in sector.vector for row in matrix]
        return [term for row in rows for entry in row for term in entry.terms]

    def _signs(self, equation: int) -> set[int]:
        rows = [row for sector in self.sectors for row in sector.vector[equation]]
        return {term.sign for row in rows for entry in row for term in entry.terms}

    def components(self, order: int, diagonal_only: bool = False) -> tuple[Component, ...]:
        """The components of a functional, in the order of ``alpha``: by equation, n and m."""
        signs = [self._signs(equation) for equation in range(len(self.sectors[0].vector))]
        return tuple(
            Component(equation, m, n)
            for equation, present in enumerate(signs)
            for n in range(1 if diagonal_only else order // 2 + 1)
            for m in range(order - 2 * n + 1)
            if any(is_component(order, sign, m) for sign in present)
        )

    def ope_matrix(self, operator: Operator) -> tuple[tuple[fmpq, ...], ...]:
        """The matrix M of λ = M μ: the operator's ``ope``, or else the unit matrix."""
        size = self.sector(operator.sector).size
        if operator.ope is None:
            return tuple(tuple(fmpq(int(i == j)) for j in range(size)) for i in range(size))
        if len(operator.ope) != size:
            raise InputError(
                f"ope has {len(operator.ope)} entries, but an operator in sector "
                f"{operator.sector!r} has {size} OPE coefficients"
            )
        return operator.ope

    def freedom(self, operator: Operator) -> int:
        """The number of free OPE coefficients, which is the size of the operator's matrix."""
        return len(self.ope_matrix(operator)[0])

    def require_direction(self, operator: Operator, role: str) -> None:
        if self.freedom(operator) != 1:
            size = self.sector(operator.sector).size
            raise InputError(
                f"{role} has {size} OPE coefficients in sector {operator.sector!r}: "
                f"give their ratios, as in ope = {[1] * size}"
            )

    def operator_entry(self, operator: Operator, row: int, column: int) -> tuple[Combination, ...]:
        """Entry (row, column) of Mᵀ V M in every equation, with (-1)^ℓ evaluated."""
        ope, sector = self.ope_matrix(operator), self.sector(operator.sector)
        pairs = [(i, j) for i in range(sector.size) for j in range(sector.size)]
        return tuple(
            sum(
                (matrix[i][j] * (ope[i][row] * ope[j][column]) for i, j in pairs), Combination()
            ).at_spin(operator.spin)
            for matrix in sector.vector
        )
