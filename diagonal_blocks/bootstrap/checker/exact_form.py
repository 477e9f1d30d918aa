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

from diagonal_blocks.bootstrap.checker.minors import Minor, leading_minors
from diagonal_blocks.bootstrap.model.components import Component
from diagonal_blocks.bootstrap.model.instance import Entry
from diagonal_blocks.bootstrap.model.terms import Term
from diagonal_blocks.conventions.coordinates import index
from diagonal_blocks.conventions.crossing_point import v_power
from diagonal_blocks.enclosure.casimir_form import SEEDS
from diagonal_blocks.enclosure.moment_form import LABELS, moment_form
from diagonal_blocks.enclosure.seeds import chain_unit

Externals = tuple[fmpq, fmpq]  # (a, b)
Balls = Callable[[fmpq_mpoly], arb_poly]
# For each product of moments, its weight: a sum of 4^exponent times polynomials in Δ and ℓ.
Weights = dict[tuple[int, ...], list[tuple[fmpq, fmpq_mpoly]]]

MAX_EXPANDED_ROWS = 3  # the products of moments in a minor multiply quickly with its size
_POWERS = fmpq_mpoly_ctx.get(("m", "n"))


@dataclass(frozen=True)
class Candidate:
    """The numbers α of a functional, and what they multiply. It pickles, for the workers."""

    d: fmpq
    order: int
    components: tuple[Component, ...]
    alpha: tuple[fmpq, ...]

    def __hash__(self) -> int:
        return hash(tuple(value.p for value in self.alpha))  # far quicker than that of the fields


class ExactForm:
    """The matrix of one sector, for all spins of one parity.

    Its variables are Δ, ℓ, √8, a root of 1/4 of which each 4^−power is a power, and four moments
    for each of the `families`. It has `size` rows, and this `degree` in Δ.
    """

    def __init__(self, functional: Candidate, entries: Sequence[Sequence[Entry]]) -> None:
        size = range(len(entries))
        weights = {(i, j): merged(functional, entries[i][j]) for i in size for j in size[i:]}
        keys = {key for each in weights.values() for key in each}
        self.families: list[Externals] = sorted({ab for _, ab in keys})
        self._least = min((power for power, _ in keys), default=fmpq(0))
        self._root = lcm(*(int((power - self._least).q) for power, _ in keys))
        ring = fmpq_mpoly_ctx.get(("v", 4 + SEEDS * len(self.families)))
        delta, spin, root8, quarter, *moments = ring.gens()

        def part(power: fmpq, ab: Externals, row: list[fmpq]) -> fmpq_mpoly:
            form = moment_form(functional.d, *ab, functional.order, row)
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

    def _expansion(self, polynomial: fmpq_mpoly) -> Weights:
        groups: dict[Any, dict[Any, fmpq]] = defaultdict(dict)
        for powers, coefficient in polynomial.terms():
            groups[powers[2:]][powers[:2]] = coefficient
        expansion: Weights = defaultdict(list)
        for (root8, quarter, *counts), terms in groups.items():
            factors = tuple(k for k, count in enumerate(counts) for _ in range(count))
            exponent = fmpq(3 * root8, 4) - fmpq(quarter, self._root) - self._least * len(factors)
            expansion[factors].append((exponent, LABELS.from_dict(terms)))
        return expansion

    @cached_property
    def _minors(self) -> list[tuple[tuple[int, ...], Weights]]:
        minors = leading_minors(self._matrix)
        # Above a definite corner, a determinant that is zero throughout leaves it semidefinite.
        kept = minors[:-1] if minors and not len(minors[-1].value) else minors
        return [(rows, self._expansion(value)) for rows, value in kept]

    def enclosed(
        self, sums: Mapping[Externals, Sequence[arb_poly]], balls: Balls
    ) -> list[list[arb_poly]]:
        """Enclosures of the entries of Q · α·V / (4ρ)^Δ, from those of the Q · S_k."""
        enclosed, size = self._encloser(sums, balls), range(self.size)
        entries = {place: enclosed(expansion) for place, expansion in self._entries.items()}
        return [[entries[min(i, j), max(i, j)] for j in size] for i in size]

    def minors(
        self, sums: Mapping[Externals, Sequence[arb_poly]], balls: Balls, expanded: bool
    ) -> list[Minor]:
        """Enclosures of the leading minors of Q · α·V / (4ρ)^Δ, from those of the Q · S_k.

        `balls` takes a polynomial in Δ and ℓ to the variables of the sums. With `expanded` the
        minors are formed before any ball enters, which costs more and is sharper.
        """
        if expanded and 1 < self.size <= MAX_EXPANDED_ROWS:
            enclosed = self._encloser(sums, balls)
            return [Minor(rows, enclosed(expansion)) for rows, expansion in self._minors]
        return leading_minors(self.enclosed(sums, balls))

    def _encloser(
        self, sums: Mapping[Externals, Sequence[arb_poly]], balls: Balls
    ) -> Callable[[Weights], arb_poly]:
        moments = [total * chain_unit(*ab) for ab in self.families for total in sums[ab]]

        def enclosed(expansion: Weights) -> arb_poly:
            """By Horner's rule, because the products of two long polynomials are the cost."""
            total = sum((balls(p) * arb(4) ** arb(e) for e, p in expansion.get((), [])), arb_poly())
            for k in sorted({factors[0] for factors in expansion if factors}):
                rest = {key[1:]: parts for key, parts in expansion.items() if key[:1] == (k,)}
                total += moments[k] * enclosed(rest)
            return total

        return enclosed


exact_form = lru_cache(maxsize=32)(ExactForm)


def merged(functional: Candidate, entry: Entry) -> dict[tuple[fmpq, Externals], list[fmpq]]:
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


def _weights(functional: Candidate, equation: int, term: Term) -> list[fmpq]:
    """α on one term of one equation, over 4^−power, as weights of the block's c[m, n]."""
    order, pairs = functional.order, zip(functional.components, functional.alpha, strict=True)
    # With α's powers reversed, a product with the series of (4v)^power collects each weight.
    reverse: dict[tuple[int, ...], fmpq] = {
        (order - m, order - n): value
        for (own, m, n), value in pairs
        if own == equation and (-1) ** m == term.sign
    }
    series: Any = v_power(term.power, order)
    product = _POWERS.from_dict(reverse) * _POWERS.from_dict(series) * (2 * term.coefficient)
    return [product[order - m, order - n] for m, n in index("ts", order, functional.d == 1)]
