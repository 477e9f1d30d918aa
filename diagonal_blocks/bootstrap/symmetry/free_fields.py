"""Whether generalised free fields solve a system, decided exactly and without its group.

The product of free fields of dimensions a and b holds one tower of operators. Their λλᵀ is P(n, ℓ)
times a matrix of *weights*, which depends only on the sector and the parity of ℓ. With s = (a+b)/2,

    Σ P v^p G = u^s  in <a b b a>,      Σ (-1)^ℓ P v^p G = (uv)^s  in <a b a b>.

If a ≠ b, the two sums with the other sign are in no free correlator, so a correct equation cancels
them. Each equation thus becomes a few linear conditions on the weights.
"""

from collections.abc import Collection, Hashable, Iterator
from dataclasses import dataclass
from itertools import combinations_with_replacement
from typing import NamedTuple

from flint import fmpq

from diagonal_blocks.bootstrap.model.sector import in_words
from diagonal_blocks.bootstrap.model.statement import Statement
from diagonal_blocks.bootstrap.model.system import System
from diagonal_blocks.bootstrap.model.terms import Term
from diagonal_blocks.bootstrap.symmetry.matrices import echelon, from_rows, pivot
from diagonal_blocks.errors import InputError

Tower = tuple[fmpq, fmpq]  # the dimensions of its two fields
Linear = list[tuple[int, list[fmpq]]]  # an equation's number, and coefficients with the constant


class Weight(NamedTuple):
    sector: str
    parity: int
    row: int
    column: int
    tower: Tower

    def __str__(self) -> str:
        spins = ("even", "odd")[self.parity]
        return f"OPE coefficient {self.row + 1} at {spins} spin in sector {self.sector!r}"


@dataclass(frozen=True, repr=False)
class FreeFieldCheck:
    """``verdict`` is ``"solved"``, ``"excluded"`` or ``"undecided"``, and ``reason`` says why."""

    verdict: str
    reason: str
    _weights: tuple[tuple[Weight, fmpq], ...] = ()

    def __bool__(self) -> bool:
        return self.verdict == "solved"

    def __repr__(self) -> str:
        return f"{self.verdict}: {self.reason}"


class _UnclearError(Exception):
    """The equations do not show which fields an OPE coefficient belongs to."""


def in_numbers(source: object) -> System:
    """The system of a problem, or the system itself if all its parameters have values."""
    system = source.system if isinstance(source, Statement) else source
    if not isinstance(system, System):
        raise InputError(f"expected a System or a Problem, not {source!r}")
    if "_values" not in vars(system):
        raise InputError("this system has a parameter with no value yet: put it into a Problem")
    return system


def _tower(term: Term) -> Tower | None:
    """The two dimensions, if this is the F of <a b b a> or of <a b a b>."""
    if term.delta34 == -term.delta12:
        ends = term.power, term.power + term.delta12
    else:
        ends = term.power - term.delta12 / 2, term.power + term.delta12 / 2
    return (min(ends), max(ends)) if abs(term.delta12) == abs(term.delta34) else None


def _weights(system: System) -> Iterator[Weight]:
    """Those that can differ from zero: no operator lies in two towers."""
    for sector in system.sectors:
        for parity in filter(sector.allows, (0, 1)):
            towers = {
                (i, j): {_tower(t) for entry in sector.entry(i, j, parity) for t in entry.terms}
                for i, j in combinations_with_replacement(range(sector.size), 2)
            }
            for (i, j), found in towers.items():
                own = towers[i, i], towers[j, j]
                if not found or (all(own) and own[0].isdisjoint(own[1])):
                    continue
                tower, *others = found
                if tower is None or others or own != (found, found):
                    raise _UnclearError(sector.name)
                yield Weight(sector.name, parity, i, j, tower)


def _summed(term: Term, parity: int, tower: Tower) -> Iterator[tuple[Hashable, fmpq]]:
    """Σ P F over the spins of one parity, as multiples of functions of u and v."""
    half, mean = term.coefficient / 2, sum(tower) / 2
    plain, alternating = half, half * (-1) ** parity
    if term.delta34 == -term.delta12:
        yield ("u^s ∓ v^s", term.sign, mean), plain
    else:
        yield ("the other sum in <a b a b>", term.sign, tower), plain
    if term.delta34 != term.delta12:
        yield ("the other sum in <a b b a>", term.sign, tower), alternating
    elif term.sign == 1:
        yield ("2 (uv)^s", mean), alternating


