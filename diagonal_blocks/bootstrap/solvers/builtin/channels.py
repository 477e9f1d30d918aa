"""The places where operators may be, and their crossing vectors as the solver sees them.

A crossing vector is a long row of features times the constant matrix of a `Form`. The features are
the products of enclosure/casimir_form.py, made from the midpoints of the enclosed seeds.
"""

from collections.abc import Mapping, Sequence
from functools import cached_property
from operator import mul
from typing import Any

from flint import arb, arb_mat, arb_poly, ctx, fmpq, fmpq_poly

from diagonal_blocks.bootstrap.model.instance import ConditionId, Entry
from diagonal_blocks.bootstrap.model.operator import Operator
from diagonal_blocks.bootstrap.model.problem import Problem
from diagonal_blocks.bootstrap.solvers.builtin.features import packed_products
from diagonal_blocks.bootstrap.solvers.builtin.long_products import (
    fixed_bits,
    magnitude,
)
from diagonal_blocks.bootstrap.vectors import Crossing, Differences, operator_matrix
from diagonal_blocks.conventions.crossing_point import crossing_rho
from diagonal_blocks.conventions.parameters import Family, unitarity_bound
from diagonal_blocks.enclosure.casimir_form import monomials, taylor_matrix
from diagonal_blocks.enclosure.half_line_table import common_denominator
from diagonal_blocks.enclosure.seeds import seeds
from diagonal_blocks.generated.casimir import eigenvalues

Entries = Mapping[tuple[int, int], Entry]  # of a symmetric matrix, for row <= column
Direction = tuple[float, ...]  # of the vector of OPE coefficients


def _pair_weight(direction: Direction, i: int, j: int) -> arb:
    return arb(direction[i]) * direction[j] * (1 if i == j else 2)


