"""Enclosures that depend on the coordinates t of a box, each of which runs from −1 to 1.

Lemma 1 of docs/proofs/regions.md. All is computed at the caller's working precision.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from itertools import product
from math import factorial
from operator import add
from typing import Any

from flint import arb, arb_poly, fmpq, fmpq_mpoly, fmpq_mpoly_ctx

COORDINATES = fmpq_mpoly_ctx.get(("t", 3))

Powers = tuple[int, ...]
ORIGIN: Powers = (0, 0, 0)


def remainder(coefficient: arb_poly) -> arb_poly:
    """What encloses the coefficient times any product of the t."""
    return coefficient * arb(0, 1)


class Taylor:
    """Σ t^I terms[I](x). Powers of t above the total `degree` become a remainder in terms[0]."""

    def __init__(self, terms: Iterable[tuple[Powers, arb_poly]], degree: int) -> None:
        self.degree = degree
        self.terms: dict[Powers, arb_poly] = {}
        for powers, value in terms:
            if sum(powers) > degree:
                powers, value = ORIGIN, remainder(value)
            if value.length():
                self.terms[powers] = self.terms[powers] + value if powers in self.terms else value

    @staticmethod
    def of(polynomial: fmpq_mpoly, degree: int) -> Taylor:
        terms = ((tuple(map(int, powers)), arb_poly([c])) for powers, c in polynomial.terms())
        return Taylor(terms, degree)

    def mapped(self, linear: Callable[[arb_poly], arb_poly]) -> Taylor:
        return Taylor(((powers, linear(c)) for powers, c in self.terms.items()), self.degree)

    def __add__(self, other: Taylor) -> Taylor:
        return Taylor([*self.terms.items(), *other.terms.items()], self.degree)

    def __mul__(self, other: Any) -> Taylor:
        """By another model, or by a ball or an enclosure that does not depend on t."""
        if not isinstance(other, Taylor):
            return self.mapped(lambda c: c * other)
        kept = [
            (tuple(map(add, i, j)), left * right)
            for (i, left), (j, right) in product(self.terms.items(), other.terms.items())
            if sum(i) + sum(j) <= self.degree
        ]
        # The other products are bounded degree by degree, which takes far fewer of them.
        rest = [
            (ORIGIN, self._bound(k, k) * other._bound(self.degree - k + 1, other.degree))
            for k in range(self.degree + 1)
        ]
        return Taylor([*kept, *rest], self.degree)

    def _bound(self, low: int, high: int) -> arb_poly:
        """Encloses the sum of the terms with these total degrees."""
        chosen = (c for powers, c in self.terms.items() if low <= sum(powers) <= high)
        return sum(map(remainder, chosen), arb_poly())

    def constant(self, value: Any) -> Taylor:
        return Taylor([(ORIGIN, arb_poly([1]) * value)], self.degree)

    def exp(self) -> Taylor:
        """Of a model without x, by Taylor's theorem about the middle of its constant term."""
        middle = self.terms.get(ORIGIN, arb_poly())[0].mid()
        small = self + self.constant(-middle)
        size, last = small._bound(0, self.degree)[0].abs_upper(), self.degree + 1
        total = self.constant(1)
        for k in range(self.degree, 0, -1):
            total = total * small * fmpq(1, k) + self.constant(1)
        error = arb_poly([size**last * size.exp() / factorial(last)])
        return (total + self.constant(remainder(error))) * middle.exp()

    def at(self, x: Taylor) -> Taylor:
        """With x replaced by a function that is not negative."""
        total = self.constant(0)
        for k in reversed(range(max((c.length() for c in self.terms.values()), default=0))):
            total = total * x + self.mapped(lambda c: arb_poly([c[k]]))  # noqa: B023
        return total
