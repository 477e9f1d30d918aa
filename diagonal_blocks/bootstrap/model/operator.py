"""An operator of a sector, as a user states it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from flint import fmpq

from diagonal_blocks.arithmetic.numbers import integer
from diagonal_blocks.bootstrap.model.expressions import Value, evaluate, read_value, value_text
from diagonal_blocks.display.notebook import decimal_text
from diagonal_blocks.errors import InputError
from diagonal_blocks.limits import MAX_SPIN


def sector_name(value: object) -> str:
    """Names of sectors keep their letter case, and lose surrounding spaces. A charge is one."""
    if isinstance(value, int) and not isinstance(value, bool):
        return str(value)
    if not isinstance(value, str) or not value.strip():
        raise InputError(f"a sector's name is a word, not {value!r}")
    return value.strip()


def ope_text(ope: Sequence[Sequence[Value]]) -> str:
    """Exactly, as a list of ratios or as a list of rows."""
    rows = [", ".join(map(value_text, row)) for row in ope]
    return f"[{', '.join(rows if len(ope[0]) == 1 else (f'[{row}]' for row in rows))}]"


def _argument_text(value: object) -> str:
    if isinstance(value, tuple):
        items = [row[0] if isinstance(row, tuple) and len(row) == 1 else row for row in value]
        return f"[{', '.join(map(_argument_text, items))}]"
    return decimal_text(value) if isinstance(value, fmpq) else repr(value)


def call_text(name: str, sector: str, **arguments: object) -> str:
    """A gap or an operator as it would be typed, with its numbers as decimals."""
    given = [f"{k}={_argument_text(value)}" for k, value in arguments.items() if value is not None]
    return f"{name}({', '.join([repr(sector), *given])})"


@dataclass(frozen=True, init=False)
class Operator:
    """An operator whose dimension is known, or lies in an interval.

    ``delta`` is a number, an expression in parameters such as ``"2*delta_phi + 0.4"``, or a pair
    (low, high) of those. In d = 1 ``spin`` may be left out.

    ``ope`` restricts its vector λ of OPE coefficients. A list of ratios fixes the direction of λ.
    A matrix M, as a list of rows, means λ = M μ with μ free.

    >>> from diagonal_blocks.bootstrap import Gap, Problem, single, solve
    >>> problem = Problem(single("0.52"), d=3, order=3, gaps=[Gap("even", 0, 3)])
    >>> light = Operator("even", spin=0, delta="1.3")
    >>> solve(problem).verdict, solve(problem.replace(operators=[light])).verdict
    ('excluded', 'allowed')
    """

    sector: str
    spin: int  # if it is left out, None until a Problem fills it in
    # These hold only numbers in what a Problem derives: `isolated`, `target`, `unit`.
    delta: Any
    ope: tuple[tuple[Any, ...], ...] | None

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
        is_range = isinstance(self.delta, tuple)
        delta = ope_text([[end] for end in self.delta]) if is_range else value_text(self.delta)
        return f"sector {self.sector!r}, spin {self.spin}, delta {delta}"

    @property
    def _values(self) -> list[Value]:
        ends = self.delta if isinstance(self.delta, tuple) else [self.delta]
        return [*ends, *(entry for row in self.ope or () for entry in row)]

    def _at(self, names: Mapping[str, fmpq]) -> "Operator":
        """With numbers in place of expressions."""

        def numbers(item: Any) -> Any:
            if isinstance(item, tuple):
                return tuple(map(numbers, item))
            return evaluate(item, names, f"the operator in {self}")

        return Operator(self.sector, self.spin, numbers(self.delta), self.ope and numbers(self.ope))


def _operator_delta(delta: object) -> Value | tuple[Value, ...]:
    if delta is None:
        raise InputError("an operator needs a delta")
    if not isinstance(delta, list | tuple):
        return read_value(delta, "an operator's delta")
    if len(delta) != 2:
        raise InputError(f"an interval of delta has two ends, [low, high], not {len(delta)}")
    return tuple(read_value(end, "an end of an operator's delta") for end in delta)


def _ope_matrix(ope: object) -> tuple[tuple[Value, ...], ...]:
    if not isinstance(ope, list | tuple):
        raise InputError(f"ope is a list of numbers or a list of rows, not {ope!r}")
    rows = [row if isinstance(row, list | tuple) else [row] for row in ope]
    matrix = tuple(tuple(read_value(value, "an entry of ope") for value in row) for row in rows)
    if len({len(row) for row in matrix}) != 1 or not matrix[0]:
        raise InputError("ope needs rows of one length, and an entry")
    return matrix
