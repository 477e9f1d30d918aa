"""Relations among G/z, (1 − z) G', G and the blocks at (Δ, ℓ) + (-1, 1), (-1, -1), (1, 1), (1, -1)

Written by `make derive` from derivations/spin_recursions.py. Do not edit.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def inverse(delta: "Any", spin: "Any", eps: "Any", a: "Any", b: "Any") -> "Any":
    """(Numerator, denominator) of each coefficient in the inverse relation."""
    return (
        (
            2,
            1,
        ),
        (
            0,
            1,
        ),
        (
            (16*a*b*eps + delta*(-8*a*b + delta*(4*a*b + delta*(-delta + 4*eps + 4) + eps*(-4*eps - 12) + spin*(4*eps + 2*spin) - 4) + eps*(-8*a*b + 8*eps + 8) + spin*(eps*(-8*eps - 8) + spin*(-4*eps - 4))) + spin*(eps*(8*a*b + 8*eps + 8) + spin*(4*a*b + eps*(4 - 4*eps) + spin*(-4*eps - spin) + 4))),
            (delta + spin - 2)*(delta + spin)*(delta - 2*eps - spin - 2)*(delta - 2*eps - spin),
        ),
        (
            -1*(2*eps + spin),
            (eps + spin),
        ),
        (
            -1*spin,
            (eps + spin),
        ),
        (
            -1*(delta - 1)*(delta - 2*eps)*(2*eps + spin)*(2*a - delta - spin)*(2*b - delta - spin)*(2*a + delta + spin)*(2*b + delta + spin),
            16*(delta - eps - 1)*(delta - eps)*(delta + spin - 1)*(eps + spin)*(delta + spin + 1)*(delta + spin)**2,
        ),
        (
            -1*(delta - 1)*spin*(delta - 2*eps)*(2*a - delta + 2*eps + spin)*(2*b - delta + 2*eps + spin)*(2*a + delta - 2*eps - spin)*(2*b + delta - 2*eps - spin),
            16*(delta - eps - 1)*(delta - eps)*(eps + spin)*(delta - 2*eps - spin - 1)*(delta - 2*eps - spin + 1)*(delta - 2*eps - spin)**2,
        ),
    )


def inverse_scalar(delta: "Any", spin: "Any", eps: "Any", a: "Any", b: "Any") -> "Any":
    """(Numerator, denominator) of each coefficient in the inverse relation, at spin 0."""
    return (
        (
            2,
            1,
        ),
        (
            0,
            1,
        ),
        (
            (4*a*b + delta*(-delta + 2*eps + 2)),
            delta*(delta - 2*eps - 2),
        ),
        (
            -2,
            1,
        ),
        (
            0,
            1,
        ),
        (
            -1*(delta - 2*eps)*(2*a - delta)*(2*b - delta)*(2*a + delta)*(2*b + delta),
            8*(delta + 1)*delta**2*(delta - eps - 1)*(delta - eps),
        ),
        (
            0,
            1,
        ),
    )


def derivative(delta: "Any", spin: "Any", eps: "Any", a: "Any", b: "Any") -> "Any":
    """(Numerator, denominator) of each coefficient in the derivative relation."""
    return (
        (
            0,
            1,
        ),
        (
            1,
            1,
        ),
        (
            (delta*(-8*a*b + delta*(a*(4*b - 4) - 4*b + delta*(4*a + 4*b + delta*(-a - b) + eps*(4*a + 4*b)) + eps*(a*(4*b - 12) - 12*b + eps*(-4*a - 4*b)) + spin*(eps*(4*a + 4*b) + spin*(2*a + 2*b))) + eps*(a*(8 - 16*b) + 8*b + eps*(a*(8 - 8*b) + 8*b)) + spin*(eps*(-8*a - 8*b + eps*(-8*a - 8*b)) + spin*(-4*a - 4*b + eps*(-4*a - 4*b)))) + eps*(16*a*b*eps + 16*a*b) + spin*(eps*(a*(8*b + 8) + 8*b + eps*(a*(8*b + 8) + 8*b)) + spin*(a*(4*b + 4) + 4*b + eps*(a*(4*b + 4) + 4*b + eps*(-4*a - 4*b)) + spin*(eps*(-4*a - 4*b) + spin*(-a - b))))),
            (delta + spin - 2)*(delta + spin)*(delta - 2*eps - spin - 2)*(delta - 2*eps - spin),
        ),
        (
            -1*(delta - spin)*(2*eps + spin),
            2*(eps + spin),
        ),
        (
            -1*spin*(delta + 2*eps + spin),
            2*(eps + spin),
        ),
        (
            (delta - 1)*(delta - 2*eps)*(2*eps + spin)*(delta - 2*eps + spin - 2)*(2*a - delta - spin)*(2*b - delta - spin)*(2*a + delta + spin)*(2*b + delta + spin),
            32*(delta - eps - 1)*(delta - eps)*(delta + spin - 1)*(eps + spin)*(delta + spin + 1)*(delta + spin)**2,
        ),
        (
            (delta - 1)*spin*(delta - 2*eps)*(delta - 4*eps - spin - 2)*(2*a - delta + 2*eps + spin)*(2*b - delta + 2*eps + spin)*(2*a + delta - 2*eps - spin)*(2*b + delta - 2*eps - spin),
            32*(delta - eps - 1)*(delta - eps)*(eps + spin)*(delta - 2*eps - spin - 1)*(delta - 2*eps - spin + 1)*(delta - 2*eps - spin)**2,
        ),
    )


def derivative_scalar(delta: "Any", spin: "Any", eps: "Any", a: "Any", b: "Any") -> "Any":
    """(Numerator, denominator) of each coefficient in the derivative relation, at spin 0."""
    return (
        (
            0,
            1,
        ),
        (
            1,
            1,
        ),
        (
            (a*b*(4*eps + 4) + delta*(a*(2*eps + 2) + b*(2*eps + 2) + delta*(-a - b))),
            delta*(delta - 2*eps - 2),
        ),
        (
            -1*delta,
            1,
        ),
        (
            0,
            1,
        ),
        (
            (delta - 2*eps - 2)*(delta - 2*eps)*(2*a - delta)*(2*b - delta)*(2*a + delta)*(2*b + delta),
            16*(delta + 1)*delta**2*(delta - eps - 1)*(delta - eps),
        ),
        (
            0,
            1,
        ),
    )


def algebraic(delta: "Any", spin: "Any", eps: "Any", a: "Any", b: "Any") -> "Any":
    """(Numerator, denominator) of each coefficient in the algebraic relation."""
    return (
        (
            0,
            1,
        ),
        (
            0,
            1,
        ),
        (
            8*(delta - 1)*a*b*(delta - 2*eps - 1)*(eps + spin),
            (delta + spin - 2)*(delta + spin)*(delta - 2*eps - spin - 2)*(delta - 2*eps - spin),
        ),
        (
            -1*(delta - 1),
            1,
        ),
        (
            (delta - 1),
            1,
        ),
        (
            (delta - 1)*(delta - 2*eps - 1)*(delta - 2*eps)*(2*a - delta - spin)*(2*b - delta - spin)*(2*a + delta + spin)*(2*b + delta + spin),
            16*(delta - eps - 1)*(delta - eps)*(delta + spin - 1)*(delta + spin + 1)*(delta + spin)**2,
        ),
        (
            -1*(delta - 1)*(delta - 2*eps - 1)*(delta - 2*eps)*(2*a - delta + 2*eps + spin)*(2*b - delta + 2*eps + spin)*(2*a + delta - 2*eps - spin)*(2*b + delta - 2*eps - spin),
            16*(delta - eps - 1)*(delta - eps)*(delta - 2*eps - spin - 1)*(delta - 2*eps - spin + 1)*(delta - 2*eps - spin)**2,
        ),
    )


def combined(delta: "Any", spin: "Any", eps: "Any", a: "Any", b: "Any") -> "Any":
    """(Numerator, denominator) of each coefficient in the combined relation."""
    return (
        (
            (delta - 2*eps - 2),
            1,
        ),
        (
            1,
            1,
        ),
        (
            (a*(-8*b - 8) - 8*b + delta*(a*(4*b + 8) + 8*b + delta*(-2*a - 2*b - delta + 4*eps + 6) + eps*(4*a + 4*b - 4*eps + 2*spin - 16) + spin**2 - 12) + eps*(-8*a - 8*b + eps*(8 - 4*spin) + spin*(4*a + 4*b - 2*spin - 4) + 16) + spin**2*(2*a + 2*b - 2) + 8),
            2*(delta + spin - 2)*(delta - 2*eps - spin - 2),
        ),
        (
            -1*(delta - eps - 1)*(2*eps + spin)*(delta - 2*eps - spin - 1),
            (delta - 2*eps - 1)*(eps + spin),
        ),
        (
            -1*spin*(delta - eps - 1)*(delta + spin - 1),
            (delta - 2*eps - 1)*(eps + spin),
        ),
        (
            0,
            1,
        ),
        (
            0,
            1,
        ),
    )


def combined_scalar(delta: "Any", spin: "Any", eps: "Any", a: "Any", b: "Any") -> "Any":
    """(Numerator, denominator) of each coefficient in the combined relation, at spin 0."""
    return (
        (
            (delta - 2*eps - 2),
            1,
        ),
        (
            1,
            1,
        ),
        (
            (a*(4*b + 4) + 4*b + delta*(-2*a - 2*b - delta + 4*eps + 4) + eps*(4*a + 4*b - 4*eps - 8) - 4),
            2*(delta - 2*eps - 2),
        ),
        (
            -2*(delta - eps - 1),
            1,
        ),
        (
            0,
            1,
        ),
        (
            0,
            1,
        ),
        (
            0,
            1,
        ),
    )
