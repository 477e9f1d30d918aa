"""From Taylor coefficients of blocks to the components of crossing vectors, in ball arithmetic."""

from collections.abc import Callable, Sequence
from functools import cache, lru_cache
from typing import Protocol

from flint import arb, arb_mat, arb_poly, fmpq

from diagonal_blocks.arithmetic.balls import precision
from diagonal_blocks.arithmetic.numbers import exact_text
from diagonal_blocks.bootstrap.model.components import Component, is_component
from diagonal_blocks.bootstrap.model.instance import Exchange
from diagonal_blocks.bootstrap.model.operator import Operator
from diagonal_blocks.bootstrap.model.reduction import exchange
from diagonal_blocks.bootstrap.model.statement import Statement
from diagonal_blocks.bootstrap.model.terms import Combination
from diagonal_blocks.conventions.coordinates import index
from diagonal_blocks.conventions.crossing_point import HALF, taylor_divisor, v_power
from diagonal_blocks.conventions.parameters import Family
from diagonal_blocks.errors import PoleError
from diagonal_blocks.methods import exact_table

GUARD_BITS = 64

Differences = tuple[fmpq, fmpq]  # (Δ₁₂, Δ₃₄)


class Equations(Protocol):
    """What a crossing vector needs of an `Instance` or a `Problem`."""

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
        scale = 2 * arb(4) ** arb(-power)  # the crossed term doubles the rows that are kept
        series = {key: scale * value for key, value in v_power(power, order).items()}
    zero = arb(0)
    return arb_mat(
        [
            [series[m - i, n - j] if i <= m and j <= n else zero for i, j in indices]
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


def taylor_column(
    problem: Equations, spin: int, delta: fmpq | None, differences: Differences, prec: int
) -> arb_mat:
    """The Taylor coefficients of one true block. The identity has no Δ."""
    keys = index("ts", problem.order, problem.d == 1)
    if delta is None:
        return arb_mat([[int(key == (0, 0))] for key in keys])
    family = Family(problem.d, spin, differences[0] / -2, differences[1] / 2)
    try:
        table = exact_table(family.at(delta), "diagonal", HALF, problem.order, "ts", prec)
    except PoleError as error:
        raise PoleError(
            f"the operator with spin {spin}, delta {exact_text(delta)} sits on a pole of its "
            "block with delta12 = {}, delta34 = {}".format(*map(exact_text, differences))
        ) from error
    return arb_mat([[h / taylor_divisor(*key)] for key, h in zip(keys, table, strict=True)])


def true_crossing(problem: Equations, spin: int, delta: fmpq | None, prec: int) -> Crossing:
    """The expansion on the true blocks of one operator."""
    return Crossing(problem, lambda family: taylor_column(problem, spin, delta, family, prec), prec)


def point_matrix(
    problem: Equations, exchanges: Sequence[Exchange], prec: int
) -> list[list[list[arb]]]:
    """Balls around [row][column][component] of the summed crossing vectors of these operators."""
    working, size = prec + GUARD_BITS, range(len(exchanges[0].matrix))
    with precision(working):
        crossings = [
            (true_crossing(problem, e.spin, None if e.is_identity else e.delta, working), e.matrix)
            for e in exchanges
        ]

        def entry(i: int, j: int) -> list[arb]:
            vectors = [crossing.expand(matrix[i][j]) for crossing, matrix in crossings]
            return [sum((p[0] for p in parts), arb(0)) for parts in zip(*vectors, strict=True)]

        return [[entry(i, j) for j in size] for i in size]


def operator_matrix(
    problem: Statement, group: Sequence[Operator], prec: int
) -> list[list[list[arb]]]:
    """The same for operators as a problem states them."""
    return point_matrix(problem, [exchange(problem.system, each) for each in group], prec)
