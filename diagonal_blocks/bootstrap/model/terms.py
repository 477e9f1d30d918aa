"""The functions F∓ of crossing equations, and exact linear combinations of them.

With G the block of the exchanged operator, in the paper's normalization (arXiv:1406.4858, 2.11):

    F∓^{12,34} = v^p G(u, v) ∓ u^p G(v, u),    p = (Δ₂ + Δ₃)/2.
"""

from __future__ import annotations

import sys
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import reduce
from math import prod
from typing import Any

from flint import fmpq

from diagonal_blocks.bootstrap.model.expressions import Value, evaluate, names_in, read_value
from diagonal_blocks.errors import InputError

_EXACT = (
    "The proofs need rational coefficients. A root such as sqrt(2) goes away if you rescale an "
    "equation, a sector or an OPE coefficient, which changes no verdict"
)


@dataclass(frozen=True)
class Term:
    """A multiple of F₋ (``sign`` -1) or F₊ (``sign`` 1), times (-1)^ℓ if ``alternating``.

    `dimensions` are its four external dimensions, and `externals` the same as they were stated, by
    name or number. A term from a record of plain numbers has neither.
    """

    coefficient: fmpq
    sign: int
    delta12: fmpq
    delta34: fmpq
    power: fmpq
    alternating: bool = False
    externals: tuple[Value, ...] = field(default=(), compare=False, repr=False)
    dimensions: tuple[fmpq, ...] = field(default=(), compare=False, repr=False)

    def at_spin(self, spin: int) -> Term:
        """The same term with (-1)^ℓ moved into the coefficient."""
        flip = -1 if self.alternating and spin % 2 else 1
        return replace(self, coefficient=flip * self.coefficient, alternating=False)


@dataclass(frozen=True)
class NamedTerm:
    """A term that waits for the values of parameters. Its coefficient has further `factors`."""

    coefficient: fmpq
    sign: int
    externals: tuple[Value, ...]
    factors: tuple[str, ...] = ()
    alternating: bool = False

    @property
    def names(self) -> list[str]:
        return [name for value in (*self.externals, *self.factors) for name in names_in(value)]

    def at(self, names: Mapping[str, fmpq]) -> Term:
        dimensions = tuple(evaluate(x, names, "an external dimension") for x in self.externals)
        one, two, three, four = dimensions
        factors = (evaluate(factor, names, "the coefficient of F") for factor in self.factors)
        numbers = self.sign, one - two, three - four, (two + three) / 2, self.alternating
        return Term(prod(factors, start=self.coefficient), *numbers, self.externals, dimensions)


@dataclass(frozen=True)
class Combination:
    """A sum of terms. Like terms in numbers are merged and sorted, so equal sums compare equal."""

    terms: tuple[Term, ...] = ()
    named: tuple[NamedTerm, ...] = ()

    @staticmethod
    def of(terms: Iterable[Term | NamedTerm]) -> Combination:
        merged: dict[tuple[int, fmpq, fmpq, fmpq, bool], Term] = {}
        named = []
        for term in terms:
            if isinstance(term, NamedTerm):
                named += [term] * (term.coefficient != 0)
                continue
            # G is symmetric in a = -Δ₁₂/2 and b = Δ₃₄/2: give each family of blocks one name.
            delta12, delta34 = min((term.delta12, term.delta34), (-term.delta34, -term.delta12))
            key = (term.sign, delta12, delta34, term.power, term.alternating)
            total = term.coefficient + (merged[key].coefficient if key in merged else 0)
            first = merged.get(key, term)
            merged[key] = Term(total, *key, first.externals, first.dimensions)
        kept = tuple(merged[key] for key in sorted(merged) if merged[key].coefficient)
        return Combination(kept, tuple(named))

    def at(self, names: Mapping[str, fmpq]) -> Combination:
        """In numbers. Terms that were taken from another system lose that one's names."""
        fixed = (replace(term, externals=term.dimensions) for term in self.terms)
        return Combination.of([*fixed, *(term.at(names) for term in self.named)])

    def at_spin(self, spin: int) -> Combination:
        if self.named:
            raise InputError(f"{self.named[0].names[0]} has no value yet: it gets one in a Problem")
        return Combination.of(term.at_spin(spin) for term in self.terms)

    def __bool__(self) -> bool:
        return bool(self.terms or self.named)

    def __add__(self, other: object) -> Combination:
        more = combination(other)
        return Combination.of([*self.terms, *self.named, *more.terms, *more.named])

    __radd__ = __add__

    def __sub__(self, other: object) -> Combination:
        return self + -combination(other)

    def __rsub__(self, other: object) -> Combination:
        return -self + other

    def __neg__(self) -> Combination:
        return self * -1

    def __mul__(self, factor: object) -> Combination:
        every: list[Term | NamedTerm] = [*self.terms, *self.named]
        if isinstance(factor, SpinSign):
            flipped = Combination.of(replace(t, alternating=not t.alternating) for t in every)
            return reduce(Combination.__mul__, factor.factors, flipped)
        if not isinstance(value := _coefficient(factor), str):
            return Combination.of(replace(t, coefficient=value * t.coefficient) for t in every)
        if not all(term.dimensions for term in self.terms):
            raise InputError("the equations of a stored problem cannot take an expression")
        named = [
            NamedTerm(t.coefficient, t.sign, t.dimensions, (), t.alternating) for t in self.terms
        ]
        return Combination.of(
            replace(t, factors=(*t.factors, value)) for t in [*named, *self.named]
        )

    __rmul__ = __mul__

    def __truediv__(self, divisor: object) -> Combination:
        return self * _inverse(divisor)


