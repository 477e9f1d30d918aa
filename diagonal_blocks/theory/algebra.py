"""SymPy expressions as quotients of FLINT polynomials, which expand and factor far faster."""

from collections.abc import Iterable, Iterator
from typing import Any, TypeAlias

import sympy as sp
from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

Expr: TypeAlias = Any  # SymPy ships no annotations.
Quotient: TypeAlias = tuple[fmpq_mpoly, fmpq_mpoly]


class Algebra:
    """Rational functions of the symbols `first` and of whatever else occurs in `expressions`."""

    def __init__(self, first: list[Expr], expressions: Iterable[Expr]) -> None:
        others = {leaf for value in expressions for leaf in _leaves(value)}.difference(first)
        self.symbols = [*first, *sorted(others, key=sp.default_sort_key)]
        self.ring = fmpq_mpoly_ctx.get(("x", len(self.symbols)), "lex")
        self.gens = self.ring.gens()

    def quotient(self, value: Expr) -> Quotient:
        """Numerator and denominator, without a common factor."""
        top, bottom = self._read(value)
        common = top.gcd(bottom)
        return top / common, bottom / common

    def _read(self, value: Expr) -> Quotient:
        one = self.ring.constant(1)
        if value.is_Rational:
            return one * fmpq(value.p, value.q), one
        if value.is_Pow and value.exp.is_Integer:
            top, bottom = self._read(value.base)[:: 1 if value.exp > 0 else -1]
            return top ** abs(value.exp.p), bottom ** abs(value.exp.p)
        if not (value.is_Add or value.is_Mul):
            return self.gens[self.symbols.index(value)], one
        (top, bottom), *rest = map(self._read, value.args)
        for above, below in rest:
            top = top * below + above * bottom if value.is_Add else top * above
            bottom *= below
        return top, bottom

    def expanded(self, polynomial: fmpq_mpoly) -> Expr:
        """A sum over the powers of the first symbol."""
        groups: dict[int, list[Expr]] = {}
        for (first, *powers), c in polynomial.terms():
            factors = (x ** int(k) for x, k in zip(self.symbols[1:], powers, strict=True) if k)
            groups.setdefault(int(first), []).append(sp.Mul(_number(c), *factors))
        return sp.Add(*(sp.Add(*terms) * self.symbols[0] ** k for k, terms in groups.items()))

    def factored(self, top: fmpq_mpoly, bottom: fmpq_mpoly | None = None) -> Expr:
        """A product of irreducible factors: one form for each rational function."""
        factors = []
        for part, sign in ((top, 1), (bottom, -1)):
            if part is not None:
                constant, irreducible = part.factor()
                factors.append(_number(constant) ** sign)
                factors += [self.expanded(base) ** (sign * int(k)) for base, k in irreducible]
        return sp.Mul(*factors)

    def cleared(self, values: Iterable[Expr]) -> list[fmpq_mpoly]:
        """The values times their least common denominator."""
        quotients = [self.quotient(value) for value in values]
        common = self.ring.constant(1)
        for _, bottom in quotients:
            common *= bottom / common.gcd(bottom)
        return [top * (common / bottom) for top, bottom in quotients]


def _number(value: fmpq) -> Expr:
    return sp.Rational(int(value.p), int(value.q))


def _leaves(value: Expr) -> Iterator[Expr]:
    if value.is_Add or value.is_Mul or (value.is_Pow and value.exp.is_Integer):
        for argument in value.args:
            yield from _leaves(argument)
    elif not value.is_Rational:
        yield value
