"""α·V / (4ρ)^Δ as exact polynomials in Δ and ℓ, times the moments of the ρ series.

Nothing here is rounded or cut off, so whatever cancels at infinity cancels exactly. Lemmas 1 and 2
of docs/proofs/certificate.md.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import product
from typing import Any

from flint import fmpq, fmpq_mat, fmpq_mpoly, fmpq_mpoly_ctx

from diagonal_blocks.bootstrap.model.components import Component
from diagonal_blocks.bootstrap.model.instance import Entry
from diagonal_blocks.bootstrap.model.terms import Term
from diagonal_blocks.conventions.coordinates import index
from diagonal_blocks.conventions.crossing_point import v_power
from diagonal_blocks.enclosure.moment_form import moment_form

Externals = tuple[fmpq, fmpq]  # (a, b)
# At ((a, b), k, e), the polynomial that multiplies 4^e · `chain_unit` · S_k. None is zero.
Form = dict[tuple[Externals, int, fmpq], fmpq_mpoly]
Forms = list[list[Form]]  # a symmetric matrix

_POWERS = fmpq_mpoly_ctx.get(("m", "n"))
_ROOT_OF_8 = fmpq(3, 4)  # as a power of 4


@dataclass(frozen=True)
class Candidate:
    """The numbers α of a functional, and what they multiply. It pickles, for the workers."""

    d: fmpq
    order: int
    components: tuple[Component, ...]
    alpha: tuple[fmpq, ...]

    def __hash__(self) -> int:
        return hash(tuple(value.p for value in self.alpha[::16]))  # far quicker than all fields


@lru_cache(maxsize=64)
def exact_form(functional: Candidate, matrix: tuple[tuple[Entry, ...], ...]) -> Forms:
    size = range(len(matrix))
    upper = {(i, j): _form(functional, matrix[i][j]) for i in size for j in size[i:]}
    return [[upper[min(i, j), max(i, j)] for j in size] for i in size]


def _form(functional: Candidate, entry: Entry) -> Form:
    terms = []
    for (power, ab), row in block_weights(functional, entry).items():
        for k, (r, s) in enumerate(moment_form(functional.d, *ab, functional.order, row)):
            terms += [((ab, k, -power), r), ((ab, k, _ROOT_OF_8 - power), s)]
    return _total(terms)


def _total(terms: Iterable[tuple[tuple[Externals, int, fmpq], fmpq_mpoly]]) -> Form:
    """Powers of 4 that are rational multiples of each other are collected."""
    total: Form = {}
    for (ab, k, exponent), polynomial in terms:
        twos = (2 * exponent).floor()
        key = ab, k, exponent - fmpq(twos, 2)
        total[key] = polynomial * fmpq(2) ** twos + total.get(key, 0)
    return {key: polynomial for key, polynomial in total.items() if len(polynomial)}


def block_weights(functional: Candidate, entry: Entry) -> dict[tuple[fmpq, Externals], list[fmpq]]:
    """α on an entry: for each power p of v and each family, the weights of 4^−p · c[m, n]."""
    order, reverse = functional.order, defaultdict(list)
    for equation, combination in enumerate(entry):
        for term in combination.terms:
            key = term.power, (term.delta12 / -2, term.delta34 / 2)
            reverse[key].append(_reversed(functional, equation, term))
    keys, weights = index("ts", order, functional.d == 1), {}
    for (power, ab), parts in reverse.items():
        # With α's powers reversed, a product with the series of (4v)^p collects each weight.
        series: Any = v_power(power, order)
        total = sum(parts[1:], parts[0]) * _POWERS.from_dict(series)
        weights[power, ab] = [total[order - m, order - n] for m, n in keys]
    return weights


def _reversed(functional: Candidate, equation: int, term: Term) -> fmpq_mpoly:
    """The crossed half of F∓ doubles the components of its sign, and cancels the others."""
    order, pairs = functional.order, zip(functional.components, functional.alpha, strict=True)
    values: dict[tuple[int, ...], fmpq] = {
        (order - m, order - n): value
        for (own, m, n), value in pairs
        if own == equation and (-1) ** m == term.sign
    }
    return _POWERS.from_dict(values) * (2 * term.coefficient)


@lru_cache(maxsize=64)
def reduced_form(functional: Candidate, matrix: tuple[tuple[Entry, ...], ...]) -> Forms:
    """The exact form in another constant basis, without its zero rows. Definiteness is the same.

    What is singular, throughout or in a limit, then shows as exact zeros and not as balls.
    """
    forms = exact_form(functional, matrix)
    # Scaling a row by 4^(Δ₁ + Δ₂)/4 makes rational what would cancel between its F∓ and others'.
    scales = [
        min((t.power for c in r[i] for t in c.terms), default=fmpq(0)) for i, r in enumerate(matrix)
    ]
    forms = [
        [
            _total(((ab, k, e + (s + t) / 2), p) for (ab, k, e), p in form.items())
            for t, form in zip(scales, row, strict=True)
        ]
        for s, row in zip(scales, forms, strict=True)
    ]
    while vector := _cancelling(forms):
        last = max(vector, key=lambda i: (_has_pole(forms[i]), _degree(forms[i][i])))
        forms[last] = [_combined(column, vector) for column in zip(*forms, strict=True)]
        for row in forms:
            row[last] = _combined(row, vector)
    kept = [i for i, row in enumerate(forms) if any(row)]
    return [[forms[i][j] for j in kept] for i in kept]


def _combined(forms: Sequence[Form], vector: Mapping[int, fmpq]) -> Form:
    return _total((key, p * c) for i, c in vector.items() for key, p in forms[i].items())


def _has_pole(row: Sequence[Form]) -> bool:
    """At the unitarity bound of a spin, the blocks with a ≠ 0 and b ≠ 0 have one."""
    return any(a * b for form in row for (a, b), _, _ in form)


def _degree(form: Form) -> int:
    return max((polynomial.total_degree() for polynomial in form.values()), default=-1)


def _cancelling(forms: Forms) -> dict[int, fmpq]:
    """Rows whose poles cancel in some combination, or whose highest powers do, if there are any."""
    size, degrees = range(len(forms)), [_degree(row[i]) for i, row in enumerate(forms)]
    polar = [i for i in size if _has_pole(forms[i])]
    vector = _dependence(forms, polar, size, lambda ab, _: bool(ab[0] * ab[1]))
    for top in sorted(set(degrees) - {-1}):
        rows = [i for i in size if degrees[i] == top]
        vector = vector or _dependence(forms, rows, rows, lambda _, degree: degree >= top)  # noqa: B023
    return vector


def _dependence(
    forms: Forms,
    rows: Sequence[int],
    columns: Sequence[int],
    counts: Callable[[Externals, int], bool],
) -> dict[int, fmpq]:
    """A combination of these rows in which the terms that count vanish, with no zero in it."""
    if len(rows) < 2:
        return {}
    terms: dict[object, list[fmpq]] = defaultdict(lambda: [fmpq(0)] * len(rows))
    for (place, i), j in product(enumerate(rows), columns):
        for key, polynomial in forms[i][j].items():
            name = j, str(key)  # rationals hash slowly
            for powers, c in polynomial.terms():
                if counts(key[0], sum(powers)):
                    terms[name, powers][place] = c
    null, count = fmpq_mat(list(terms.values())).numer_denom()[0].nullspace()
    return {i: fmpq(null[k, 0]) for k, i in enumerate(rows) if count and null[k, 0] != 0}
