"""The first Taylor coefficients of G(z, z) anywhere on the cut plane.

The series in ρ gives them up to a fixed |ρ|. From there the ODE is continued outwards along the
ray, in steps that shrink geometrically towards ρ = ±1. See docs/proofs/continuation.md.
"""

from collections.abc import Callable, Sequence
from math import log
from typing import Any, NamedTuple

from flint import acb, acb_poly, arb, arb_poly, fmpq

from diagonal_blocks.arithmetic.balls import exact_value, precision
from diagonal_blocks.arithmetic.numbers import Complex
from diagonal_blocks.arithmetic.power_series import binomial
from diagonal_blocks.arithmetic.spans import as_ball
from diagonal_blocks.continuation.first_jet import is_deep, series_jet
from diagonal_blocks.continuation.path import centred, discs, equation_in_rho, starting_point
from diagonal_blocks.continuation.stepper import Disc, advance
from diagonal_blocks.continuation.taylor import expected_terms
from diagonal_blocks.conventions.parameters import Parameters
from diagonal_blocks.conventions.plane import Radial, plane_bits, rho_shift
from diagonal_blocks.errors import LimitError

MAX_WORK = 35 * 10**7  # in the units of `_work`, at the default precision
MAX_SIZE = 8 * 10**10  # Taylor coefficients times their bits, at any precision
_USUAL_BITS = 300
_STIFFNESS = 800  # the rate of a step at large Δ: more makes terms long, and less makes them many


class Route(NamedTuple):
    """The steps to one point, for the block over Π (ρ − p)^c with `shifts` = {p: c}."""

    shifts: dict[int, int]
    chain: list[Disc]
    allowed_bits: int  # by which the bounds let an error grow
    lost_bits: int  # an estimate: that, less what a generic block grows


def jet(parameters: Parameters, z: fmpq | Complex, count: int, bits: int) -> list[Any]:
    """G^(k)(z)/k! for k < `count`, which is at most the order of the ODE, to about `bits` bits.

    z is not 0 and not in [1, ∞). The negative axis is taken from above.
    """
    if isinstance(z, Complex) and z.imag < 0:
        upper = jet(parameters, Complex(z.real, -z.imag), count, bits)
        return [value.conjugate(exact=True) for value in upper]
    if start := _start(parameters, z):
        return continued(parameters, z, bits, start)[:count]
    with precision(bits + plane_bits(z) + int(abs(parameters.delta).ceil()).bit_length()):
        point = z if isinstance(z, fmpq) and z > 0 else acb(as_ball(z))
        return series_jet(parameters, point, count, bits)


def estimate(parameters: Parameters, z: fmpq | Complex) -> Callable[[int], float]:
    """The work of `jet` as a function of its bits. That of an ordinary series counts as zero."""
    levels = parameters.d + abs(parameters.spin) - parameters.delta
    series = 2000 * float(levels) if is_deep(parameters) else 0
    if not (start := _start(parameters, z)):
        return lambda bits: series
    route = _route(parameters, z, 0, start)
    return lambda bits: series + _work(route.chain, bits + route.lost_bits, bits)


def _start(parameters: Parameters, z: fmpq | Complex) -> float | None:
    """The |ρ| at which steps take over from the series, unless the series reaches z."""
    d, delta, spin, a, b = parameters
    # The bound on the series grows with the exponents at ρ = ±1, and faster than that of a step.
    exponents = float(d + 4 * (abs(a) + abs(b)))
    gap = 0.25 if exponents < 30 else 0.55
    if max(abs(delta), abs(spin)) < _STIFFNESS:  # else steps near ρ = 0 are dear
        gap = max(gap, 1 - 20 / float(1 + abs(a) + abs(b)))
    elif delta > 1:
        # Steps cost Δ · gap and the series about 1/gap^5.5, so at large Δ it should go further.
        weight = (1 + exponents / 6) ** 2 * (1 if a == b == 0 else 4)
        gap = min(gap, 0.45 * (weight / float(delta)) ** (1 / 6.5))
    reach = 1 - gap + min(gap / 3, 0.08)  # one or two steps do not pay
    with precision(plane_bits(z)):
        return 1 - gap if abs(Radial(z).rho).mid() > reach else None


