"""The operators for a = 0 in the variable Z.

Written by `make derive` from derivations/z_forms.py. Do not edit.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def ode3(Z: "Any", eps: "Any", b: "Any", c2: "Any") -> "Any":
    """Coefficients of (d/dZ)^r, from r = 0, in D^(3,1), for spin 0."""
    return (
        (4*Z*b**2*eps - c2)/(4),
        -1*Z*(2*Z*b**2 + Z*(2*eps - 2) - c2 - eps)/(2),
        -1*Z**2*(Z*(2*eps - 6) - 2*eps + 3)/(2),
        (Z - 1)*Z**3,
    )


def ode4_even(Z: "Any", eps: "Any", b: "Any", c2: "Any", c4: "Any") -> "Any":
    """Coefficients of (d/dZ)^r, from r = 0, in D^(4,2), for (1 − z)^b f."""
    return (
        -1*(Z*(Z*b**2*eps*(16*eps - 16) + b**2*eps*(8 - 16*eps) - 4*c2*eps) + 4*c2*eps + 2*c2 - c4)/(16),
        Z*(Z*(Z*(b**2*(8*eps - 8) + eps*(4*eps - 12) + 8) + b**2*(6 - 8*eps) + c2 + eps*(-2*c2 - 6*eps + 12) - 6) + eps*(2*c2 + 2*eps - 1))/(4),
        -1*Z**2*(Z*(Z*(4*b**2 + eps*(28 - 4*eps) - 40) - 4*b**2 - 2*c2 + eps*(8*eps - 42) + 46) + 2*c2 + eps*(14 - 4*eps) - 9)/(4),
        -1*Z**3*(Z - 1)*(Z*(2*eps - 7) - 2*eps + 4),
        (Z - 1)**2*Z**4,
    )


def ode4_odd(Z: "Any", eps: "Any", b: "Any", c2: "Any", c4: "Any") -> "Any":
    """Coefficients of (d/dZ)^r, from r = 0, in D^(4,2), for (1 − z)^b f / (1/z − 1/2)."""
    return (
        -1*(Z*(Z*b**2*eps*(16*eps - 16) + b**2*eps*(-16*eps - 8) + eps*(-4*c2 + 8*eps + 8)) + 8*c2 - c4 + eps*(8*c2 - 8*eps - 20) - 12)/(16),
        Z*(Z*(Z*(b**2*(8*eps - 8) + eps*(4*eps - 12) + 8) + b**2*(2 - 8*eps) + c2 + eps*(-2*c2 - 2*eps + 8) - 2) + 2*c2 + eps*(2*c2 - 2*eps - 5) - 3)/(4),
        -1*Z**2*(Z*(Z*(4*b**2 + eps*(28 - 4*eps) - 40) - 4*b**2 - 2*c2 + eps*(8*eps - 30) + 28) + 2*c2 + eps*(2 - 4*eps) - 3)/(4),
        -1*Z**3*(Z - 1)*(Z*(2*eps - 7) - 2*eps + 2),
        (Z - 1)**2*Z**4,
    )
