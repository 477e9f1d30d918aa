"""From Taylor coefficients of blocks to the components of crossing vectors, in ball arithmetic."""

from collections.abc import Callable, Sequence
from functools import cache, lru_cache
from typing import Protocol

from flint import arb, arb_mat, arb_poly, fmpq

from diagonal_blocks.arithmetic.balls import precision
from diagonal_blocks.arithmetic.numbers import exact_text
from diagonal_blocks.arithmetic.power_series import binomial
from diagonal_blocks.block import Block
from diagonal_blocks.bootstrap.model.components import Component, is_component
from diagonal_blocks.bootstrap.model.system import Operator, System
from diagonal_blocks.bootstrap.model.terms import Combination
from diagonal_blocks.conventions.coordinates import index
from diagonal_blocks.conventions.crossing_point import taylor_divisor
from diagonal_blocks.errors import PoleError

GUARD_BITS = 64

Differences = tuple[fmpq, fmpq]  # (Δ₁₂, Δ₃₄)


class Equations(Protocol):
    """What a crossing vector needs of a `Problem`."""

    @property
    def system(self) -> System: ...
    @property
    def d(self) -> fmpq: ...
    @property
    def order(self) -> int: ...
    @property
    def components(self) -> tuple[Component, ...]: ...


@lru_cache(maxsize=8)
def crossing_matrix(
    order: int, sign: int, power: fmpq, prec: int, diagonal_only: bool = False
) -> arb_mat:
    """The map from the Taylor coefficients of G to those of v^p G(u, v) + sign u^p G(v, u).

    Columns follow `index("ts", order, diagonal_only)`, and rows are those that are components.
    """
    indices = index("ts", order, diagonal_only)
    with precision(prec):
        # v = ((2 - a)² - b)/4, expanded around a = 1. The crossed term doubles the rows kept.
        scale = 2 * arb(4) ** arb(-power)
        series = [
            [
                scale * ((-1) ** (m + n) * outer * inner)
                for m, inner in enumerate(binomial(2 * (power - n), 1, order - 2 * n + 1, fmpq))
            ]
            for n, outer in enumerate(binomial(power, 1, order // 2 + 1, fmpq))
        ]
    zero = arb(0)
    return arb_mat(
        [
            [series[n - j][m - i] if i <= m and j <= n else zero for i, j in indices]
            for m, n in indices
            if is_component(order, sign, m)
        ]
    )


@lru_cache(maxsize=8)
def _crossing_strips(
    order: int, sign: int, power: fmpq, prec: int, diagonal_only: bool
) -> list[arb_mat]:
    """Its rows in groups. Arb multiplies thin matrices plainly, which is faster at low order."""
    matrix = crossing_matrix(order, sign, power, prec, diagonal_only)
    if order > 23:
        return [matrix]
    rows = matrix.tolist()
    return [arb_mat(rows[start : start + 32]) for start in range(0, len(rows), 32)]


class Expansion:
    """Expands sums of F∓ in the components of a problem, at the current precision.

    `function(sign, power, family)` gives the components of one F∓. It is asked once, however many
    equations and matrix entries use it.
    """

    def __init__(
        self, problem: Equations, function: Callable[[int, fmpq, Differences], list[arb_poly]]
    ) -> None:
        self._function = cache(function)
        self._places: dict[tuple[int, int], list[int]] = {}
        components = problem.components
        self._count = len(components)
        for place, (equation, m, _) in enumerate(components):
            self._places.setdefault((equation, (-1) ** m), []).append(place)

    def expand(self, entry: Sequence[Combination]) -> list[arb_poly]:
        """One polynomial per component, from one combination per equation."""
        zero = arb_poly()
        vector = [zero] * self._count
        for equation, combination in enumerate(entry):
            for term in combination.terms:
                function = self._function(term.sign, term.power, (term.delta12, term.delta34))
                if term.coefficient != 1:
                    coefficient = arb(term.coefficient)
                    function = [row * coefficient for row in function]
                for place, row in zip(self._places[equation, term.sign], function, strict=True):
                    vector[place] = row if vector[place] is zero else vector[place] + row
        return vector


class Crossing(Expansion):
    """The expansion that follows from Taylor coefficients of blocks.

    `blocks` gives those of a family: one row each, and one column per power of the variable that
    they depend on. It is asked once.
    """

    def __init__(
        self, problem: Equations, blocks: Callable[[Differences], arb_mat], prec: int
    ) -> None:
        table = cache(blocks)

        def function(sign: int, power: fmpq, family: Differences) -> list[arb_poly]:
            strips = _crossing_strips(problem.order, sign, power, prec, problem.d == 1)
            return [arb_poly(row) for strip in strips for row in (strip * table(family)).tolist()]

        super().__init__(problem, function)


def _true_block(problem: Equations, operator: Operator, family: Differences, prec: int) -> arb_mat:
    indices = index("ts", problem.order, problem.d == 1)
    if operator == problem.system.identity:
        return arb_mat([[int(key == (0, 0))] for key in indices])
    delta12, delta34 = family
    try:
        table = Block(
            d=problem.d, delta=operator.delta, spin=operator.spin, delta12=delta12, delta34=delta34
        ).derivatives(problem.order, prec=prec)
    except PoleError as error:
        raise PoleError(
            f"the operator in {operator} sits on a pole of its block "
            f"with delta12 = {exact_text(delta12)}, delta34 = {exact_text(delta34)}"
        ) from error
    return arb_mat([[table[m, n] / taylor_divisor(m, n)] for m, n in indices])


def _operator_matrix(
    problem: Equations, operator: Operator, prec: int
) -> list[list[list[arb_poly]]]:
    system = problem.system
    crossing = Crossing(problem, lambda family: _true_block(problem, operator, family, prec), prec)
    size = range(system.freedom(operator))
    return [[crossing.expand(system.operator_entry(operator, i, j)) for j in size] for i in size]


def operator_matrix(
    problem: Equations, group: Sequence[Operator], prec: int
) -> list[list[list[arb]]]:
    """Balls around [row][column][component] of the summed crossing vectors of these operators."""
    working = prec + GUARD_BITS
    with precision(working):
        matrices = [_operator_matrix(problem, operator, working) for operator in group]
        return [
            [
                [sum((part[0] for part in parts), arb(0)) for parts in zip(*entries, strict=True)]
                for entries in zip(*rows, strict=True)
            ]
            for rows in zip(*matrices, strict=True)
        ]
