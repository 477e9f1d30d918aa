"""Frobenius recursions for the series around z = ρ = 0, appendix B and section 4."""

from __future__ import annotations

from functools import cache

import sympy as sp

from derivations.casimir import a, b, c2, c4, delta, eigenvalues, eps, spin
from derivations.differential import Operator
from derivations.emit import Function, Module
from derivations.operators import in_rho, in_z, rho

n, s, y = sp.symbols("n s y")
ARGUMENTS = (n, delta, spin, eps, a, b)


def casimir_values(scalar: bool) -> list[tuple[sp.Symbol, sp.Expr]]:
    values = (value.subs(spin, 0) if scalar else value for value in eigenvalues())
    return list(zip((c2, c4), values, strict=True))


def frobenius(operator: Operator) -> list[sp.Expr]:
    """p_j in Σ_j p_j u_(n−j) = 0 for Σ u_n x^(Δ+n), in terms of s = Δ + n."""
    x = operator.x
    on_power = sum(p * sp.ff(s, r) / x**r for r, p in enumerate(operator.coefficients))
    rows = sp.Poly(sp.cancel(sp.expand_func(on_power)), x).all_coeffs()[::-1]
    sign = sp.Poly(rows[0], s).LC()
    return [sp.expand(row.subs(s, s - j) / sign) for j, row in enumerate(rows)]


@cache
def recursion(series: str, scalar: bool) -> list[sp.Expr]:
    """The recursion of one of the series in `SERIES`, with p_0 in terms of n and Δ."""
    if series == "y_even":
        rows = recursion("y", scalar)
        assert all(row.subs(x, 0) == 0 for row in rows[1::2] for x in (a, b))
        assert rows[3] == 0, "the evaluator leaves this term out"
        return rows[::2]
    operator = in_z(scalar) if series in ("z", "y") else in_rho(scalar)
    if series == "y":
        # The prefactor turns a pair of exponents into 0 and 1, both at z = 1 and at infinity.
        slope = (a + b + eps) / (1 - y) + (a + b - eps) / (1 + y)
        operator = operator.substituted(y, 2 * y / (1 + y), slope).primitive()
    if series == "reduced":
        # 4a is an exponent at ρ = −1. Moving it to 0 takes a factor 1 + ρ out of the operator.
        operator = operator.substituted(rho, rho, 4 * a / (1 + rho)).primitive()
    if series == "equal":
        equal = tuple(p.subs({a: 0, b: 0}) for p in operator.coefficients)
        operator = Operator(rho, equal).primitive()
    rows = frobenius(operator)
    if series == "equal":
        assert not any(rows[1::2]), "the series must be in ρ²"
        rows = rows[::2]
    return [sp.factor(rows[0].subs(s, delta + n).subs(casimir_values(scalar))), *rows[1:]]


def resonances(scalar: bool) -> list[sp.Expr]:
    """The n other than 0 where p_0 vanishes. They are the same for every series."""
    assert all(recursion(series, scalar)[0] == recursion("z", scalar)[0] for series in SERIES)
    return sorted(sp.roots(recursion("z", scalar)[0] / n, n), key=sp.default_sort_key)


SERIES = {
    "z": "Σ_j p_j a_(n−j) = 0 for G = z^Δ Σ a_n z^n",
    "rho": "Σ_j p_j b_(n−j) = 0 for G = (4ρ)^Δ Σ b_n ρ^n",
    "equal": "Σ_j p_j b_(n−2j) = 0 for a = b = 0",
    "reduced": "Σ_j p_j u_(n−j) = 0 for G = (4ρ)^Δ (1 + ρ)^(4a) Σ u_n ρ^n",
    "y": "Σ_j p_j u_(n−j) = 0 for G = (2y)^Δ (1 − y)^(−a−b−ε) (1 + y)^(a+b−ε) Σ u_n y^n",
    "y_even": "Σ_j p_j u_(n−2j) = 0 for the series in y = z/(2 − z) with ab = 0",
}


def generated() -> Module:
    functions = []
    for scalar, kind in ((False, "spinning"), (True, "scalar")):
        shorthands = [(s, delta + n), *casimir_values(scalar)]
        for series, meaning in SERIES.items():
            rows = recursion(series, scalar)
            summary = f"The p_j of {meaning}."
            functions.append(Function(f"{series}_{kind}", summary, ARGUMENTS, rows, shorthands))
        summary = "The roots of p_0 other than n = 0."
        roots = resonances(scalar)
        functions.append(Function(f"resonances_{kind}", summary, (delta, spin, eps), roots))
    return Module("Recursions for the series of a block on the diagonal.", functions)
