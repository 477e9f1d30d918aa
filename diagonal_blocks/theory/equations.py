"""The operators that annihilate a block on the diagonal, and their factorisations."""

from typing import NamedTuple

import sympy as sp

from diagonal_blocks.errors import InputError, LimitError, require
from diagonal_blocks.generated import operators, z_forms
from diagonal_blocks.generated.casimir import eigenvalues
from diagonal_blocks.theory.algebra import Expr
from diagonal_blocks.theory.operators import DifferentialOperator, expression

MAX_DIGITS = 300  # keeps every coefficient below the 4300 digits that Python will print
_VARIABLES = {"z": "z", "rho": "rho", "ρ": "rho", "Z": "Z"}


class _Symbols(NamedTuple):
    eps: Expr
    delta: Expr
    spin: Expr
    a: Expr
    b: Expr


def _read(d: object, delta: object, spin: object, delta12: object, delta34: object) -> _Symbols:
    return _Symbols(
        _parameter(d, "d") / 2 - 1,
        _parameter(delta, "delta"),
        _parameter(spin, "spin"),
        -_parameter(delta12, "delta12") / 2,
        _parameter(delta34, "delta34") / 2,
    )


def _parameter(value: object, name: str) -> Expr:
    result = expression(value, name)
    if any(max(abs(x.p), x.q) >= 10**MAX_DIGITS for x in result.atoms(sp.Rational)):
        raise LimitError(f"{name} has more than {MAX_DIGITS} digits, the limit for operators")
    return result


def _vanishes(value: Expr) -> bool:
    return bool(sp.cancel(value) == 0)


def casimir_eigenvalues(*, d: object, delta: object, spin: object) -> tuple[Expr, Expr]:
    """c2 and c4 of eq. (2.4), for numbers or SymPy expressions.

    >>> casimir_eigenvalues(d=3, delta=3, spin=2)
    (3, 12)
    """
    p = _read(d, delta, spin, 0, 0)
    c2, c4 = eigenvalues(p.delta, p.spin, p.eps)
    return sp.factor(c2), sp.factor(c4)


def ode(
    *,
    d: object,
    delta: object,
    spin: object,
    delta12: object = 0,
    delta34: object = 0,
    variable: str = "z",
) -> DifferentialOperator:
    """The operator in "z", "rho" or "Z" that annihilates the block: of order 4, or 3 at spin 0.

    Parameters are numbers or SymPy expressions. "Z" needs Δ12 = 0 or Δ34 = 0, and acts on the F(Z)
    of eq. (3.14): the odd form for an odd spin, the even form for any other.

    >>> import sympy as sp
    >>> ode(d=3, delta=sp.Symbol("Delta"), spin=0).exponents(0)
    (1, Delta, 3 - Delta)
    """
    name = _VARIABLES.get(str(variable).strip()) or _VARIABLES.get(str(variable).strip().lower())
    if name is None:
        raise InputError(f"unknown variable {variable!r}; choose from z, rho, Z")
    p = _read(d, delta, spin, delta12, delta34)
    return _operator(p, name, scalar=_vanishes(p.spin))


def _operator(p: _Symbols, name: str, scalar: bool) -> DifferentialOperator:
    x = sp.Symbol(name)
    if any(str(symbol) == name for value in p for symbol in value.free_symbols):
        raise InputError(f"a parameter contains the symbol {name}, which is the variable")
    casimirs = eigenvalues(p.delta, p.spin, p.eps)[: 1 if scalar else 2]
    if name != "Z":
        general, special = {
            "z": (operators.ode4_z, operators.ode3_z),
            "rho": (operators.ode4_rho, operators.ode3_rho),
        }[name]
        return DifferentialOperator(
            x, (special if scalar else general)(x, p.eps, p.a, p.b, *casimirs)
        )
    if not _vanishes(p.a * p.b):
        raise InputError("the operator in Z needs delta12 = 0 or delta34 = 0")
    form = z_forms.ode3 if scalar else z_forms.ode4_odd if p.spin.is_odd else z_forms.ode4_even
    return DifferentialOperator(x, form(x, p.eps, p.a + p.b, *casimirs))


def factorization(
    case: str, *, d: object, delta: object, spin: object, delta12: object = 0, delta34: object = 0
) -> tuple[DifferentialOperator, DifferentialOperator]:
    """The factors (left, right) in z of appendix A. The paper's operator is `left * right`.

    `case` is "scalar" or "twist" for the operator of order 4, "d=1" or "d=3" for that of order 3.

    >>> left, right = factorization("twist", d=3, delta=3, spin=2)
    >>> left * right == ode(d=3, delta=3, spin=2), right.exponents(0)
    (True, (-1, 3))
    """
    p = _read(d, delta, spin, delta12, delta34)
    name = str(case).replace(" ", "").lower()
    if name not in ("scalar", "twist", "d=1", "d=3"):
        raise InputError(f"unknown factorization {case!r}; choose from scalar, twist, d=1, d=3")
    if name != "twist" and not _vanishes(p.spin):
        raise InputError(f"the {name} factorization needs spin 0")
    if name.startswith("d=") and not _vanishes(2 * p.eps + 2 - int(name[2])):
        raise InputError(f"the {name} factorization needs d = {name[2]}")
    whole = _operator(p, "z", scalar=name.startswith("d="))
    right = _right_factor(name, p, whole.variable)
    left, remainder = divmod(whole, right)
    require(not remainder.coefficients, "the derived operator factorises")
    return left, right


def _right_factor(case: str, p: _Symbols, z: Expr) -> DifferentialOperator:
    """The right factor, from its share of the exponents of the whole operator."""
    eps, delta, spin, a, b = p
    if case == "scalar":
        return _operator(p, "z", scalar=True)
    if case == "d=3":
        return _with_exponents(z, [1], [a + b - eps])
    if case == "d=1":
        return _with_exponents(z, [delta, 1 - delta], [2 * a, 2 * b])
    for one, other in ((a, b), (b, a)):
        if _vanishes(delta - spin - 2 * eps + 2 * one):
            return _with_exponents(z, [delta, 1 - spin], [2 * one, one + other - eps])
    raise InputError(
        "the twist factorization needs delta = spin + d - 2 + delta12 or spin + d - 2 - delta34"
    )


def _with_exponents(z: Expr, at_zero: list[Expr], at_infinity: list[Expr]) -> DifferentialOperator:
    """The D^(n,1) with these exponents: z Π(θ + s_∞) − Π(θ − s_0), where θ = z d/dz."""
    high, low = DifferentialOperator(z, (z,)), DifferentialOperator(z, (1,))
    for small, large in zip(at_zero, at_infinity, strict=True):
        high *= DifferentialOperator(z, (large, z))
        low *= DifferentialOperator(z, (-small, z))
    pairs = zip(high.coefficients, low.coefficients, strict=True)
    return DifferentialOperator(z, tuple(first - second for first, second in pairs))
