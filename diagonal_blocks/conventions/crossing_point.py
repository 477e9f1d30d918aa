"""The constants of the crossing point z = z̄ = 1/2."""

from math import factorial

from flint import arb, fmpq

HALF = fmpq(1, 2)


def crossing_rho() -> arb:
    """ρ at z = 1/2, at the working precision."""
    return 3 - arb(8).sqrt()


def taylor_divisor(m: int, n: int) -> int:
    """h[m, n] over this is c[m, n], the Taylor coefficient in a = 2t and b = 4s."""
    return factorial(m) * factorial(n) << (m + 2 * n)
