"""The polynomial matrix program of a problem.

It asks for α that maximizes α·objective, with α·normalization = 1 and α·W(x) ⪰ 0 for every
matrix W and all x ≥ 0. On a continuum x = Δ - threshold, and the crossing vector is W(x) times the
positive prefactor (4ρ)^Δ / Π(x - pole). On an interval, Δ = (low + high·x)/(1 + x), and the
prefactor only scales W for the solver: its poles are distinct, since a repeated one takes pmp2sdp
2.7 and 3.0 a time that grows exponentially with its multiplicity.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial, reduce
from math import ceil, comb, log10
from operator import or_
from pathlib import Path

from flint import arb, arb_mat, arb_poly, fmpq

from diagonal_blocks.arithmetic.balls import precision
from diagonal_blocks.arithmetic.numbers import exact_text, rational
from diagonal_blocks.bootstrap.model.instance import Condition, ConditionId
from diagonal_blocks.bootstrap.model.problem import Problem
from diagonal_blocks.bootstrap.model.reduction import instance_of
from diagonal_blocks.bootstrap.pmp.continuum import Seeds, expansion, seeds_of
from diagonal_blocks.bootstrap.vectors import GUARD_BITS, Differences, point_matrix
from diagonal_blocks.errors import InputError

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


def operator_vector(problem: Problem, point: Condition, sign: int = 1) -> list[str]:
    """The crossing vector of an operator with one OPE coefficient, as the solver reads it."""
    vector = point_matrix(problem, point.exchanges, problem.prec)[0][0]
    with precision(working_precision(problem)):
        return decimals([sign * value for value in vector], problem.prec)


def normalization(problem: Problem) -> list[str]:
    """For a lower bound the functional is −1 on the target, so this is minus its vector."""
    instance = instance_of(problem)
    vector = operator_vector(problem, instance.unit, instance.sign)
    if set(vector) == {"0"}:
        raise InputError(f"the operator in {problem.unit} does not enter any equation")
    return vector


def objective(problem: Problem) -> list[str]:
    """α(O) = ±1 turns the sum rule into ±λ² ≤ -α(identity), so α(identity) is what to maximize."""
    if problem.target is None:
        return ["0"] * len(problem.components)
    return operator_vector(problem, instance_of(problem).identity)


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


def isolated_matrices(
    problem: Problem, cache_folder: str | Path | None = None
) -> list[PositiveMatrix]:
    """Constant matrices, from true blocks, for the isolated operators; then the intervals."""
    instance = instance_of(problem)
    # The functional is 1 on the unit, so the identity takes the place of a normalization.
    points = [instance.identity if c is instance.unit else c for c in instance.of_shape("point")]
    matrices = [_point_matrix(problem, each) for each in points]
    with precision(working_precision(problem)):
        matrices += [
            _interval_matrix(problem, c, cache_folder) for c in instance.of_shape("interval")
        ]
        return [_with_margin(matrix, problem) for matrix in matrices if matrix.size]


def _point_matrix(problem: Problem, point: Condition) -> PositiveMatrix:
    values = point_matrix(problem, point.exchanges, problem.prec)
    return _without_zero_rows(
        len(values),
        lambda i, j: [arb_poly([value]) for value in values[i][j]],
        lambda i, j: all(value.is_zero() for value in values[i][j]),
    )


def _half_line_matrix(
    problem: Problem, condition: Condition, seeds: Callable[[Differences], Seeds]
) -> PositiveMatrix:
    """A matrix of crossing vectors in x = Δ − (the lowest Δ of the condition)."""
    sector, spin, start, _, entries, _ = condition.first
    terms = [term for row in entries for parts in row for part in parts for term in part.terms]
    used = {key: seeds(key) for key in ((term.delta12, term.delta34) for term in terms)}
    poles = reduce(or_, (each.poles for each in used.values()), Counter[fmpq]())
    if poles and max(poles) > start:
        raise InputError(
            f"the blocks of spin {spin} in sector {sector!r} have a pole at delta = "
            f"{exact_text(max(poles))}: "
            f"{'put a gap' if condition.high is None else 'start the interval'} at or above it"
        )
    crossing = expansion(problem, used, start, poles)
    matrix = _without_zero_rows(
        condition.size,
        lambda i, j: crossing.expand(entries[i][j]),
        lambda i, j: not any(entries[i][j]),
    )
    shifted = sorted((pole - start for pole in poles.elements()), reverse=True)
    return replace(matrix, threshold=start, poles=tuple(shifted))


def _interval_matrix(
    problem: Problem, interval: Condition, cache_folder: str | Path | None
) -> PositiveMatrix:
    """In x ≥ 0 with Δ = (low + high·x)/(1 + x), times (1 + x)^degree."""
    seeds = cache(partial(seeds_of, problem, interval.first.spin, cache_folder=cache_folder))
    matrix = _half_line_matrix(problem, interval, seeds)
    if not matrix.size or interval.high is None:
        return matrix
    degree, width = matrix.degree, arb(interval.high - interval.first.delta)
    # (Δ − low)^k becomes width^k x^k (1 + x)^(degree − k).
    powers = range(degree + 1)
    images = arb_mat([[width**k * comb(degree - k, degree - i) for i in powers] for k in powers])

    def image(vector: Vector) -> Vector:
        rows = arb_mat([[poly[k] for k in powers] for poly in vector]) * images
        return list(map(arb_poly, rows.tolist()))

    entries = {place: image(vector) for place, vector in matrix.entries.items()}
    return replace(matrix, entries=entries, poles=_near_minus_one(degree))


def _near_minus_one(count: int) -> tuple[fmpq, ...]:
    """Poles from −1/2 to −3/2, whose product is (1 + x)^count within a factor exp(count/20)."""
    step = fmpq(1, 2 ** (count - 1).bit_length())
    return tuple(-1 + (count - 1 - 2 * k) * step / 2 for k in range(count))


def continuum_matrices(
    problem: Problem, spin: int, cache_folder: str | Path | None = None
) -> dict[str, PositiveMatrix]:
    """The matrix of each sector at one spin. The sectors share each family of blocks."""
    seeds = cache(partial(seeds_of, problem, spin, cache_folder=cache_folder))
    keys = (ConditionId("continuum", each.name, spin) for each in problem.system.sectors)
    with precision(working_precision(problem)):
        return {
            each.id.sector: _with_margin(_half_line_matrix(problem, each, seeds), problem)
            for each in filter(None, map(instance_of(problem).condition, keys))
        }
