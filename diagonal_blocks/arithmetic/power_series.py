"""Power series and long polynomials, in exact numbers or in balls."""

from math import isqrt
from typing import Any

from flint import acb, acb_poly, arb, fmpq


def binomial(exponent: fmpq, base: Any, count: int, ring: Any = arb) -> list[Any]:
    """The first `count` Taylor coefficients in v of (1 + v / base)^exponent."""
    terms = [ring(1)]
    for k in range(1, count):
        terms.append(terms[-1] * ((exponent + (1 - k)) / k) / base)
    return terms


def evaluated(polynomial: Any, x: Any) -> Any:
    """Horner's rule, in blocks at a complex x: each product of rectangles can widen them by √2."""
    if not isinstance(x, acb):
        return polynomial(x)
    coefficients, kind = polynomial.coeffs(), type(polynomial)
    size = isqrt(len(coefficients)) + 1
    blocks = [kind(coefficients[k : k + size])(x) for k in range(0, len(coefficients), size)]
    return acb_poly(blocks)(x**size)
