"""The first Taylor coefficients of G(z, z) at a point, from the series in ρ.

G = (4ρ)^Δ (1 + ρ)^(4a) F(ρ). The coefficients of F are computed in fixed point, and
bounds.py says how far their sum is from F.
"""

from __future__ import annotations

from functools import lru_cache
from math import ceil, log2
from operator import floordiv
from typing import Any, NamedTuple

from flint import acb, acb_poly, arb, arb_poly, ctx, fmpq, fmpq_poly, fmpz, fmpz_poly

from ..balls import precision
from ..errors import LimitError
from ..limits import MAX_SUM_BITS
from ..parameters import Parameters
from ..recurrence import extend, tabulate
from .bounds import Majorant, best_majorant
from .exact import Series

Point = fmpq | arb | acb
_CHUNK = 1024  # terms tabulated at once


def rho_of(z: Point) -> Any:
    """ρ = z / (1 + √(1 − z))² at the working precision: an acb for an acb, else an arb."""
    complement = 1 - z
    root = (arb(complement) if isinstance(complement, fmpq) else complement).sqrt()
    return z / (1 + root) ** 2


def leading_power(parameters: Parameters, z: Point) -> arb:
    """|4ρ|^Δ at the working precision: the size against which a zero is resolved."""
    return arb((abs(4 * rho_of(z)).log() * parameters.delta).exp())


class _Frame(NamedTuple):
    """What depends on the point alone."""

    rho: Any
    log_4rho: Any
    log_1_plus_rho: Any
    shift: Any  # ρ(z + u) − ρ(z) as a polynomial in u
    radius: arb  # of a disk around 0, a little larger than |ρ|
    margin: arb  # at most radius − |ρ|
    decay: float  # about −log2(radius)


def _frame(z: Point, count: int, bits: int) -> _Frame:
    polynomial: Any = acb_poly if isinstance(z, acb) else arb_poly
    with precision(bits):
        rho = rho_of(z)
        size = abs(rho).upper()
        if not size < 1:
            raise LimitError("the series in ρ does not converge at this point")
        # z (1 + ρ)² = 4ρ fixes each Taylor coefficient of ρ(z + u) from the earlier ones.
        here = polynomial([1]) * z + polynomial([0, 1])
        slope = 4 * (1 - rho) / (1 + rho)
        taylor = [rho]
        for k in range(1, count):
            taylor.append((here * (1 + polynomial(taylor)) ** 2)[k] / slope)
        with precision(64 - int((1 - size).log_base(2).lower().floor().fmpz())):
            radius = (size + size * (1 - size) / 64).upper()
            decay = -float(radius.log_base(2).mid())
        shift = polynomial([0, *taylor[1:]])
        margin = (radius - size).lower()
        return _Frame(rho, (4 * rho).log(), rho.log1p(), shift, radius, margin, decay)


_exact_frame = lru_cache(maxsize=32)(_frame)


