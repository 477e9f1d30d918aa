"""α·V / (4ρ)^Δ and its minors as exact polynomials in Δ, ℓ and the moments of the ρ series.

Nothing here is rounded or cut off, so whatever cancels at infinity cancels exactly.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from math import lcm
from typing import Any

from flint import arb, arb_poly, fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from diagonal_blocks.arithmetic.power_series import binomial
from diagonal_blocks.bootstrap.checker.minors import Minor, leading_minors
from diagonal_blocks.bootstrap.model.problem import Problem
from diagonal_blocks.bootstrap.model.system import Operator
from diagonal_blocks.bootstrap.model.terms import Combination, Term
from diagonal_blocks.conventions.coordinates import index
from diagonal_blocks.enclosure.casimir_form import SEEDS
from diagonal_blocks.enclosure.moment_form import LABELS, moment_form
from diagonal_blocks.enclosure.seeds import chain_unit

Externals = tuple[fmpq, fmpq]  # (a, b)
Ope = tuple[tuple[fmpq, ...], ...] | None
Balls = Callable[[fmpq_mpoly], arb_poly]
# For each product of moments, its weight: a sum of 4^exponent times polynomials in Δ and ℓ.
Expansion = dict[tuple[int, ...], list[tuple[fmpq, fmpq_mpoly]]]

MAX_EXPANDED_ROWS = 3  # the products of moments in a minor multiply quickly with its size
_POWERS = fmpq_mpoly_ctx.get(("m", "n"))


@dataclass(frozen=True)
class Functional:
    """The numbers α, and the problem that they are meant for. It pickles, for the workers."""

    problem: Problem
    alpha: tuple[fmpq, ...]

    def __hash__(self) -> int:
        return hash(tuple(value.p for value in self.alpha))  # far quicker than that of the fields

    @property
    def usual_bits(self) -> int:
        """An accuracy of the blocks that decides most claims at this order."""
        return 56 + 4 * self.problem.order


class ExactForm:
    """The matrix of one sector, for all spins of one parity.

    Its variables are Δ, ℓ, √8, a root of 1/4 of which each 4^−power is a power, and four moments
    for each of the `families`. It has `size` rows, and this `degree` in Δ.
    """

    def __init__(
        self, functional: Functional, entries: Sequence[Sequence[Sequence[Combination]]]
    ) -> None:
        problem, size = functional.problem, range(len(entries))
        weights = {(i, j): _merged(functional, entries[i][j]) for i in size for j in size[i:]}
        keys = {key for each in weights.values() for key in each}
        self.families: list[Externals] = sorted({ab for _, ab in keys})
        self._least = min((power for power, _ in keys), default=fmpq(0))
        self._root = lcm(*(int((power - self._least).q) for power, _ in keys))
        ring = fmpq_mpoly_ctx.get(("v", 4 + SEEDS * len(self.families)))
        delta, spin, root8, quarter, *moments = ring.gens()

        def part(power: fmpq, ab: Externals, row: list[fmpq]) -> fmpq_mpoly:
            form = moment_form(problem.d, *ab, problem.order, row)
            own = moments[SEEDS * self.families.index(ab) :]
            terms = (
                (r.compose(delta, spin) + root8 * s.compose(delta, spin)) * moment
                for (r, s), moment in zip(form, own, strict=False)
            )
            return sum(terms, ring.constant(0)) * quarter ** ((power - self._least) * self._root).p

        totals = {
            place: sum((part(*key, row) for key, row in each.items()), ring.constant(0))
            for place, each in weights.items()
        }
        self._matrix = [[totals[min(i, j), max(i, j)] for j in size] for i in size]
        self.size, self.degree = len(size), max(0, *(t.degrees()[0] for t in totals.values()))
        self._entries = {place: self._expansion(total) for place, total in totals.items()}

    def _expansion(self, polynomial: fmpq_mpoly) -> Expansion:
        groups: dict[Any, dict[Any, fmpq]] = defaultdict(dict)
        for powers, coefficient in polynomial.terms():
            groups[powers[2:]][powers[:2]] = coefficient
        expansion: Expansion = defaultdict(list)
        for (root8, quarter, *counts), terms in groups.items():
            factors = tuple(k for k, count in enumerate(counts) for _ in range(count))
            exponent = fmpq(3 * root8, 4) - fmpq(quarter, self._root) - self._least * len(factors)
            expansion[factors].append((exponent, LABELS.from_dict(terms)))
        return expansion

    @cached_property
    def _minors(self) -> list[tuple[tuple[int, ...], Expansion]]:
        minors = leading_minors(self._matrix)
        # Above a definite corner, a determinant that is zero throughout leaves it semidefinite.
        kept = minors[:-1] if minors and not len(minors[-1].value) else minors
        return [(rows, self._expansion(value)) for rows, value in kept]

    def minors(
        self, sums: Mapping[Externals, Sequence[arb_poly]], balls: Balls, expanded: bool
    ) -> list[Minor]:
        """Enclosures of the leading minors of Q · α·V / (4ρ)^Δ, from those of the Q · S_k.

        `balls` takes a polynomial in Δ and ℓ to the variables of the sums. With `expanded` the
        minors are formed before any ball enters, which costs more and is sharper.
        """
        moments = [total * chain_unit(*ab) for ab in self.families for total in sums[ab]]

        def enclosed(expansion: Expansion) -> arb_poly:
            """By Horner's rule, because the products of two long polynomials are the cost."""
            total = sum((balls(p) * arb(4) ** arb(e) for e, p in expansion.get((), [])), arb_poly())
            for k in sorted({factors[0] for factors in expansion if factors}):
                rest = {key[1:]: parts for key, parts in expansion.items() if key[:1] == (k,)}
                total += moments[k] * enclosed(rest)
            return total

        size = range(self.size)
        if expanded and 1 < self.size <= MAX_EXPANDED_ROWS:
            return [Minor(rows, enclosed(expansion)) for rows, expansion in self._minors]
        entries = {place: enclosed(expansion) for place, expansion in self._entries.items()}
        return leading_minors([[entries[min(i, j), max(i, j)] for j in size] for i in size])


