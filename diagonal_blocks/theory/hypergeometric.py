"""Hypergeometric series with a polynomial weight, and their exact limits at degenerate parameters.

Parameters are polynomials in SHIFT, the distance of delta from the value asked for, and the weight
is one in SHIFT and INDEX, the number of the term. `limit` sends SHIFT to zero.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import islice, pairwise
from math import prod
from typing import Any

from flint import acb, acb_mat, acb_poly, fmpq, fmpq_mat, fmpq_mpoly, fmpq_mpoly_ctx, fmpq_poly

from diagonal_blocks.theory.fuchsian import FuchsianSystem, starting_point

INDEX, SHIFT = fmpq_mpoly_ctx.get(("index", "shift"), "lex").gens()
ONE = INDEX**0


class DivergenceError(ArithmeticError):
    """The series has no limit."""


def leading(polynomial: fmpq_mpoly) -> tuple[float, fmpq_poly]:
    """The lowest power of SHIFT, infinite for zero, and its coefficient as a function of INDEX."""
    terms = polynomial.to_dict()
    if not terms:
        return float("inf"), fmpq_poly()
    order = min(power for _, power in terms)
    degrees = range(polynomial.degrees()[0] + 1)
    return int(order), fmpq_poly([terms.get((k, order), 0) for k in degrees])


def _at_zero(parameter: fmpq_mpoly) -> fmpq:
    return parameter(fmpq(0), fmpq(0))


def _coefficient(order: float, value: fmpq) -> fmpq:
    if order < 0:
        raise DivergenceError
    return value if order == 0 else fmpq(0)


@dataclass(frozen=True)
class Series:
    """head(x) + x^start Σ_k weight(k) (upper)_k / (lower)_k x^k / k!, with no zero below."""

    head: fmpq_poly
    start: int
    weight: fmpq_poly
    upper: tuple[fmpq, ...]
    lower: tuple[fmpq, ...]

    def __call__(self, x: acb) -> acb:
        """The sum on its principal branch."""
        total = acb_poly(self.head)(x)
        # Newton's formula: weight(x d/dx) = sum_k (k-th difference at 0) x^k (d/dx)^k / k!.
        values = [self.weight(k) for k in range(self.weight.degree() + 1)]
        for term in _jet(self.upper, self.lower, x, len(values)):
            total += x**self.start * term * values[0]
            values = [after - before for before, after in pairwise(values)]
        return total

    def coefficients(self, count: int, ring: Callable[[Any], Any] = fmpq) -> list[Any]:
        """The first Taylor coefficients, exact or in another ring."""
        result, term = [ring(self.head[p]) for p in range(min(self.start, count))], ring(1)
        for k in range(count - self.start):
            result.append(term * self.weight(k))
            term *= _ratio(self.upper, self.lower, k)
        return result


def limit(
    upper: Sequence[fmpq_mpoly],
    lower: Sequence[fmpq_mpoly],
    weight: fmpq_mpoly = ONE,
    divisor: fmpq_mpoly = ONE,
) -> Series:
    """The limit of sum_p (weight / divisor) (upper)_p / (lower)_p x^p / p! as SHIFT -> 0.

    Every term is a product, so its leading power of SHIFT is exact. That power stops changing once
    p has passed each parameter that is a whole number <= 0; the rest is hypergeometric again.
    """
    lower = [*lower, ONE]
    values = [_at_zero(parameter) for parameter in (*upper, *lower)]
    start = max((1 - int(value) for value in values if value.q == 1 and value <= 0), default=0)
    order, constant = leading(divisor)
    order, term, head = -order, 1 / constant[0], []
    for p in range(start):
        weight_order, constant = leading(weight.subs({"index": p}))
        head.append(_coefficient(order + weight_order, term * constant[0]))
        top_order, top = leading(prod((a + p for a in upper), start=ONE))
        bottom_order, bottom = leading(prod((b + p for b in lower), start=ONE))
        order, term = order + top_order - bottom_order, term * top[0] / bottom[0]
    weight_order, polynomial = leading(weight)
    polynomial = polynomial(fmpq_poly([start, 1])) * _coefficient(order + weight_order, term)
    tops = [value + start for value in values[: len(upper)]]
    bottoms = [value + start for value in values[len(upper) :]]
    if 1 in bottoms:
        bottoms.remove(fmpq(1))
    else:
        tops.append(fmpq(1))
    return Series(fmpq_poly(head), start, polynomial, tuple(tops), tuple(bottoms))


def _ratio(upper: Sequence[fmpq], lower: Sequence[fmpq], k: int) -> fmpq:
    return prod((a + k for a in upper), start=fmpq(1, k + 1)) / prod(b + k for b in lower)


def companion(upper: Sequence[fmpq], lower: Sequence[fmpq]) -> tuple[FuchsianSystem, int]:
    """The hypergeometric equation for Y_k = (theta / scale)^k F, theta = x d/dx, and the scale."""
    order = len(upper)
    scale = 1 + int((2 * max(abs(value) for value in (*upper, *lower))).ceil())
    # theta prod(theta + b - 1) F = x prod(theta + a) F
    left = prod((fmpq_poly([b - 1, 1]) for b in lower), start=fmpq_poly([0, 1]))
    right = prod((fmpq_poly([a, 1]) for a in upper), start=fmpq_poly([1]))
    at_zero, at_one = fmpq_mat(order, order), fmpq_mat(order, order)
    for k in range(order):
        if k:
            at_zero[k - 1, k] = scale
        at_zero[order - 1, k] = -left[k] / scale ** (order - 1 - k)
        at_one[order - 1, k] = (right[k] - left[k]) / scale ** (order - 1 - k)
    return FuchsianSystem(at_zero, at_one), scale


def _function(upper: Sequence[fmpq], lower: Sequence[fmpq], x: acb) -> acb:
    if len(upper) > 2:
        return x.hypgeom([acb(a) for a in upper], [acb(b) for b in lower])
    (a, b), (c,) = upper, lower
    # Rounded parameters no longer show that they differ by integers.
    ab, ac, bc, abc = (value.q == 1 for value in (a - b, a - c, b - c, a + b - c))
    return x.hypgeom_2f1(acb(a), acb(b), acb(c), ab=ab, ac=ac, bc=bc, abc=abc)


def _jet(upper: Sequence[fmpq], lower: Sequence[fmpq], x: acb, count: int) -> list[acb]:
    """x^k F^(k)(x) / k! for k < count."""
    if count == 0 or len(upper) == 2 or x.mid().abs_upper() < fmpq(9, 10):
        terms, factor = [], acb(1)
        for k in range(count):
            terms.append(factor * _function([a + k for a in upper], [b + k for b in lower], x))
            factor *= x * _ratio(upper, lower, k)
        return terms
    system, scale = companion(upper, lower)
    radius = fmpq(3, 4)
    start = starting_point(x, radius)
    powers = (fmpq_poly([0, fmpq(1, scale)]) ** k for k in range(len(upper)))
    initial = [[Series(fmpq_poly(), 0, w, tuple(upper), tuple(lower))(start)] for w in powers]
    value = system.transport(acb_mat(initial), radius, x)
    return [y[0, 0] for y, _, _ in islice(system.taylor(value, x, x), count)]
