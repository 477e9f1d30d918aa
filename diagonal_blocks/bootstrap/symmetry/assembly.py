"""A derivation as sectors of F functions, with the operators that symmetry singles out."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from flint import fmpq

from diagonal_blocks.arithmetic.numbers import exact_text
from diagonal_blocks.bootstrap.model.expressions import Value
from diagonal_blocks.bootstrap.model.operator import Operator
from diagonal_blocks.bootstrap.model.origin import (
    CENTRAL_CHARGE,
    CURRENT_CENTRAL_CHARGE,
    Charge,
    central_charge,
    current_central_charge,
)
from diagonal_blocks.bootstrap.model.sector import Sector
from diagonal_blocks.bootstrap.model.terms import Combination, NamedTerm
from diagonal_blocks.bootstrap.symmetry.associativity import Relation
from diagonal_blocks.bootstrap.symmetry.derivation import Derivation
from diagonal_blocks.bootstrap.symmetry.invariants import SINGLET
from diagonal_blocks.bootstrap.symmetry.multiplets import square_root

Terms = dict[NamedTerm, fmpq]  # the coefficients of terms whose own is 1


def _entry(by_parity: Sequence[Terms]) -> Combination:
    """The sum that equals each of these at its parity."""
    even, odd = by_parity[0], by_parity[-1]
    terms = []
    for term in even | odd:
        one, two = even.get(term, fmpq(0)), odd.get(term, fmpq(0))
        terms.append(replace(term, coefficient=(one + two) / 2))
        terms.append(replace(term, coefficient=(one - two) / 2, alternating=True))
    return Combination.of(terms)


def _matrix(
    relation: Relation, multiplets: Sequence[int], size: int, deltas: Sequence[str]
) -> list[list[Combination]]:
    entries: dict[tuple[int, int], list[Terms]] = {}
    for (number, row, column, ordering), x in relation.coefficients.items():
        if number in multiplets:
            term = NamedTerm(fmpq(1), relation.sign, tuple(deltas[k] for k in ordering))
            parities = entries.setdefault((row, column), [{} for _ in multiplets])
            parities[multiplets.index(number)][term] = x if row == column else x / 2
    sums, zero = {place: _entry(each) for place, each in entries.items()}, Combination()
    return [[sums.get((min(i, j), max(i, j)), zero) for j in range(size)] for i in range(size)]


def sectors(derivation: Derivation, deltas: Sequence[str]) -> Iterator[Sector]:
    """`deltas` names the external dimensions. The parity with fewer coefficients has zero rows."""
    every = derivation.multiplets
    for name in dict.fromkeys(each.sector for each in every):
        numbers = [k for k, each in enumerate(every) if each.sector == name]
        size = max(len(every[k].couplings) for k in numbers)
        spins = "all" if numbers[1:] else ("even", "odd")[every[numbers[0]].parity]
        vector = [_matrix(relation, numbers, size, deltas) for relation in derivation.relations]
        yield Sector(name, spins=spins, vector=vector)


def identity(derivation: Derivation) -> Operator:
    ope = [sum(row) for row in zip(*derivation.identity(), strict=True)]
    return Operator(SINGLET, 0, 0, ope=None if ope == [1] else ope)


def _roots(number: fmpq) -> Iterator[fmpq]:
    """Rational numbers whose squares add up to this one: a single one if there is one."""
    if root := square_root(number):
        yield root
        return
    rest = number.p * number.q
    while rest:
        yield fmpq(rest.isqrt(), number.q)
        rest -= rest.isqrt() ** 2


def exchanged(derivation: Derivation, deltas: Sequence[str]) -> Iterator[Operator]:
    """An operator whose λ has an irrational factor is split into several with rational ones."""
    for place, delta in enumerate(deltas):
        for multiplet, norm, columns in derivation.exchanged(place):
            for root in _roots(1 / norm):
                ope = [[x * root for x in row] for row in zip(*columns, strict=True)]
                yield Operator(multiplet.sector, 0, delta, ope)


def _multiple(factors: Sequence[fmpq], deltas: Sequence[str]) -> Value:
    """Of one of the dimensions: a coefficient belongs to one product."""
    for factor, delta in zip(factors, deltas, strict=True):
        if factor:
            return delta if factor == 1 else f"{exact_text(factor)}*{delta}"
    return fmpq(0)


def charges(derivation: Derivation, deltas: Sequence[str]) -> dict[str, Charge]:
    ward = [_multiple(row, deltas) for row in zip(*derivation.identity(), strict=True)]
    found = {CENTRAL_CHARGE: central_charge(SINGLET, ward)}
    if current := derivation.current():
        multiplet, norm, (column,) = current
        found[CURRENT_CENTRAL_CHARGE] = current_central_charge(multiplet.sector, column, 2 / norm)
    return found
