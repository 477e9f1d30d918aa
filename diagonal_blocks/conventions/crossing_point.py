"""The constants of the crossing point z = z̄ = 1/2."""

from functools import cache
from math import factorial

from flint import arb, fmpq

from diagonal_blocks.arithmetic.power_series import binomial

HALF = fmpq(1, 2)


def crossing_rho() -> arb:
    """ρ at z = 1/2, at the working precision."""
    return 3 - arb(8).sqrt()


@cache
def taylor_divisor(m: int, n: int) -> int:
    """h[m, n] over this is c[m, n], the Taylor coefficient in a = 2t and b = 4s."""
    return factorial(m) * factorial(n) << (m + 2 * n)


def v_power(power: fmpq, order: int) -> dict[tuple[int, int], fmpq]:
    """The c[m, n] of (4v)^power, for m + 2n ≤ `order`. Here 4v = (2 − a)² − b."""
    return {
        (m, n): (-1) ** (m + n) * outer * inner
        for n, outer in enumerate(binomial(power, 1, order // 2 + 1, fmpq))
        for m, inner in enumerate(binomial(2 * (power - n), 1, order - 2 * n + 1, fmpq))
    }