def _conditions(system: System, weights: list[Weight]) -> Linear:
    rows: dict[tuple[int, Hashable], list[fmpq]] = {}

    def add(equation: int, function: Hashable, place: int, value: fmpq) -> None:
        rows.setdefault((equation, function), [fmpq(0)] * (len(weights) + 1))[place] += value

    for place, (sector, parity, i, j, tower) in enumerate(weights):
        for equation, entry in enumerate(system.sector(sector).entry(i, j, parity)):
            for term in entry.terms:
                for function, value in _summed(term, parity, tower):
                    add(equation, function, place, value * (1 if i == j else 2))
    for equation, entry in enumerate(system.operator_entry(system.identity, 0, 0)):
        for term in entry.terms:
            add(equation, ("u^s ∓ v^s", term.sign, term.power), -1, term.sign * term.coefficient)
    return [(equation, row) for (equation, _), row in rows.items()]


def _reduced(conditions: Linear, width: int, equations: Collection[int]) -> list[list[fmpq]]:
    return echelon(from_rows([row for number, row in conditions if number in equations], width))


def _conflict(reduced: list[list[fmpq]], weights: list[Weight]) -> str:
    """What rules out every solution: 1 = 0, or a sum of squares that has to be negative."""
    for *row, constant in reduced:
        used = [(weight, x) for weight, x in zip(weights, row, strict=True) if x]
        if not used:
            return "no weights of its towers cancel the identity"
        if constant > 0 and all(x > 0 and weight.row == weight.column for weight, x in used):
            squares = in_words([str(weight) for weight, _ in used], "or")
            return f"its towers cancel the identity only with a negative square of {squares}"
    return ""


def _exclusion(conditions: Linear, weights: list[Weight]) -> str:
    """With a set of equations from which none can be dropped."""

    def conflict(equations: Collection[int]) -> str:
        return _conflict(_reduced(conditions, len(weights) + 1, equations), weights)

    needed = {number for number, _ in conditions}
    if not conflict(needed):
        return ""
    for number in sorted(needed, reverse=True):
        needed -= {number} if conflict(needed - {number}) else set()
    numbers = in_words([str(number) for number in sorted(needed)], "and")
    return f"in equation{'s' * (len(needed) > 1)} {numbers}, {conflict(needed)}, term by term"


def _solution(conditions: Linear, weights: list[Weight]) -> list[tuple[Weight, fmpq]]:
    """Positive diagonal weights, or none. Floats choose which, and their values are exact."""
    from scipy.optimize import nnls

    places = [k for k, weight in enumerate(weights) if weight.row == weight.column]

    def reduced() -> list[list[fmpq]]:
        rows = [[row[k] for k in (*places, -1)] for _, row in conditions]
        return echelon(from_rows(rows, len(places) + 1))

    if places and 0 < len(rows := reduced()) < len(places):
        table = [list(map(float, row)) for row in rows]
        guess = nnls([row[:-1] for row in table], [-row[-1] for row in table])[0]
        places = [k for k, value in zip(places, guess, strict=True) if value > 0]
    values = {pivot(row): -row[-1] for row in reduced()}
    if len(places) in values or any(value < 0 for value in values.values()):
        return []
    return [(weights[places[k]], value) for k, value in values.items() if value]


def check_free_fields(system: object) -> FreeFieldCheck:
    """Test the signs and factors of a `System`, or of a `Problem`'s, on generalised free fields.

    They solve every correct system, so ``"excluded"`` means that an equation is wrong. ``"solved"``
    does not show that all are right: docs/symmetry.md says what it leaves out.

    >>> from diagonal_blocks.bootstrap import F_minus, F_plus, Operator, Sector, System
    >>> minus, plus = F_minus(1, 1, 1, 1), F_plus(1, 1, 1, 1)
    >>> even = Sector("even", spins="even", vector=[minus, plus])
    >>> check_free_fields(System([even], identity=Operator("even", 0, 0)))
    excluded: the equations exclude a generalised free field, which every correct system allows: ...
    """
    system = in_numbers(system)
    try:
        weights = list(_weights(system))
    except _UnclearError as error:
        return FreeFieldCheck(
            "undecided",
            f"in sector {error.args[0]!r}, the F on the diagonal do not show that each OPE "
            "coefficient belongs to one product of two external operators",
        )
    conditions = _conditions(system, weights)
    if cause := _exclusion(conditions, weights):
        claim = "the equations exclude a generalised free field, which every correct system allows"
        return FreeFieldCheck("excluded", f"{claim}: {cause}")
    found = _solution(conditions, weights)
    if not found or {weight.tower for weight, _ in found} != {weight.tower for weight in weights}:
        reason = "no solution by generalised free fields was found, and no conflict with them"
        return FreeFieldCheck("undecided", reason)
    reason = (
        "generalised free fields solve the equations. That does not test an entry between two "
        "different products, unless the identity has it"
    )
    return FreeFieldCheck("solved", reason, tuple(found))
