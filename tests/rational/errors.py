"""The documented error, computed from the public interface alone."""

from math import factorial

from flint import arb, fmpq

from diagonal_blocks import Block
from diagonal_blocks.arithmetic.balls import precision


def true_error(rational, delta, prec=256):
    block = Block(
        d=rational.d,
        delta=delta,
        spin=rational.spin,
        delta12=rational.delta12,
        delta34=rational.delta34,
        normalization=rational.normalization,
    )
    return table_error(rational.evaluate(delta), block.derivatives(rational.order, prec=prec))


def table_error(approximate, true):
    with precision(2000):
        worst = size = arb(0)
        for k in range(max(m for m, _ in true) + 1):
            level = {
                (k - 2 * n, n): factorial(k - 2 * n) * factorial(n) * 2**k
                for n in range(k // 2 + 1)
                if (k - 2 * n, n) in true
            }
            size = max(size, *(abs(true[key] / w).mid() for key, w in level.items()))
            error = max(abs((approximate[key] - true[key]) / w).mid() for key, w in level.items())
            worst = max(worst, (error / size).mid())
        return float(worst)


def sweep(rational, per_decade=6):
    """Values of Δ from just above delta_min to 10⁵·⁵, unrelated to any node."""
    powers = [-30, -12, -6] + [k / per_decade for k in range(-3 * per_decade, 11 * per_decade // 2)]
    return [rational.delta_min + fmpq(*(1.01 * 10.0**p).as_integer_ratio()) for p in powers]
