"""Blocks with one pair of equal external dimensions: section 3 of arXiv:1305.1321."""

from math import comb

from flint import acb, arb, fmpq, fmpq_mpoly, fmpq_poly

from diagonal_blocks.arithmetic.balls import DEFAULT_PREC
from diagonal_blocks.arithmetic.numbers import short_text
from diagonal_blocks.conventions.parameters import Parameters
from diagonal_blocks.errors import InputError
from diagonal_blocks.theory.delivery import deliver, poles_reported, power, read, read_point
from diagonal_blocks.theory.hypergeometric import INDEX, ONE, SHIFT, Series, leading, limit

HALF = fmpq(1, 2)
# The divisor vanishes to third order at most and the lower parameters add two, so higher powers
# of SHIFT cannot reach the limit.
NEGLIGIBLE = SHIFT**6


def _mellin(parameters: Parameters, s: fmpq_mpoly) -> tuple[fmpq_mpoly, fmpq_mpoly]:
    """Numerator and denominator of eq. (3.24) or (3.25), summed by Horner's rule."""
    n, odd = divmod(int(parameters.spin), 2)
    eps, b = parameters.eps, parameters.a + parameters.b
    weight = (parameters.delta + SHIFT + parameters.spin) / 2
    total = rising = divisor = ONE
    for r in range(n):
        lower = weight + b - n + r
        falling = (weight - eps - b - n - 1 - odd - r) * (s + HALF + r) * lower
        rising = rising * (b + HALF + r) * (eps + n + odd + r) * (s + b + r) % NEGLIGIBLE
        total = (total * falling + comb(n, r + 1) * rising) % NEGLIGIBLE
        divisor *= lower * (weight - b - n + r) * (weight - eps - 2 * n + HALF - odd + r)
        divisor %= NEGLIGIBLE
    return total, divisor


def _read(d: object, delta: object, spin: object, delta12: object, delta34: object) -> Parameters:
    parameters = read(d, delta, spin, delta12, delta34)
    if parameters.a * parameters.b != 0:
        raise InputError("this closed form needs delta12 = 0 or delta34 = 0")
    return parameters


def mellin_polynomial(
    *, d: object, delta: object, spin: object, delta12: object = 0, delta34: object = 0
) -> fmpq_poly:
    """α(s) for spin 2n and β(s) for spin 2n + 1, eqs. (3.24) and (3.25): exact, of degree ≤ n.

    >>> mellin_polynomial(d=3, delta=4, spin=2)
    7/16*x + 1/8
    """
    parameters = _read(d, delta, spin, delta12, delta34)
    (top_order, top), (bottom_order, bottom) = map(leading, _mellin(parameters, INDEX))
    if top_order < bottom_order:
        raise InputError(
            f"the Mellin polynomial is infinite at delta = {short_text(parameters.delta)}; "
            "hypergeometric_block takes the limit of the whole block, if it has one"
        )
    return top / bottom[0] if top_order == bottom_order else fmpq_poly()


def series_in_big_z(parameters: Parameters) -> Series:
    """F(Z) / (−4Z)^(λ − n) of eq. (3.28), as the residues of the Mellin integral (3.18).

    The sum over r in (3.28) sits inside the polynomial, so poles of single terms have cancelled.
    """
    n, odd = divmod(int(parameters.spin), 2)
    eps, b = parameters.eps, parameters.a + parameters.b
    first = (parameters.delta + SHIFT + odd) / 2
    return limit(
        [first - eps, first + b, first - b],
        [2 * first - odd - eps, first + n + HALF],
        *_mellin(parameters, first + INDEX),
    )


def hypergeometric_block(
    z: object,
    *,
    d: object,
    delta: object,
    spin: object,
    delta12: object = 0,
    delta34: object = 0,
    prec: object = DEFAULT_PREC,
) -> arb | acb:
    """G(z, z) as a finite sum of 3F2 functions, eqs. (3.10) and (3.28), if Δ12 or Δ34 is zero.

    >>> hypergeometric_block("1/2", d=3, delta=3, spin=2).str(15, radius=False)
    '0.333044482740927'
    """
    parameters = _read(d, delta, spin, delta12, delta34)
    with poles_reported(parameters):
        series = series_in_big_z(parameters)
    odd = int(parameters.spin) % 2
    exponent = -parameters.a - parameters.b - (parameters.delta + odd) / 2

    def formula(z: acb) -> acb:
        prefactor = power(z, parameters.delta) * power(1 - z, exponent) * (1 - odd * z / 2)
        return prefactor * series(z * z / (4 * (z - 1)))

    return deliver(formula, [read_point(z, "z")], parameters.delta, prec)
