"""Blocks at points: coefficients for each operator, times functions for each point."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from diagonal_blocks.arrays.elements import (
    LOWEST_D,
    ROUNDING,
    SMALLEST_SCALE,
    TOLERANCE,
    WORKSPACE,
    Array,
    Setting,
    pieces,
    powers,
)
from diagonal_blocks.arrays.float_levels import (
    DiagonalLevels,
    Levels,
    RadialLevels,
    gegenbauer_steps,
    reaches,
)
from diagonal_blocks.arrays.twins import Coefficients, coefficients

_MOST_LEVELS = 1024
_USUAL_LEVELS = 48  # points are grouped by the depth that they need, in octaves from here


def rho_of(z: Array) -> Array:
    return np.asarray(z / (1 + np.sqrt(1 - z)) ** 2)


def block_values(
    setting: Setting, delta: Array, spin: Array, z: Array, zbar: Array, paired: bool
) -> Array:
    """Each operator at each point or, if `paired`, at its own. NaN where doubles do not suffice."""
    shape = (len(z),) if paired else (len(delta), len(z))
    result = np.full(shape, np.nan, z.dtype)
    for levels, depth, group in _groups(setting, z, zbar):
        size = len(levels.layout(depth, int(spin.max()))[0])
        for part in pieces(len(group) if paired else len(delta), WORKSPACE // (4 * size + 64)):
            chosen = group[part] if paired else part
            operators = _Operators(levels, delta[chosen], spin[chosen], depth, paired)
            rows = len(operators.series.level) + levels.angular * int(operators.spin.max())
            for some in [part] if paired else pieces(len(group), WORKSPACE // (rows + 32)):
                points = group[some]
                found = operators.at(_Points(levels, z[points], zbar[points]))
                result[points if paired else (part, points)] = found
    if setting.a == setting.b == 0 and setting.d > 1 and not setting.delta_derivative:
        result[(delta == 0) & (spin == 0)] = 1  # the identity, whose levels are 0/0 in even d
    return result


def _groups(setting: Setting, z: Array, zbar: Array) -> Iterator[tuple[Levels, int, Array]]:
    """The points that one expansion serves at one depth."""
    larger = np.maximum(np.abs(rho_of(z)), np.abs(rho_of(zbar)))
    served: list[tuple[Levels, Array]] = [(DiagonalLevels(setting), z == zbar)]
    if setting.d >= LOWEST_D:
        served.append((RadialLevels(setting), z != zbar))
    for levels, chosen in served:
        if chosen.any():
            depths, reach = reaches(levels.growth, _MOST_LEVELS)
            needed = np.append(depths, 0)[np.searchsorted(reach, larger)] * chosen
            octave = np.ceil(np.log2(np.maximum(needed / _USUAL_LEVELS, 1)))
            for k in np.unique(octave[needed > 0]):
                group = np.flatnonzero((octave == k) & (needed > 0))
                yield levels, int(needed[group].max()), group


def _real_if_possible(numbers: Array) -> Array:
    return numbers if numbers.imag.any() else numbers.real


class _Points:
    """What depends on the points alone. x and y are ρ(z) and ρ(z̄), and R is the larger modulus."""

    def __init__(self, levels: Levels, z: Array, zbar: Array) -> None:
        self.levels = levels
        both = np.array([z, zbar] if levels.angular else [z])
        self.at_zero = (both == 0).any(axis=0)
        both = _real_if_possible(np.where(both == 0, 0.01, both))
        self.conjugate = (z == zbar.conj()) & (z.imag != 0)
        root = np.sqrt(1 - both)
        plus = 2 / (1 + root)  # 1 + ρ; and 1 − ρ is this times the root
        four_rho = both * plus**2
        self.x, self.y = four_rho[0] / 4, four_rho[-1] / 4
        self.larger = np.abs(four_rho).max(axis=0) / 4
        # Adding zero turns an imaginary part −0 into +0: the negative axis is taken from above.
        logs = np.emath.log(np.where(both.imag == 0, four_rho.real, four_rho) + 0)
        self.log_mean = self._symmetric(logs.mean(axis=0))
        self.log_larger = np.log(4 * self.larger) if levels.angular else self.log_mean
        bases = (
            2 * np.log(root * plus).mean(0),
            2 * np.log(plus).mean(0),
            np.log(1 - self.x * self.y),
        )
        gauge = [float(power) for power in levels.gauge]
        self.log_gauge = self._symmetric(sum(p * b for p, b in zip(gauge, bases, strict=True)))
        # In roundings: the relative error of ρ, from that of z and its own; and that of Φ.
        self.doubt = (4 + 1 / np.abs(root) + 1e-306 / np.abs(both)).max(axis=0)
        spread = 2 * self.doubt / (1 - self.larger)
        self.gauge_doubt = 8 + sum(
            abs(p) * (spread + 2 * np.abs(b)) for p, b in zip(gauge, bases, strict=True)
        )

    def _symmetric(self, numbers: Any) -> Array:
        """A symmetric function of z and z̄ is real at conjugate points."""
        return _real_if_possible(np.where(self.conjugate, numbers.real, numbers))

    def radial_parts(self, series: Coefficients) -> Array:
        """Term k over R^ℓ is its coefficient, times this, times row j of `angular_parts`."""
        depth = int(series.level[-1]) + 1
        if not self.levels.angular:
            return powers(self.x, depth)[:: self.levels.setting.step]
        product = self._symmetric(self.x / self.larger * (self.y / self.larger))
        lowered = powers(product, int(series.lowered.max()) + 1)[series.lowered]
        return np.asarray(powers(self.larger, depth)[series.level] * lowered)

    def angular_parts(self, count: int) -> Array:
        """(r/R)^j P_j(w) for j < `count`.

        The recursion runs on differences, as Reinsch's does: the plain one loses j² near w = ±2.
        """
        x, y = self.x / self.larger, self.y / self.larger
        total, r = self._symmetric(x + y), np.emath.sqrt(self._symmetric(x * y))
        r = np.where((total * r.conj()).real < 0, -r, r)
        distance = self._symmetric((x - y) ** 2) / (total + 2 * r)  # (r/R)(w − 2)
        _, ratios = gegenbauer_steps(float(self.levels.setting.eps), count)
        parts = np.ones((count, len(x)), distance.dtype)
        difference = 0 * distance
        for j, ratio in enumerate(ratios[:-1].tolist()):
            difference = (distance * parts[j] + (2 - ratio) * r * difference) / ratio
            parts[j + 1] = r * parts[j] + difference
        return parts if self.x.dtype.kind == "c" else parts.real


class _Operators:
    """What depends on the operators alone, shaped to broadcast against the points."""

    def __init__(self, levels: Levels, delta: Array, spin: Array, depth: int, paired: bool) -> None:
        self.levels, self.paired = levels, paired
        self.series = series = coefficients(levels, delta, spin, depth)
        self.whole = np.where(np.isfinite(series.errors[0, 0]), spin, 0).astype(int)
        self.delta, self.spin = (x if paired else x[:, None] for x in (delta, spin))
        self.sign, self.log_constant = levels.setting.constant_factors(self.spin)
        starts = np.flatnonzero(series.lowered == 0)
        self.level = series.level[starts]
        self.sizes = np.add.reduceat(np.abs(series.terms), starts, axis=1)
        self.errors = np.add.reduceat(series.errors, starts, axis=1)

    def at(self, points: _Points) -> Array:
        """The values, and NaN where the estimate of the error passes the tolerance."""
        setting = self.levels.setting
        sums, peak = self._sums(points)
        exponent, doubt = self._exponent(points)
        errors = self._errors(points) * peak + doubt * np.abs(sums)
        total, error = sums[0], errors[0]
        scale = np.maximum(np.abs(total), np.exp(-points.log_gauge.real))
        if setting.delta_derivative:
            slope = points.log_mean + setting.log_base
            total = sums[1] + slope * total
            error = errors[1] + np.abs(slope) * error + ROUNDING * points.doubt * np.abs(sums[0])
            scale = np.maximum(scale, np.abs(total))
        factor = self.sign * np.exp(exponent)
        size, total = np.abs(factor), factor * total
        good = error * size <= TOLERANCE * np.maximum(scale * size, SMALLEST_SCALE)
        if points.at_zero.any():
            power = self.delta - self.spin * self.levels.angular
            good &= ~points.at_zero | (power > 0)
            total = np.where(points.at_zero, 0, total)
        return np.where(good & np.isfinite(total), total, np.nan)

    def _product(self, left: Array, right: Array) -> Array:
        """Σ_k left[layer, k, operator] · right[k, point]."""
        if self.paired:
            return np.asarray(np.einsum("lko,ko->lo", left, right))
        if right.dtype.kind == "c":  # as pairs of reals, at half the work
            return self._product(left, np.ascontiguousarray(right).view(float)).view(complex)
        return np.asarray(left.transpose(0, 2, 1) @ right)

    def _sums(self, points: _Points) -> tuple[Array, Any]:
        """The series and its ∂/∂Δ, and the largest modulus of an angular part in them."""
        series = self.series
        radial = points.radial_parts(series)
        if not self.levels.angular:
            return self._product(series.terms, radial), 1
        angular = points.angular_parts(int(self.whole.max() + series.level[-1]) + 1)
        peaks = np.maximum.accumulate(np.abs(angular[::-1]), axis=0)[::-1]
        lowest = np.maximum(self.whole - series.level[-1], 0)
        offset = series.level - 2 * series.lowered
        if self.paired:
            j = np.maximum(offset[:, None] + self.whole, 0)
            sums = self._product(series.terms, radial * np.take_along_axis(angular, j, 0))
            return sums, peaks[lowest, np.arange(len(lowest))]
        shape = (len(series.terms), len(self.whole), radial.shape[1])
        sums = np.empty(shape, np.result_type(radial, angular))
        for spin in np.unique(self.whole):
            chosen = self.whole == spin
            basis = radial * angular[np.maximum(offset + spin, 0)]
            sums[:, chosen] = self._product(series.terms[:, :, chosen], basis)
        return sums, peaks[lowest]

    def _exponent(self, points: _Points) -> tuple[Array, Array]:
        """The logarithm of the factor before the sum, and an estimate of its error."""
        twist = self.delta - self.spin
        constant = self.log_constant + self.delta * self.levels.setting.log_base
        exponent = twist * points.log_mean + self.spin * points.log_larger + points.log_gauge
        size = np.abs(twist) + np.abs(self.spin)
        doubt = size * (points.doubt + 3 * np.abs(points.log_mean)) + points.gauge_doubt
        return exponent + constant, ROUNDING * (doubt + 3 * np.abs(constant))

    def _errors(self, points: _Points) -> Array:
        """Estimates for the sums: from the coefficients, from ρ, from P_j, and from the tail."""
        weights = powers(points.larger, int(self.level[-1]) + 1)[self.level]
        per_size = ROUNDING * (4 + 2 * self.level[:, None] * points.doubt)
        per_size[self.level > self.level[-1] - 2] += 4 / (1 - points.larger)
        degree = self.whole * (2 * ROUNDING * self.levels.angular)
        own = self._product(self.errors + degree * self.sizes, weights)
        return np.asarray(own + self._product(self.sizes, weights * per_size))
