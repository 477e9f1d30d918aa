"""From a solution and a functional on the two sides of a bound, to the operators at the bound.

On the bound a functional vanishes on every operator of the solution. Just beside it, each of them
is a cluster of entries in one dip of the functional, and other entries have weights that shrink
with the distance. Nothing here is proved: docs/spectrum.md describes the rules.
"""

from collections.abc import Callable, Collection, Iterator, Sequence
from functools import cache
from typing import NamedTuple

from flint import arb, arb_mat, fmpq

from diagonal_blocks.arithmetic.balls import exact_value
from diagonal_blocks.bootstrap.checker.allowed import condition_of
from diagonal_blocks.bootstrap.model.instance import Exchange
from diagonal_blocks.bootstrap.model.problem import Problem
from diagonal_blocks.bootstrap.model.reduction import instance_of
from diagonal_blocks.bootstrap.model.system import System
from diagonal_blocks.errors import InputError
from diagonal_blocks.formats.allowed_json import Contribution

_LARGEST = 1000  # an entry beyond this Δ stands in for Δ = ∞
_REACH = fmpq(1, 2)  # of a cluster, in Δ
_SHIFTS = fmpq(1, 4), fmpq(1, 2), fmpq(3, 4)  # several, since one may land in the next dip
_CLEARLY = 4
_CLOSE = fmpq(1, 4)  # in Δ: an eighth of the step within a family of double twists
_PARALLEL = fmpq(9, 10)  # the squared cosine between two vectors of OPE coefficients


OpeRow = str  # one OPE coefficient of a sector, in words


class Weighted(NamedTuple):
    """An operator with its matrix λ λᵀ. `kind` and `number` name the assumption behind it."""

    sector: str
    spin: int
    delta: fmpq
    square: arb_mat
    kind: str
    number: int
    ope: arb_mat | None  # the directions that λ may take, if not all
    rows: Sequence[OpeRow]

    @property
    def is_movable(self) -> bool:
        """Whether the solver chose its Δ."""
        return self.kind in ("continuum", "interval")

    def weight(self, seen: Collection[OpeRow]) -> arb:
        return sum(
            (self.square[i, i] for i, row in enumerate(self.rows) if row in seen), arb(0)
        ).mid()


def family_name(system: System, sector: str, spin: int) -> str:
    """The operators with the same OPE coefficients, which may depend on the parity of the spin."""
    depends = system.origin is not None and bool(system.origin.contents[sector].at_odd_spin)
    return f"sector {sector}" + f" at {'odd' if spin % 2 else 'even'} spin" * depends


def _ope_rows(system: System, sector: str, spin: int) -> list[OpeRow]:
    name, size = family_name(system, sector, spin), system.size_at(sector, spin)
    return [f"row and column {k + 1} of " * (size > 1) + name for k in range(size)]


def _merged(cluster: Sequence[Weighted], seen: Collection[OpeRow]) -> Weighted:
    """The sum of the matrices, at the mean Δ. A Δ that all entries share stays exact."""
    first, *others = cluster
    total = first._replace(square=sum((each.square for each in others), first.square))
    moment = sum((each.weight(seen) * (each.delta - first.delta) for each in others), arb(0))
    if moment == 0:
        return total
    return total._replace(delta=first.delta + exact_value((moment / total.weight(seen)).mid()))


def _admitted(problem: Problem, listed: Contribution) -> Sequence[Exchange]:
    named = listed._replace(sector=problem.system.sector(listed.sector).name)
    condition = condition_of(instance_of(problem), named)
    if condition is None or condition.size != len(listed.direction):
        raise InputError(f"a stored {listed.kind} operator does not fit the problem")
    if condition.shape == "point":
        return condition.exchanges
    return [condition.first._replace(delta=listed.delta)]


