"""Bernstein coefficients in the parameters: finitely many values whose convex hull holds all.

Lemma 2 of docs/proofs/regions.md.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import product
from math import comb, prod
from typing import NamedTuple

from flint import arb, arb_poly, fmpq, fmpq_mpoly, fmpq_poly

from diagonal_blocks.bootstrap.box_checker.taylor_model import ORIGIN, Taylor, remainder

Place = tuple[fmpq, ...]  # a value of t


class Stretch(NamedTuple):
    """Of the `parts` equal parts of −1 ≤ t ≤ 1, the one of this number."""

    number: int = 0
    parts: int = 1

    def at(self, u: fmpq | fmpq_poly) -> fmpq | fmpq_poly:
        """t, as u runs from −1 to 1."""
        return (u + 2 * self.number + 1) / self.parts - 1

    def halves(self) -> list["Stretch"]:
        return [Stretch(2 * self.number + k, 2 * self.parts) for k in (0, 1)]


Part = tuple[Stretch, ...]
WHOLE: Part = (Stretch(),) * len(ORIGIN)


class Vertex(NamedTuple):
    """One Bernstein coefficient of each model. It weighs most at `t`."""

    t: Place
    is_corner: bool
    values: list[arb_poly]


class Hull:
    """Of some models, with at most this degree in each t."""

    def __init__(self, models: Sequence[Taylor], most: int) -> None:
        self.models = models
        self._powers = {powers for model in models for powers in model.terms}
        self._degrees = [min(most, max(each)) for each in zip(ORIGIN, *self._powers, strict=True)]

    def vertices(self, part: Part = WHOLE) -> Iterator[Vertex]:
        """On a part of the box. The corners come first, as they fail most often."""
        degrees = self._degrees

        def inwards(place: Sequence[int]) -> int:
            return sum(k * (n - k) for k, n in zip(place, degrees, strict=True))

        for place in sorted(product(*(range(n + 1) for n in degrees)), key=inwards):
            weights = {i: prod(map(_ball, i, degrees, place, part)) for i in self._powers}
            sides = zip(part, place, degrees, strict=True)
            yield Vertex(
                tuple(side.at(fmpq(2 * k - n, n or 1)) for side, k, n in sides),  # type: ignore[misc]
                not inwards(place),
                [
                    sum((c * weights[i] for i, c in m.terms.items()), arb_poly())
                    for m in self.models
                ],
            )

    def halves(self, part: Part) -> Iterator[Part]:
        """In each t on which the models depend."""
        sides = zip(part, self._degrees, strict=True)
        return product(*(side.halves() if degree else [side] for side, degree in sides))


def _ball(power: int, degree: int, place: int, side: Stretch) -> arb:
    value, error = _coefficient(power, degree, place, side)
    return remainder(arb_poly([error]))[0] + value if error else arb(value)


@cache
def _coefficient(power: int, degree: int, place: int, side: Stretch) -> tuple[fmpq, fmpq]:
    """A Bernstein coefficient of a polynomial of this degree, and its distance from t^power."""
    chebyshev = [fmpq_poly([1]), u := fmpq_poly([0, 1])]
    while len(chebyshev) <= power:
        chebyshev.append(2 * u * chebyshev[-1] - chebyshev[-2])
    polynomial, error = fmpq_poly(side.at(u)) ** power, fmpq(0)
    for k in range(power, degree, -1):
        share = polynomial[k] / chebyshev[k][k]
        polynomial, error = polynomial - share * chebyshev[k], error + abs(share)
    # With p, q = (1 ± u)/2, u^k is (p − q)^k (p + q)^(degree − k).
    below, above = fmpq_poly([-1, 1]), fmpq_poly([1, 1])
    parts = (c * below**k * above ** (degree - k) for k, c in enumerate(polynomial.coeffs()))
    return sum(parts, fmpq_poly())[place] / comb(degree, place), error


def extent(polynomial: fmpq_mpoly) -> tuple[fmpq, fmpq]:
    """Bounds on its values in the box. They are attained if it is linear in each t."""
    degrees = [max(int(degree), 0) for degree in polynomial.degrees()]

    def value(place: Sequence[int]) -> fmpq:
        total = fmpq(0)
        for powers, c in polynomial.terms():
            factors = map(_coefficient, map(int, powers), degrees, place, WHOLE)
            total += prod((exact for exact, _ in factors), start=c)
        return total

    values = [value(place) for place in product(*(range(n + 1) for n in degrees))]
    return min(values), max(values)
