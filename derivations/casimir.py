"""The quadratic and quartic Casimir operators: the only formulas that are typed in."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache

import sympy as sp

from derivations.emit import Function, Module

z, zbar, eps, a, b, c2, c4, delta, spin = sp.symbols("z zbar eps a b c2 c4 delta spin")
exponent = sp.Symbol("exponent")
Equation = Callable[[sp.Expr], sp.Expr]


def hypergeometric(block: sp.Expr, x: sp.Symbol) -> sp.Expr:
    """D_x of eq. (2.7)."""
    return (
        (1 - x) * x**2 * block.diff(x, 2) - (a + b + 1) * x**2 * block.diff(x) - a * b * x * block
    )


def difference(block: sp.Expr) -> sp.Expr:
    """D_z − D_z̄, the factor of the quartic Casimir that annihilates scalar blocks."""
    return hypergeometric(block, z) - hypergeometric(block, zbar)


def casimir2(block: sp.Expr) -> sp.Expr:
    """Eq. (2.5)."""
    drift = (1 - z) * block.diff(z) - (1 - zbar) * block.diff(zbar)
    return (
        hypergeometric(block, z)
        + hypergeometric(block, zbar)
        + 2 * eps * z * zbar / (z - zbar) * drift
    )


def casimir4(block: sp.Expr) -> sp.Expr:
    """Eq. (2.6)."""
    weight = z * zbar / (z - zbar)
    # The power of the weight is split off before differentiating, so all stays rational.
    power = sp.Function("power")(z, zbar)
    outer = difference(power * difference(block))
    for x in (z, zbar):
        slope = sp.cancel(-2 * eps * weight.diff(x) / weight)  # of log weight^(−2ε)
        outer = outer.subs(power.diff(x, 2), (slope.diff(x) + slope**2) * power)
        outer = outer.subs(power.diff(x), slope * power)
    return outer.subs(power, 1)


@cache
def coefficients(equation: Equation) -> dict[tuple[int, int], sp.Expr]:
    """(i, j) → the factor of ∂_z^i ∂_z̄^j in a linear equation."""
    p, q = sp.symbols("p q")
    wave = sp.exp(p * z + q * zbar)
    field = sp.QQ[eps, a, b, c2, c4, z, zbar, exponent].get_field()
    symbol = sp.Poly(equation(wave).subs(wave, 1), p, q, domain=field)
    return {powers: sp.factor(factor) for powers, factor in symbol.terms()}


def relative(equation: Equation, ansatz: sp.Expr) -> sp.Expr:
    """equation(ansatz) / ansatz, for an ansatz whose logarithmic derivatives are rational."""
    slopes = {x: sp.expand_log(sp.log(ansatz), force=True).diff(x) for x in (z, zbar)}
    total = sp.S.Zero
    for (i, j), factor in coefficients(equation).items():
        ratio = sp.S.One
        for x in [z] * i + [zbar] * j:
            ratio = sp.factor(ratio.diff(x) + slopes[x] * ratio)
        total += factor * ratio
    return total


@cache
def eigenvalues() -> tuple[sp.Expr, sp.Expr]:
    """c2 and c4, from the leading power z^λ1 z̄^λ2 of a block at z̄ ≪ z ≪ 1."""
    first, second = sp.symbols("first second")
    weights = {first: (delta + spin) / 2, second: (delta - spin) / 2}
    quadratic, quartic = (
        sp.factor(
            relative(casimir, z**first * zbar**second)
            .subs(zbar, 0)
            .factor()
            .subs(z, 0)
            .subs(weights)
        )
        for casimir in (casimir2, casimir4)
    )
    return quadratic, quartic


def generated() -> Module:
    return Module(
        "Eigenvalues of the Casimir operators.",
        [Function("eigenvalues", "(c2, c4).", (delta, spin, eps), eigenvalues())],
    )