def _route(parameters: Parameters, z: fmpq | Complex, bits: int, start: float) -> Route:
    with precision(plane_bits(z)):
        rho = Radial(z).rho.mid()
        # Rounding must not move the start across the cut of ρ^Δ.
        target = rho if isinstance(z, fmpq) else acb(rho.real, abs(rho.imag))
        equation, shifts = centred(equation_in_rho(parameters), target)
        chain = discs(equation, starting_point(target, start), target, max(_STIFFNESS, bits // 4))
        ends = [disc.centre for disc in chain[1:]] + [target]
        each = 1.5 if isinstance(target, acb) else 0.5  # rectangles widen as they turn
        allowed = sum(
            float(disc.rate * abs(end - disc.centre) / disc.radius) + each
            for disc, end in zip(chain, ends, strict=True)
        )
        lost = max(allowed - _growth(parameters, shifts, chain[0].centre, target), 0)
    return Route(shifts, chain, int(allowed / log(2)), 16 + int(1.03 * lost / log(2)))


def continued(parameters: Parameters, z: fmpq | Complex, bits: int, start: float) -> list[Any]:
    """The jet at z with Im z ≥ 0, by Taylor steps from |ρ| = `start`."""
    route = _route(parameters, z, bits, start)
    working, spent = bits + route.lost_bits, 0.0
    # A block that is not generic may fall as fast as a generic one rises.
    most = max(working, bits + 2 * route.allowed_bits - route.lost_bits) + 128
    while True:
        spent += _work(route.chain, working, bits)
        _check_work(route.chain, working, spent, bits)
        values, reached = _stepped(parameters, z, route, working)
        good = max(value.rel_accuracy_bits() for value in values)
        if good >= bits - 8 or working == most:
            return values
        spent -= (1 - reached) * _work(route.chain, working, bits)
        working = min(int((working - max(good, 0)) / reached) + bits + 32, most)


def _stepped(
    parameters: Parameters, z: fmpq | Complex, route: Route, bits: int
) -> tuple[list[Any], float]:
    """The jet, and the part of the route after which no accuracy was left."""
    shifts, chain = route.shifts, route.chain
    order, spare, real = len(chain[0].coefficients) - 1, plane_bits(z), isinstance(z, fmpq)
    negative = isinstance(z, fmpq) and z < 0
    first = bits if real and not negative else bits + bits // 4  # complex balls widen in the series
    with precision(first + spare):
        values = _first_jet(parameters, chain[0].centre, order, first)
        # On the negative axis the block is this phase times a real function.
        phase = acb(parameters.delta).exp_pi_i() if negative else 1
        values = [(value / phase).real if real else value for value in values]
        values = _gauged(values, chain[0].centre, {p: -c for p, c in shifts.items()})
        here = Radial(z)
        ends = [disc.centre for disc in chain[1:]] + [here.rho]
        accurate = 1
        for disc, end in zip(chain, ends, strict=True):
            values = advance(disc, values, end, bits + spare)
            accurate += any(value.rel_accuracy_bits() > 0 for value in values)
        values = _gauged(values, here.rho, shifts)
        values = _composed(values, rho_shift(here.centre, here.plus, here.minus, order))
        return [value * phase for value in values], min(accurate / len(chain), 1)


def _gauged(values: Sequence[Any], rho: Any, shifts: dict[int, int]) -> list[Any]:
    """The Taylor coefficients at ρ of this function times Π (ρ − p)^c."""
    polynomial: Any = acb_poly if isinstance(rho, acb) else arb_poly
    product = polynomial(list(values))
    for p, c in shifts.items():
        product *= polynomial(binomial(fmpq(c), rho - p, len(values))) * (rho - p) ** c
    return [product[k] for k in range(len(values))]


def _growth(parameters: Parameters, shifts: dict[int, int], start: Any, target: Any) -> float:
    """An estimate of the logarithm of the factor by which a generic centred block grows."""
    _, delta, _, a, b = parameters
    eps = parameters.eps
    # The lowest exponents at ρ = 0, 1 and −1: eq. (exponents) of the paper.
    powers: Any = (
        delta,
        min(0, -4 * (a + b), -2 * (a + b + eps)),
        min(4 * a, 4 * b, 2 * (a + b - eps)),
    )
    return sum(
        float((power - shifts.get(p, 0)) * (abs(target - p) / abs(start - p)).log())
        for power, p in zip(powers, (0, 1, -1), strict=True)
    )


def _first_jet(parameters: Parameters, rho: Any, order: int, bits: int) -> list[Any]:
    """Taylor coefficients in ρ at an exact point within reach of the series."""
    if isinstance(rho, arb) and rho > 0:
        exact = exact_value(rho)
        z: Any = 4 * exact / (1 + exact) ** 2
    else:
        z = acb(4 * rho / (1 + rho) ** 2)
        rho = acb(rho)
    # z = 4/(1 + ρ) − 4/(1 + ρ)², expanded term by term.
    shift = [4 * (-1) ** k * (rho - k) / (1 + rho) ** (k + 2) for k in range(1, order)]
    polynomial: Any = arb_poly if isinstance(rho, arb) else acb_poly
    return _composed(series_jet(parameters, z, order, bits), polynomial([0, *shift]))


def _composed(values: Sequence[Any], shift: Any) -> list[Any]:
    result = type(shift)(list(values))(shift)
    return [result[k] for k in range(len(values))]


def _size(chain: Sequence[Disc], bits: int) -> float:
    """Taylor coefficients times their bits."""
    return sum(expected_terms(float(disc.rate), bits) * bits for disc in chain)


def _work(chain: Sequence[Disc], first: int, last: int) -> float:
    """Like `_size`, with what long coefficients, complex numbers and the interpreter add."""
    bits = (3 * first + 2 * last) // 5  # the steps follow the accuracy as it falls
    rates = [float(disc.rate) for disc in chain]
    total = sum(expected_terms(rate, bits) * (bits + 0.6 * rate + 700) for rate in rates)
    height = max(row.height_bits() for row in chain[0].coefficients)
    weight = 3 if isinstance(chain[0].centre, acb) else 1
    return (total * (1 + height / 2000) + 2.5e5 * (len(chain) + 3)) * weight


def allowance(bits: int) -> float:
    """The most work for a result of this many bits: who asks for more expects to wait longer."""
    return MAX_WORK * max(1, bits / _USUAL_BITS) ** 2


def _check_work(chain: Sequence[Disc], working: int, work: float, bits: int) -> None:
    if work > allowance(bits) or _size(chain, working) > MAX_SIZE:
        raise LimitError(
            f"the continuation to this point needs {len(chain)} steps at {working} bits, which is "
            "beyond the limit on its work; take a point further from 1, infinity and the cut, or "
            "smaller delta, delta12 and delta34"
        )
