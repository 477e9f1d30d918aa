"""Recursions for h[m, n] = ∂_t^m ∂_s^n G at any t, along and across the diagonal (section 4)."""

from __future__ import annotations

from collections import defaultdict

import sympy as sp
from sympy.polys.polyfuncs import symmetrize

from derivations.casimir import Equation, a, b, c2, c4, coefficients, eps, exponent, z, zbar
from derivations.differential import Operator
from derivations.emit import Function, Module
from derivations.operators import in_z, k, near_diagonal, quadratic, t, w
from derivations.recursions import n

m, total, product = sp.symbols("m S P")


def leibniz(operator: Operator, times: sp.Expr) -> dict[int, sp.Expr]:
    """The equation `operator` f = 0 differentiated `times` times: i → factor of f^(times+i)."""
    terms: dict[int, sp.Expr] = defaultdict(lambda: sp.S.Zero)
    for r, p in enumerate(operator.coefficients):
        for j in range(sp.degree(p, operator.x) + 1 if p != 0 else 0):
            terms[r - j] += sp.expand_func(sp.binomial(times, j)) * p.diff(operator.x, j)
    return {i: sp.expand(terms[i].subs(operator.x, t)) for i in sorted(terms, reverse=True)}


def along(operator: Operator) -> list[sp.Expr]:
    """p_j in Σ_j p_j h[n − j, 0] = 0, for n from the order of the ODE on."""
    return list(leibniz(operator, n - (len(operator.coefficients) - 1)).values())


def crossed(function: sp.Expr) -> sp.Expr:
    """The quadratic Casimir equation for v^exponent G, times v = (1 − z)(1 − z̄)."""
    total = sp.S.Zero
    for (i, j), factor in coefficients(quadratic).items():
        term = function
        for x in [z] * i + [zbar] * j:
            term = term.diff(x) + exponent * term / (1 - x)
        total += factor * term
    return (1 - z) * (1 - zbar) * total


def across(equation: Equation) -> dict[tuple[int, int], sp.Expr]:
    """(i, j) → p in Σ p h[m + i, n − j] = 0: a second-order equation at order s^(n−1)."""
    power = sp.Symbol("power")
    applied = near_diagonal(equation, 2 * power)  # on s^power, with s = w²
    assert applied == sp.expand(sum(applied.coeff(w, i) * w**i for i in (-2, 0, 2, 4)))
    terms = {}
    for j in range(4):
        # G has h[·, n − j] s^(n−j) / (n − j)!, and the equation is multiplied by (n − 1)!.
        weight = sp.expand_func(sp.ff(n, j)) / n
        symbol = sp.cancel(weight * applied.coeff(w, 2 * j - 2).subs(power, n - j))
        for i, p in leibniz(Operator.from_symbol(z, symbol.subs(t, z), k), m).items():
            terms[i, j] = p
    # So each step uses earlier entries of the table alone.
    assert all(i <= 2 * j for i, j in terms)
    return terms


def symmetric(p: sp.Expr) -> sp.Expr:
    """In terms of a + b and ab, which takes half as many operations."""
    result, rest, _ = symmetrize(p, a, b, formal=True, symbols=[total, product])
    assert rest == 0
    return result


def generated() -> Module:
    shorthands = [(total, a + b), (product, a * b)]
    functions = [
        Function(
            f"along_{kind}",
            f"The p_j of Σ_j p_j h[n − j, 0] = 0, for n ≥ {3 if scalar else 4}.",
            (n, eps, a, b, c2, c4, t),
            list(map(symmetric, along(in_z(scalar)))),
            shorthands,
        )
        for scalar, kind in ((False, "spinning"), (True, "scalar"))
    ]
    for scalar, kind in (False, "spinning"), (True, "scalar"):
        operator = in_z(scalar).substituted(z, z, 2 * exponent / (1 - z)).primitive()
        functions.append(
            Function(
                f"along_crossed_{kind}",
                f"`along_{kind}` for (1 − t)^(2 exponent) G.",
                (n, eps, a, b, c2, c4, t, exponent),
                list(map(symmetric, along(operator))),
                shorthands,
            )
        )
    for name, equation, summary, more in (
        ("across", quadratic, "(i, j) → p in Σ p h[m + i, n − j] = 0, for n ≥ 1.", ()),
        ("across_crossed", crossed, "The same for ((1 − z)(1 − z̄))^exponent G.", (exponent,)),
    ):
        terms = {key: symmetric(p) for key, p in across(equation).items()}
        functions.append(
            Function(name, summary, (m, n, eps, a, b, c2, t, *more), terms, shorthands)
        )
    return Module("Recursions for the derivatives of a block at z = z̄ = t.", functions)
