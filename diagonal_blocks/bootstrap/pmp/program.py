"""The polynomial matrix program of a problem.

It asks for α that maximizes α·objective, with α·normalization = 1 and α·W(x) ⪰ 0 for every
matrix W and all x ≥ 0. On a continuum x = Δ - threshold, and the crossing vector is W(x) times the
positive prefactor (4ρ)^Δ / Π(x - pole).
"""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from math import ceil, log10
from pathlib import Path

from flint import arb, arb_mat, arb_poly, fmpq, fmpq_poly

from diagonal_blocks.arithmetic.balls import precision
from diagonal_blocks.arithmetic.numbers import exact_text, rational
from diagonal_blocks.bootstrap.crossing import Operator, Sector
from diagonal_blocks.bootstrap.problem import Problem
from diagonal_blocks.bootstrap.vectors import (
    GUARD_BITS,
    Crossing,
    Differences,
    operator_matrix,
)
from diagonal_blocks.conventions.coordinates import index
from diagonal_blocks.conventions.crossing_point import taylor_divisor
from diagonal_blocks.errors import InputError
from diagonal_blocks.rational import RationalBlock
from diagonal_blocks.runs.cache import cached_rational_block

Vector = list[arb_poly]


@dataclass(frozen=True)
class PositiveMatrix:
    """A symmetric matrix of vectors of polynomials in x. Only row <= column is stored."""

    size: int
    entries: dict[tuple[int, int], Vector]
    threshold: fmpq = fmpq(0)  # noqa: RUF009 - immutable
    poles: tuple[fmpq, ...] = ()

    @property
    def degree(self) -> int:
        return max(poly.degree() for vector in self.entries.values() for poly in vector)


def working_precision(problem: Problem) -> int:
    return problem.prec + GUARD_BITS


def decimals(numbers: Sequence[arb], prec: int) -> list[str]:
    """Midpoints as decimal text that holds `prec` bits."""
    digits = ceil(prec * log10(2)) + 1
    return [number.mid().str(digits, radius=False) for number in numbers]


def operator_vector(problem: Problem, operator: Operator) -> list[str]:
    """The crossing vector of an operator with one OPE coefficient, as the solver reads it."""
    return decimals(operator_matrix(problem, [operator], problem.prec)[0][0], problem.prec)


def normalization(problem: Problem) -> list[str]:
    vector = operator_vector(problem, problem.unit)
    if set(vector) == {"0"}:
        raise InputError(f"the operator in {problem.unit} does not enter any equation")
    return vector


def objective(problem: Problem) -> list[str]:
    """α(O) = 1 turns the sum rule into λ² ≤ -α(identity), so α(identity) is what to maximize."""
    if problem.objective is None:
        return ["0"] * len(problem.components)
    return operator_vector(problem, problem.system.identity)


def exact(vector: Sequence[str]) -> list[fmpq]:
    return [rational(text, "a component") for text in vector]


def rounded(value: fmpq, problem: Problem) -> fmpq:
    """A decimal near `value`, at the working precision."""
    bits = working_precision(problem)
    with precision(bits):
        return exact(decimals([arb(value)], bits))[0]


def pivot(vector: Sequence[fmpq]) -> int:
    """The component that SDPB eliminates: the first of the largest in the normalization."""
    return max(range(len(vector)), key=lambda place: abs(vector[place]))


def eliminate(vector: Vector, unit: Sequence[arb], place: int) -> Vector:
    """Write α·vector with α·unit = 1 as the first entry plus y·(the rest), y being α less one."""
    first = vector[place] * (1 / unit[place])
    rest = [poly - first * weight for poly, weight in zip(vector, unit, strict=True)]
    return [first, *rest[:place], *rest[place + 1 :]]


def _with_margin(matrix: PositiveMatrix, problem: Problem) -> PositiveMatrix:
    """Ask for α·W(x) ⪰ margin w(x), where w has the largest coefficients of W, power by power."""
    if not (problem.margin and matrix.size):
        return matrix
    unit = list(map(arb, exact(normalization(problem))))
    polys = [poly for vector in matrix.entries.values() for poly in vector]
    largest = [max(abs(poly[k].mid()) for poly in polys) for k in range(matrix.degree + 1)]
    room = arb_poly(largest) * arb(problem.margin)
    entries = dict(matrix.entries)
    for row in range(matrix.size):
        diagonal = zip(entries[row, row], unit, strict=True)
        entries[row, row] = [poly - room * weight for poly, weight in diagonal]
    return replace(matrix, entries=entries)


