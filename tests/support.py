"""Strategies and independent values for the tests of single blocks."""

from math import log2

import pytest
from flint import acb, arb, arb_poly, ctx, fmpq
from hypothesis import strategies as st


def slowly(*values):
    """Values of one parameter that only `make test-slow` tries."""
    return [pytest.param(value, marks=pytest.mark.slow) for value in values]


def rationals(low, high, denominator=97):
    return st.integers(int(low * denominator), int(high * denominator)).map(
        lambda numerator: fmpq(numerator, denominator)
    )


def gauss(p, q, r, t):
    """Arb's 2F1 by its defining series, with enough terms for its bound on the tail."""
    terms = int(8 * t * (abs(p) + abs(q))) + int(ctx.prec / -log2(float(t))) + 200
    return acb(t).hypgeom([p, q], [r], n=terms).real


def gauss_taylor(beta, a, b, t, count):
    """Taylor coefficients at t of k_β(z) = z^(β/2) 2F1(β/2 + a, β/2 + b; β; z)."""
    half = beta / 2
    power, series = [], []
    for k in range(count):
        p, q, r = half + a + k, half + b + k, beta + k
        weight = arb(half + a).rising(k) * arb(half + b).rising(k) / arb(beta).rising(k)
        series.append(weight * gauss(p, q, r, t) / arb.fac_ui(k))
        power.append(arb(half).bin(k) * arb(t) ** arb(half - k))
    product = arb_poly(power) * arb_poly(series)
    return [product[k] for k in range(count)]


def closed_form(d, delta, spin, delta12, delta34, t, order, bits):
    """∂_z^m ∂_z̄^n G at z = z̄ = t for d = 2 or 4, from Dolan and Osborn's closed forms."""
    a, b = -fmpq(delta12) / 2, fmpq(delta34) / 2
    keys = [(m, n) for m in range(order + 1) for n in range(order + 1 - m)]
    with ctx.workprec(bits):
        f = gauss_taylor(delta + spin, a, b, t, order + 2)
        g = gauss_taylor(delta - spin - (d - 2), a, b, t, order + 2)
        if d == 2:
            taylor = {(m, n): (f[m] * g[n] + g[m] * f[n]) / 2 for m, n in keys}
        else:
            f, g = (arb_poly(c) * arb_poly([t, 1]) for c in (f, g))
            # The antisymmetric numerator, divided by z − z̄.
            taylor = {
                (m, n): sum(f[m + 1 + i] * g[n - i] - g[m + 1 + i] * f[n - i] for i in range(n + 1))
                / (spin + 1)
                for m, n in keys
            }
        return {(m, n): c * arb.fac_ui(m) * arb.fac_ui(n) for (m, n), c in taylor.items()}


def delivers(ball, prec):
    """radius ≤ 2^−prec · |value| for every value in the ball."""
    with ctx.workprec(64):
        return ball.rad() * arb(2) ** prec <= ball.abs_lower()
