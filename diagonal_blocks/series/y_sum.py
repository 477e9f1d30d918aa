"""A faster sum for the usual case: the crossing point, moderate parameters and precision.

There y = z/(2 − z) is the rational 1/3, so the whole sum runs on Python's integers, which cost far
less to create than FLINT's. G = (2y)^Δ (1 − y)^(−a−b−ε) (1 + y)^(a+b−ε) F(y), and the majorant
of majorant.py holds for F as it stands. See docs/proofs/series.md.
"""

from collections.abc import Iterator
from functools import lru_cache
from itertools import accumulate, count, islice, repeat
from math import comb, log2

from flint import arb, arb_poly, fmpq, fmpz, fmpz_mat

from diagonal_blocks.arithmetic.balls import precision
from diagonal_blocks.arithmetic.caching import exact_cache
from diagonal_blocks.arithmetic.power_series import binomial
from diagonal_blocks.conventions.crossing_point import HALF
from diagonal_blocks.conventions.parameters import Parameters
from diagonal_blocks.kernel.recurrence import WIDTH
from diagonal_blocks.series.frobenius import Series
from diagonal_blocks.series.majorant import Majorant, best_majorant

_RADIUS = arb(43 / 128)  # exact, and a little above 1/3
_MARGIN = fmpq(1, 128)  # 3 · _RADIUS − 1
_LAST_BITS = 10  # the sum ends once its terms are this short


def suits(parameters: Parameters, z: fmpq, bits: int) -> bool:
    """Whether this sum beats the one in ρ, whose terms do not grow with Δ."""
    d, delta, spin, a, b = parameters
    return (
        z == HALF
        and bits <= 3000
        and 0 <= spin <= delta <= 100
        and d + abs(a) + abs(b) <= 12
        and max(map(fmpq.height_bits, parameters)) <= 128
    )


def crossing_jet(parameters: Parameters, length: int, bits: int) -> list[arb]:
    """G^(k)(1/2) / k! for k < `length`, as balls with about `bits` good bits."""
    series = Series(parameters, "y")
    working = -(-(bits + 16) // 64) * 64
    with precision(working):
        majorant = best_majorant(series, _RADIUS)
        unit = bits + majorant.growth_bits + 2 + 7 * length + bits // 128
        terms, error = scaled_terms(series, majorant, unit)
        # All is a polynomial in v = 3y − 1, until v is replaced by its series in z − 1/2.
        total = arb_poly(_taylor_at_one(terms, length))
        if series.step == 2:
            total = total(arb_poly([0, 2, 1])).truncate(length)
        # Cauchy's estimate carries the bound on the disk to the Taylor coefficients.
        total += arb_poly([arb(0, (error / _MARGIN**k).upper()) for k in range(length)])
        _, delta, _, a, b = parameters
        logarithm, prefactor, shift = _shared(a + b, parameters.eps, length, working)
        total *= arb_poly(binomial(delta, 1, length)) * prefactor
        scale = (logarithm * delta).exp() * arb((1, -unit))
        result = total.truncate(length)(shift).truncate(length) * scale
        return [result[k] for k in range(length)]


@exact_cache(32)
def _shared(total: fmpq, eps: fmpq, length: int, bits: int) -> tuple[arb, arb_poly, arb_poly]:
    """log 2y, the prefactor (1 − y)^… (1 + y)^… in powers of v, and v in powers of z − 1/2."""
    with precision(bits):
        two_thirds = arb(2) / 3
        prefactor = arb_poly(binomial(-total - eps, -2, length)) * two_thirds ** arb(-total - eps)
        prefactor *= arb_poly(binomial(total - eps, 4, length)) * (2 * two_thirds) ** arb(
            total - eps
        )
        shift = arb_poly([0, *(4 * two_thirds**k for k in range(1, length))])
        return two_thirds.log(), prefactor.truncate(length), shift


def scaled_terms(series: Series, majorant: Majorant, unit: int) -> tuple[list[int], arb]:
    """Integers near 2^`unit` u_n / 3^n, and a bound on the error of their sum in the disk."""
    step, order = series.step, majorant.order
    head = enumerate(series.exact(majorant.start))
    terms = [0] * order + [int((p << unit) // (q * 3 ** (k * step))) for k, (p, q) in head]
    columns = zip(*_coefficients(series, (len(terms) - order) * step), strict=False)
    more = int((unit - _LAST_BITS) / (step * log2(3)))
    while True:
        _run(terms, islice(columns, more), order)
        excess = max(map(int.bit_length, terms[-order:])) - _LAST_BITS
        if excess <= 0:
            break
        more = int(excess / (step * log2(3))) + 2
    stop = (len(terms) - order) * step
    # The error of term n is 3^n units of u_n.
    growth = fmpz(3) ** stop
    rounding = majorant.rounding(growth * majorant.radius**stop / _MARGIN)
    return terms[order:], rounding + majorant.truncation(terms[-order:], stop) * growth


def _run(terms: list[int], columns: Iterator[tuple[int, ...]], order: int) -> None:
    """The recursion, spelled out for its two orders because it is a table's hottest loop."""
    if order == 4:
        u4, u3, u2, u1 = terms[-4:]
        for p0, p1, p2, _, p4 in columns:  # the derivation checks that p_3 = 0
            u4, u3, u2, u1 = u3, u2, u1, (p1 * u1 + p2 * u2 + p4 * u4) // p0
            terms.append(u1)
    else:
        u2, u1 = terms[-2:]
        for p0, p1, p2 in columns:
            u2, u1 = u1, (p1 * u1 + p2 * u2) // p0
            terms.append(u1)


def _coefficients(series: Series, first: int) -> Iterator[Iterator[int]]:
    """For each j, the factor of the scaled recursion at n = first, first + step, …"""
    scaling, differences = _transforms(series.recursion.order, series.step, first)
    entries = list(map(int, (scaling * series.coefficients * differences).entries()))
    for start in range(0, len(entries), WIDTH):
        *lower, top = entries[start : start + WIDTH]
        while lower and not top:
            top = lower.pop()
        values: Iterator[int] = count(lower.pop(), top) if lower else repeat(top)
        for initial in reversed(lower):
            values = accumulate(values, initial=initial)
        yield values


@lru_cache(maxsize=32)
def _transforms(order: int, step: int, first: int) -> tuple[fmpz_mat, fmpz_mat]:
    """From p_j to ∓3^(…) p_j, and from coefficients in n to forward differences at `first`."""
    scaling = fmpz_mat(order + 1, order + 1)
    for j in range(order + 1):
        scaling[j, j] = (-1 if j else 1) * 3 ** ((order - j) * step)
    differences = [
        sum((-1) ** (i - r) * comb(i, r) * (first + r * step) ** k for r in range(i + 1))
        for k in range(WIDTH)
        for i in range(WIDTH)
    ]
    return scaling, fmpz_mat(WIDTH, WIDTH, differences)


def _taylor_at_one(terms: list[int], length: int) -> list[int]:
    """The first Taylor coefficients of a polynomial at 1, by repeated division by x − 1."""
    quotient, values = terms[::-1], []
    for _ in range(length - 1):
        quotient = list(accumulate(quotient))
        values.append(quotient.pop() if quotient else 0)
    return [*values, sum(quotient)]