@lru_cache(maxsize=32)
def exact_form(functional: Functional, sector: str, parity: int, ope: Ope = None) -> ExactForm:
    """Of Mᵀ (α·V) M if the OPE coefficients are restricted to λ = M μ by `ope`."""
    system, operator = functional.problem.system, Operator(sector, parity, 0, ope)
    size = range(system.freedom(operator))
    entries = [[system.operator_entry(operator, i, j) for j in size] for i in size]
    return ExactForm(functional, entries)


def _merged(
    functional: Functional, entry: Sequence[Combination]
) -> dict[tuple[fmpq, Externals], list[fmpq]]:
    """The `_weights` of all equations, summed for each power and family, unless they vanish."""
    rows = defaultdict(list)
    for equation, combination in enumerate(entry):
        for term in combination.terms:
            key = term.power, (term.delta12 / -2, term.delta34 / 2)
            rows[key].append(_weights(functional, equation, term))
    totals = {
        key: [sum(column, fmpq(0)) for column in zip(*each, strict=True)]
        for key, each in rows.items()
    }
    return {key: row for key, row in totals.items() if any(row)}


def _weights(functional: Functional, equation: int, term: Term) -> list[fmpq]:
    """α on one term of one equation, over 4^−power, as weights of the block's c[m, n]."""
    problem = functional.problem
    order, pairs = problem.order, zip(problem.components, functional.alpha, strict=True)
    # With α's powers reversed, a product with the series of (4v)^power collects each weight.
    reverse: dict[tuple[int, ...], fmpq] = {
        (order - m, order - n): value
        for (own, m, n), value in pairs
        if own == equation and (-1) ** m == term.sign
    }
    series: dict[tuple[int, ...], fmpq] = {
        (m, n): (-1) ** (m + n) * outer * inner
        for n, outer in enumerate(binomial(term.power, 1, order // 2 + 1, fmpq))
        for m, inner in enumerate(binomial(2 * (term.power - n), 1, order - 2 * n + 1, fmpq))
    }
    product = _POWERS.from_dict(reverse) * _POWERS.from_dict(series) * (2 * term.coefficient)
    return [product[order - m, order - n] for m, n in index("ts", order, problem.d == 1)]
