"""Arrays of long fixed-point numbers, and their products on BLAS.

The first axis holds signed digits, and the number is Σ digits[i] / BASE^i. Digits are so short
that sums of their products are exact in double precision. A product whose leading digits cancel
is then still right in those that remain.
"""

from collections.abc import Sequence

import numpy as np
from flint import arb

from diagonal_blocks.bootstrap.solvers.builtin.dense import Floats, Integers, Threads

BITS = 23
BASE = 2.0**BITS
FULL = BITS - 2  # the bits of a leading digit that cannot overflow
_HALF = 1 << BITS - 1


def magnitude(value: arb) -> int:
    """The exponent of the first power of two above the midpoint; for zero, a very low one."""
    mantissa, exponent = value.mid().man_exp()
    return mantissa.bit_length() + int(exponent) if mantissa else -(10**9)


def whole(value: arb, shift: int) -> int:
    """The midpoint times 2^shift, rounded down."""
    mantissa, exponent = value.mid().man_exp()
    shift += int(exponent)
    return int(mantissa) << shift if mantissa and shift >= 0 else int(mantissa) >> abs(shift)


def of_integers(numbers: Sequence[int], length: int) -> Floats:
    """The digits of these numbers over BASE^(length − 1)."""
    size, places = length * BITS // 8 + 4, range((length - 1) * BITS, -1, -BITS)
    offset = sum(_HALF << place for place in places)
    data = b"".join([(number + offset).to_bytes(size, "little") for number in numbers])
    words = [np.ndarray(len(numbers), "<u4", data, p // 8, (size,)) >> p % 8 for p in places]
    return np.asarray((np.array(words) & 2 * _HALF - 1) - float(_HALF))


def of_floats(values: Floats, length: int) -> Floats:
    digits = np.empty((length, *values.shape))
    for digit in digits:
        np.rint(values, out=digit)
        values = (values - digit) * BASE
    return digits


def to_floats(levels: Floats) -> Floats:
    """Summed from the top, which is exact for as long as the levels cancel."""
    total = levels[0].copy()
    for place in range(1, len(levels)):
        total += levels[place] * BASE**-place
    return np.asarray(total)


def to_integers(levels: Floats) -> list[int]:
    """The numbers of a vector, times BASE^(length − 1)."""
    totals = [0] * levels.shape[1]
    for level in levels.astype(np.int64).tolist():
        totals = [(total << BITS) + digit for total, digit in zip(totals, level, strict=True)]
    return totals


def resized(digits: Floats, length: int) -> Floats:
    zeros = np.zeros((max(length - len(digits), 0), *digits.shape[1:]))
    return np.concatenate([digits[:length], zeros])


def carried(levels: Floats, room: int = 0) -> Floats:
    """Short digits for these long ones, over BASE^room. With no room, in place."""
    digits = np.concatenate([np.zeros((room, *levels.shape[1:])), levels]) if room else levels
    for place in range(len(digits) - 1, 0, -1):
        carry = np.rint(digits[place] * (1 / BASE))
        digits[place - 1] += carry
        carry *= BASE
        digits[place] -= carry
    return digits


def times(left: Floats, right: Floats) -> Floats:
    """Entry by entry. The last digit of the result is not reliable."""
    levels = left[0] * right
    for place in range(1, len(left)):
        levels[place:] += left[place] * right[:-place]
    return carried(levels)


def product(left: Floats, right: Floats, threads: Threads | None = None) -> Floats:
    """Long digits of leftᵀ·right, in the last two axes. `as_factor` saves a copy of `right`."""
    inner, length = left.shape[-2], len(left)
    first, second = (
        np.moveaxis(x, 0, -3).reshape(*x.shape[1:-2], length * inner, x.shape[-1])
        for x in (left, right[::-1])
    )
    levels = np.empty((length, *left.shape[1:-2], left.shape[-1], right.shape[-1]))

    def fill(level: int) -> None:
        depth = (level + 1) * inner
        own = first[..., :depth, :].swapaxes(-1, -2)
        np.matmul(own, second[..., -depth:, :], out=levels[level])

    (threads or Threads()).map(fill, reversed(range(length)), levels.size * length * inner)
    return levels


def as_factor(digits: Floats) -> Floats:
    """The same digits, laid out as `product` reads its right factor."""
    return np.ascontiguousarray(digits[::-1])[::-1]


def normalized(levels: Floats, length: int) -> tuple[Floats, Integers]:
    """Digits of a matrix with each column's leading one full, and each column's power of two."""
    digits = carried(levels, 2)
    largest = np.abs(to_floats(digits)).max(axis=0)
    shifts = FULL - np.frexp(largest)[1].astype(np.int64)
    steps, bits = np.divmod(shifts, BITS)
    digits *= 2.0**bits
    digits, result = carried(digits), np.zeros((length, *levels.shape[1:]))
    for step in set(steps.tolist()):
        kept = digits[step : step + length]
        np.copyto(result[: len(kept)], kept, where=steps == step)
    return result, 2 * BITS - shifts