class Form:
    """Takes features to components. Each of the `slots` has one run of `monomials`."""

    def __init__(self, problem: Problem, entries: Entries) -> None:
        self.entries = entries
        self.slots: list[tuple[int, int, Differences]] = []
        width = len(monomials(problem.order))
        rows: list[Sequence[arb]] = []

        def table(family: Differences) -> arb_mat:
            return arb_mat(taylor_matrix(problem.d, family[0] / -2, family[1] / 2, problem.order))

        crossing = Crossing(problem, table, ctx.prec)
        for (i, j), entry in entries.items():
            for family in sorted({(t.delta12, t.delta34) for part in entry for t in part.terms}):
                own = [
                    type(part)(tuple(t for t in part.terms if (t.delta12, t.delta34) == family))
                    for part in entry
                ]
                columns = [poly.coeffs() for poly in crossing.expand(own)]
                rows += zip(*(c + [arb(0)] * (width - len(c)) for c in columns), strict=True)
                self.slots.append((i, j, family))
        self.matrix = arb_mat([list(row) for row in rows]).mid()
        # Fixed point suits features in units of the Δ around which a functional has its structure.
        self.bits, self.unit_bits = fixed_bits(ctx.prec), (problem.order // 2).bit_length()
        degrees = [k + 2 * p + 4 * q for k, p, q in monomials(problem.order)] * len(self.slots)
        units = [arb((1, degree * self.unit_bits)) for degree in degrees]
        self.in_units = arb_mat(
            [[x * unit for x in row] for row, unit in zip(rows, units, strict=True)]
        ).mid()

    def weights(self, functional: arb_mat) -> list[arb]:
        """What the functional, a column of components, gives to each feature."""
        return (self.matrix * functional).mid().entries()


class Channel:
    """Operators of one kind, whose `size` OPE coefficients are free."""

    source: ConditionId
    size: int
    form: Form | None  # None if the features are the components themselves
    equations: list[set[int]]  # for each coefficient, those that its square enters
    products: list[set[int]]  # and those that its products with the others enter

    def features(self, delta: fmpq, direction: Direction) -> tuple[Any, arb]:
        """The features of λᵀVλ, divided by a positive number; and that number."""
        raise NotImplementedError

    def _note_equations(self, matrices: Sequence[Entries]) -> None:
        self.size = max(matrices[0])[0] + 1
        self.equations = [set() for _ in range(self.size)]
        self.products = [set() for _ in range(self.size)]
        for (i, j), entry in (item for entries in matrices for item in entries.items()):
            entered = {e for e, part in enumerate(entry) if part.terms}
            for row in i, j:
                (self.equations if i == j else self.products)[row] |= entered


class Isolated(Channel):
    """A group of operators of known dimension."""

    def __init__(self, problem: Problem, group: Sequence[Operator]) -> None:
        self.form, self.group = None, group
        self.vectors = operator_matrix(problem, group, ctx.prec)
        size, entry = range(len(self.vectors)), problem.system.operator_entry
        matrices = [{(i, j): entry(each, i, j) for i in size for j in size[i:]} for each in group]
        self.entries = [entry for entries in matrices for entry in entries.values()]
        self._note_equations(matrices)

    def features(self, delta: fmpq, direction: Direction) -> tuple[arb_mat, arb]:
        pairs = [(i, j) for i in range(self.size) for j in range(i, self.size)]
        weights = arb_mat([[_pair_weight(direction, i, j) for i, j in pairs]])
        row = (weights * arb_mat([self.vectors[i][j] for i, j in pairs])).mid()
        scale = arb((1, max(map(magnitude, row.entries()))))
        return row / scale, scale

    def action(self, alpha: Sequence[arb]) -> list[list[arb]]:
        return [[arb(sum(map(mul, alpha, entry))).mid() for entry in row] for row in self.vectors]


class Continuum(Channel):
    """One spin, with any Δ from `low` to `high` (None for infinity). Here x = Δ − `start`."""

    def __init__(
        self, problem: Problem, form: Form, spin: int, low: fmpq, high: fmpq | None, bits: int
    ) -> None:
        self.form: Form = form
        self.d, self.order = problem.d, problem.order
        self.spin, self.low, self.high, self.bits = spin, low, high, bits
        self.start = unitarity_bound(problem.d, spin)
        self._note_equations([form.entries])
        found = {
            family: seeds(Family(self.d, spin, family[0] / -2, family[1] / 2), self.start, bits)
            for _, _, family in form.slots
        }
        common = common_denominator(each.denominator for each in found.values())
        self.denominator, self._logarithm = arb_poly(common), (4 * crossing_rho()).log()
        self._balls = {
            family: [jet * arb_poly(common / each.denominator) for jet in each.jets]
            for family, each in found.items()
        }
        self._jets = [
            [arb_poly([c.mid() for c in jet.coeffs()]) for jet in self._balls[family]]
            for _, _, family in form.slots
        ]

    def scale(self, x: arb) -> arb:
        """About the size of the largest component, times the denominator, over (4ρ)^Δ."""
        return self.denominator(x) * (x + self.start + 1) ** self.order

    def features(self, delta: fmpq, direction: Direction) -> tuple[bytes, arb]:
        x = arb(delta - self.start)
        return self._products(delta, direction, [[jet(x) for jet in run] for run in self._jets])

    def errors(
        self, delta: fmpq, direction: Direction, signs: Sequence[float]
    ) -> tuple[bytes, arb]:
        """How `features` would change if each seed moved by a part of its radius."""
        x = arb(delta - self.start)
        radii = [
            [jet(x).rad() * sign for jet, sign in zip(self._balls[family], signs, strict=True)]
            for _, _, family in self.form.slots
        ]
        return self._products(delta, direction, radii)

    def _products(
        self, delta: fmpq, direction: Direction, runs: Sequence[Sequence[arb]]
    ) -> tuple[bytes, arb]:
        form, weights = self.form, (_pair_weight(direction, i, j) for i, j, _ in self.form.slots)
        runs = [
            [x * w for x in run[: self.order + 1]] for run, w in zip(runs, weights, strict=True)
        ]
        casimirs = eigenvalues(delta, self.spin, self.d / 2 - 1)
        row, size = packed_products(casimirs, runs, self.order, form.unit_bits, form.bits)
        return row, size * (self._logarithm * delta).exp() / self.denominator(
            arb(delta - self.start)
        )

    @cached_property
    def _casimirs(self) -> tuple[arb_poly, arb_poly]:
        c2, c4 = eigenvalues(fmpq_poly([self.start, 1]), self.spin, self.d / 2 - 1)
        return arb_poly(c2), arb_poly(c4)

    def action(self, weights: Sequence[arb]) -> list[list[arb_poly]]:
        """α·V · denominator / (4ρ)^Δ as polynomials in x, from α's weights on the features."""
        c2, c4 = self._casimirs
        matrix = [[arb_poly()] * self.size for _ in range(self.size)]
        place = 0
        for (i, j, _), jets in zip(self.form.slots, self._jets, strict=True):
            for k, jet in enumerate(jets[: self.order + 1]):
                runs = []
                for rest in range(self.order - k, -1, -4):
                    runs.append(arb_poly(list(weights[place : place + rest // 2 + 1])))
                    place += rest // 2 + 1
                factor = arb_poly()
                for run in reversed(runs):
                    factor = factor * c4 + run(c2)
                matrix[i][j] = matrix[j][i] = matrix[i][j] + factor * jet
        return matrix
