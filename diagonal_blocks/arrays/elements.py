"""What names the elements of an array of blocks, and how close each must come to the truth."""

from typing import Any, NamedTuple

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from diagonal_blocks.conventions.normalization import divides_by_four
from diagonal_blocks.generated import radial

Array = NDArray[Any]

TOLERANCE = 1e-12  # of the scale that docs/arrays.md names
SMALLEST_SCALE = 1e-290  # doubles lose digits not far below this
ROUNDING = 2.0**-53
LOWEST_D = fmpq(101, 100)  # off the diagonal; nearer to 1, the rounding of d itself would show
WORKSPACE = 2**19  # about the most numbers in one intermediate array


class Setting(NamedTuple):
    """What all elements share: d, a = −Δ12/2, b = Δ34/2, and what is wanted of the block."""

    d: fmpq
    a: fmpq
    b: fmpq
    normalization: str
    delta_derivative: bool

    @property
    def eps(self) -> fmpq:
        return self.d / 2 - 1

    @property
    def step(self) -> int:
        """Without ab, the odd levels of a block vanish."""
        return 2 if self.a == 0 or self.b == 0 else 1

    @property
    def log_base(self) -> float:
        """The part of the logarithm of the normalization's factor that multiplies Δ."""
        return -float(np.log(4)) if divides_by_four(self.normalization) else 0.0

    def constant_factors(self, spin: Array) -> tuple[Array, Array]:
        """The sign and logarithm of the rest of that factor; NaN for a spin that it refuses."""
        if self.normalization in ("diagonal", "scalar_blocks"):
            return np.ones_like(spin), np.zeros_like(spin)
        sign = np.where(spin % 1 == 0, 1 - 2 * (spin % 2), np.nan)
        if self.normalization == "pycftboot":
            return sign, np.zeros_like(spin)
        # The factor is p_ℓ(2)/2^ℓ, for the monic Gegenbauer polynomial p_ℓ.
        whole = np.maximum(spin, 1).astype(int) - 1
        ratios = radial.growth(np.arange(1, whole.max() + 1), float(self.eps))
        logarithms = np.concatenate([[0], np.cumsum(np.log(ratios))])[whole] - whole * np.log(2)
        return sign, np.where(np.isfinite(logarithms), logarithms, np.nan)


def pieces(count: int, size: int) -> list[slice]:
    """Slices of at most `size`, but at least one, that cover `count` items."""
    size = max(size, 1)
    return [slice(start, min(start + size, count)) for start in range(0, count, size)]


def powers(base: Array, count: int) -> Array:
    """base^n for n < `count`, along a new first axis."""
    result = np.empty((count, *base.shape), base.dtype)
    result[0] = 1
    for n in range(1, count):
        np.multiply(result[n - 1], base, out=result[n])
    return result
