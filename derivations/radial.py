"""The quadratic Casimir in the radial coordinates x = ρ(z), y = ρ(z̄) of arXiv:1303.1111.

Writing G = Φ·H turns it into the Casimir of free radial quantisation, which Gegenbauer
polynomials diagonalise, minus a potential. docs/proofs/off-diagonal.md starts from the result.
"""

from __future__ import annotations

from functools import cache
from typing import Any

import sympy as sp

from derivations.casimir import a, b, casimir2, delta, eps, spin, z, zbar
from derivations.emit import Function, Module
from derivations.operators import Z_OF_RHO, rho

x, y, n, j = sp.symbols("x y n j")
FIELD = sp.QQ.frac_field(x, y, eps, a, b)  # cancels far faster than expressions do
X, Y = FIELD.gens[:2]
GAUGE_FACTORS = ((1 - X) * (1 - Y), (1 + X) * (1 + Y), 1 - X * Y)
POTENTIAL_TERMS = (
    X / (1 - X) ** 2 + Y / (1 - Y) ** 2,
    -X / (1 + X) ** 2 - Y / (1 + Y) ** 2,
    X * Y / (1 - X * Y) ** 2,
)


def theta(function: Any, variable: Any) -> Any:
    return variable * function.diff(variable)


@cache
def in_radial_coordinates() -> tuple[dict[Any, Any], Any]:
    """The drifts B and the constant C in Casimir = θx² + θy² + B_x θx + B_y θy + C."""
    probe = sp.Function("probe")(z, zbar)
    applied = sp.expand(casimir2(probe))
    points = {z: Z_OF_RHO.subs(rho, x), zbar: Z_OF_RHO.subs(rho, y)}

    def coefficient(term: sp.Expr) -> Any:
        return FIELD.from_sympy(sp.factor(applied.coeff(term)).subs(points))

    drifts = {}
    for old, new in ((z, X), (zbar, Y)):
        slope = 1 / theta(FIELD.from_sympy(points[old]), new)  # ∂_z = slope · θ
        second = coefficient(probe.diff(old, 2))
        assert second * slope**2 == 1
        drifts[new] = (second * theta(slope, new) + coefficient(probe.diff(old))) * slope
    return drifts, coefficient(probe)


def free_drift(variable: Any) -> Any:
    """What is left of B as x and y go to zero together."""
    scale = sp.Dummy()
    drift = FIELD.to_sympy(in_radial_coordinates()[0][variable])
    top, bottom = (
        sp.Poly(part.subs({x: scale * x, y: scale * y}), scale) for part in sp.fraction(drift)
    )
    assert top.EM() == bottom.EM()
    return FIELD.from_sympy(top.EC() / bottom.EC())


def decompose(function: Any, basis: list[Any]) -> list[sp.Expr]:
    """The constants that make `function` a combination of `basis`."""
    unknowns = sp.symbols(f"u:{len(basis)}")
    rest = FIELD.to_sympy(function) - sum(
        u * FIELD.to_sympy(term) for u, term in zip(unknowns, basis, strict=True)
    )
    (found,) = sp.linsolve([rest.subs({x: k + 2, y: k + 7}) for k in range(len(basis))], unknowns)
    assert function == sum(FIELD.from_sympy(c) * term for c, term in zip(found, basis, strict=True))
    return [sp.factor(c) for c in found]


@cache
def gauge() -> list[sp.Expr]:
    """Exponents of `GAUGE_FACTORS` in the Φ that leaves H with the free drift."""
    slope = (free_drift(X) - in_radial_coordinates()[0][X]) / 2
    return decompose(slope, [theta(factor, X) / factor for factor in GAUGE_FACTORS])


def potential() -> list[sp.Expr]:
    """Coefficients of `POTENTIAL_TERMS` in the V of Casimir(Φ H) = Φ (free Casimir − V) H."""
    drifts, total = in_radial_coordinates()
    for variable, drift in drifts.items():
        slope = sum(
            FIELD.from_sympy(power) * theta(factor, variable) / factor
            for power, factor in zip(gauge(), GAUGE_FACTORS, strict=True)
        )
        assert drift + 2 * slope == free_drift(variable)
        total += theta(slope, variable) + slope**2 + drift * slope
    return decompose(-total, list(POTENTIAL_TERMS))


@cache
def on_monomial() -> tuple[sp.Expr, sp.Expr]:
    """The free Casimir takes r^(Δ+n) w^j to r^(Δ+n) (first · w^j + second · w^(j−2)).

    Here r² = xy and w = (x + y)/r = 2 cos θ.
    """
    total = sp.S.Zero
    for variable, field_variable in ((x, X), (y, Y)):
        slope = (delta + n - j) / 2 + j * variable / (x + y)
        drift = FIELD.to_sympy(free_drift(field_variable))
        total += variable * slope.diff(variable) + slope**2 + drift * slope
    first = sp.cancel(total).subs(y, 0).subs(x, 1)
    second = sp.factor((total - first) * (x + y) ** 2 / (x * y))
    assert not second.has(x, y)
    return sp.expand(first), second


def gaps() -> tuple[sp.Expr, sp.Expr]:
    """The free eigenvalue at level n and spin j minus c2, as a part in n and a part in j."""
    free = on_monomial()[0]
    gap = free - free.subs({n: 0, j: spin})  # the primary itself is at level 0
    radial, angular = sp.factor(gap.subs(j, spin)), sp.factor(gap.subs(n, 0))
    assert sp.expand(gap - radial - angular) == 0
    return radial, angular


def lowering() -> tuple[sp.Expr, sp.Expr]:
    """β_1, and β_j from j = 2 on, in w p_j = p_(j+1) + β_j p_(j−1) for the monic eigenfunctions."""
    first, second = on_monomial()
    subleading = sp.factor(second / (first - first.subs(j, j - 2)))  # p_j = w^j + this · w^(j−2)
    return sp.factor(-subleading.subs(j, 2)), sp.factor(subleading - subleading.subs(j, j + 1))


def growth() -> sp.Expr:
    """p_(j+1)/p_j at w = 2, from j = 1 on. At j = 0 it is 2."""
    u, v = sp.symbols("u v")
    ratio = (j + u) / (j + v)
    first, later = lowering()
    conditions = sp.Poly(
        sp.numer(sp.together(ratio + later / ratio.subs(j, j - 1) - 2)), j
    ).coeffs()
    conditions.append(sp.numer(sp.together(ratio.subs(j, 1) + first / 2 - 2)))
    (solution,) = (s for s in sp.solve(conditions, [u, v], dict=True) if s[u] != s[v])
    return ratio.subs(solution)


def generated() -> Module:
    radial, angular = gaps()
    first, later = lowering()
    powers = [2 * power for power in gauge()]
    return Module(
        "The recursion for the radial expansion of a block off the diagonal.",
        [
            Function("gauge", "Powers in Φ² of (1−x)(1−y), (1+x)(1+y), 1−xy.", (eps, a, b), powers),
            Function("potential", "(α, β, γ) of the potential.", (eps, a, b), potential()),
            Function("radial_gap", "c2(Δ+n, j) − c2(Δ, j).", (n, delta, eps), radial),
            Function("angular_gap", "c2(Δ, j) − c2(Δ, ℓ).", (j, spin, eps), angular),
            Function("first_lowering", "β_1 in w p_1 = p_2 + β_1 p_0.", (eps,), first),
            Function("lowering", "β_j in w p_j = p_(j+1) + β_j p_(j−1), j ≥ 2.", (j, eps), later),
            Function("growth", "p_(j+1)/p_j at w = 2, j ≥ 1.", (j, eps), growth()),
        ],
    )
