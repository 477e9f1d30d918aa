"""The functions F∓ of crossing equations, and exact linear combinations of them.

With G the block of the exchanged operator, in the paper's normalization (arXiv:1406.4858, 2.11):

    F∓^{12,34} = v^p G(u, v) ∓ u^p G(v, u),    p = (Δ₂ + Δ₃)/2.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace

from flint import fmpq

from diagonal_blocks.arithmetic.numbers import rational
from diagonal_blocks.errors import InputError


@dataclass(frozen=True)
class Term:
    """A multiple of F₋ (``sign`` -1) or F₊ (``sign`` 1), times (-1)^ℓ if ``alternating``."""

    coefficient: fmpq
    sign: int
    delta12: fmpq
    delta34: fmpq
    power: fmpq
    alternating: bool = False

    def at_spin(self, spin: int) -> Term:
        """The same term with (-1)^ℓ moved into the coefficient."""
        flip = -1 if self.alternating and spin % 2 else 1
        return replace(self, coefficient=flip * self.coefficient, alternating=False)


@dataclass(frozen=True)
class Combination:
    """A sum of terms. Like terms are merged and sorted, so equal sums compare equal."""

    terms: tuple[Term, ...] = ()

    @staticmethod
    def of(terms: Iterable[Term]) -> Combination:
        merged: dict[tuple[int, fmpq, fmpq, fmpq, bool], fmpq] = {}
        for term in terms:
            # G is symmetric in a = -Δ₁₂/2 and b = Δ₃₄/2: give each family of blocks one name.
            delta12, delta34 = min((term.delta12, term.delta34), (-term.delta34, -term.delta12))
            key = (term.sign, delta12, delta34, term.power, term.alternating)
            merged[key] = merged.get(key, fmpq(0)) + term.coefficient
        return Combination(tuple(Term(merged[key], *key) for key in sorted(merged) if merged[key]))

    def at_spin(self, spin: int) -> Combination:
        return Combination.of(term.at_spin(spin) for term in self.terms)

    def __add__(self, other: object) -> Combination:
        return Combination.of(self.terms + combination(other).terms)

    __radd__ = __add__

    def __sub__(self, other: object) -> Combination:
        return self + -combination(other)

    def __rsub__(self, other: object) -> Combination:
        return -self + other

    def __neg__(self) -> Combination:
        return self * -1

    def __mul__(self, factor: object) -> Combination:
        if isinstance(factor, SpinSign):
            return Combination.of(replace(t, alternating=not t.alternating) for t in self.terms)
        number = rational(factor, "the coefficient of F")
        return Combination.of(replace(t, coefficient=number * t.coefficient) for t in self.terms)

    __rmul__ = __mul__

    def __truediv__(self, divisor: object) -> Combination:
        number = rational(divisor, "the divisor of F")
        if number == 0:
            raise InputError("F cannot be divided by zero")
        return self * (1 / number)


class SpinSign:
    """The factor (-1)^ℓ, with ℓ the spin of the exchanged operator.

    >>> (spin_sign * F_minus(1, 2, 1, 2)).at_spin(3) == -F_minus(1, 2, 1, 2)
    True
    """

    def __mul__(self, other: Combination) -> Combination:
        return combination(other) * self

    def __repr__(self) -> str:
        return "spin_sign"


spin_sign = SpinSign()


def combination(value: object) -> Combination:
    """An entry of a crossing vector: a combination of F∓, or the number 0."""
    if isinstance(value, Combination):
        return value
    if isinstance(value, int) and value == 0:
        return Combination()
    raise InputError(f"an entry of a crossing vector is 0 or a sum of F functions, not {value!r}")


def _crossing_function(sign: int, *externals: object) -> Combination:
    one, two, three, four = (rational(delta, "an external dimension") for delta in externals)
    return Combination.of([Term(fmpq(1), sign, one - two, three - four, (two + three) / 2)])


def F_minus(delta1: object, delta2: object, delta3: object, delta4: object) -> Combination:
    """F₋ = v^p G(u, v) - u^p G(v, u), p = (Δ₂ + Δ₃)/2, for four external dimensions.

    It is odd under u ↔ v, so only its derivatives of odd order m along the diagonal count:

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
