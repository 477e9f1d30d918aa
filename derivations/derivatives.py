"""Recursions for h[m, n] = ∂_t^m ∂_s^n G at any t, along and across the diagonal (section 4)."""

from __future__ import annotations

from collections import defaultdict

import sympy as sp

from derivations.casimir import a, b, c2, eps, z
from derivations.differential import Operator
from derivations.emit import Function, Module
from derivations.operators import in_z, k, near_diagonal, quadratic, t, w
from derivations.recursions import ARGUMENTS, casimir_values, n

m = sp.Symbol("m")


def leibniz(operator: Operator, times: sp.Expr) -> dict[int, sp.Expr]:
    """The equation `operator` f = 0 differentiated `times` times: i → factor of f^(times+i)."""
    terms: dict[int, sp.Expr] = defaultdict(lambda: sp.S.Zero)
    for r, p in enumerate(operator.coefficients):
        for j in range(sp.degree(p, operator.x) + 1 if p != 0 else 0):
            terms[r - j] += sp.expand_func(sp.binomial(times, j)) * p.diff(operator.x, j)
    return {i: sp.expand(terms[i].subs(operator.x, t)) for i in sorted(terms, reverse=True)}


def along(scalar: bool) -> list[sp.Expr]:
    """p_j in Σ_j p_j h[n − j, 0] = 0, for n from the order of the ODE on."""
    operator = in_z(scalar)
    return list(leibniz(operator, n - (len(operator.coefficients) - 1)).values())


def across() -> dict[tuple[int, int], sp.Expr]:
    """(i, j) → p in Σ p h[m + i, n − j] = 0: the quadratic Casimir at order s^(n−1)."""
    power = sp.Symbol("power")
    applied = near_diagonal(quadratic, 2 * power)  # on s^power, with s = w²
    assert applied == sp.expand(sum(applied.coeff(w, i) * w**i for i in (-2, 0, 2)))
    terms = {}
    for j in range(3):
        # G has h[·, n − j] s^(n−j) / (n − j)!, and the equation is multiplied by (n − 1)!.
        weight = sp.expand_func(sp.ff(n, j)) / n
        symbol = sp.cancel(weight * applied.coeff(w, 2 * j - 2).subs(power, n - j))
        for i, p in leibniz(Operator.from_symbol(z, symbol.subs(t, z), k), m).items():
            terms[i, j] = p
    # The evaluator relies on this shape: row n times a function of t and a function of n,
    # and c2 on h[m, n − 1] alone.
    assert max(i for i, j in terms if j == 0) == 0
    assert not any(sp.cancel(p / terms[0, 0]).has(n, eps) for (_, j), p in terms.items() if j == 0)
    assert {key: p.diff(c2) for key, p in terms.items() if p.has(c2)} == {(0, 1): -1}
    return terms


def generated() -> Module:
    functions = [
        Function(
            f"along_{kind}",
            f"The p_j of Σ_j p_j h[n − j, 0] = 0, for n ≥ {3 if scalar else 4}.",
            (*ARGUMENTS, t),
            along(scalar),
            casimir_values(scalar),
        )
        for scalar, kind in ((False, "spinning"), (True, "scalar"))
    ]
    summary = "(i, j) → p in Σ p h[m + i, n − j] = 0, for n ≥ 1."
    functions.append(Function("across", summary, (m, n, eps, a, b, c2, t), across()))
    return Module("Recursions for the derivatives of a block at z = z̄ = t.", functions)
