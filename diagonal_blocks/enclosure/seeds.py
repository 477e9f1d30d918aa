"""The first four derivatives along the diagonal, from the moments of the ρ series."""

from math import comb, factorial
from typing import NamedTuple

from flint import arb, arb_poly, fmpq, fmpq_poly

from diagonal_blocks.arithmetic.balls import precision
from diagonal_blocks.arithmetic.caching import exact_cache
from diagonal_blocks.arithmetic.power_series import binomial
from diagonal_blocks.conventions.crossing_point import HALF, crossing_rho
from diagonal_blocks.conventions.parameters import Family
from diagonal_blocks.enclosure.casimir_form import SEEDS
from diagonal_blocks.enclosure.moments import GUARD_BITS, moments, oriented


class Seeds(NamedTuple):
    """With x = Δ − start ≥ 0, `jets[k]` encloses h[k, 0] · denominator(x) / (4ρ)^Δ for k < 4.

    The denominator is monic, and positive for x > 0.
    """

    start: fmpq
    denominator: fmpq_poly
    jets: list[arb_poly]


@exact_cache(32)
def chain_rule(a: fmpq, b: fmpq) -> list[list[tuple[fmpq_poly, fmpq_poly]]]:
    """h[m, 0] = (4ρ)^Δ · `chain_unit` · Σ_i (r + √8 s) S_i, for the polynomials in Δ at [m][i].

    The rule leads from z = 1/2 + e to τ = log(ρ/ρ0).
    """
    a = oriented(a, b)[0]

    def series(exponent: fmpq, base: fmpq) -> fmpq_poly:
        return fmpq_poly(binomial(exponent, base, SEEDS, fmpq))

    # dτ/dz = 1 / (z √(1 − z)) and (1 + ρ)² = 4ρ/z, so (1 + ρ)^(4a) ∝ e^(2aτ) (1 + 2e)^(−2a).
    tau = (series(fmpq(-1), HALF) * series(-HALF, -HALF)).integral()  # over √8
    factors = [series(-2 * a, HALF) * tau**k * 8 ** (k // 2) / factorial(k) for k in range(SEEDS)]
    exponent = fmpq_poly([2 * a, 1])

    def part(m: int, i: int, odd: int) -> fmpq_poly:
        # The k-th derivative in τ of Σ u_n ρ0^n e^((Δ + 2a + n) τ) has these multiples of S_i.
        orders = [k for k in range(i, m + 1) if k % 2 == odd]
        terms = (exponent ** (k - i) * comb(k, i) * factors[k][m] for k in orders)
        return sum(terms, fmpq_poly()) * factorial(m)

    return [[(part(m, i, 0), part(m, i, 1)) for i in range(SEEDS)] for m in range(SEEDS)]


def chain_unit(a: fmpq, b: fmpq) -> arb:
    """(1 + ρ)^(4a), at the working precision."""
    return (1 + crossing_rho()) ** arb(4 * oriented(a, b)[0])


def first_derivatives(family: Family, start: fmpq, sums: list[arb_poly]) -> list[arb_poly]:
    """The `jets` that belong to these moments, at the working precision."""
    unit, delta = chain_unit(family.a, family.b), fmpq_poly([start, 1])
    root = unit * arb(8).sqrt()
    return [
        sum(
            (
                (arb_poly(r(delta)) * unit + arb_poly(s(delta)) * root) * total
                for (r, s), total in zip(row, sums, strict=True)
            ),
            arb_poly(),
        )
        for row in chain_rule(family.a, family.b)
    ]


def seeds(family: Family, start: fmpq, bits: int) -> Seeds:
    """Enclosures about 2^−`bits` wide. The series is kept, so a second call costs little."""
    denominator, sums = moments(family, start, bits)
    with precision(bits + GUARD_BITS):
        return Seeds(start, denominator, first_derivatives(family, start, sums))
