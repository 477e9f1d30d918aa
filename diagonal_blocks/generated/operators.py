"""The operators that annihilate a block on the diagonal.

Written by `make derive` from derivations/operators.py. Do not edit.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def ode4_z(z: "Any", eps: "Any", a: "Any", b: "Any", c2: "Any", c4: "Any") -> "Any":
    """Coefficients of (d/dz)^r, from r = 0, for any spin."""
    return (
        (a*(a*(4*a*b*z**3 + b*(8*b*z**3 + z**2*(12*eps + z*(4 - 8*eps) - 2)) + 2*c2*z**2) + b*(b*(4*b*z**3 + z**2*(12*eps + z*(4 - 8*eps) - 2)) + z*(eps*(8*eps + 4) + z*(4*c2 + eps*z*(4*eps - 4) + eps*(2 - 12*eps)))) + z*(4*c2*eps + 2*c2 + z*(-2*c2*eps - c2))) + b*(2*b*c2*z**2 + z*(4*c2*eps + 2*c2 + z*(-2*c2*eps - c2))) + 4*c2*eps + 2*c2 - c4 + z*(c2*eps*z - 4*c2*eps - 2*c2 + c4)),
        z*(a*(a*(2*a*z**3 + b*z**2*(14*z - 8) + z**2*(8*eps + z*(7 - 4*eps) - 4)) + b*(b*z**2*(14*z - 8) + z*(-12*eps + z*(36*eps + z*(22 - 16*eps) - 18) + 2)) + z*(-4*c2 + eps*(8*eps - 4) + z*(4*c2 + eps*(16 - 8*eps) + z*(eps*(2*eps - 8) + 7) - 6))) + b*(b*(2*b*z**3 + z**2*(8*eps + z*(7 - 4*eps) - 4)) + z*(-4*c2 + eps*(8*eps - 4) + z*(4*c2 + eps*(16 - 8*eps) + z*(eps*(2*eps - 8) + 7) - 6))) - 4*c2*eps - 2*c2 + z*(c2 + eps*(6*c2 + 4*eps - 2) + z*(c2 + eps*(-2*c2 - 4*eps + 6) + z*(eps*(eps - 3) + 2) - 2))),
        z**2*(z - 1)*(a*(5*a*z**2 + b*z*(14*z - 4) + eps*z*(12 - 6*z) + z*(15*z - 6)) + b*(5*b*z**2 + eps*z*(12 - 6*z) + z*(15*z - 6)) - 2*c2 + eps*(eps*(z*(z - 4) + 4) + z*(14 - 7*z) - 2) + z*(2*c2 + 10*z - 6)),
        z**3*(4*a*z + 4*b*z + eps*(4 - 2*z) + 7*z - 2)*(z - 1)**2,
        (z - 1)**3*z**4,
    )


def ode3_z(z: "Any", eps: "Any", a: "Any", b: "Any", c2: "Any") -> "Any":
    """Coefficients of (d/dz)^r, from r = 0, for spin 0."""
    return (
        (a*(4*a*b*z**2 + b*(4*b*z**2 + z*(-4*eps*z + 4*eps + 2)) + 2*c2*z) + 2*b*c2*z - c2*z + 2*c2),
        z*(a*(2*a*z**2 + b*z*(8*z - 4) + z*(4*eps + z*(3 - 2*eps))) + b*(2*b*z**2 + z*(4*eps + z*(3 - 2*eps))) - 2*c2 + z*(2*c2 + 2*eps + z*(1 - eps))),
        z**2*(z - 1)*(3*a*z + 3*b*z + eps*(2 - z) + 3*z),
        (z - 1)**2*z**3,
    )


def ode4_rho(rho: "Any", eps: "Any", a: "Any", b: "Any", c2: "Any", c4: "Any") -> "Any":
    """Coefficients of (d/drho)^r, from r = 0, for any spin."""
    return (
        -1*(rho - 1)*(4*c2*eps + 2*c2 - c4 + rho*(a*(b*eps*(32*eps + 16) + 16*c2*eps + 8*c2) + b*(16*c2*eps + 8*c2) + 8*c2*eps + 4*c2 - 2*c4 + rho*(a*(a*(b*(192*eps - 32) + 32*c2) + b*(b*(192*eps - 32) + 64*c2 + eps*(96 - 64*eps)) + 32*c2*eps + 16*c2) + b*(32*b*c2 + 32*c2*eps + 16*c2) + 12*c2*eps - 2*c2 + c4 + rho*(a*(a*(256*a*b + b*(512*b - 128*eps + 192) + 64*c2) + b*(b*(256*b - 128*eps + 192) + 128*c2 + eps*(64*eps - 96)) + 32*c2*eps + 16*c2) + b*(64*b*c2 + 32*c2*eps + 16*c2) + 16*c2*eps - 8*c2 + 4*c4 + rho*(a*(a*(b*(192*eps - 32) + 32*c2) + b*(b*(192*eps - 32) + 64*c2 + eps*(96 - 64*eps)) + 32*c2*eps + 16*c2) + b*(32*b*c2 + 32*c2*eps + 16*c2) + 12*c2*eps - 2*c2 + c4 + rho*(a*(b*eps*(32*eps + 16) + 16*c2*eps + 8*c2) + b*(16*c2*eps + 8*c2) + 8*c2*eps + 4*c2 - 2*c4 + rho*(4*c2*eps + 2*c2 - c4))))))),
        2*(rho + 1)*rho*(-2*c2*eps - c2 + rho*(a*(b*(4 - 24*eps) - 8*c2 + eps*(16*eps - 8)) + b*(-8*c2 + eps*(16*eps - 8)) + rho*(a*(a*(-64*b + 64*eps - 32) + b*(-64*b + 192*eps - 96)) + b**2*(64*eps - 32) - c2 + eps*(2*c2 + 4*eps - 6) + rho*(a*(a*(64*a + 320*b) + b*(320*b - 80*eps + 40) + 16*c2 + 32*eps**2 - 40) + b*(64*b**2 + 16*c2 + 32*eps**2 - 40) + rho*(a*(a*(-64*b + 64*eps + 48) + b*(-64*b + 192*eps + 96)) + b**2*(64*eps + 48) + 5*c2 + eps*(2*c2 + 8*eps - 4) + rho*(a*(b*(-24*eps - 12) - 8*c2 + eps*(16*eps + 40) + 24) + b*(-8*c2 + eps*(16*eps + 40) + 24) + rho*(-3*c2 + eps*(-2*c2 + 4*eps + 10) + 6)) - 12)) + 2))),
        2*(rho - 1)*(rho + 1)**2*rho**2*(-c2 + eps*(2*eps - 1) + rho*(a*(-8*b + 24*eps - 12) + b*(24*eps - 12) + rho*(a*(40*a + 96*b) + 40*b**2 + 2*c2 + eps*(4*eps + 6) + rho*(a*(-8*b + 24*eps + 36) + b*(24*eps + 36) + rho*(-c2 + eps*(2*eps + 11) + 12)) - 10))),
        2*(rho - 1)**2*(rho + 1)**3*rho**3*(2*eps + rho*(8*a + 8*b + rho*(2*eps + 5)) - 1),
        (rho - 1)**3*rho**4*(rho + 1)**4,
    )


def ode3_rho(rho: "Any", eps: "Any", a: "Any", b: "Any", c2: "Any") -> "Any":
    """Coefficients of (d/drho)^r, from r = 0, for spin 0."""
    return (
        -2*(rho - 1)*(c2 + rho*(a*(b*(8*eps + 4) + 4*c2) + 4*b*c2 + 2*c2 + rho*(a*(32*a*b + b*(32*b - 16*eps + 8) + 8*c2) + 8*b*c2 + 2*c2 + rho*(a*(b*(8*eps + 4) + 4*c2) + 4*b*c2 + c2*rho + 2*c2)))),
        2*(rho + 1)*rho*(-c2 + rho*(a*(-8*b + 8*eps) + 8*b*eps + rho*(a*(16*a + 48*b) + 16*b**2 + 2*c2 + 2*eps + rho*(a*(-8*b + 8*eps + 12) + b*(8*eps + 12) + rho*(-c2 + 2*eps + 3)) - 1))),
        2*(rho - 1)*(rho + 1)**2*rho**2*(eps + rho*(6*a + 6*b + rho*(eps + 3))),
        (rho - 1)**2*rho**3*(rho + 1)**3,
    )