def _coefficient(factor: object) -> Value:
    try:
        value = read_value(factor, "the coefficient of F")
    except InputError as error:
        is_root = "sqrt" in str(factor) or getattr(factor, "is_rational", None) is False
        raise InputError(f"{error}. {_EXACT}" if is_root else str(error)) from None
    if isinstance(factor, float) and float(f"{factor:.12g}") != factor:
        frame, level = sys._getframe(), 1
        while frame.f_back and frame.f_globals["__name__"] == __name__:
            frame, level = frame.f_back, level + 1
        warnings.warn(
            f"the float {float(factor)!r} becomes exactly that decimal as a coefficient of F, so "
            f'these may not be the equations that you mean: write it as text, as in "1 - 2/3". '
            f"{_EXACT}",
            stacklevel=level,
        )
    return value


def _inverse(divisor: object) -> Value:
    if (value := _coefficient(divisor)) == 0:
        raise InputError("F cannot be divided by zero")
    return f"1/({value})" if isinstance(value, str) else 1 / value


@dataclass(frozen=True, repr=False)
class SpinSign:
    """The factor (-1)^ℓ, with ℓ the spin of the exchanged operator.

    >>> (-spin_sign * F_minus(1, 2, 1, 2)).at_spin(3) == F_minus(1, 2, 1, 2)
    True
    """

    factors: tuple[Value, ...] = ()

    def __mul__(self, other: object) -> Any:
        if isinstance(other, Combination):
            return other * self
        if (factor := _coefficient(other)) == 0:
            return Combination()
        return SpinSign((*self.factors, factor))

    __rmul__ = __mul__

    def __truediv__(self, divisor: object) -> Any:
        return self * _inverse(divisor)

    def __neg__(self) -> Any:
        return self * -1

    def __repr__(self) -> str:
        return " * ".join(["spin_sign", *map(repr, self.factors)])


spin_sign = SpinSign()


def combination(value: object) -> Combination:
    """An entry of a crossing vector: a combination of F∓, or the number 0."""
    if isinstance(value, Combination):
        return value
    if isinstance(value, int) and value == 0:
        return Combination()
    raise InputError(f"an entry of a crossing vector is 0 or a sum of F functions, not {value!r}")


def _crossing_function(sign: int, *externals: object) -> Combination:
    stated = tuple(read_value(delta, "an external dimension") for delta in externals)
    term = NamedTerm(fmpq(1), sign, stated)
    return Combination.of([term if term.names else term.at({})])


def F_minus(delta1: object, delta2: object, delta3: object, delta4: object) -> Combination:
    """F₋ = v^p G(u, v) - u^p G(v, u), p = (Δ₂ + Δ₃)/2, for four external dimensions.

    Each of them, and a coefficient of F, may be an expression in parameters. F₋ is odd under
    u ↔ v, so only its derivatives of odd order m along the diagonal count:

    >>> from diagonal_blocks.bootstrap import Operator, Sector, System
    >>> even = Sector("even", spins="even", vector=[F_minus(1, 1, 1, 1)])
    >>> [(m, n) for _, m, n in System([even], identity=Operator("even", 0, 0)).components(3)]
    [(1, 0), (3, 0), (1, 1)]
    """
    return _crossing_function(-1, delta1, delta2, delta3, delta4)


def F_plus(delta1: object, delta2: object, delta3: object, delta4: object) -> Combination:
    """F₊ = v^p G(u, v) + u^p G(v, u), p = (Δ₂ + Δ₃)/2, for four external dimensions.

    It is even under u ↔ v, so only its derivatives of even order m along the diagonal count:

    >>> from diagonal_blocks.bootstrap import Operator, Sector, System
    >>> even = Sector("even", spins="even", vector=[F_plus(1, 1, 1, 1)])
    >>> [(m, n) for _, m, n in System([even], identity=Operator("even", 0, 0)).components(3)]
    [(0, 0), (2, 0), (0, 1)]
    """
    return _crossing_function(1, delta1, delta2, delta3, delta4)
