"""The recursion for the radial expansion of a block off the diagonal.

Written by `make derive` from derivations/radial.py. Do not edit.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def gauge(eps: "Any", a: "Any", b: "Any") -> "Any":
    """Powers in Φ² of (1−x)(1−y), (1+x)(1+y), 1−xy."""
    return (
        -1*(2*a + 2*b + 1),
        (2*a + 2*b - 1),
        -2*eps,
    )


def potential(eps: "Any", a: "Any", b: "Any") -> "Any":
    """(α, β, γ) of the potential."""
    return (
        (2*a + 2*b - 1)*(2*a + 2*b + 1)/(4),
        (2*a - 2*b - 1)*(2*a - 2*b + 1)/(4),
        2*(eps - 1)*eps,
    )


def radial_gap(n: "Any", delta: "Any", eps: "Any") -> "Any":
    """c2(Δ+n, j) − c2(Δ, j)."""
    return n*(2*delta - 2*eps + n - 2)/(2)


def angular_gap(j: "Any", spin: "Any", eps: "Any") -> "Any":
    """c2(Δ, j) − c2(Δ, ℓ)."""
    return (j - spin)*(2*eps + j + spin)/(2)


def first_lowering(eps: "Any") -> "Any":
    """β_1 in w p_1 = p_2 + β_1 p_0."""
    return 2/((eps + 1))


def lowering(j: "Any", eps: "Any") -> "Any":
    """β_j in w p_j = p_(j+1) + β_j p_(j−1), j ≥ 2."""
    return j*(2*eps + j - 1)/((eps + j - 1)*(eps + j))


def growth(j: "Any", eps: "Any") -> "Any":
    """p_(j+1)/p_j at w = 2, j ≥ 1."""
    return (2*eps + j)/((eps + j))
