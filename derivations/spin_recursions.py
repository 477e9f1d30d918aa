"""The recursions in spin, eqs. (3.11) and (3.13).

The ansatz is a linear relation among G/z, (1 − z) G' and G at (Δ, ℓ) and the four blocks at
(Δ ± 1, ℓ ± 1). Four orders in z leave three relations, and one more order checks them. That they
hold to all orders is the result of Dolan and Osborn that the paper quotes.
"""

from __future__ import annotations

from functools import cache, reduce
from typing import Any

import sympy as sp
from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from derivations.casimir import a, b, c2, delta, eigenvalues, eps, spin, z
from derivations.emit import Function, Module
from derivations.operators import on_diagonal, quadratic
from derivations.recursions import casimir_values, n, recursion, s

SYMBOLS = (delta, spin, eps, a, b)
RING = fmpq_mpoly_ctx.get(tuple(map(str, SYMBOLS)), "lex")  # SymPy's gcd is too slow for this
DELTA, SPIN, *OTHERS = RING.gens()
ZERO, ONE = RING.constant(0), RING.constant(1)
NEIGHBOURS = ((-1, 1), (-1, -1), (1, 1), (1, -1))  # shifts of Δ and ℓ
INVERSE, DERIVATIVE, CONSTANT, DOWN_UP, DOWN_DOWN, UP_UP, UP_DOWN = range(7)
ORDERS = 5
Row = list[fmpq_mpoly]


def to_flint(polynomial: sp.Expr) -> fmpq_mpoly:
    terms = sp.Poly(polynomial, *SYMBOLS).terms()
    return RING.from_dict({powers: fmpq(c.p, c.q) for powers, c in terms})


def to_sympy(polynomial: fmpq_mpoly) -> sp.Expr:
    def convert(factor: fmpq_mpoly) -> sp.Expr:
        terms = {tuple(map(int, k)): sp.Rational(int(c.p), int(c.q)) for k, c in factor.terms()}
        return sp.Poly(terms, *SYMBOLS).as_expr()

    constant, factors = polynomial.factor()
    return sp.Mul(convert(ONE * constant), *(convert(f) ** int(k) for f, k in factors))


def primitive(row: Row) -> Row:
    common = reduce(fmpq_mpoly.gcd, sorted(row, key=len))
    return [entry / common for entry in row] if common else row


@cache
def series() -> Row:
    """a_0, a_1, … times their common denominator."""
    rows = [p.subs(s, delta + n).subs(casimir_values(False)) for p in recursion("z", False)]
    terms = [ONE]
    for level in range(1, ORDERS):
        first, *rest = (to_flint(p.subs(n, level)) for p in rows)
        new = sum((p * term for p, term in zip(rest, terms[::-1], strict=False)), ZERO)
        terms = primitive([first * term for term in terms] + [-new])
    return terms


def shifted(polynomial: fmpq_mpoly, shift: tuple[int, int]) -> fmpq_mpoly:
    return polynomial.compose(DELTA + shift[0], SPIN + shift[1], *OTHERS)


def columns() -> list[tuple[fmpq_mpoly, Row]]:
    """For each of the seven functions a denominator, and numerators from z^(Δ−1) on."""
    own = series()
    slope = [(DELTA + k) * term for k, term in enumerate(own)]
    result = [
        (own[0], own),
        (own[0], [now - last for now, last in zip(slope, [ZERO, *slope], strict=False)]),
        (own[0], [ZERO, *own]),
    ]
    for shift in NEIGHBOURS:
        terms = [shifted(term, shift) for term in own]
        result.append((terms[0], [ZERO] * (1 + shift[0]) + terms))
    return result


def order(k: int) -> Row:
    """The coefficient of z^(Δ−1+k), with its denominators cleared."""
    fractions = []
    for denominator, numerators in columns():
        fractions.append(primitive([numerators[k], denominator]))
    common = reduce(lambda p, q: p * (q / p.gcd(q)), (bottom for _, bottom in fractions))
    return [top * (common / bottom) for top, bottom in fractions]


def transverse() -> Row:
    """The leading term of order s = (z − z̄)²/4, which singles out the paper's basis.

    Off the diagonal 2/z is 1/z + 1/z̄ and (1 − z) d/dz is (1 − z) ∂ + (1 − z̄) ∂̄.
    """
    on_f, on_g = on_diagonal(quadratic)
    power = sum(p * sp.ff(delta, r) / z**r for r, p in enumerate(on_f.coefficients))
    ratio = sp.cancel(-sp.expand_func(power) * z**2 / on_g.coefficients[0]).subs(z, 0)
    # G = t^Δ (1 + (top / bottom) s/t² + …), and `bottom` depends on ε alone.
    top, bottom = map(to_flint, sp.fraction(sp.cancel(ratio.subs(c2, eigenvalues()[0]))))
    lower = [shifted(top, shift) for shift in NEIGHBOURS[:2]]
    return [top + bottom, (DELTA - 2) * top, ZERO, *lower, ZERO, ZERO]


def dot(row: Row, vector: Row) -> fmpq_mpoly:
    return sum((p * q for p, q in zip(row, vector, strict=True)), ZERO)


def restrict(basis: list[Row], row: Row) -> list[Row]:
    """A basis of the combinations on which the row vanishes."""
    values = primitive([dot(row, vector) for vector in basis])
    pivot = min((k for k, value in enumerate(values) if value), key=lambda k: len(values[k]))
    return [
        primitive(
            [values[pivot] * p - value * q for p, q in zip(vector, basis[pivot], strict=True)]
        )
        for k, (vector, value) in enumerate(zip(basis, values, strict=True))
        if k != pivot
    ]


def unit(position: int) -> Row:
    return [ONE if k == position else ZERO for k in range(7)]


def relation(conditions: list[Row], position: int, value: fmpq_mpoly) -> list[tuple[Any, Any]]:
    """The relation that meets two more conditions and has `value` at `position`, as fractions."""
    *orders, check = (order(k) for k in range(ORDERS))
    (vector,) = reduce(restrict, conditions + orders, [unit(k) for k in range(7)])
    assert not dot(check, vector)
    fractions = (primitive([entry * value, vector[position]]) for entry in vector)
    return [(to_sympy(top), to_sympy(bottom)) for top, bottom in fractions]


def generated() -> Module:
    relations = {
        "inverse": relation([unit(DERIVATIVE), transverse()], INVERSE, 2 * ONE),
        "derivative": relation([unit(INVERSE), transverse()], DERIVATIVE, ONE),
        "algebraic": relation([unit(INVERSE), unit(DERIVATIVE)], DOWN_UP, 1 - DELTA),
        "combined": relation([unit(UP_UP), unit(UP_DOWN)], DERIVATIVE, ONE),
    }
    summary = "(Numerator, denominator) of each coefficient in the {} relation{}."
    functions = []
    for name, fractions in relations.items():
        quotients = [top / bottom for top, bottom in fractions]
        cases = [(name, "", quotients)]
        if name != "algebraic":
            # Setting ℓ = 0 first gives ℓ/(ℓ + ε) its meaning in d = 2.
            cases.append((f"{name}_scalar", ", at spin 0", [q.subs(spin, 0) for q in quotients]))
        for label, remark, values in cases:
            result = [sp.fraction(sp.factor(value)) for value in values]
            functions.append(Function(label, summary.format(name, remark), SYMBOLS, result))
    return Module(
        "Relations among G/z, (1 − z) G', G and the blocks at (Δ, ℓ) + "
        + ", ".join(map(str, NEIGHBOURS)),
        functions,
    )
