"""The true derivative table at the crossing point, enclosed on a half-line of Δ.

Both `error_bound` and `certify` rest on it. Theorem 1 of docs/proofs/approximation.md.
"""

from collections.abc import Iterable
from math import comb, factorial
from typing import Any, NamedTuple

from flint import arb, arb_poly, fmpq, fmpq_poly

from diagonal_blocks.arithmetic.power_series import binomial
from diagonal_blocks.conventions.coordinates import Index
from diagonal_blocks.conventions.crossing_point import HALF, crossing_rho, taylor_divisor
from diagonal_blocks.conventions.parameters import Family
from diagonal_blocks.derivatives.any_ring import across, along
from diagonal_blocks.enclosure.moments import MAX_TERMS, moments

BITS_PER_TERM = fmpq(5, 2)  # just under log2(1/ρ)
MAX_BITS = int(MAX_TERMS * BITS_PER_TERM)


class Enclosure(NamedTuple):
    """With x = Δ − start ≥ 0, `taylor[m, n]` encloses c[m, n] · denominator(x) / (4ρ)^Δ.

    c[m, n] = h[m, n] / (m! n! 2^(m+2n)). The denominator is monic, and positive for x > 0.
    """

    denominator: fmpq_poly
    taylor: dict[Index, arb_poly]

    def over(self, multiple: fmpq_poly) -> arb_poly:
        """What turns these numerators into numerators over a multiple of the denominator."""
        return arb_poly(multiple / self.denominator)


def common_denominator(denominators: Iterable[fmpq_poly]) -> fmpq_poly:
    """The least common multiple of monic polynomials."""
    common = fmpq_poly([1])
    for denominator in denominators:
        common *= denominator / common.gcd(denominator)
    return common


def enclose(family: Family, start: fmpq, order: int, bits: int) -> Enclosure:
    """Enclose the table for Δ ≥ `start`, at the working precision.

    The series is cut where its terms fall to about 2^−`bits`. The recursions then lose some of
    those bits; that widens the balls and never invalidates them.
    """
    count = min(order + 1, 4 if family.spin else 3)
    denominator, sums = moments(family, start, int(bits / BITS_PER_TERM), count)
    table = _whole_table(family, start, _first_derivatives(family, start, sums), order)
    # Off the diagonal the highest power cancels exactly. Left as a ball around zero, it would
    # hide the sign at infinity of any functional without the component (order, 0).
    degree = max(total.degree() for total in sums)
    taylor = {
        (m, n): (h.truncate(degree + m + 2 * n) if n else h) * fmpq(1, taylor_divisor(m, n))
        for (m, n), h in table.items()
    }
    return Enclosure(denominator, taylor)


def _first_derivatives(family: Family, start: fmpq, sums: list[arb_poly]) -> list[arb_poly]:
    """h[m, 0] for m < len(sums), by the chain rule from z = 1/2 + e to τ = log(ρ/ρ0)."""
    count, rho, delta = len(sums), crossing_rho(), arb_poly([start, 1])
    # dτ/dz = 1 / (z √(1 − z)) and (1 + ρ)² = 4ρ/z, so (1 + ρ)^(4a) ∝ e^(2aτ) (1 + 2e)^(−2a).
    slope = (
        arb_poly(binomial(fmpq(-1), HALF, count))
        * arb_poly(binomial(-HALF, -HALF, count))
        * arb(8).sqrt()
    )
    tau = slope.integral().truncate(count)
    factor = arb_poly(binomial(-2 * family.a, HALF, count)) * (1 + rho) ** arb(4 * family.a)
    exponent = delta + 2 * family.a
    derivatives = [arb_poly()] * count
    for k in range(count):
        # The k-th derivative in τ of Σ u_n ρ0^n e^((Δ + 2a + n) τ).
        in_tau = sum((exponent ** (k - i) * comb(k, i) * sums[i] for i in range(k + 1)), arb_poly())
        for m in range(k, count):
            derivatives[m] += in_tau * (factor[m] * fmpq(factorial(m), factorial(k)))
        factor = (factor * tau).truncate(count)
    return derivatives


def _whole_table(
    family: Family, start: fmpq, seeds: list[arb_poly], order: int
) -> dict[Index, arb_poly]:
    parameters = family.at(fmpq_poly([start, 1]))
    return across(along(seeds, parameters, HALF, order, _solved), parameters, HALF, _solved)


def _solved(leading: fmpq, terms: list[tuple[Any, arb_poly]]) -> arb_poly:
    return sum((arb_poly(fmpq_poly(p) / -leading) * value for p, value in terms), arb_poly())