def _without_zero_rows(
    size: int, entry: Callable[[int, int], Vector], vanishes: Callable[[int, int], bool]
) -> PositiveMatrix:
    # A row that is identically zero leaves the program without an interior: SDPB stalls.
    kept = [i for i in range(size) if not all(vanishes(i, j) for j in range(size))]
    places = [(i, j) for i in range(len(kept)) for j in range(i, len(kept))]
    return PositiveMatrix(len(kept), {(i, j): entry(kept[i], kept[j]) for i, j in places})


def isolated_matrices(problem: Problem) -> list[PositiveMatrix]:
    """Constant matrices, from true blocks, for the operators on which α is only non-negative."""
    groups = list(problem.operators)
    if problem.objective is None and problem.unit != problem.system.identity:
        groups.append((problem.system.identity,))
    matrices = [_isolated_matrix(problem, group) for group in groups]
    with precision(working_precision(problem)):
        return [_with_margin(matrix, problem) for matrix in matrices if matrix.size]


def _isolated_matrix(problem: Problem, group: Sequence[Operator]) -> PositiveMatrix:
    values = operator_matrix(problem, group, problem.prec)
    return _without_zero_rows(
        len(values),
        lambda i, j: [arb_poly([value]) for value in values[i][j]],
        lambda i, j: all(value.is_zero() for value in values[i][j]),
    )


def _shifted_block(
    problem: Problem, block: RationalBlock, threshold: fmpq, poles: Counter[fmpq]
) -> arb_mat:
    """The Taylor coefficients of a block over the denominator `poles`, by powers of x."""
    factor, delta = fmpq_poly([1]), fmpq_poly([threshold, 1])
    for pole in (poles - Counter(block.poles)).elements():
        factor *= delta - pole
    rows = []
    for m, n in index("ts", problem.order, problem.d == 1):
        # Powers of Δ cancel against each other at the threshold, so the shift is exact.
        shifted = block.numerators[m, n](delta) * factor
        divisor = arb(shifted.denom() * taylor_divisor(m, n))
        rows.append((arb_poly(shifted.numer()) * (1 / divisor)).coeffs())
    width = max(map(len, rows))
    return arb_mat([row + [arb(0)] * (width - len(row)) for row in rows])


def _continuum_matrix(
    problem: Problem, sector: Sector, spin: int, blocks: Callable[[Differences], RationalBlock]
) -> PositiveMatrix:
    threshold = problem.threshold(sector.name, spin)
    size = range(sector.size)
    entries = {(i, j): sector.entry(i, j, spin) for i in size for j in size}
    terms = [term for entry in entries.values() for part in entry for term in part.terms]
    poles: Counter[fmpq] = Counter()
    for term in terms:
        poles |= Counter(blocks((term.delta12, term.delta34)).poles)
    if poles and max(poles) > threshold:
        raise InputError(
            f"the blocks of spin {spin} in sector {sector.name!r} have a pole at delta = "
            f"{exact_text(max(poles))}: put a gap at or above it"
        )
    crossing = Crossing(
        problem,
        lambda family: _shifted_block(problem, blocks(family), threshold, poles),
        working_precision(problem),
    )
    matrix = _without_zero_rows(
        sector.size,
        lambda i, j: crossing.expand(entries[i, j]),
        lambda i, j: not any(part.terms for part in entries[i, j]),
    )
    shifted = sorted((pole - threshold for pole in poles.elements()), reverse=True)
    return _with_margin(replace(matrix, threshold=threshold, poles=tuple(shifted)), problem)


def continuum_matrices(
    problem: Problem, spin: int, cache_folder: str | Path | None = None
) -> dict[str, PositiveMatrix]:
    """The matrix of each sector at one spin. The sectors share each family of blocks."""

    @cache
    def blocks(family: Differences) -> RationalBlock:
        return cached_rational_block(cache_folder, **problem.block_arguments(spin, *family))

    with precision(working_precision(problem)):
        sectors = problem.sectors_at(spin)
        return {each.name: _continuum_matrix(problem, each, spin, blocks) for each in sectors}
