"""Linear ordinary differential operators with rational coefficients, as SymPy objects."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from math import comb
from typing import Any

import sympy as sp
from flint import fmpq_mpoly
from sympy.polys.fields import sfield

from diagonal_blocks.arithmetic.numbers import rational
from diagonal_blocks.errors import InputError
from diagonal_blocks.theory.algebra import Algebra, Expr


def expression(value: object, name: str) -> Expr:
    """A SymPy expression as it is, or an exact number. Text is only ever read as a number."""
    if isinstance(value, sp.Expr) and not value.is_Number:
        if value.has(sp.nan, sp.zoo, sp.oo, -sp.oo):
            raise InputError(f"{name} must be finite, not {value}")
        return value.xreplace({x: expression(x, name) for x in value.atoms(sp.Float)})
    if isinstance(value, sp.Rational):
        return value
    number = rational(value, name)
    return sp.Rational(int(number.p), int(number.q))


@dataclass(frozen=True, repr=False)
class DifferentialOperator:
    """The sum of coefficients[r] (d/dx)^r, where x is `variable`. `A * B` applies B first.

    >>> from diagonal_blocks.theory import ode
    >>> ode(d=3, delta=5, spin=2).coefficients[4]
    z**4*(z - 1)**3
    """

    variable: Expr
    coefficients: tuple[Expr, ...]

    def __post_init__(self) -> None:
        coefficients = [_tidy(coefficient, self.variable) for coefficient in self.coefficients]
        while coefficients and coefficients[-1] == 0:
            coefficients.pop()
        object.__setattr__(self, "coefficients", tuple(coefficients))

    @property
    def order(self) -> int:
        """The highest derivative."""
        return len(self.coefficients) - 1

    def __call__(self, function: Expr) -> Expr:
        """Apply the operator to a SymPy expression."""
        if not isinstance(function, sp.Expr):
            function = expression(function, "the operand")
        terms = (c * function.diff((self.variable, r)) for r, c in enumerate(self.coefficients))
        return sp.Add(*terms)

    def __mul__(self, other: "DifferentialOperator") -> "DifferentialOperator":
        if not isinstance(other, DifferentialOperator):
            return NotImplemented
        x, left, right = _common_field(self, other)
        return _from_field(self.variable, _compose(x, left, right))

    def __divmod__(
        self, other: "DifferentialOperator"
    ) -> tuple["DifferentialOperator", "DifferentialOperator"]:
        """Division on the right: self = quotient * other + remainder."""
        if other.order < 0:
            raise InputError("cannot divide by the zero operator")
        x, rest, right = _common_field(self, other)
        quotient = [x * 0] * (self.order - other.order + 1)
        for r in reversed(range(len(quotient))):
            quotient[r] = rest[r + other.order] / right[-1]
            for k, term in enumerate(_compose(x, [x * 0] * r + [quotient[r]], right)):
                rest[k] -= term
        return _from_field(self.variable, quotient), _from_field(self.variable, rest)

    def subs(self, values: Mapping[Expr, object]) -> "DifferentialOperator":
        """Replace symbolic parameters by numbers or other expressions."""
        exact = {symbol: expression(value, str(symbol)) for symbol, value in values.items()}
        replaced = (c.subs(exact, simultaneous=True) for c in self.coefficients)
        return DifferentialOperator(self.variable, tuple(replaced))

    def exponents(self, point: object) -> tuple[Expr, ...]:
        """The roots s of the indicial equation, repeated by multiplicity.

        Solutions go like (x - point)^s, or like x^-s when `point` is `sympy.oo` or "infinity".

        >>> from diagonal_blocks.theory import ode
        >>> ode(d=3, delta=5, spin=2).exponents(0)
        (-2, -1, 4, 5)
        """
        at_infinity = point in (sp.oo, "infinity", "inf", "oo", float("inf"))
        algebra, action = self._action(sp.S.Zero if at_infinity else expression(point, "point"))
        s = algebra.symbols[0]
        roots = []
        for factor, multiplicity in action[-1 if at_infinity else 0].factor()[1]:
            roots += sp.roots(algebra.expanded(factor), s, multiple=True) * int(multiplicity)
        if len(roots) < self.order:
            raise InputError(
                f"{point} is an irregular singular point, or has no exponents in radicals"
            )
        roots = [sp.expand(sp.sqrtdenest(-root if at_infinity else root)) for root in roots]
        return tuple(sorted(roots, key=sp.default_sort_key))

    def recursion(self, exponent: object, n: Expr) -> tuple[Expr, ...]:
        """The q with sum_i q[i] c[n - i] = 0 for a solution x^exponent sum_n c[n] x^n.

        >>> from diagonal_blocks.theory import ode
        >>> import sympy as sp
        >>> ode(d=3, delta=5, spin=0).recursion(5, sp.Symbol("n"))[0]
        n*(n + 4)*(n + 7)
        """
        algebra, action = self._action(sp.S.Zero)
        power = expression(exponent, "exponent") + expression(n, "n")
        rows = (
            algebra.expanded(q).xreplace({algebra.symbols[0]: power - i})
            for i, q in enumerate(action)
        )
        return tuple(_tidy(row, n if isinstance(n, sp.Symbol) else self.variable) for row in rows)

    def _action(self, point: Expr) -> tuple[Algebra, list[fmpq_mpoly]]:
        """The q_i(s) with operator(t^s) ∝ t^s Σ q_i t^i, t = x − point; the first is not zero."""
        if not self.coefficients:
            raise InputError("the zero operator has no exponents and no recursion")
        x = self.variable
        moved = [c.xreplace({x: x + point}) for c in self.coefficients]
        algebra = Algebra([sp.Dummy("s"), x], moved)
        s, t, *_ = algebra.gens
        total, falling = s * 0, s**0
        for r, coefficient in enumerate(algebra.cleared(moved)):
            total += coefficient * falling * t ** (self.order - r)
            falling *= s - r
        action: list[fmpq_mpoly] = []
        while total:
            total, row = divmod(total, t)
            if action or row:
                action.append(row)
        return algebra, action

    def latex(self) -> str:
        """LaTeX source, one line for each derivative."""
        x = sp.latex(self.variable)

        def derivative(r: int) -> str:
            power = f"^{{{r}}}" if r > 1 else ""
            return rf" \frac{{d{power}}}{{d{x}{power}}}"

        lines = self._lines(sp.latex, derivative, r"\left({}\right)")
        return "\\begin{aligned}\n& " + " \\\\\n& ".join(lines) + "\n\\end{aligned}"

    def _repr_latex_(self) -> str:
        return f"$${self.latex()}$$"

    def __repr__(self) -> str:
        def derivative(r: int) -> str:
            return f" * d^{r}/d{self.variable}^{r}" if r > 1 else f" * d/d{self.variable}"

        return "\n".join(self._lines(str, derivative, "({})"))

    def _lines(
        self, show: Callable[[Expr], str], derivative: Callable[[int], str], brackets: str
    ) -> list[str]:
        lines: list[str] = []
        for r, coefficient in reversed(list(enumerate(self.coefficients))):
            if coefficient != 0:
                text = (
                    brackets.format(show(coefficient)) if coefficient.is_Add else show(coefficient)
                )
                sign = "- " if text.startswith("-") else "+ " if lines else ""
                lines.append(sign + text.lstrip("- ") + (derivative(r) if r else ""))
        return lines or ["0"]


def _tidy(coefficient: Expr, x: Expr) -> Expr:
    """A canonical form, so that == compares operators: factors, each collected in powers of x."""
    value = expression(coefficient, "a coefficient")
    algebra = Algebra([x], [value])
    if not all(symbol.is_Symbol for symbol in algebra.symbols):
        value = sp.expand(value)  # √2 and its like obey relations that FLINT does not know
        algebra = Algebra([x], [value])
    return algebra.factored(*algebra.quotient(value))


def _common_field(
    left: DifferentialOperator, right: DifferentialOperator
) -> tuple[Any, list[Any], list[Any]]:
    """The variable and both lists of coefficients as rational functions, which cancel quickly."""
    if left.variable != right.variable:
        raise InputError(f"one operator is in {left.variable} and the other in {right.variable}")
    _, (x, *elements) = sfield([left.variable, *left.coefficients, *right.coefficients])
    return x, elements[: left.order + 1], elements[left.order + 1 :]


def _from_field(variable: Expr, coefficients: Sequence[Any]) -> DifferentialOperator:
    return DifferentialOperator(variable, tuple(c.as_expr() for c in coefficients))


def _compose(x: Any, left: Sequence[Any], right: Sequence[Any]) -> list[Any]:
    """Leibniz's rule."""
    result = [x * 0] * (len(left) + len(right) - 1)
    for k, coefficient in enumerate(right):
        derivative = coefficient
        for j in range(len(left)):
            for r in range(j, len(left)):
                result[r - j + k] += left[r] * derivative * comb(r, j)
            derivative = derivative.diff(x)
    return result
