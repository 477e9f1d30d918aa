"""A combination of a table's entries as Σ_i A_i(Δ, ℓ) S_i, for all Δ and all spins at once.

The S_i are the moments of the ρ series, which stay bounded. All the growth is in the polynomials
A_i, and those are found exactly: a power that cancels is then zero, not a ball around zero that
would hide the sign at infinity.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

from flint import arb_poly, fmpq, fmpq_mat, fmpq_mpoly, fmpq_mpoly_ctx, fmpq_poly

from diagonal_blocks.arithmetic.bivariate import packed
from diagonal_blocks.enclosure.casimir_form import SEEDS, monomials, taylor_matrix
from diagonal_blocks.enclosure.quadrant import Quadrant
from diagonal_blocks.enclosure.seeds import chain_constants, chain_rule
from diagonal_blocks.generated.casimir import eigenvalues

LABELS = fmpq_mpoly_ctx.get(("delta", "spin"))


class MomentForm(NamedTuple):
    """A_i = r · unit + s · root, for the pair (r, s) at `parts[i]` and the `chain_constants`."""

    a: fmpq
    b: fmpq
    parts: list[tuple[fmpq_mpoly, fmpq_mpoly]]

    def weights(self, balls: Any) -> list[arb_poly]:
        """The A_i at the working precision. `balls` takes a polynomial in Δ and ℓ to balls."""
        unit, root = chain_constants(self.a, self.b)
        return [balls(r) * unit + balls(s) * root for r, s in self.parts]

    def at_spin(self, spin: int, start: fmpq) -> list[arb_poly]:
        """The A_i of one spin, as polynomials in x = Δ − start."""

        def balls(polynomial: fmpq_mpoly) -> arb_poly:
            in_delta = fmpq_poly()
            for (power, _), coefficient in polynomial.subs({"spin": spin}).terms():
                in_delta[power] = coefficient
            return arb_poly(in_delta(fmpq_poly([start, 1])))

        return self.weights(balls)

    def on_quadrant(self, quadrant: Quadrant, stride: int) -> list[arb_poly]:
        """The A_i as `packed` polynomials in x and y."""
        labels = quadrant.labels(*LABELS.gens())
        return self.weights(lambda polynomial: packed(polynomial.compose(*labels), stride))


def moment_form(d: fmpq, a: fmpq, b: fmpq, order: int, weights: Sequence[fmpq]) -> MomentForm:
    """Σ weights · c[m, n] / (4ρ)^Δ, with the weights in the order of `taylor_matrix`."""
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

    return MomentForm(a, b, [(part(i, 0), part(i, 1)) for i in range(SEEDS)])
