"""A faster sum for the usual case: the crossing point, moderate parameters and precision.

There y = z/(2 − z) is the rational 1/3, so the whole sum runs on integers, in the kernel.
G = (2y)^Δ (1 − y)^(−a−b−ε) (1 + y)^(a+b−ε) F(y), and the majorant of majorant.py holds for F as it
stands. One majorant serves a whole range of Δ. See docs/proofs/series.md.
"""

from bisect import bisect
from functools import lru_cache
from math import comb
from operator import mul

from flint import arb, arb_mat, arb_poly, fmpq, fmpz_mat, fmpz_poly

from diagonal_blocks.arithmetic.balls import power_of_two, precision
from diagonal_blocks.arithmetic.caching import exact_cache
from diagonal_blocks.arithmetic.power_series import binomial
from diagonal_blocks.conventions.crossing_point import HALF
from diagonal_blocks.conventions.parameters import Parameters
from diagonal_blocks.errors import require
from diagonal_blocks.kernel.recurrence import WIDTH, Recursion
from diagonal_blocks.kernel.summed_series import MAX_TERMS, SummedSeries
from diagonal_blocks.series.frobenius import Series
from diagonal_blocks.series.majorant import best_majorant

_RADIUS = arb(43 / 128)  # exact, and a little above 1/3
_MARGIN_BITS = 7  # 3 · _RADIUS = 1 + 2^−7
_DOUBLING = 89  # (3 · _RADIUS)^89 < 2
_LAST_BITS = 8  # the sum ends once its terms are this short
_TWISTS = (0, 1, 2, 32, 256)  # the ends of the ranges that share a majorant


def suits(parameters: Parameters, z: fmpq, bits: int) -> bool:
    """Whether this sum beats the one in ρ, whose terms do not grow with Δ."""
    d, delta, spin, a, b = parameters
    return (
        z == HALF
        and bits <= 3000
        and _is_moderate(d, spin, a, b)
        and 0 <= int((delta - spin).floor()) < _TWISTS[-1]
        and delta.height_bits() <= 128
    )


@exact_cache(64)
def _is_moderate(d: fmpq, spin: fmpq, a: fmpq, b: fmpq) -> bool:
    is_short = max(map(fmpq.height_bits, (d, spin, a, b))) <= 128
    return is_short and 0 <= spin <= 200 and d + abs(a) + abs(b) <= 12


