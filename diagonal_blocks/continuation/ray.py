"""The first Taylor coefficients of G(z, z) anywhere on the cut plane.

The series in ρ gives them up to a fixed |ρ|. From there the ODE is continued outwards along the
ray, in steps that shrink geometrically towards ρ = ±1. See docs/proofs/continuation.md.
"""

from collections.abc import Sequence
from math import log, log2
from typing import Any

from flint import acb, acb_poly, arb, arb_poly, fmpq

from diagonal_blocks import series
from diagonal_blocks.arithmetic.balls import exact_value, precision
from diagonal_blocks.arithmetic.numbers import Complex
from diagonal_blocks.arithmetic.spans import as_ball
from diagonal_blocks.continuation.path import discs, equation_in_rho, starting_point
from diagonal_blocks.continuation.stepper import Disc, advance
from diagonal_blocks.conventions.parameters import Parameters
from diagonal_blocks.conventions.plane import Radial, plane_bits, rho_shift
from diagonal_blocks.errors import LimitError

MAX_WORK = 4 * 10**10  # Taylor coefficients times their bits


def jet(parameters: Parameters, z: fmpq | Complex, count: int, bits: int) -> list[Any]:
    """G^(k)(z)/k! for k < `count`, which is at most the order of the ODE, to about `bits` bits.

    z is not 0 and not in [1, ∞). The negative axis is taken from above.
    """
    if isinstance(z, Complex) and z.imag < 0:
        upper = jet(parameters, Complex(z.real, -z.imag), count, bits)
        return [value.conjugate(exact=True) for value in upper]
    # The bound on the series grows with the exponents at ρ = ±1, and faster than that of a step.
    start = 0.75 if parameters.d + 4 * (abs(parameters.a) + abs(parameters.b)) < 30 else 0.45
    spare = plane_bits(z) + int(abs(parameters.delta).ceil()).bit_length()
    with precision(bits + spare):
        if abs(Radial(z).rho).mid() <= start + 0.05:
            point = z if isinstance(z, fmpq) and z > 0 else acb(as_ball(z))
            return series.jet(parameters, point, count, bits)
    return continued(parameters, z, bits, start)[:count]


def continued(parameters: Parameters, z: fmpq | Complex, bits: int, start: float) -> list[Any]:
    """The jet at z with Im z ≥ 0, by Taylor steps from |ρ| = `start`."""
    real = isinstance(z, fmpq) and z > 0
    number: Any = arb if real else acb
    equation = equation_in_rho(parameters)
    order = len(equation.coefficients) - 1
    spare = plane_bits(z)
    with precision(spare):
        rho = Radial(z).rho.mid()
        # Rounding must not move the start across the cut of ρ^Δ.
        target = rho if real else acb(rho.real, abs(rho.imag))
        chain = discs(equation, starting_point(target, start), target, max(400, bits // 4))
        bits += 16 + _lost_bits(parameters, chain, target)
    _check_work(chain, bits)
    first = bits if real else bits + bits // 4  # complex balls widen as the series is summed
    with precision(first + spare):
        values = _first_jet(parameters, chain[0].centre, order, first)
        here = Radial(z)
        ends = [disc.centre for disc in chain[1:]] + [number(here.rho)]
        for disc, end in zip(chain, ends, strict=True):
            values = advance(disc, values, end, bits + spare)
        return _composed(values, rho_shift(here.centre, number(here.plus), here.minus, order))


def _lost_bits(parameters: Parameters, chain: Sequence[Disc], target: Any) -> int:
    """An estimate: what the bounds allow an error to grow, less what a generic block does grow."""
    ends = [disc.centre for disc in chain[1:]] + [target]
    allowed = sum(
        float(disc.rate * abs(end - disc.centre) / disc.radius) + 1
        for disc, end in zip(chain, ends, strict=True)
    )
    _, delta, _, a, b = parameters
    eps = parameters.eps
    # The lowest exponents at ρ = 0, 1 and −1: eq. (exponents) of the paper.
    powers = delta, min(0, -4 * (a + b), -2 * (a + b + eps)), min(4 * a, 4 * b, 2 * (a + b - eps))
    growth = sum(
        float(power * (abs(target - point) / abs(chain[0].centre - point)).log())
        for power, point in zip(powers, (0, 1, -1), strict=True)
    )
    return int(max(allowed - growth, 0) / log(2))


def _first_jet(parameters: Parameters, rho: Any, order: int, bits: int) -> list[Any]:
    """Taylor coefficients in ρ at an exact point within reach of the series."""
    z = 4 * rho / (1 + rho) ** 2
    if isinstance(rho, arb):
        exact = exact_value(rho)
        z = 4 * exact / (1 + exact) ** 2
    # z = 4/(1 + ρ) − 4/(1 + ρ)², expanded term by term.
    shift = [4 * (-1) ** k * (rho - k) / (1 + rho) ** (k + 2) for k in range(1, order)]
    polynomial: Any = arb_poly if isinstance(rho, arb) else acb_poly
    return _composed(series.jet(parameters, z, order, bits), polynomial([0, *shift]))


def _composed(values: Sequence[Any], shift: Any) -> list[Any]:
    result = type(shift)(list(values))(shift)
    return [result[k] for k in range(len(values))]


def _check_work(chain: Sequence[Disc], bits: int) -> None:
    terms = sum(bits / log2(3) / 2 + 3 * float(disc.rate) for disc in chain)
    if terms * max(bits, 4000) > MAX_WORK:
        raise LimitError(
            f"the continuation to this point needs about {int(terms)} terms of {bits} bits, "
            f"beyond the limit of {MAX_WORK:.0e} bits in all"
        )
