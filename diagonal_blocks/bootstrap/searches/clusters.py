"""From a solution and a functional on the two sides of a bound, to the operators at the bound.

On the bound a functional vanishes on every operator of the solution. Just beside it, each of them
is a cluster of entries in one dip of the functional, and other entries have weights that shrink
with the distance. Nothing here is proved: docs/spectrum.md describes the rules.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from flint import arb, arb_mat, fmpq

from diagonal_blocks.arithmetic.balls import exact_value
from diagonal_blocks.bootstrap.crossing import Operator
from diagonal_blocks.bootstrap.problem import Problem
from diagonal_blocks.errors import InputError
from diagonal_blocks.formats.allowed_json import Contribution

_LARGEST = 1000  # an entry beyond this Δ stands in for Δ = ∞
_REACH = fmpq(1, 2)  # of a cluster, in Δ
_SHIFTS = fmpq(1, 4), fmpq(1, 2), fmpq(3, 4)  # several, since one may land in the next dip
_CLEARLY = 4


class Entry(NamedTuple):
    """An operator of a solution with its matrix λ λᵀ, and the assumption that admits it."""

    sector: str
    spin: int
    delta: fmpq
    square: arb_mat
    kind: str

    @property
    def weight(self) -> arb:
        return self.square.trace().mid()


def _merged(cluster: Sequence[Entry]) -> Entry:
    """The sum of the matrices, at the mean Δ. A Δ that all entries share stays exact."""
    first, *others = cluster
    total = first._replace(square=sum((each.square for each in others), first.square))
    moment = sum((each.weight * (each.delta - first.delta) for each in others), arb(0))
    return total._replace(delta=first.delta + exact_value((moment / total.weight).mid()))


def _admitted(problem: Problem, listed: Contribution) -> Sequence[Operator]:
    if listed.kind == "isolated":
        return problem.isolated[listed.number]
    if listed.kind in ("objective", "normalization"):
        return [problem.unit]
    ope = problem.intervals[listed.number].ope if listed.kind == "interval" else None
    return [Operator(problem.system.sector(listed.sector).name, listed.spin, listed.delta, ope)]


def _entries(problem: Problem, listed: Contribution) -> Iterator[Entry]:
    """One entry, or one for each operator of a group."""
    direction = arb_mat([[value] for value in listed.direction])
    try:
        for each in _admitted(problem, listed):
            vector = arb_mat(list(map(list, problem.system.ope_matrix(each)))) * direction
            square = vector * vector.transpose() * arb(listed.weight)
            if square.trace() > 0:
                yield Entry(each.sector, each.spin, each.delta, square, listed.kind)
    except (IndexError, ValueError) as error:
        raise InputError(f"a stored {listed.kind} operator does not fit the problem") from error


class _Landscape:
    """The functional as a function of Δ, from true blocks."""

    def __init__(self, problem: Problem, alpha: Sequence[fmpq]) -> None:
        self._problem, self._alpha = problem, list(map(arb, alpha))
        self._matrix = cache(self._compute_matrix)

    def _compute_matrix(self, sector: str, spin: int, delta: fmpq) -> arb_mat:
        def action(vector: Sequence[arb]) -> arb:
            return sum(map(arb.__mul__, self._alpha, vector), arb(0))

        rows = self._problem.crossing_vector(sector, spin, delta)
        return arb_mat([list(map(action, row)) for row in rows])

    def share(self, entry: Entry, delta: fmpq) -> arb:
        """What the entry would add to α of the sum rule, if it had this Δ."""
        return (self._matrix(entry.sector, entry.spin, delta) * entry.square).trace().mid()

    def _height(self, entry: Entry, delta: fmpq) -> arb:
        """The least eigenvalue, apart from those of rows that are zero at every Δ."""
        matrix = self._matrix(entry.sector, entry.spin, delta)
        used = [i for i in range(matrix.nrows()) if not matrix[i, i].is_zero()] or [0]
        square = arb_mat([[matrix[i, j].mid() for j in used] for i in used])
        return min(value.real.mid() for value in square.eig(algorithm="approx"))

    def in_one_dip(self, one: Entry, other: Entry) -> bool:
        if one.delta == other.delta:
            return True
        movable = one.kind == other.kind and one.kind in ("continuum", "interval")
        if not movable or abs(one.delta - other.delta) > _REACH:
            return False
        ends = max(self._height(one, one.delta), self._height(one, other.delta))
        return self._height(one, (one.delta + other.delta) / 2) <= ends


def _clusters(landscape: _Landscape, entries: Sequence[Entry]) -> list[list[Entry]]:
    """Each entry joins a heavier one, so that a light entry cannot bridge two dips."""
    clusters: list[list[Entry]] = []
    for entry in sorted(entries, key=lambda each: (each.kind != "objective", -each.weight)):
        near = [each for each in clusters if each[0][:2] == entry[:2]]
        near.sort(key=lambda each: abs(each[0].delta - entry.delta))
        if home := next((c for c in near if landscape.in_one_dip(c[0], entry)), None):
            home.append(entry)
        else:
            clusters.append([entry])
    return clusters


def extremal_operators(
    problem: Problem, solution: Sequence[Contribution], alpha: Sequence[fmpq]
) -> list[Entry]:
    """The merged clusters that the pair resolves, at the working precision."""
    landscape = _Landscape(problem, alpha)
    groups = [list(_entries(problem, each)) for each in solution if each.delta <= _LARGEST]
    shares = [
        sum((landscape.share(each, each.delta) for each in group), arb(0))
        for group in groups
        if group and group[0].kind != "objective"
    ]
    slack = sum((share for share in shares if share > 0), arb(0))  # zero on the bound itself

    def is_resolved(entry: Entry) -> bool:
        moved = (abs(landscape.share(entry, entry.delta + shift)) for shift in _SHIFTS)
        return entry.kind == "objective" or any(share > _CLEARLY * slack for share in moved)

    clusters = _clusters(landscape, [entry for group in groups for entry in group])
    return [entry for entry in map(_merged, clusters) if is_resolved(entry)]
