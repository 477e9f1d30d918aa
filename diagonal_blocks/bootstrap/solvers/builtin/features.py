"""The products c2^p c4^q h[k, 0] of enclosure/casimir_form.py, for many operators at once.

They are measured in units of (2^unit)^(k + 2p + 4q), with 2^unit a typical Δ, and over the largest.
Let w be the larger of c2 and 4^unit, and t the other over w. Then each is a power of t, times a
power of c4/w², times a scaled seed. For a light operator that power of t is p. For a heavy one it
counts down from the highest p. So six numbers say all, and none of them exceeds about 1.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from flint import arb, fmpq

from diagonal_blocks.bootstrap.solvers.builtin import digits
from diagonal_blocks.bootstrap.solvers.builtin.dense import Floats, Integers
from diagonal_blocks.enclosure.casimir_form import SEEDS, monomials

SPARE = 2  # digits that the powers lose
SEED_BITS = 18  # the largest feature is about 2 to this power


class Kernel(NamedTuple):
    """t, c4/w² and the scaled seeds of each family, as integers. `size` times them is the truth."""

    numbers: list[int]
    heavy: bool
    size: arb


def unit_bits(d: fmpq, order: int) -> int:
    return max(order // 2, int(d.ceil()) - 1).bit_length()


def kernel(
    casimirs: tuple[fmpq, fmpq], seeds: Sequence[Sequence[arb]], order: int, unit: int, length: int
) -> Kernel:
    """For features of `length` digits."""
    c2, c4 = casimirs[0] / 4**unit, casimirs[1] / 16**unit
    heavy = abs(c2) > 1
    t, fourth = (1 / c2, c4 / (c2 * c2)) if heavy else (c2, c4)
    weights = [arb((1, -k * unit)) for k in range(SEEDS)]
    if heavy:
        weights = [x * t ** (order // 2 - (order - k) // 2) for k, x in enumerate(weights)]
    scaled = [x * weight for run in seeds for x, weight in zip(run, weights, strict=True)]
    top, point = max(map(digits.magnitude, scaled)), digits.BITS * (length + SPARE - 1)
    size = max(abs(x.mid()) for x in scaled) if top > -(10**9) else arb(1)
    scale = arb((1, SEED_BITS)) / size
    numbers = [(int(x.p) << point) // int(x.q) for x in (t, fourth)]
    numbers += [digits.whole(x * scale, point) for x in scaled]
    return Kernel(numbers, heavy, (arb(c2) ** (order // 2) if heavy else 1) / scale)


@lru_cache(maxsize=8)
def _layout(order: int) -> tuple[Integers, ...]:
    """The (k, q) that occur. For each feature its place among those, and its two powers of t."""
    pairs = sorted({(k, q) for k, _, q in monomials(order)})
    listed = [
        (pairs.index((k, q)), p, (order - k) // 2 - 2 * q - p) for k, p, q in monomials(order)
    ]
    return *np.array(pairs).T, *np.array(listed).T


def _powers(base: Floats, count: int) -> Floats:
    """[digit][power][operator]."""
    powers = np.zeros((len(base), 1, base.shape[1]))
    powers[0], step = 1, base[:, None]
    while powers.shape[1] < count:
        more = digits.times(step, np.concatenate([powers, step], axis=1))
        powers, step = np.concatenate([powers, more[:, :-1]], axis=1), more[:, -1:]
    return powers


def features(kernels: Sequence[Kernel], order: int, known: int, length: int) -> list[Floats]:
    """For each family, [digit][feature][operator]: the first `length` of the `known` digits."""
    numbers = digits.of_integers([x for each in kernels for x in each.numbers], known + SPARE)
    numbers = numbers[: length + SPARE].reshape(length + SPARE, len(kernels), -1).swapaxes(1, 2)
    k, q, pair, rising, falling = _layout(order)
    powers = _powers(numbers[:, 0], order // 2 + 1)[: length + 1]
    of_t = np.where([each.heavy for each in kernels], powers[:, falling], powers[:, rising])
    fourths = _powers(numbers[:, 1], order // 4 + 1)[:, q]
    starts = range(2, numbers.shape[1], SEEDS)
    heads = (digits.times(numbers[:, first + k], fourths)[: length + 1] for first in starts)
    return [digits.times(each[:, pair], of_t)[:length] for each in heads]
