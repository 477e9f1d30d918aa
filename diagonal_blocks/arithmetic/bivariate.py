"""Ball polynomials in two variables x and y, packed into polynomials in one.

The coefficient of x^i y^j stands at place i + stride · j. Sums and products are those of the packed
polynomials, so long as every power of x stays below the stride.
"""

from typing import Any

from flint import arb, arb_poly

from diagonal_blocks.errors import require


def packed(polynomial: Any, stride: int) -> arb_poly:
    """An exact polynomial whose variables are x and y, as balls at the working precision."""
    width, height = polynomial.degrees()
    require(width < stride, "the powers of x stay below the stride")
    coefficients = [0] * (stride * (height + 1))
    for (i, j), value in polynomial.terms():
        coefficients[i + stride * j] = value
    return arb_poly(coefficients)


def unpacked(polynomial: arb_poly, stride: int) -> list[arb_poly]:
    """The polynomial in x that multiplies each power of y."""
    coefficients = polynomial.coeffs()
    return [arb_poly(coefficients[k : k + stride]) for k in range(0, len(coefficients), stride)]


def repacked(rows: list[arb_poly], stride: int) -> arb_poly:
    """The inverse of `unpacked`."""
    require(all(row.degree() < stride for row in rows), "the powers of x stay below the stride")
    zero = [arb(0)]
    return arb_poly([c for row in rows for c in row.coeffs() + zero * (stride - row.length())])


def times(rows: list[arb_poly], polynomial: Any) -> list[arb_poly]:
    """The product of an `unpacked` polynomial and an exact one."""
    stride = 1 + max([0, *(row.degree() for row in rows)]) + polynomial.degrees()[0]
    return unpacked(repacked(rows, stride) * packed(polynomial, stride), stride)
