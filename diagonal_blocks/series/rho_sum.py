"""The first Taylor coefficients of G(z, z) at a point, from a series.

y_sum.py has a faster sum for the usual case. Here
G = (4ρ)^Δ (1 + ρ)^(4a) F(ρ). The coefficients of F are computed in fixed point, and
majorant.py says how far their sum is from F.
"""

from collections.abc import Callable
from math import ceil, log2
from operator import floordiv
from typing import Any, NamedTuple

from flint import acb, arb, fmpq, fmpz

from diagonal_blocks.arithmetic.balls import precision
from diagonal_blocks.arithmetic.caching import exact_cache
from diagonal_blocks.arithmetic.power_series import binomial
from diagonal_blocks.conventions.parameters import Parameters
from diagonal_blocks.conventions.plane import rho_shift
from diagonal_blocks.errors import LimitError
from diagonal_blocks.kernel.recurrence import extend, tabulate
from diagonal_blocks.limits import MAX_SUM_BITS
from diagonal_blocks.series.frobenius import Series
from diagonal_blocks.series.majorant import Majorant, best_majorant
from diagonal_blocks.series.partial_sum import PartialSum
from diagonal_blocks.series.y_sum import crossing_jet, suits

Point = fmpq | arb | acb
_BATCH = 512


def rho_of(z: Point) -> Any:
    """ρ = z / (1 + √(1 − z))² at the working precision: an acb for an acb, else an arb."""
    complement = 1 - z
    root = (arb(complement) if isinstance(complement, fmpq) else complement).sqrt()
    return z / (1 + root) ** 2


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
    with precision(bits):
        rho = rho_of(z)
        size = abs(rho).upper()
        if not size < 1:
            raise LimitError("the series in ρ does not converge at this point")
        with precision(64 - int((1 - size).log_base(2).lower().floor().fmpz())):
            radius = (size + size * (1 - size) / 64).upper()
            decay = -float(radius.log_base(2).mid())
        shift = rho_shift(z, 1 + rho, 1 - rho, count)
        margin = (radius - size).lower()
        return _Frame(rho, (4 * rho).log(), rho.log1p(), shift, radius, margin, decay)


_exact_frame = exact_cache(32)(_frame)


def jet(parameters: Parameters, z: Point, count: int, bits: int) -> list[Any]:
    """G^(k)(z) / k! for k < `count`, as balls with about `bits` good bits.

    z is real in (0, 1), or an acb off the cuts, where (4ρ)^Δ takes its principal value.
    """
    if isinstance(z, fmpq) and suits(parameters, z, bits):
        return crossing_jet(parameters, count, bits)
    return rho_jet(parameters, z, count, bits)


def rho_jet(parameters: Parameters, z: Point, count: int, bits: int) -> list[Any]:
    """`jet` from the series in ρ, which serves for all parameters."""
    # Spare bits for exp(Δ log 4ρ) and for the derivatives of a polynomial of high degree.
    spare = 8 + abs(parameters.delta).ceil().bit_length() + (count - 1) * bits.bit_length()
    working = -(-(bits + spare) // 64) * 64
    frame = (_exact_frame if isinstance(z, fmpq) else _frame)(z, count, working)
    rho = frame.rho
    polynomial: Any = type(frame.shift)
    with precision(working):
        delta, exponent = parameters.delta, 4 * parameters.a
        product = _reduced_jet(parameters, z, frame, count, bits)
        product *= polynomial(binomial(delta, rho, count))
        logarithm = frame.log_4rho * delta
        if exponent:
            product *= polynomial(binomial(exponent, 1 + rho, count))
            logarithm += frame.log_1_plus_rho * exponent
        result = product.truncate(count)(frame.shift).truncate(count) * logarithm.exp()
        return [result[k] for k in range(count)]


def _reduced_jet(parameters: Parameters, z: Point, frame: _Frame, count: int, bits: int) -> Any:
    """Taylor polynomial of F at ρ, with every error in its radii."""
    series = Series(parameters, "reduced")
    majorant = best_majorant(series, frame.radius)
    spare = 6 + 7 * count + ceil(-log2(1 - 2**-frame.decay) * (majorant.m + count))
    unit = bits + majorant.growth_bits + spare
    total = PartialSum(frame.rho, series.step, count, _trace(z))
    error = sum_in_fixed_point(series, majorant, unit, frame.decay, total.add)
    noise = arb(0, 1) if isinstance(frame.rho, arb) else acb(arb(0, 1), arb(0, 1))
    # Cauchy's estimate carries the bound on the disk to the Taylor coefficients at ρ.
    errors = [noise * (error / frame.margin**k) for k in range(count)]
    return (total.taylor() + type(frame.shift)(errors)) * arb(2) ** -unit


def _trace(z: Point) -> fmpz | None:
    """ρ + 1/ρ, if that is a small integer, as it is at the crossing point."""
    return 4 * z.q - 2 if isinstance(z, fmpq) and z.p == 1 and z.q < 32 else None


def sum_in_fixed_point(
    series: Series, majorant: Majorant, unit: int, decay: float, add: Callable[[list[fmpz]], None]
) -> arb:
    """Pass integers near 2^`unit` u_n to `add`, a batch at a time so that memory stays small.

    Returns a bound on the error of their sum, anywhere in the majorant's disk.
    """
    step, order = series.step, majorant.order
    stop = majorant.start + int((unit + 8) / decay) + 1
    _check_size(stop, unit)
    one = fmpz(1) << unit
    terms = [fmpz(0)] * order + [one * p // q for p, q in series.exact(majorant.start)]
    n = (len(terms) - order) * step
    rounding = majorant.rounding(1 / (1 - majorant.radius))
    while True:
        stop = -(-stop // 4) * 4  # few distinct ranges, so that their powers are reused
        indices = range(n, min(n + _BATCH, stop), step)
        extend(terms, tabulate(series.coefficients, indices).tolist(), floordiv)
        n += len(indices) * step
        if n >= stop:
            truncation = majorant.truncation(terms[-order:], n)
            if truncation < rounding * 2**8:
                add(terms[order:])
                return rounding + truncation
            mantissa, exponent = (truncation / rounding).upper().man_exp()
            stop = n + int(int(mantissa.bit_length() + exponent) / decay) + 1
            _check_size(stop, max(unit, terms[-1].bit_length()))
        if len(terms) * step > _BATCH:
            add(terms[order:])
            del terms[:-order]


def _check_size(count: int, unit: int) -> None:
    if count * unit > MAX_SUM_BITS:
        raise LimitError(
            f"the series in ρ needs {count} terms of {unit} bits here, "
            f"beyond the limit of {MAX_SUM_BITS} bits in all"
        )
