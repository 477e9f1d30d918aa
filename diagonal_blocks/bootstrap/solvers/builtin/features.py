"""The products c2^p c4^q h[k, 0] of enclosure/casimir_form.py for one operator, in fixed point.

They are measured in units of (2^unit)^(k + 2p + 4q), with 2^unit a typical Δ, so that neither light
nor heavy operators lose digits.
"""

from collections.abc import Sequence
from itertools import accumulate, count, repeat

from flint import arb, fmpq

from diagonal_blocks.bootstrap.solvers.builtin.long_products import magnitude, packed, whole


def packed_products(
    casimirs: tuple[fmpq, fmpq], runs: Sequence[Sequence[arb]], order: int, unit: int, bits: int
) -> tuple[bytes, arb]:
    """The `monomials` of each run of four seeds, over a power of two; and that power."""
    c2, c4 = casimirs
    # On the way the unit is 2^size, in which both eigenvalues are at most 1.
    size = max(unit, (_length(c2) + 1) // 2, (_length(c4) + 3) // 4)
    point = bits + 16 + 2 * order
    second, fourth = (int((c * 2**point / 2 ** (n * size)).floor()) for c, n in ((c2, 2), (c4, 4)))
    powers = list(
        accumulate(repeat(second, order // 2), lambda x, y: x * y >> point, initial=1 << point)
    )
    top = max(magnitude(seed) - k * size for run in runs for k, seed in enumerate(run))
    row: list[int] = []
    for run in runs:
        for k, seed in enumerate(run):
            value = whole(seed, point - top - k * size)
            for rest in range(order - k, -1, -4):  # what the power of c4 leaves of the order
                shifts = count(point + rest * (size - unit), -2 * (size - unit))
                row += [
                    value * p >> s for p, s in zip(powers[: rest // 2 + 1], shifts, strict=False)
                ]
                value = value * fourth >> point
    spare = max(max(max(row), -min(row)).bit_length() + 2 - bits, 0)
    exponent = top + order * (size - unit) + spare + bits - point
    return packed([x >> spare for x in row], bits), arb((1, exponent))


def _length(number: fmpq) -> int:
    return int(abs(number).ceil().bit_length())
