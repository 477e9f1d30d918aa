"""The ODEs for a = 0 in Z = z²/(4(z − 1)), section 3."""

from __future__ import annotations

import sympy as sp

from derivations.casimir import a, b, c2, c4, eps, z
from derivations.differential import Operator
from derivations.emit import Function, Module
from derivations.operators import in_z

Z, y = sp.symbols("Z y")
FIELD = sp.QQ.frac_field(y, eps, b, c2, c4)  # cancels far faster than expressions do
# y = 2/z − 1 changes sign under z → z/(z − 1), and Z depends on y² alone.
Z_OF_Y = 2 / (1 + y)


def in_big_z(scalar: bool, odd: bool) -> Operator:
    """The operator on F(Z), where f = w F and w is (1 − z)^−b, times y if `odd`: eq. (3.1)."""
    big_z = sp.cancel((z**2 / (4 * (z - 1))).subs(z, Z_OF_Y))
    log_slope = -b * sp.log(1 - Z_OF_Y).diff(y) + (1 / y if odd else 0)
    slope, dz, d_big_z = (
        FIELD.from_sympy(sp.cancel(value)) for value in (log_slope, Z_OF_Y.diff(y), big_z.diff(y))
    )
    # (d/dz)^r f = w Σ_k power[k] (d/dZ)^k F, with functions of y as coefficients.
    power, total = [FIELD.one], [FIELD.zero] * len(in_z(scalar).coefficients)
    for coefficient in in_z(scalar).coefficients:
        factor = FIELD.from_sympy(sp.factor(coefficient.subs(a, 0)).subs(z, Z_OF_Y))
        for k, term in enumerate(power):
            total[k] += factor * term
        pairs = zip([*power, FIELD.zero], [FIELD.zero, *power], strict=True)
        power = [(p.diff(FIELD.gens[0]) + slope * p + d_big_z * q) / dz for p, q in pairs]

    (square,) = sp.solve(big_z.subs(y**2, y) - Z, y)
    monic = tuple(FIELD.to_sympy(p / total[-1]).subs(y, sp.sqrt(square)) for p in total)
    assert all(p.is_rational_function(Z) for p in monic), "the operator must be even in y"
    return Operator(Z, monic).primitive()


def generated() -> Module:
    forms = (
        ("ode3", "D^(3,1), for spin 0", True, False),
        ("ode4_even", "D^(4,2), for (1 − z)^b f", False, False),
        ("ode4_odd", "D^(4,2), for (1 − z)^b f / (1/z − 1/2)", False, True),
    )
    functions = [
        Function(
            name,
            f"Coefficients of (d/dZ)^r, from r = 0, in {summary}.",
            (Z, eps, b, c2) if scalar else (Z, eps, b, c2, c4),
            in_big_z(scalar, odd).coefficients,
        )
        for name, summary, scalar, odd in forms
    ]
    return Module("The operators for a = 0 in the variable Z.", functions)
