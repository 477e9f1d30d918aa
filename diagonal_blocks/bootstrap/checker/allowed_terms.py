"""What one listed operator adds to the sum rule, if the problem admits it."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from flint import arb, arb_mat, fmpq

from diagonal_blocks.arithmetic.balls import precision
from diagonal_blocks.arithmetic.numbers import exact_text
from diagonal_blocks.bootstrap.model.independence import Entry
from diagonal_blocks.bootstrap.model.problem import Problem
from diagonal_blocks.bootstrap.model.system import Operator
from diagonal_blocks.bootstrap.model.vectors import Crossing, Differences
from diagonal_blocks.conventions.coordinates import index
from diagonal_blocks.conventions.crossing_point import HALF, taylor_divisor
from diagonal_blocks.conventions.parameters import Family
from diagonal_blocks.errors import InputError
from diagonal_blocks.formats.allowed_json import Contribution
from diagonal_blocks.methods import exact_table


class Part(NamedTuple):
    """A sum of F∓ for each equation, on the blocks of one Δ and spin. The identity has no Δ."""

    spin: int
    delta: fmpq | None
    entry: Entry


def identity_parts(problem: Problem) -> list[Part]:
    return [Part(0, None, problem.system.operator_entry(problem.system.identity, 0, 0))]


def parts(problem: Problem, listed: Contribution) -> list[Part]:
    """One part, or one for each operator of a group. Raises `InputError` if it is not admitted."""
    if listed.kind in ("continuum", "interval"):
        ope = _admitting_range(problem, listed)
        return [_part(problem, listed, listed.sector, listed.spin, listed.delta, ope)]
    identity = problem.system.identity
    groups: dict[str, Sequence[Sequence[Operator]]] = {
        "isolated": problem.isolated,
        "normalization": [[problem.unit]] if problem.normalization is not None else [],
        "objective": [[problem.unit]] if problem.target is not None else [],
    }
    group = [each for found in groups[listed.kind][listed.number :][:1] for each in found]
    if not group or (group[0].sector, group[0].spin, group[0].delta) != listed[2:5]:
        raise _not_admitted(listed)
    return [
        _part(problem, listed, o.sector, o.spin, None if o == identity else o.delta, o.ope)
        for o in group
    ]


def _admitting_range(problem: Problem, listed: Contribution) -> Sequence[Sequence[fmpq]] | None:
    """The restriction on the OPE coefficients in the range of Δ that holds the operator."""
    _, kind, sector, spin, delta, *_ = listed
    if kind == "interval":
        for each in problem.intervals[listed.number : listed.number + 1]:
            if (each.sector, each.spin) == (sector, spin) and each.low <= delta <= each.high:
                return each.ope
    elif (
        problem.system.sector(sector).allows(spin)
        and (problem.all_spins or spin in problem.spins)
        and delta >= problem.threshold(sector, spin)
    ):
        return None
    raise _not_admitted(listed)


def _not_admitted(listed: Contribution) -> InputError:
    place = f"{listed.sector}, spin {listed.spin}, delta = {exact_text(listed.delta)}"
    return InputError(f"the problem does not admit the {listed.kind} operator in {place}")


def _part(
    problem: Problem,
    listed: Contribution,
    sector: str,
    spin: int,
    delta: fmpq | None,
    ope: Sequence[Sequence[fmpq]] | None,
) -> Part:
    system, direction = problem.system, listed.direction
    matrix = system.ope_matrix(Operator(sector, 0, 0, ope))
    if len(direction) != len(matrix[0]):
        raise _not_admitted(listed)
    vector = [sum(map(fmpq.__mul__, row, direction), fmpq(0)) for row in matrix]
    if not any(vector):  # the coefficients that a group shares may leave out one of its operators
        return Part(spin, delta, ())
    return Part(spin, delta, system.operator_entry(Operator(sector, spin % 2, 0, vector), 0, 0))


def crossing_columns(
    problem: Problem, places: Sequence[int], bits: int, terms: Sequence[Sequence[Part]]
) -> list[list[arb]]:
    """Balls around these components of each term, from true blocks."""
    columns = []
    with precision(bits):
        for term in terms:
            vectors = [
                Crossing(problem, partial(_taylor, problem, part, bits), bits).expand(part.entry)
                for part in term
            ]
            columns.append([sum((each[k][0] for each in vectors), arb(0)) for k in places])
    return columns


def _taylor(problem: Problem, part: Part, bits: int, differences: Differences) -> arb_mat:
    keys = index("ts", problem.order, problem.d == 1)
    if part.delta is None:
        return arb_mat([[arb(int(key == (0, 0)))] for key in keys])
    family = Family(problem.d, part.spin, differences[0] / -2, differences[1] / 2)
    table = exact_table(family.at(part.delta), "diagonal", HALF, problem.order, "ts", bits)
    return arb_mat([[h / taylor_divisor(*key)] for key, h in zip(keys, table, strict=True)])
