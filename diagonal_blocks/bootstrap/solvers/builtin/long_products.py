"""Products of matrices in long fixed point, on BLAS.

Each entry is cut into signed digits so short that sums of their products are exact in double
precision. A result in which the leading digits cancel is then still right to its last bit.
"""

from collections.abc import Iterable, Sequence
from functools import lru_cache

import numpy as np
from flint import arb, arb_mat

from diagonal_blocks.bootstrap.solvers.builtin.interior_point import Floats

DIGIT_BITS = 20  # two digits fill five bytes
_HALF_DIGIT = 1 << DIGIT_BITS - 1


def fixed_bits(precision: int) -> int:
    """The bits of the longest fixed point that this working precision fills."""
    return max(precision // (2 * DIGIT_BITS), 2) * 2 * DIGIT_BITS


def magnitude(value: arb) -> int:
    """The exponent of the first power of two above the midpoint; for zero, a very low one."""
    mantissa, exponent = value.mid().man_exp()
    return mantissa.bit_length() + int(exponent) if mantissa else -(10**9)


def whole(value: arb, shift: int) -> int:
    """The midpoint times 2^shift, rounded down."""
    mantissa, exponent = value.mid().man_exp()
    shift += int(exponent)
    return int(mantissa) << shift if mantissa and shift >= 0 else int(mantissa) >> abs(shift)


@lru_cache(maxsize=8)
def _offset(bits: int) -> int:
    return sum(_HALF_DIGIT << place for place in range(0, bits, DIGIT_BITS))


def packed(numbers: Iterable[int], bits: int) -> bytes:
    """Integers of size below 2^(bits − 2), as `digits` reads them."""
    offset, length = _offset(bits), bits // 8
    return b"".join([(number + offset).to_bytes(length) for number in numbers])


def digits(rows: Sequence[bytes], bits: int) -> Floats:
    """[row][digit][column], with the leading digit first."""
    data = np.frombuffer(b"".join(rows), np.uint8).reshape(len(rows), -1, bits // 40, 5)
    a, b, c, d, e = data.transpose(3, 0, 2, 1).astype(np.int32, order="C")
    result = np.empty((len(rows), bits // 40, 2, data.shape[1]))
    result[:, :, 0] = (a << 12 | b << 4 | c >> 4) - _HALF_DIGIT
    result[:, :, 1] = ((c & 15) << 16 | d << 8 | e) - _HALF_DIGIT
    return result.reshape(len(rows), -1, data.shape[1])


class Factor:
    """The right factor of some products, with each column scaled by a power of two."""

    def __init__(self, matrix: arb_mat, bits: int) -> None:
        self.bits, packs, powers = bits, [], []
        for column in matrix.transpose().mid().tolist():
            pairs = [(int(m), int(e)) for m, e in map(arb.man_exp, column)]
            powers.append(max((m.bit_length() + e for m, e in pairs if m), default=-500) + 2)
            top = powers[-1] - bits
            packs.append(
                packed([m << e - top if e >= top else m >> top - e for m, e in pairs], bits)
            )
        self.scales = np.ldexp(1.0, powers)
        # Reversed, so that the digits that go with a run of the left factor's are a run too.
        stack = digits(packs, bits)[:, ::-1].transpose(1, 2, 0)
        self._stack = np.ascontiguousarray(stack).reshape(-1, len(packs))
        self.errors = self.scales * matrix.nrows() ** 0.5 * 2.0**-bits

    def times(self, rows: Sequence[bytes]) -> Floats:
        """Each packed row, over 2^bits, times the matrix. Its entries err by about `errors`."""
        left = digits(rows, self.bits)
        count, length, width = left.shape
        left, total = left.reshape(count, -1), np.zeros((count, len(self.scales)))
        for level in range(1, length + 1):
            product = left[:, : level * width] @ self._stack[-level * width :]
            total += product * 2.0 ** (-DIGIT_BITS * (level + 1))
        return np.asarray(total * self.scales)
