"""Coefficients with an estimate of their error, from running each recursion twice.

The twin starts from another number, so it rounds differently, and its Δ is moved by more than the
input's own rounding. The two differ by about as much as either is wrong. This is no bound.
In the mildest cases each coefficient is good to a few roundings a level, and the twin is spared.
"""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from diagonal_blocks.arrays.elements import ROUNDING, Array, Setting
from diagonal_blocks.arrays.float_levels import Levels, bound_in_eps, envelope, resonances

_STARTS = 1, 0.7310585786300049  # the twin's is any number with a full mantissa
_SAFETY = 8
# At Δ + ih a rational function has h times its derivative as imaginary part. Nothing cancels.
_COMPLEX_STEP = 2.0**-200
_DEEPEST_POLE = 100


class Coefficients(NamedTuple):
    """`terms[0, k, o]` is coefficient k of operator o, and `terms[1]`, if wanted, its ∂/∂Δ."""

    level: Array  # n of each k
    lowered: Array  # i of each k
    both: Array  # the terms and their errors

    @property
    def terms(self) -> Array:
        return np.asarray(self.both[0])

    @property
    def errors(self) -> Array:
        """Not finite for an operator that doubles cannot serve."""
        return np.asarray(self.both[1])


def coefficients(levels: Levels, delta: Array, spin: Array, depth: int) -> Coefficients:
    """At least `depth` levels, and more if an operator can have a pole beyond them."""
    setting = levels.setting
    excess, doubt = _excess(setting, delta, spin)
    roots = resonances(setting, excess, spin)
    deepest = roots.max(axis=0)
    unfit = _on_resonance(setting, roots, excess, spin) | (deepest > _DEEPEST_POLE)
    depth = max(depth, int(deepest.max(where=~unfit, initial=0)) + 8)
    if levels.angular:
        unfit |= spin % 1 != 0
        spin = np.where(unfit, 0, spin)
    level, lowered = levels.layout(depth, int(spin.max()))
    if _is_mild(levels, excess, depth):
        both = _run(levels, [excess], spin, depth).repeat(2, axis=0)
        np.abs(both[1], out=both[1])
        both[1, 1:] += both[1, 0]
        both[1] *= ROUNDING * (4 + 3 * level[:, None]) + doubt / np.maximum(excess, 1e-300)
    else:
        both = _run(levels, [excess, excess + doubt], spin, depth)
        both[1] = _SAFETY * np.abs(both[1] / _STARTS[1] - both[0])
    terms, errors = both
    if (low := deepest > 1.5).any():
        distances = levels.null_distances(excess[low], spin[low], depth, int(spin.max()))
        errors[:, :, low] += _cancellation(levels, level, distances, len(terms))
    errors[:, :, unfit] = np.nan
    return Coefficients(level, lowered, both)


def _is_mild(levels: Levels, excess: Array, depth: int) -> bool:
    """Few levels, positive divisors and a weak potential leave nothing to amplify errors."""
    weak = levels.angular and levels.growth <= 4 and levels.setting.d >= 2
    return weak and depth <= 64 and excess.min() >= 0


def _run(levels: Levels, excesses: list[Array], spin: Array, depth: int) -> Array:
    """The coefficients at each of these excesses, as [run, layer, k, operator]."""
    count, excess = len(excesses), np.concatenate(excesses)
    slope = levels.setting.delta_derivative
    first = np.repeat(_STARTS[:count], len(spin))
    found = levels.run(
        excess + _COMPLEX_STEP * 1j if slope else excess, np.tile(spin, count), depth, first
    )
    layers = np.array([found.real, found.imag / _COMPLEX_STEP]) if slope else found[None]
    return layers.reshape(*layers.shape[:2], count, -1).transpose(2, 0, 1, 3)


def _excess(setting: Setting, delta: Array, spin: Array) -> tuple[Array, Array]:
    """Δ minus the unitarity bound, and how far the twin's is moved."""
    offsets = [bound_in_eps(setting, scalar) * setting.eps for scalar in (False, True)]
    offset = np.where(spin == 0, float(offsets[1]), float(offsets[0]))
    excess = delta - spin - offset
    size = np.abs(delta) + np.abs(offset)
    # A float stands for its shortest decimal, and where this difference cancels, that matters.
    close = np.flatnonzero(32 * np.abs(excess) < size)
    exact = [Fraction(int(x.p), int(x.q)) for x in offsets]
    pairs = zip(delta[close].tolist(), spin[close].tolist(), strict=True)
    excess[close] = [Fraction(repr(x)) - Fraction(repr(j)) - exact[j == 0] for x, j in pairs]
    size[close] = 0
    return excess, ROUNDING * np.maximum(size, 2 * np.abs(excess))


def _on_resonance(setting: Setting, roots: Array, excess: Array, spin: Array) -> Array:
    """The operators that may sit on a pole. Only exact arithmetic can tell."""
    nearest = setting.step * np.round(roots / setting.step)
    near = ((nearest > 0) & (np.abs(roots - nearest) < 1e-9)).any(axis=0)
    if setting.d >= 2:  # the only pole near a unitary operator is then at the excess 0
        near &= (excess < 1e-30) | (spin % 1 != 0)
    return np.asarray(near)


def _cancellation(levels: Levels, level: Array, distances: Array, layers: int) -> Array:
    """What a small divisor makes of one rounding, if its numerator nearly vanishes too.

    The twins can agree by chance where a single rounding matters. Level 1 is a plain product.
    """
    small = (distances < 1 / 4) & (level[:, None] > 1)
    factor = np.maximum.accumulate(np.where(small, 1 / distances, 0), axis=0)
    sizes = _SAFETY * ROUNDING * np.exp(envelope(levels.growth, level[-1] + 1))[level, None]
    return np.array([sizes * factor ** (k + 1) for k in range(layers)])
