"""The d = 2 and d = 4 blocks of Dolan and Osborn, from Arb's own hypergeometric function."""

from flint import acb, arb, fmpq

from diagonal_blocks.arithmetic.numbers import Complex, point, rational


def as_acb(z):
    z = point(z, "z")
    return acb(arb(z.real), arb(z.imag)) if isinstance(z, Complex) else acb(z)


def _f(h, a, b, z):
    """2F1(h + a, h + b; 2h; z), told which differences of its parameters are integers."""
    whole = {"ab": a - b, "ac": a - h, "bc": b - h, "abc": a + b}
    flags = {name: difference.q == 1 for name, difference in whole.items()}
    return z.hypgeom_2f1(arb(h + a), arb(h + b), arb(2 * h), **flags)


def _k(h, a, b, z):
    return z ** acb(h) * _f(h, a, b, z)


def _k_slope(h, a, b, z):
    whole = {"ab": a - b, "ac": a - h, "bc": b - h, "abc": a + b}
    flags = {name: difference.q == 1 for name, difference in whole.items()}
    shifted = z.hypgeom_2f1(arb(h + a + 1), arb(h + b + 1), arb(2 * h + 1), **flags)
    return h / z * _k(h, a, b, z) + z ** acb(h) * shifted * ((h + a) * (h + b) / (2 * h))


def closed_form(d, delta, spin, delta12, delta34, z, zbar=None):
    """At the working precision. On the diagonal the spin need not be whole."""
    delta, spin = rational(delta, "delta"), rational(spin, "spin")
    a, b = -rational(delta12, "delta12") / 2, rational(delta34, "delta34") / 2
    high, low = (delta + spin) / 2, (delta - spin - d + 2) / fmpq(2)
    x = as_acb(z)
    y = x if zbar is None else as_acb(zbar)
    if d == 2:
        return (_k(high, a, b, x) * _k(low, a, b, y) + _k(high, a, b, y) * _k(low, a, b, x)) / 2
    if zbar is None:
        rest = _k_slope(high, a, b, x) * _k(low, a, b, x) - _k(high, a, b, x) * _k_slope(
            low, a, b, x
        )
    else:
        rest = (_k(high, a, b, x) * _k(low, a, b, y) - _k(high, a, b, y) * _k(low, a, b, x)) / (
            x - y
        )
    return x * y * rest / (spin + 1)