class Sum:
    """The series of the blocks whose twist Δ − ℓ is between `low` and `high`."""

    def __init__(self, d: fmpq, spin: fmpq, a: fmpq, b: fmpq, low: int, high: int) -> None:
        series = Series(Parameters(d, spin + low, spin, a, b), "y")
        with precision(64):
            majorant = best_majorant(series, _RADIUS, high - low)
            self.start, self.step = majorant.start, series.step
            # Both parts of the error of N terms are at most these, times (3 · _RADIUS)^N.
            rounding = majorant.rounding(arb(2**_MARGIN_BITS))
            tail = majorant.truncation([2**_LAST_BITS], self.start) / _RADIUS**self.start
            self.error_bits = (rounding + tail).upper().ceil().fmpz().bit_length()
        self.series = _scaled(series.recursion, self.step, -(-self.start // self.step) * self.step)
        self._exponents = a + b, d / 2 - 1
        self._highest = spin.ceil() + high
        self._frames = lru_cache(8)(self._frame)

    def taylor(self, parameters: Parameters, length: int, unit: int) -> tuple[list[int], int]:
        """Taylor coefficients at 1 of a polynomial P, and an exponent e.

        |P((3y)^step) − 2^`unit` F(y)| ≤ 2^e in the disk.
        """
        head = [1 << unit]
        if self.start > 1:
            exact = enumerate(Series(parameters, "y").exact(self.start))
            head = [int((p << unit) // (q * 3 ** (k * self.step))) for k, (p, q) in exact]
        top, bottom = int(parameters.delta.p), int(parameters.delta.q)
        weights = [top**k * bottom ** (WIDTH - 1 - k) for k in range(WIDTH)]
        count, *taylor = self.series.run(weights, head, length, _LAST_BITS, MAX_TERMS)
        require(count < MAX_TERMS, "the sum ends with short terms")
        return taylor, self.error_bits + count * self.step // _DOUBLING + 1

    def jet(self, parameters: Parameters, length: int, bits: int) -> list[arb]:
        unit = bits + self.error_bits + _MARGIN_BITS * (length - 1) + bits // 128
        taylor, error = self.taylor(parameters, length, unit)
        working = -(-(bits + 16) // 64) * 64
        logarithm, to_z, errors = self._frames(length, working)
        p, q = int(parameters.delta.p), int(parameters.delta.q)
        product, divisor = _times_binomial(taylor, p, q * self.step)
        with precision(working):
            whole = arb(divisor)
            column = to_z * arb_mat(length, 1, product) + errors * (whole * power_of_two(error))
            scale = (logarithm * parameters.delta).exp() * power_of_two(-unit) / whole
            return [entry * scale for entry in column.entries()]

    def _frame(self, length: int, bits: int) -> tuple[arb, arb_mat, arb_mat]:
        """log 2y; `_to_z` for powers of (3y)^step − 1; and what an error of 1 in the disk adds."""
        logarithm, to_z = _to_z(*self._exponents, length, bits)
        with precision(bits):
            # Cauchy's estimate in v = 3y − 1, times (1 + v)^Δ, where |binomial(Δ, k)| ≤ Δ_max^k.
            cauchy = arb_poly([arb(0, 2 ** (_MARGIN_BITS * k)) for k in range(length)])
            errors = cauchy * arb_poly([self._highest**k for k in range(length)])
            powers = [(fmpz_poly([1, 1]) ** self.step - 1) ** k for k in range(length)]
            to_v = arb_mat([[power[m] for power in powers] for m in range(length)])
            return logarithm, to_z * to_v, to_z * arb_mat(length, 1, errors.coeffs()[:length])


def _times_binomial(taylor: list[int], p: int, q: int) -> tuple[list[int], int]:
    """The product with (1 + w)^(p/q) of a power series in w, times an integer, and that integer."""
    factors = [6 * q**3]
    for k in range(1, len(taylor)):
        factors.append(factors[-1] * (p - (k - 1) * q) // (k * q))
    return [sum(map(mul, factors, taylor[k::-1])) for k in range(len(taylor))], factors[0]


_sum = exact_cache(64)(Sum)


def sum_for(parameters: Parameters) -> Sum:
    d, delta, spin, a, b = parameters
    place = bisect(_TWISTS, int((delta - spin).floor()))
    require(spin >= 0 and 0 < place < len(_TWISTS), "the twist is in one of the ranges")
    return _sum(d, spin, a, b, _TWISTS[place - 1], _TWISTS[place])


def crossing_jet(parameters: Parameters, length: int, bits: int) -> list[arb]:
    """G^(k)(1/2) / k! for k < `length`, as balls with about `bits` good bits."""
    return sum_for(parameters).jet(parameters, length, bits)


@exact_cache(32)
def _to_z(total: fmpq, eps: fmpq, length: int, bits: int) -> tuple[arb, arb_mat]:
    """log 2y, and the matrix that takes powers of v = 3y − 1 to powers of z − 1/2.

    It also multiplies by (1 − y)^(−a−b−ε) (1 + y)^(a+b−ε).
    """
    with precision(bits):
        two_thirds = arb(2) / 3
        shift = arb_poly([0, *(4 * two_thirds**k for k in range(1, length))])
        prefactor = arb_poly(binomial(-total - eps, -2, length)) * two_thirds ** arb(-total - eps)
        prefactor *= arb_poly(binomial(total - eps, 4, length))
        column = prefactor.truncate(length)(shift) * (2 * two_thirds) ** arb(total - eps)
        matrix = arb_mat(length, length)
        for k in range(length):
            for m in range(k, length):
                matrix[m, k] = column[m]
            column = column.truncate(length) * shift
        return two_thirds.log(), matrix


@lru_cache(maxsize=64)
def _scaled(recursion: Recursion, step: int, first: int) -> SummedSeries:
    """The recursion of u_n / 3^n from n = `first` on, with the powers of Δ as its weights."""
    scaling, differences = _transforms(recursion.order, step, first)
    layers = [(scaling * layer * differences).entries() for layer in recursion.layers]
    return SummedSeries([list(map(int, layer)) for layer in layers], recursion.order)


@lru_cache(maxsize=32)
def _transforms(order: int, step: int, first: int) -> tuple[fmpz_mat, fmpz_mat]:
    """From p_j to ∓3^(…) p_j, and from coefficients in n to forward differences at `first`."""
    scaling = fmpz_mat(order + 1, order + 1)
    for j in range(order + 1):
        scaling[j, j] = (-1 if j else 1) * 3 ** ((order - j) * step)
    values = fmpz_mat([[(first + r * step) ** k for r in range(WIDTH)] for k in range(WIDTH)])
    signs = fmpz_mat([[(-1) ** (i + r) * comb(i, r) for i in range(WIDTH)] for r in range(WIDTH)])
    return scaling, values * signs
