"""Recursions for the series of a block on the diagonal.

Written by `make derive` from derivations/recursions.py. Do not edit.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def z_spinning(n: "Any", delta: "Any", spin: "Any", eps: "Any", a: "Any", b: "Any") -> "Any":
    """The p_j of Σ_j p_j a_(n−j) = 0 for G = z^Δ Σ a_n z^n."""
    s = (delta + n)
    c2 = (delta*(delta - 2*eps - 2) + spin*(2*eps + spin))/(2)
    c4 = (delta - 1)*spin*(delta - 2*eps - 1)*(2*eps + spin)
    return (
        n*(delta + n + spin - 1)*(2*delta - 2*eps + n - 2)*(delta - 2*eps + n - spin - 1),
        -1*(a*(6*b + 6*c2 - 12) + b*(6*c2 - 12) - 11*c2 + c4 + eps*(a*(16*b + 4*c2 - 20) + b*(4*c2 - 20) - 10*c2 + eps*(a*(8*b - 8) - 8*b + 12) + 30) + s*(a*(-10*b - 4*c2 + 26) + b*(26 - 4*c2) + 13*c2 + eps*(a*(32 - 12*b) + 32*b + 6*c2 + eps*(8*a + 8*b - 20) - 64) + s*(a*(4*b - 18) - 18*b - 4*c2 + eps*(-12*a - 12*b + 8*eps + 44) + s*(4*a + 4*b - 10*eps + 3*s - 19) + 45) - 47) + 18),
        (a + b - eps + s - 2)*(a*(b*(-12*eps - 14) - 2*c2 + 16*eps + 22) + b*(-2*c2 + 16*eps + 22) + 5*c2 - 22*eps + s*(a*(8*b - 8*eps - 21) + b*(-8*eps - 21) - 2*c2 + 21*eps + s*(5*a + 5*b - 5*eps + 3*s - 20) + 45) - 34),
        -1*(a + b - eps + s - 3)*(a + b - eps + s - 2)*(2*a + s - 3)*(2*b + s - 3),
    )


def rho_spinning(n: "Any", delta: "Any", spin: "Any", eps: "Any", a: "Any", b: "Any") -> "Any":
    """The p_j of Σ_j p_j b_(n−j) = 0 for G = (4ρ)^Δ Σ b_n ρ^n."""
    s = (delta + n)
    c2 = (delta*(delta - 2*eps - 2) + spin*(2*eps + spin))/(2)
    c4 = (delta - 1)*spin*(delta - 2*eps - 1)*(2*eps + spin)
    return (
        n*(delta + n + spin - 1)*(2*delta - 2*eps + n - 2)*(delta - 2*eps + n - spin - 1),
        (a*(-24*b - 24*c2 + 48) + b*(48 - 24*c2) - 8*c2 + c4 + eps*(a*(-64*b - 16*c2 + 80) + b*(80 - 16*c2) - 8*c2 + eps*(a*(32 - 32*b) + 32*b + 8) + 20) + s*(a*(40*b + 16*c2 - 104) + b*(16*c2 - 104) + 8*c2 + eps*(a*(48*b - 128) - 128*b + 4*c2 + eps*(-32*a - 32*b - 12) - 38) + s*(a*(72 - 16*b) + 72*b - 2*c2 + eps*(48*a + 48*b + 4*eps + 22) + s*(-16*a - 16*b - 4*eps + s - 8) + 23) - 28) + 12),
        -1*(a*(a*(b*(192*eps + 224) + 32*c2 - 256*eps - 352) + b*(b*(192*eps + 224) + 64*c2 + eps*(-96*eps - 592) - 688) + 40*c2 + eps*(16*c2 - 64*eps - 256) - 240) + b*(b*(32*c2 - 256*eps - 352) + 40*c2 + eps*(16*c2 - 64*eps - 256) - 240) - 38*c2 + 3*c4 + eps*(-4*c2 - 40*eps + 36) + s*(a*(a*(-128*b + 128*eps + 336) + b*(-128*b + 336*eps + 696) - 16*c2 + eps*(32*eps + 224) + 296) + b*(b*(128*eps + 336) - 16*c2 + eps*(32*eps + 224) + 296) + 28*c2 + eps*(4*c2 + 28*eps - 46) + s*(a*(-80*a - 176*b - 48*eps - 120) + b*(-80*b - 48*eps - 120) - 6*c2 + eps*(22 - 4*eps) + s*(16*a + 16*b - 4*eps + 3*s - 28) + 107) - 194) + 136),
        -1*(a*(a*(a*(256*b - 384) + b*(512*b - 320*eps - 1312) + 32*c2 - 384*eps - 768) + b*(b*(256*b - 320*eps - 1312) + 64*c2 + eps*(128*eps - 864) - 1968) - 96*c2 - 192*eps**2 + 1008) + b*(b*(-384*b + 32*c2 - 384*eps - 768) - 96*c2 - 192*eps**2 + 1008) - 72*c2 + 3*c4 + eps*(-8*c2 - 72*eps + 108) + s*(a*(a*(128*a + 512*b + 128*eps + 496) + b*(512*b + 224*eps + 1232) + 32*c2 + 64*eps**2 - 912) + b*(b*(128*b + 128*eps + 496) + 32*c2 + 64*eps**2 - 912) + 40*c2 + eps*(4*c2 + 36*eps - 102) + s*(a*(-80*a - 192*b + 288) + b*(288 - 80*b) - 6*c2 + eps*(34 - 4*eps) + s*(-32*a - 32*b - 4*eps + 3*s - 40) + 209) - 504) + 468),
        (a*(a*(a*(256*b + 512) + b*(512*b - 320*eps + 2272) + 32*c2 + 512*eps - 1216) + b*(b*(256*b - 320*eps + 2272) + 64*c2 + eps*(128*eps + 704) - 2752) + 128*c2 + 256*eps**2 - 2240) + b*(b*(512*b + 32*c2 + 512*eps - 1216) + 128*c2 + 256*eps**2 - 2240) - 86*c2 + 3*c4 + eps*(20*c2 - 16*eps - 312) + s*(a*(a*(-128*a - 512*b - 128*eps + 624) + b*(-512*b - 224*eps + 1456) - 32*c2 - 64*eps**2 + 1584) + b*(b*(-128*b - 128*eps + 624) - 32*c2 - 64*eps**2 + 1584) + 44*c2 + eps*(-4*c2 + 20*eps + 214) + s*(a*(-80*a - 192*b - 384) + b*(-80*b - 384) - 6*c2 + eps*(-4*eps - 50) + s*(32*a + 32*b + 4*eps + 3*s - 44) + 251) - 658) + 664),
        (a*(a*(b*(192*eps - 672) + 32*c2 + 640*eps - 1920) + b*(b*(192*eps - 672) + 64*c2 + eps*(1760 - 96*eps) - 4440) - 72*c2 + eps*(16*c2 + 160*eps - 1040) + 1440) + b*(b*(32*c2 + 640*eps - 1920) - 72*c2 + eps*(16*c2 + 160*eps - 1040) + 1440) - 136*c2 + 3*c4 + eps*(24*c2 - 40*eps - 580) + s*(a*(a*(128*b - 128*eps + 784) + b*(128*b - 336*eps + 1768) + 16*c2 + eps*(448 - 32*eps) - 968) + b*(b*(784 - 128*eps) + 16*c2 + eps*(448 - 32*eps) - 968) + 56*c2 + eps*(-4*c2 + 28*eps + 326) + s*(a*(-80*a - 176*b - 48*eps + 216) + b*(-80*b - 48*eps + 216) - 6*c2 + eps*(-4*eps - 62) + s*(-16*a - 16*b + 4*eps + 3*s - 56) + 401) - 1304) + 1620),
        -1*(a*(-528*b + 88*c2 - 2640) + b*(88*c2 - 2640) - 50*c2 + c4 + eps*(a*(272*b - 16*c2 + 1536) + b*(1536 - 16*c2) + 20*c2 + eps*(a*(-32*b - 192) - 192*b + 120) - 540) + s*(a*(184*b - 16*c2 + 1448) + b*(1448 - 16*c2) + 20*c2 + eps*(a*(-48*b - 544) - 544*b - 4*c2 + eps*(32*a + 32*b - 44) + 318) + s*(a*(-16*b - 264) - 264*b - 2*c2 + eps*(48*a + 48*b + 4*eps - 62) + s*(16*a + 16*b + 4*eps + s - 20) + 149) - 490) + 600),
        -1*(-72*c2 + c4 + eps*(24*c2 + 168*eps - 924) + s*(24*c2 + eps*(-4*c2 - 52*eps + 454) + s*(-2*c2 + eps*(4*eps - 74) + s*(4*eps + s - 24) + 215) - 852) + 1260),
    )


def equal_spinning(n: "Any", delta: "Any", spin: "Any", eps: "Any", a: "Any", b: "Any") -> "Any":
    """The p_j of Σ_j p_j b_(n−2j) = 0 for a = b = 0."""
    s = (delta + n)
    c2 = (delta*(delta - 2*eps - 2) + spin*(2*eps + spin))/(2)
    c4 = (delta - 1)*spin*(delta - 2*eps - 1)*(2*eps + spin)
    return (
        n*(delta + n + spin - 1)*(2*delta - 2*eps + n - 2)*(delta - 2*eps + n - spin - 1),
        -1*(-38*c2 + 3*c4 + eps*(-4*c2 - 40*eps + 36) + s*(28*c2 + eps*(4*c2 + 28*eps - 46) + s*(-6*c2 + eps*(22 - 4*eps) + s*(-4*eps + 3*s - 28) + 107) - 194) + 136),
        (-86*c2 + 3*c4 + eps*(20*c2 - 16*eps - 312) + s*(44*c2 + eps*(-4*c2 + 20*eps + 214) + s*(-6*c2 + eps*(-4*eps - 50) + s*(4*eps + 3*s - 44) + 251) - 658) + 664),
        -1*(-50*c2 + c4 + eps*(20*c2 + 120*eps - 540) + s*(20*c2 + eps*(-4*c2 - 44*eps + 318) + s*(-2*c2 + eps*(4*eps - 62) + s*(4*eps + s - 20) + 149) - 490) + 600),
    )


def reduced_spinning(n: "Any", delta: "Any", spin: "Any", eps: "Any", a: "Any", b: "Any") -> "Any":
    """The p_j of Σ_j p_j u_(n−j) = 0 for G = (4ρ)^Δ (1 + ρ)^(4a) Σ u_n ρ^n."""
    s = (delta + n)
    c2 = (delta*(delta - 2*eps - 2) + spin*(2*eps + spin))/(2)
    c4 = (delta - 1)*spin*(delta - 2*eps - 1)*(2*eps + spin)
    return (
        n*(delta + n + spin - 1)*(2*delta - 2*eps + n - 2)*(delta - 2*eps + n - spin - 1),
        -8*b*(-2*eps + 2*s - 3)*(a*(-2*eps - 1) - c2 + 2*eps + s*(a - 2*eps + s - 3) + 2),
        -1*(a*(a*(eps*(64*eps + 96) + 32) + b**2*(192*eps + 224) + 32*c2 + eps*(16*c2 - 48*eps - 168) - 144) + b**2*(32*c2 - 256*eps - 352) - 38*c2 + 3*c4 + eps*(-4*c2 - 40*eps + 36) + s*(a*(a*(-64*eps - 48) - 128*b**2 - 16*c2 + eps*(32*eps + 176) + 200) + b**2*(128*eps + 336) + 28*c2 + eps*(4*c2 + 28*eps - 46) + s*(a*(16*a - 48*eps - 96) - 80*b**2 - 6*c2 + eps*(22 - 4*eps) + s*(16*a - 4*eps + 3*s - 28) + 107) - 194) + 136),
        16*b*(2*a + s - 3)*(-17*a - 8*b**2 - 2*c2 + eps*(-14*a - 4*eps) + s*(8*a + 2*s - 12) + 21),
        (a*(a*(a*(-256*eps - 320) - 768*b**2 - 32*c2 + eps*(512 - 128*eps) + 1232) + b**2*(1952 - 320*eps) + 112*c2 + eps*(224*eps + 16) - 1576) + b**2*(32*c2 + 512*eps - 1216) - 86*c2 + 3*c4 + eps*(20*c2 - 16*eps - 312) + s*(a*(a*(128*a - 128*eps - 720) - 512*b**2 - 32*c2 - 64*eps**2 + 1232) + b**2*(624 - 128*eps) + 44*c2 + eps*(-4*c2 + 20*eps + 214) + s*(a*(112*a - 336) - 80*b**2 - 6*c2 + eps*(-4*eps - 50) + s*(32*a + 4*eps + 3*s - 44) + 251) - 658) + 664),
        -8*b*(8*a + 2*eps + 2*s - 9)*(a*(12*a + 6*eps + 7*s - 31) - c2 - 10*eps + s*(2*eps + s - 9) + 20),
        -1*(a*(a*(a*(256*a + 256*eps + 256*s - 1280) - 32*c2 + eps*(64*eps - 992) + s*(192*eps + 96*s - 960) + 2384) + 80*c2 + eps*(-16*c2 - 176*eps + 1272) + s*(-16*c2 + eps*(32*eps - 496) + s*(48*eps + 16*s - 240) + 1192) - 1960) - 50*c2 + c4 + eps*(20*c2 + 120*eps - 540) + s*(20*c2 + eps*(-4*c2 - 44*eps + 318) + s*(-2*c2 + eps*(4*eps - 62) + s*(4*eps + s - 20) + 149) - 490) + 600),
    )


def y_spinning(n: "Any", delta: "Any", spin: "Any", eps: "Any", a: "Any", b: "Any") -> "Any":
    """The p_j of Σ_j p_j u_(n−j) = 0 for G = (2y)^Δ (1 − y)^(−a−b−ε) (1 + y)^(a+b−ε) Σ u_n y^n."""
    s = (delta + n)
    c2 = (delta*(delta - 2*eps - 2) + spin*(2*eps + spin))/(2)
    return (
        n*(delta + n + spin - 1)*(2*delta - 2*eps + n - 2)*(delta - 2*eps + n - spin - 1),
        -4*a*b*(-2*eps + s - 1)*(-2*eps + 2*s - 3),
        -2*(-2*eps + s - 2)*(-2*eps + s - 1)*(2*a**2 + 2*b**2 - c2 + 3*eps + s*(-2*eps + s - 4) + 4),
        0,
        (-2*eps + s - 4)*(-2*eps + s - 3)*(-2*eps + s - 2)*(-2*eps + s - 1),
    )


def y_even_spinning(n: "Any", delta: "Any", spin: "Any", eps: "Any", a: "Any", b: "Any") -> "Any":
    """The p_j of Σ_j p_j u_(n−2j) = 0 for the series in y = z/(2 − z) with ab = 0."""
    s = (delta + n)
    c2 = (delta*(delta - 2*eps - 2) + spin*(2*eps + spin))/(2)
    return (
        n*(delta + n + spin - 1)*(2*delta - 2*eps + n - 2)*(delta - 2*eps + n - spin - 1),
        -2*(-2*eps + s - 2)*(-2*eps + s - 1)*(2*a**2 + 2*b**2 - c2 + 3*eps + s*(-2*eps + s - 4) + 4),
        (-2*eps + s - 4)*(-2*eps + s - 3)*(-2*eps + s - 2)*(-2*eps + s - 1),
    )


def resonances_spinning(delta: "Any", spin: "Any", eps: "Any") -> "Any":
    """The roots of p_0 other than n = 0."""
    return (
        -2*(delta - eps - 1),
        -1*(delta + spin - 1),
        -1*(delta - 2*eps - spin - 1),
    )


def z_scalar(n: "Any", delta: "Any", spin: "Any", eps: "Any", a: "Any", b: "Any") -> "Any":
    """The p_j of Σ_j p_j a_(n−j) = 0 for G = z^Δ Σ a_n z^n."""
    s = (delta + n)
    c2 = delta*(delta - 2*eps - 2)/(2)
    return (
        n*(delta + n - 1)*(2*delta - 2*eps + n - 2),
        -1*(a*(b*(-4*eps - 6) - 2*c2 + 4*eps + 6) + b*(-2*c2 + 4*eps + 6) + 3*c2 - 4*eps + s*(a*(4*b - 4*eps - 9) + b*(-4*eps - 9) - 2*c2 + 7*eps + s*(3*a + 3*b - 3*eps + 2*s - 9) + 13) - 6),
        (a + b - eps + s - 2)*(2*a + s - 2)*(2*b + s - 2),
    )


def rho_scalar(n: "Any", delta: "Any", spin: "Any", eps: "Any", a: "Any", b: "Any") -> "Any":
    """The p_j of Σ_j p_j b_(n−j) = 0 for G = (4ρ)^Δ Σ b_n ρ^n."""
    s = (delta + n)
    c2 = delta*(delta - 2*eps - 2)/(2)
    return (
        n*(delta + n - 1)*(2*delta - 2*eps + n - 2),
        (a*(b*(16*eps + 24) + 8*c2 - 16*eps - 24) + b*(8*c2 - 16*eps - 24) + 4*c2 - 4*eps + s*(a*(-16*b + 16*eps + 36) + b*(16*eps + 36) - 2*c2 + 6*eps + s*(-12*a - 12*b - 2*eps + s - 6) + 11) - 6),
        -2*(a*(a*(32 - 32*b) + b*(-32*b + 24*eps + 76) - 4*c2 + 16*eps + 36) + b*(32*b - 4*c2 + 16*eps + 36) + 4*c2 + 4*eps + s*(a*(-16*a - 40*b - 8*eps - 30) + b*(-16*b - 8*eps - 30) - 2*c2 - 2*eps + s*(6*a + 6*b + s - 6) + 12) - 8),
        -2*(a*(a*(32*b + 48) + b*(32*b - 24*eps + 124) + 4*c2 + 24*eps - 36) + b*(48*b + 4*c2 + 24*eps - 36) + 6*c2 + 6*eps + s*(a*(-16*a - 40*b - 8*eps + 30) + b*(-16*b - 8*eps + 30) - 2*c2 - 2*eps + s*(-6*a - 6*b + s - 9) + 27) - 27),
        (a*(b*(56 - 16*eps) - 8*c2 - 64*eps + 144) + b*(-8*c2 - 64*eps + 144) + 6*c2 + 24*eps + s*(a*(-16*b + 16*eps - 84) + b*(16*eps - 84) - 2*c2 - 14*eps + s*(12*a + 12*b + 2*eps + s - 9) + 26) - 24),
        (s - 4)*(-2*c2 - 10*eps + s*(2*eps + s - 8) + 15),
    )


def equal_scalar(n: "Any", delta: "Any", spin: "Any", eps: "Any", a: "Any", b: "Any") -> "Any":
    """The p_j of Σ_j p_j b_(n−2j) = 0 for a = b = 0."""
    s = (delta + n)
    c2 = delta*(delta - 2*eps - 2)/(2)
    return (
        n*(delta + n - 1)*(2*delta - 2*eps + n - 2),
        -2*(s - 2)*(-2*c2 - 2*eps + s*(s - 4) + 4),
        (s - 3)*(-2*c2 - 8*eps + s*(2*eps + s - 6) + 8),
    )


def reduced_scalar(n: "Any", delta: "Any", spin: "Any", eps: "Any", a: "Any", b: "Any") -> "Any":
    """The p_j of Σ_j p_j u_(n−j) = 0 for G = (4ρ)^Δ (1 + ρ)^(4a) Σ u_n ρ^n."""
    s = (delta + n)
    c2 = delta*(delta - 2*eps - 2)/(2)
    return (
        n*(delta + n - 1)*(2*delta - 2*eps + n - 2),
        -4*b*(a*(-4*eps - 6) - 2*c2 + 4*eps + s*(4*a - 4*eps + 3*s - 9) + 6),
        -2*(2*a + s - 2)*(a*(-8*eps - 8) - 16*b**2 - 2*c2 - 2*eps + s*(4*a + s - 4) + 4),
        4*b*(a*(32*a + 12*eps + 20*s - 50) - 2*c2 - 12*eps + s*(4*eps + 3*s - 15) + 18),
        (4*a + s - 3)*(a*(16*a + 8*eps + 8*s - 24) - 2*c2 - 8*eps + s*(2*eps + s - 6) + 8),
    )


def y_scalar(n: "Any", delta: "Any", spin: "Any", eps: "Any", a: "Any", b: "Any") -> "Any":
    """The p_j of Σ_j p_j u_(n−j) = 0 for G = (2y)^Δ (1 − y)^(−a−b−ε) (1 + y)^(a+b−ε) Σ u_n y^n."""
    s = (delta + n)
    c2 = delta*(delta - 2*eps - 2)/(2)
    return (
        n*(delta + n - 1)*(2*delta - 2*eps + n - 2),
        -4*a*b*(-2*eps + 2*s - 3),
        -2*(-2*eps + s - 2)*(2*a**2 + 2*b**2 - c2 + 3*eps + s*(-2*eps + s - 4) + 4),
        0,
        (-2*eps + s - 4)*(-2*eps + s - 3)*(-2*eps + s - 2),
    )


def y_even_scalar(n: "Any", delta: "Any", spin: "Any", eps: "Any", a: "Any", b: "Any") -> "Any":
    """The p_j of Σ_j p_j u_(n−2j) = 0 for the series in y = z/(2 − z) with ab = 0."""
    s = (delta + n)
    c2 = delta*(delta - 2*eps - 2)/(2)
    return (
        n*(delta + n - 1)*(2*delta - 2*eps + n - 2),
        -2*(-2*eps + s - 2)*(2*a**2 + 2*b**2 - c2 + 3*eps + s*(-2*eps + s - 4) + 4),
        (-2*eps + s - 4)*(-2*eps + s - 3)*(-2*eps + s - 2),
    )


def resonances_scalar(delta: "Any", spin: "Any", eps: "Any") -> "Any":
    """The roots of p_0 other than n = 0."""
    return (
        -1*(delta - 1),
        -2*(delta - eps - 1),
    )
