"""The results of stencils as balls with a chosen number of bits. See docs/proofs/kernel.md.

The compiled kernel shortens each integer first, in a way that leaves the rounded ball as it is.
"""

from array import array
from collections.abc import Sequence
from functools import lru_cache
from operator import ge

from flint import arb, fmpz

from diagonal_blocks.arithmetic.balls import power_of_two, precision
from diagonal_blocks.kernel import loading, stencil

_HALVINGS = 5
_WORD = 2**62  # the compiled kernel adds exponents in one word, which a Δ of 10^19 overflows


def width_for(prec: int) -> int:
    """Enough bytes for `prec` + 2 good bits, and for the 30 bits that FLINT reads for a size."""
    return max((prec + 22) // 8, 5)


def least_lengths(errors: Sequence[int], width: int) -> bytes:
    """The bits that integers need for these errors to lie below their first `width` bytes."""
    lengths = [(error.bit_length() + 7) // 8 * 8 + 8 * width - 7 for error in errors]
    return array("q", lengths).tobytes()


def run(
    stencils: Sequence[stencil.Stencil],
    values: list[int],
    weights: Sequence[int],
    least: bytes,
    width: int,
    unit: int,
) -> list[arb] | None:
    """2^−`unit` times the results of `stencil.run`, or None if one lacks its `least_lengths`."""
    scales, offset = _scales(width, unit % 8), unit % 8 - unit
    with precision(8 * width - 8):
        if loading.native is None or abs(offset) > _WORD:
            whole = stencil.python_run(stencils, values, weights, False)
            long = all(map(ge, map(fmpz.bit_length, whole), array("q", least)))
            return list(map(scales[8 * width - 7 + offset].__mul__, whole)) if long else None
        slots, codes = stencil.native_run(stencils, values, weights, False, width)
        # It is quicker to hand FLINT a few long numbers, and let it halve them.
        size = width << _HALVINGS
        wholes = [
            fmpz(int.from_bytes(slots[i : i + size], "little")) for i in range(0, len(slots), size)
        ]
        return loading.native.scaled(wholes, *_halves(width), scales, offset, codes, least) or None


@lru_cache(maxsize=4)
def _halves(width: int) -> tuple[tuple[fmpz, ...], tuple[int, ...]]:
    """The masks and the shifts that halve a number down to slots of `width` bytes."""
    shifts = tuple(8 * width << k for k in reversed(range(_HALVINGS)))
    return tuple((fmpz(1) << bits) - 1 for bits in shifts), shifts


class _Scales(dict[int, arb]):
    """The factor for the first `width` bytes of an integer of k bytes, with its relative radius.

    The key is 8k − 7, plus 1 if the integer is negative. Whole bytes of the unit count as fewer k.
    """

    def __init__(self, width: int, unit: int) -> None:
        self._width, self._unit = width, unit
        self._signs = [arb(sign, (1, 9 - 8 * width)) for sign in (1, -1)]

    def __missing__(self, code: int) -> arb:
        length, negative = divmod(code + 7, 8)
        power = 8 * (length - self._width) - self._unit
        ball = self[code] = self._signs[negative] * power_of_two(power)
        return ball


_scales = lru_cache(maxsize=16)(_Scales)
