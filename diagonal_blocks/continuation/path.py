"""The ODE of a block in ρ, and the chain of discs along which it is continued."""

from collections.abc import Sequence
from functools import reduce
from math import comb
from operator import mul
from typing import Any

from flint import acb, arb, fmpq, fmpq_poly, fmpz, fmpz_poly

from diagonal_blocks.arithmetic.balls import precision
from diagonal_blocks.continuation.stepper import Disc, Equation
from diagonal_blocks.conventions.parameters import Parameters
from diagonal_blocks.errors import LimitError, require
from diagonal_blocks.generated import operators
from diagonal_blocks.generated.casimir import eigenvalues

MAX_STEPS = 1500
_GRID_BITS = 12
# A centred equation has a higher degree. For a small exponent that pays only over many steps.
_SMALL_EXPONENT = 4
_CLOSE = 1e-4


def operator_in_rho(rho: Any, parameters: Sequence[Any], scalar: bool) -> Any:
    """The coefficients of (d/dρ)^j, in the ring of the arguments."""
    d, delta, spin, a, b = parameters
    eps = d / 2 - 1
    c2, c4 = eigenvalues(delta, spin, eps)
    if scalar:
        return operators.ode3_rho(rho, eps, a, b, c2)
    return operators.ode4_rho(rho, eps, a, b, c2, c4)


def equation_in_rho(parameters: Parameters) -> Equation:
    """The ODE with its denominators cleared. Its singular points are 0 and ±1."""
    rows = operator_in_rho(fmpq_poly([0, 1]), parameters, parameters.spin == 0)
    denominator = reduce(fmpz.lcm, (row.denom() for row in rows))
    return Equation([(row * denominator).numer() for row in rows])


def centred(equation: Equation, target: Any) -> tuple[Equation, dict[int, int]]:
    """The equation of y / Π (ρ − p)^c, and the whole numbers c by their singular point p.

    They nearly remove the second highest derivative. The rate of a step is then near the true
    growth, and not near the sum of all exponents.
    """
    rows, order = equation.coefficients, len(equation.coefficients) - 1
    shifts = {}
    for p in (0, 1, -1):
        c = int((fmpq(1, 2) - _residue(rows, p) / order).floor())
        if abs(c) > (0 if abs(target - p) < _CLOSE else _SMALL_EXPONENT):
            shifts[p] = c
    if not shifts:
        return equation, {}
    bottom = reduce(mul, (fmpz_poly([-p, 1]) for p in shifts))
    top = sum(bottom // fmpz_poly([-p, 1]) * c for p, c in shifts.items())
    ratios = [fmpz_poly([1])]  # derivative m of the product, over the product, times bottom^m
    for m in range(order):
        last = ratios[-1]
        ratios.append(last.derivative() * bottom + last * (top - m * bottom.derivative()))
    terms = [ratio * bottom ** (order - m) for m, ratio in enumerate(ratios)]
    new = [
        sum((rows[j] * terms[j - k] * comb(j, k) for j in range(k, order + 1)), fmpz_poly())
        for k in range(order + 1)
    ]
    common = reduce(fmpz_poly.gcd, new)
    return Equation([row // common for row in new]), shifts


def _residue(rows: Sequence[fmpz_poly], point: int) -> fmpq:
    """That of q_(r−1)/q_r at a regular singular point."""
    top = rows[-2] * fmpz_poly([-point, 1])
    common = top.gcd(rows[-1])
    return fmpq((top // common)(point), (rows[-1] // common)(point))


def on_grid(x: Any, unit: arb) -> Any:
    """An exact, short point near x: a multiple of about unit/2^12."""
    if isinstance(x, acb):
        return acb(on_grid(x.real, unit), on_grid(x.imag, unit))
    mantissa, exponent = unit.upper().man_exp()
    power = int(exponent) + mantissa.bit_length() - _GRID_BITS
    return arb(((x * arb(2) ** -power).mid().floor().unique_fmpz(), power))


def starting_point(target: Any, modulus: float) -> Any:
    """A short point of about this modulus towards `target`, on the same side of the real axis."""
    return on_grid((target / abs(target).mid() * modulus).mid(), arb(modulus))


def discs(equation: Equation, start: Any, target: Any, stiffness: int) -> list[Disc]:
    """Discs on the way to the exact `target`. Each holds the next centre, the last the target.

    None goes beyond a third of the way to a singular point, and on none can a solution grow by much
    more than exp(stiffness).
    """
    chain: list[Disc] = []
    centre, rate = start, arb(0)  # the rate per unit of ρ
    while True:
        distance = abs(target - centre)
        radius = (equation.clearance(centre) / 3).min(
            distance * 1.01 + arb(2) ** -24 * _last(chain)
        )
        if rate * radius > stiffness:
            radius = stiffness / rate
        with precision(8):
            radius = (+radius.mid()).mid()
        disc = equation.disc(centre, radius)
        rate = (disc.rate / radius).mid()
        if len(chain) + _fewest_steps(disc, distance, stiffness) > MAX_STEPS:
            raise LimitError(
                f"the continuation to this point needs more than the limit of {MAX_STEPS} steps"
            )
        if disc.rate > 2 * stiffness:
            continue
        # In this half of the unit disc the block is single-valued, so the route does not matter.
        require(abs(centre) < 1 and (centre / target).real > 0, "the path stays in its half disc")
        chain.append(disc)
        if distance < radius * 0.999:
            return chain
        centre = on_grid(centre + (target - centre) / distance * radius * 0.99, radius)


def _last(chain: Sequence[Disc]) -> arb:
    return chain[-1].radius if chain else arb(1)


def _fewest_steps(disc: Disc, distance: arb, stiffness: int) -> float:
    """A low guess at the steps that remain, to refuse early. The rate falls by less than half."""
    return float(distance / disc.radius) / 2 if stiffness / 2 < disc.rate < 2 * stiffness else 0
