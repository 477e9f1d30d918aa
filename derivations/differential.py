"""Linear differential operators in one variable, with rational coefficients."""

from __future__ import annotations

from dataclasses import dataclass
from functools import reduce
from itertools import zip_longest

import sympy as sp


def lowest_terms(expression: sp.Expr) -> sp.Expr:
    """`sympy.cancel`, several times faster for being done in a field of fractions."""
    field = sp.QQ.frac_field(*sorted(expression.free_symbols, key=str) or [sp.Dummy()])
    return field.from_sympy(expression).as_expr()


@dataclass(frozen=True)
class Operator:
    """Σ coefficients[r] · (d/dx)^r. `*` composes; a plain expression is an operator of order 0."""

    x: sp.Symbol
    coefficients: tuple[sp.Expr, ...]

    @classmethod
    def from_symbol(cls, x: sp.Symbol, symbol: sp.Expr, k: sp.Symbol) -> Operator:
        """The operator that takes exp(kx) to symbol · exp(kx)."""
        return cls(x, tuple(sp.Poly(symbol, k).all_coeffs()[::-1]))

    def __add__(self, other: Operator) -> Operator:
        pairs = zip_longest(self.coefficients, other.coefficients, fillvalue=sp.S.Zero)
        return Operator(self.x, tuple(p + q for p, q in pairs))

    def scaled(self, factor: sp.Expr) -> Operator:
        return Operator(self.x, tuple(factor * p for p in self.coefficients))

    def derivative(self) -> Operator:
        """d/dx applied after this operator."""
        inner = Operator(self.x, tuple(p.diff(self.x) for p in self.coefficients))
        return (inner + Operator(self.x, (sp.S.Zero, *self.coefficients))).cancelled()

    def cancelled(self) -> Operator:
        return Operator(self.x, tuple(map(lowest_terms, map(sp.sympify, self.coefficients))))

    def __mul__(self, other: Operator) -> Operator:
        total = Operator(self.x, ())
        for p in self.coefficients:
            total += other.scaled(p)
            other = other.derivative()
        return total.cancelled()

    def substituted(self, y: sp.Symbol, x_of_y: sp.Expr, slope: sp.Expr = sp.S.Zero) -> Operator:
        """The operator on F(y), where f(x) = w(y) F(y) and `slope` is w'/w; w is divided out."""
        power = Operator(y, (sp.S.One,))
        total = Operator(y, ())
        for p in self.coefficients:
            total += power.scaled(sp.factor(sp.factor(p).subs(self.x, x_of_y)))
            power = (power.derivative() + power.scaled(slope)).scaled(1 / sp.factor(x_of_y.diff(y)))
            power = power.cancelled()
        return total.cancelled()

    def primitive(self) -> Operator:
        """The multiple with coprime polynomial coefficients whose leading one is monic in x."""
        denominator = reduce(sp.lcm, (sp.denom(p) for p in self.cancelled().coefficients))
        cleared = self.scaled(denominator).cancelled()
        common = reduce(sp.gcd, cleared.coefficients[::-1])
        top = sp.Poly(sp.cancel(cleared.coefficients[-1] / common), self.x).LC()
        return cleared.scaled(1 / (common * top)).cancelled()
