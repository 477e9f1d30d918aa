"""The true derivative table at the crossing point, enclosed on a half-line of Δ.

Both `error_bound` and `certify` rest on it. Theorem 1 of docs/proofs/approximation.md.
"""

from __future__ import annotations

from collections.abc import Iterable
from math import comb, factorial
from typing import NamedTuple

from flint import arb, arb_poly, fmpq, fmpq_poly

from ...generated.casimir import eigenvalues
from ...generated.derivatives import across, along_scalar, along_spinning
from ..poles import Family
from .series import MAX_TERMS, crossing_rho, moments

Index = tuple[int, int]
HALF = fmpq(1, 2)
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


def taylor_weight(m: int, n: int) -> fmpq:
    """c[m, n] / h[m, n]."""
    return fmpq(1, factorial(m) * factorial(n) << m + 2 * n)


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
        (m, n): (h.truncate(degree + m + 2 * n) if n else h) * taylor_weight(m, n)
        for (m, n), h in table.items()
    }
    return Enclosure(denominator, taylor)


def _power_series(exponent: fmpq, slope: int, count: int) -> arb_poly:
    """(1 + slope · e)^exponent below e^count."""
    coefficients = [fmpq(1)]
    for k in range(1, count):
        coefficients.append(coefficients[-1] * slope * (exponent - k + 1) / k)
    return arb_poly(coefficients)


def _first_derivatives(family: Family, start: fmpq, sums: list[arb_poly]) -> list[arb_poly]:
    """h[m, 0] for m < len(sums), by the chain rule from z = 1/2 + e to τ = log(ρ/ρ0)."""
    count, rho, delta = len(sums), crossing_rho(), arb_poly([start, 1])
    # dτ/dz = 1 / (z √(1 − z)) and (1 + ρ)² = 4ρ/z, so (1 + ρ)^(4a) ∝ e^(2aτ) (1 + 2e)^(−2a).
    slope = _power_series(fmpq(-1), 2, count) * _power_series(-HALF, -2, count) * arb(8).sqrt()
    tau = slope.integral().truncate(count)
    factor = _power_series(-2 * family.a, 2, count) * (1 + rho) ** arb(4 * family.a)
    exponent = delta + 2 * family.a
    derivatives = [arb_poly()] * count
    for k in range(count):
        # The k-th derivative in τ of Σ u_n ρ0^n e^((Δ + 2a + n) τ).
        in_tau = sum((exponent ** (k - i) * comb(k, i) * sums[i] for i in range(k + 1)), arb_poly())
        for m in range(k, count):
            derivatives[m] += in_tau * (factor[m] * fmpq(factorial(m), factorial(k)))
        factor = (factor * tau).truncate(count)
    return derivatives


def _solve(leading: fmpq_poly | fmpq, terms: Iterable[tuple[fmpq_poly, arb_poly]]) -> arb_poly:
    """The h of leading · h + Σ p · value = 0, where `leading` does not depend on Δ."""
    (divisor,) = fmpq_poly(leading).coeffs()
    return sum((arb_poly(fmpq_poly(p) / -divisor) * value for p, value in terms), arb_poly())


def _whole_table(
    family: Family, start: fmpq, seeds: list[arb_poly], order: int
) -> dict[Index, arb_poly]:
    d, spin, a, b = family
    eps, delta = d / 2 - 1, fmpq_poly([start, 1])
    h = {(m, 0): seed for m, seed in enumerate(seeds)}
    along = along_spinning if spin else along_scalar
    for m in range(len(seeds), order + 1):
        leading, *others = along(fmpq(m), delta, fmpq(spin), eps, a, b, HALF)
        h[m, 0] = _solve(leading, ((p, h[m - j, 0]) for j, p in enumerate(others[:m], 1)))
    c2 = eigenvalues(delta, fmpq(spin), eps)[0]
    for n in range(1, order // 2 + 1):
        for m in range(order - 2 * n + 1):
            row = across(fmpq(m), fmpq(n), eps, a, b, c2, HALF)
            leading = row.pop((0, 0))
            h[m, n] = _solve(
                leading,
                ((p, h[m + i, n - j]) for (i, j), p in row.items() if m + i >= 0 and n >= j),
            )
    return h
