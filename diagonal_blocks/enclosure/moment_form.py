"""A combination of a table's entries as Σ_i A_i(Δ, ℓ) S_i, for all Δ and all spins at once.

The S_i are the moments of the ρ series, which stay bounded. All the growth is in the polynomials
A_i, and those are found exactly: a power that cancels is then zero, not a ball around zero that
would hide the sign at infinity.
"""

from collections.abc import Sequence

from flint import arb_poly, fmpq, fmpq_mat, fmpq_mpoly, fmpq_mpoly_ctx, fmpq_poly

from diagonal_blocks.enclosure.casimir_form import SEEDS, monomials, taylor_matrix
from diagonal_blocks.enclosure.seeds import chain_rule
from diagonal_blocks.generated.casimir import eigenvalues

LABELS = fmpq_mpoly_ctx.get(("delta", "spin"))


def moment_form(
    d: fmpq, a: fmpq, b: fmpq, order: int, weights: Sequence[fmpq]
) -> list[tuple[fmpq_mpoly, fmpq_mpoly]]:
    """The (r_i, s_i) of Σ weights · c[m, n] = (4ρ)^Δ · `chain_unit` · Σ_i (r_i + √8 s_i) S_i.

    The weights follow the rows of `taylor_matrix`.
    """
    row = (fmpq_mat([weights]) * taylor_matrix(d, a, b, order)).entries()
    delta, spin = LABELS.gens()
    casimirs, zero = eigenvalues(delta, spin, d / 2 - 1), LABELS.constant(0)
    terms = list(zip(monomials(order), row, strict=True))
    of_seeds = [
        LABELS.from_dict({(p, q): c for (k, p, q), c in terms if k == seed}).compose(*casimirs)
        for seed in range(SEEDS)
    ]

    def part(i: int, which: int) -> fmpq_mpoly:
        rules = (rule[i][which].coeffs() for rule in chain_rule(a, b))
        factors = (LABELS.from_dict({(k, 0): c for k, c in enumerate(rule)}) for rule in rules)
        return sum((p * factor for p, factor in zip(of_seeds, factors, strict=True)), zero)

    return [(part(i, 0), part(i, 1)) for i in range(SEEDS)]


def at_spin(polynomial: fmpq_mpoly, spin: int, start: fmpq) -> arb_poly:
    """A polynomial in Δ and ℓ at one spin, in powers of x = Δ − start."""
    terms = {powers[0]: c for powers, c in polynomial.subs({"spin": spin}).terms()}
    in_delta = fmpq_poly([terms.get(k, 0) for k in range(max(terms, default=0) + 1)])
    return arb_poly(in_delta(fmpq_poly([start, 1])))
