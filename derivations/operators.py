"""The ODEs on the diagonal, section 2, and their forms in ρ, section 4."""

from __future__ import annotations

from functools import cache

import sympy as sp

from derivations.casimir import (
    Equation,
    a,
    b,
    c2,
    c4,
    casimir2,
    casimir4,
    difference,
    eps,
    relative,
    z,
    zbar,
)
from derivations.differential import Operator, lowest_terms
from derivations.emit import Function, Module

rho, t, w, k = sp.symbols("rho t w k")
Z_OF_RHO = 4 * rho / (1 + rho) ** 2


def near_diagonal(equation: Equation, power: sp.Expr) -> sp.Expr:
    """The equation applied to exp(kt) w^power and divided by it, at z, z̄ = t ± w."""
    ansatz = sp.exp(k * (z + zbar) / 2) * (z - zbar) ** power
    terms = sp.Add.make_args(relative(equation, ansatz))
    return sp.expand(sum(lowest_terms(term.xreplace({z: t + w, zbar: t - w})) for term in terms))


def on_diagonal(equation: Equation, order: int = 0) -> tuple[Operator, Operator]:
    """Order w^`order` of the equation, as operators on f and g in F = f + w² g + O(w⁴)."""
    parts = [sp.expand(near_diagonal(equation, power) * w**power) for power in (0, 2, 4)]
    assert all(part.coeff(w, lower) == 0 for part in parts for lower in range(-4, order))
    on_f, on_g, on_next = (part.coeff(w, order).subs(t, z) for part in parts)
    assert on_next == 0, "the terms of order w⁴ must not contribute"
    return Operator.from_symbol(z, on_f, k), Operator.from_symbol(z, on_g, k)


def quadratic(block: sp.Expr) -> sp.Expr:
    return casimir2(block) - c2 * block


def quartic(block: sp.Expr) -> sp.Expr:
    return casimir4(block) - c4 * block


@cache
def in_z(scalar: bool) -> Operator:
    """D^(4,3), or D^(3,2) for scalars: the quadratic equation gives g, the other one uses it."""
    on_f, on_g = on_diagonal(quadratic)
    (weight,) = on_g.coefficients
    g_from_f = on_f.scaled(-1 / weight).cancelled()
    on_f, on_g = on_diagonal(difference, 1) if scalar else on_diagonal(quartic)
    return (on_f + on_g * g_from_f).primitive()


@cache
def in_rho(scalar: bool) -> Operator:
    return in_z(scalar).substituted(rho, Z_OF_RHO).primitive()


def generated() -> Module:
    functions = [
        Function(
            f"ode{3 if scalar else 4}_{x}",
            f"Coefficients of (d/d{x})^r, from r = 0, for {'spin 0' if scalar else 'any spin'}.",
            (x, eps, a, b, c2) if scalar else (x, eps, a, b, c2, c4),
            derive(scalar).coefficients,
        )
        for x, derive in ((z, in_z), (rho, in_rho))
        for scalar in (False, True)
    ]
    return Module("The operators that annihilate a block on the diagonal.", functions)
