"""The ρ series at the crossing point, enclosed for every Δ = start + x with x >= 0.

G(z, z) = (4ρ)^Δ (1 + ρ)^(4a) Σ u_n ρ^n. Each u_n is an exact rational function of x, and the
last few that are kept bound all later ones. Lemmas 1 and 2 of docs/proofs/approximation.md.
"""

from math import lcm

from flint import arb, arb_poly, fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpq_poly, fmpz_poly

from diagonal_blocks.arithmetic.numbers import short_text
from diagonal_blocks.conventions.crossing_point import crossing_rho
from diagonal_blocks.conventions.parameters import Family
from diagonal_blocks.errors import LimitError, PoleError
from diagonal_blocks.generated.recursions import reduced_scalar, reduced_spinning

GROWTH = 4  # past the cut, |u_n| grows no faster than GROWTH^n; 1/ρ is 5.83
MIN_TERMS = 16  # from here on GROWTH · ρ · (1 + 1/N)³ < 1
MAX_TERMS = 1200


def _recursion(family: Family, start: fmpq, first: int) -> list[fmpq_mpoly]:
    """The p_j of Σ_j p_j u_(n−j) = 0 as polynomials in x = Δ − start and y = n − first."""
    d, spin, a, b = family
    x, y = fmpq_mpoly_ctx.get(("x", "y")).gens()
    recursion = reduced_spinning if spin else reduced_scalar
    return list(recursion(y + first, x + start, fmpq(spin), d / 2 - 1, a, b))


def growth_is_proved(family: Family, start: fmpq, cut: int) -> bool:
    """Whether p_0 > 0 and Σ_(j≥1) |p_j| / GROWTH^j ≤ p_0 for all n > `cut` and Δ ≥ `start`."""
    leading, *others = _recursion(family, start, cut + 1)
    slack = dict(leading.terms())
    for j, row in enumerate(others, 1):
        for monomial, coefficient in row.terms():
            slack[monomial] = slack.get(monomial, fmpq(0)) - abs(coefficient) / GROWTH**j
    return min(slack.values()) >= 0 and slack.get((0, 0), fmpq(0)) > 0


def _first_cut(family: Family, start: fmpq, terms: int) -> int:
    cut = max(terms, MIN_TERMS)
    while cut <= MAX_TERMS:
        if growth_is_proved(family, start, cut):
            return cut
        cut += cut // 4
    raise LimitError(f"this proof needs more than the limit of {MAX_TERMS} terms of the ρ series")


def _whole_rows(rows: list[fmpq_mpoly]) -> list[list[fmpz_poly]]:
    """For each p_j and each power of x, a polynomial in y. All are scaled by one integer."""
    scale = lcm(*(int(c.q) for row in rows for c in row.coeffs()))
    table = [[fmpz_poly() for _ in range(row.degrees()[0] + 1)] for row in rows]
    for row, polynomials in zip(rows, table, strict=True):
        for (power_of_x, power_of_y), coefficient in row.terms():
            polynomials[power_of_x][power_of_y] = (coefficient * scale).p
    return table


def tails(last: list[fmpz_poly], cut: int, count: int) -> list[arb_poly]:
    """Enclosures of Σ_(n>cut) n^k u_n ρ^n for k < `count`, from u_cut, u_(cut−1), … in `last`."""
    rho = crossing_rho()
    size = arb_poly()
    for back, term in enumerate(last):
        size += arb_poly([abs(c) for c in term.coeffs()]) * GROWTH**back
    result = []
    for k in range(count):
        ratio = GROWTH * rho * fmpq(cut + 1, cut) ** k
        result.append(size * (arb(0, 1) * rho**cut * cut**k * ratio / (1 - ratio)))
    return result


def moments(
    family: Family, start: fmpq, terms: int, count: int
) -> tuple[fmpq_poly, list[arb_poly]]:
    """A monic Q(x) > 0 on x > 0, and enclosures of Q · Σ n^k u_n ρ^n for k < `count` ≤ 4.

    At least `terms` terms are summed exactly. The zeros of Q are true poles of the block.
    """
    cut = _first_cut(family, start, terms)
    rows = _whole_rows(_recursion(family, start, 0))
    rho, power = crossing_rho(), arb(1)
    denominator = fmpz_poly([1])
    last = [denominator]  # numerators over the one denominator, latest first
    sums = [arb_poly([int(k == 0)]) for k in range(count)]
    for n in range(1, cut + 1):
        leading, *others = (fmpz_poly([p(n) for p in row]) for row in rows)
        term = -sum((p * u for p, u in zip(others, last, strict=False)), fmpz_poly())
        # Exact cancellation removes every singularity that is not a pole.
        common = term.gcd(leading)
        term, factor = term // common, leading // common
        if min(factor.coeffs()) < 0:
            raise PoleError(
                f"the spin {family.spin} block has a pole above Δ = {short_text(start)}"
            )
        denominator *= factor
        last = [term] + [u * factor for u in last[: len(others) - 1]]
        power *= rho
        rounded, weight = arb_poly(term) * power, arb_poly(factor)
        sums = [total * weight + rounded * n**k for k, total in enumerate(sums)]
    top = denominator.leading_coefficient()
    whole = [total + tail for total, tail in zip(sums, tails(last, cut, count), strict=True)]
    return fmpq_poly(denominator) / top, [total * (1 / arb(top)) for total in whole]