def jet(parameters: Parameters, z: Point, count: int, bits: int) -> list[Any]:
    """G^(k)(z) / k! for k < `count`, as balls with about `bits` good bits.

    z is real in (0, 1), or an acb off the cuts, where (4ρ)^Δ takes its principal value.
    """
    bits += 8 + int(abs(parameters.delta).ceil()).bit_length()
    frame = (_exact_frame if isinstance(z, fmpq) else _frame)(z, count, -(-bits // 64) * 64)
    rho = frame.rho
    polynomial: Any = type(frame.shift)
    with precision(bits):
        delta, exponent = parameters.delta, 4 * parameters.a
        product = polynomial(_reduced_jet(parameters, z, frame, count))
        product *= polynomial(_binomial(delta, rho, count))
        logarithm = frame.log_4rho * delta
        if exponent:
            product *= polynomial(_binomial(exponent, 1 + rho, count))
            logarithm += frame.log_1_plus_rho * exponent
        result = product.truncate(count)(frame.shift).truncate(count) * logarithm.exp()
        return [result[k] for k in range(count)]


def _binomial(exponent: fmpq, base: Any, count: int) -> list[Any]:
    """Taylor coefficients in v of (1 + v / base)^exponent."""
    terms = [arb(1)]
    for k in range(1, count):
        terms.append(terms[-1] * ((exponent + (1 - k)) / k) / base)
    return terms


def _reduced_jet(parameters: Parameters, z: Point, frame: _Frame, count: int) -> list[Any]:
    """Taylor coefficients of F at ρ, with every error in their radii."""
    series = Series(parameters, "reduced")
    majorant = best_majorant(series, frame.radius)
    spare = 6 * count + ceil(-log2(1 - 2**-frame.decay) * (majorant.m + count))
    unit = ctx.prec + majorant.growth_bits + spare
    terms, error = fixed_point_terms(series, majorant, unit, frame.decay)
    partial_sum = fmpz_poly(terms).inflate(series.step)
    scale = arb(2) ** -unit
    noise = arb(0, 1) if isinstance(frame.rho, arb) else acb(arb(0, 1), arb(0, 1))
    result = []
    for value in _taylor(partial_sum, z, frame.rho, count):
        result.append((value + noise * error) * scale)
        error /= frame.margin  # Cauchy's estimate
    return result


def fixed_point_terms(
    series: Series, majorant: Majorant, unit: int, decay: float
) -> tuple[list[fmpz], arb]:
    """Integers near 2^`unit` u_n, and a bound on the error of their sum in the majorant's disk."""
    step, order = series.step, majorant.order
    more = int(unit / decay) + 1
    _check_size(majorant.start + more, unit)
    one = fmpz(1) << unit
    terms = [fmpz(0)] * order + [one * p // q for p, q in series.exact(majorant.start)]
    rounding = majorant.rounding()
    while True:
        start = (len(terms) - order) * step
        stop = -(-(start + more) // 8) * 8  # few distinct ranges, so their powers are reused
        _check_size(stop, max(unit, terms[-1].bit_length()))
        for first in range(start, stop, _CHUNK):
            indices = range(first, min(first + _CHUNK, stop), step)
            extend(terms, tabulate(series.coefficients, indices).tolist(), floordiv)
        truncation = majorant.truncation(terms[order:])
        if truncation < rounding * 2**16:
            return terms[order:], rounding + truncation
        mantissa, exponent = (truncation / rounding).upper().man_exp()
        more = int(int(mantissa.bit_length() + exponent) / decay) + 1


def _check_size(count: int, unit: int) -> None:
    if count * unit > MAX_SUM_BITS:
        raise LimitError(
            f"the series in ρ needs {count} terms of {unit} bits here, "
            f"beyond the limit of {MAX_SUM_BITS} bits in all"
        )


def _taylor(polynomial: fmpz_poly, z: Point, rho: Any, count: int) -> list[Any]:
    """The first Taylor coefficients of an integer polynomial at ρ = ρ(z)."""
    degree = polynomial.degree()
    if isinstance(z, fmpq) and degree > 400 and z.p == 1 and z.height_bits() < 6:
        return _taylor_by_remainder(polynomial, z, rho, count)
    values = [polynomial(rho)]
    factorial = 1
    for k in range(1, count):
        polynomial = polynomial.derivative()
        factorial *= k
        values.append(polynomial(rho) / factorial)
    return values


def _taylor_by_remainder(polynomial: fmpz_poly, z: fmpq, rho: arb, count: int) -> list[Any]:
    """The same without long products: ρ and 1/ρ are the roots of a short quadratic."""
    quadratic = fmpq_poly([1, 2 - 4 / z, 1]).numer()
    remainder = fmpz_poly(polynomial.coeffs()[::-1]) % quadratic**count
    # The polynomial is x^degree · reversed(1/x), and reversed ≈ remainder near 1/ρ.
    short = fmpz_poly(remainder.coeffs()[::-1])
    power = polynomial.degree() - remainder.degree()
    product = arb_poly(_taylor(short, rho, rho, count)) * arb_poly(
        _binomial(fmpq(power), rho, count)
    )
    return [product[k] * rho**power for k in range(count)]