def _entries(problem: Problem, listed: Contribution) -> Iterator[Weighted]:
    """One entry, or one for each operator of a group."""
    direction = arb_mat([[value] for value in listed.direction])
    for each in _admitted(problem, listed):
        ope = None if each.ope is None else arb_mat(list(map(list, each.ope)))
        vector = direction if ope is None else ope * direction
        square = vector * vector.transpose() * arb(listed.weight)
        if square.trace() > 0:
            rows, origin = (
                _ope_rows(problem.system, each.sector, each.spin),
                (listed.kind, listed.number),
            )
            yield Weighted(each.sector, each.spin, each.delta, square, *origin, ope, rows)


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

    def share(self, entry: Weighted, delta: fmpq) -> arb:
        """What the entry would add to α of the sum rule, if it had this Δ."""
        return (self._matrix(entry.sector, entry.spin, delta) * entry.square).trace().mid()

    def moved_shares(self, entry: Weighted, row: int | None = None) -> Iterator[arb]:
        """The size of its share at a few other Δ, or of that of one squared OPE coefficient."""
        for delta in (entry.delta + shift for shift in _SHIFTS):
            if row is None:
                yield abs(self.share(entry, delta))
            else:
                matrix = self._matrix(entry.sector, entry.spin, delta)
                yield abs(matrix[row, row] * entry.square[row, row])

    def _height(self, entry: Weighted, delta: fmpq) -> arb:
        """The least eigenvalue, apart from those of rows that are zero at every Δ."""
        matrix = self._matrix(entry.sector, entry.spin, delta)
        if entry.ope is not None:
            matrix = entry.ope.transpose() * matrix * entry.ope
        used = [i for i in range(matrix.nrows()) if not matrix[i, i].is_zero()] or [0]
        square = arb_mat([[matrix[i, j].mid() for j in used] for i in used])
        return min(arb(value.real).mid() for value in square.eig(algorithm="approx"))

    def in_one_dip(self, one: Weighted, other: Weighted) -> bool:
        if one.delta == other.delta:
            return True
        movable = one.kind == other.kind and one.is_movable
        if not movable or abs(one.delta - other.delta) > _REACH:
            return False
        ends = max(self._height(one, one.delta), self._height(one, other.delta))
        return self._height(one, (one.delta + other.delta) / 2) <= ends


def _clusters(
    joins: Callable[[Weighted, Weighted], bool],
    entries: Sequence[Weighted],
    seen: Collection[OpeRow],
) -> list[list[Weighted]]:
    """Each entry joins a heavier one, so that a light entry cannot bridge two dips."""
    clusters: list[list[Weighted]] = []
    for entry in sorted(entries, key=lambda each: (each.kind != "objective", -each.weight(seen))):
        near = [each for each in clusters if each[0][:2] == entry[:2]]
        near.sort(key=lambda each: abs(each[0].delta - entry.delta))
        if home := next((c for c in near if joins(c[0], entry)), None):
            home.append(entry)
        else:
            clusters.append([entry])
    return clusters


def extremal_operators(
    allowing: Problem, solution: Sequence[Contribution], problem: Problem, alpha: Sequence[fmpq]
) -> tuple[list[Weighted], list[OpeRow]]:
    """The merged clusters that the pair resolves, and the coefficients that it leaves open.

    The solution is one of `allowing`, and α belongs to `problem`.
    """
    landscape = _Landscape(problem, alpha)
    groups = [list(_entries(allowing, each)) for each in solution if each.delta <= _LARGEST]
    shares = [
        sum((landscape.share(each, each.delta) for each in group), arb(0))
        for group in groups
        if group and group[0].kind != "objective"
    ]
    slack = sum((share for share in shares if share > 0), arb(0))  # zero on the bound itself

    def is_resolved(entry: Weighted, row: int | None = None) -> bool:
        return any(share > _CLEARLY * slack for share in landscape.moved_shares(entry, row))

    # Where the best functional ignores some equations, any of their many solutions is stored.
    entries = [entry for group in groups for entry in group]
    seen: set[OpeRow] = set()
    for entry in entries:
        seen |= {row for k, row in enumerate(entry.rows) if row in seen or is_resolved(entry, k)}
    merged = [_merged(cluster, seen) for cluster in _clusters(landscape.in_one_dip, entries, seen)]
    # The operators of a group share their coefficients, so they stay or go together.
    tied = {each.number for each in merged if each.kind == "isolated" and is_resolved(each)}
    kept = [
        each
        for each in merged
        if (each.number in tied if each.kind == "isolated" else is_resolved(each))
        or each.kind == "objective"
    ]
    system = problem.system
    families = [
        (each.name, spin) for each in system.sectors for spin in (0, 1) if each.allows(spin)
    ]
    rows = dict.fromkeys(row for family in families for row in _ope_rows(system, *family))
    return kept, [row for row in rows if row not in seen]


def _may_be_one(one: Weighted, other: Weighted) -> bool:
    if not (one.is_movable and other.is_movable) or abs(one.delta - other.delta) > _CLOSE:
        return False
    overlap = (one.square * other.square).trace()
    return bool(overlap >= _PARALLEL * one.square.trace() * other.square.trace())


def split_operators(
    operators: Sequence[Weighted], unseen: Collection[OpeRow]
) -> list[tuple[Weighted, list[Weighted]]]:
    """Each set of operators that is likely one, after their weighted mean."""
    seen = {row for each in operators for row in each.rows if row not in unseen}
    determined = [each for each in operators if each.weight(seen) > 0]
    clusters = _clusters(_may_be_one, determined, seen)
    return [(_merged(cluster, seen), cluster) for cluster in clusters if cluster[1:]]
