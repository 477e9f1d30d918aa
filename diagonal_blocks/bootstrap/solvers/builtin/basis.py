"""A basis of functionals in high precision, in which samples are rows of floats."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from flint import arb

from diagonal_blocks.bootstrap.solvers.builtin import digits, symmetric
from diagonal_blocks.bootstrap.solvers.builtin.channels import GUARD
from diagonal_blocks.bootstrap.solvers.builtin.dense import Floats, Integers, Threads, slices
from diagonal_blocks.bootstrap.solvers.builtin.features import Kernel, features
from diagonal_blocks.bootstrap.solvers.builtin.forms import Form

_BATCH = 128
_FEWEST = 4  # digits of a product
_ENOUGH = 56  # bits after the point, in rows whose columns have about the length 1
_CANCELLATION = 100  # of a frame, beyond which floats do not apply it


class _Factor(NamedTuple):
    """A form times the basis: for each slot the columns that are not zero, and their digits."""

    parts: list[tuple[slice, Floats]]
    scales: Floats
    errors: Floats  # an estimate of what rounding does to a row


class Basis:
    """Some functionals: the columns of a long `matrix`, each times 2 to its exponent.

    Changes are triangular, so the first functionals never enter the last equations.
    """

    def __init__(self, matrix: Floats, exponents: Integers, order: int, threads: Threads) -> None:
        self.matrix, self.exponents, self.order, self.threads = matrix, exponents, order, threads
        self.size, self.length = matrix.shape[2], len(matrix) - GUARD
        self._factors: dict[Form, _Factor] = {}

    @staticmethod
    def plain(count: int, length: int, order: int, threads: Threads) -> "Basis":
        matrix = digits.of_floats(np.eye(count) * 2.0**digits.FULL, length + GUARD)
        return Basis(matrix, np.full(count, -3 * digits.FULL), order, threads)

    def _times(self, change: Floats) -> tuple[Floats, Integers]:
        powers = np.frexp(change)[1] + self.exponents[:, None]
        tops = np.where(change != 0, powers, -(10**6)).max(axis=0) - digits.FULL
        scaled = np.ldexp(change, (self.exponents[:, None] - tops).astype(np.int32))
        levels = np.zeros((len(self.matrix), self.matrix.shape[1], change.shape[1]))
        for part in slices(change.shape[1], 256):
            inner = _span(change[:, part].any(axis=1))
            rows = _span(self.matrix[:, :, inner].any(axis=(0, 2)))
            left = self.matrix[:, rows, inner].swapaxes(1, 2)
            right = digits.of_floats(scaled[inner, part], len(levels))
            levels[:, rows, part] = digits.product(left, right, self.threads)
        return levels, tops

    def changed(self, change: Floats) -> "Basis":
        self._factors.clear()  # they are the larger part of the memory
        levels, tops = self._times(change)
        matrix, exponents = digits.normalized(levels, len(levels))
        return Basis(matrix, exponents + tops, self.order, self.threads)

    def lengthened(self, length: int) -> "Basis":
        matrix = digits.resized(self.matrix, length + GUARD)
        return Basis(matrix, self.exponents, self.order, self.threads)

    def functional(self, coordinates: Floats, scales: Integers) -> list[arb]:
        """Its components, whose units are 2^`scales`."""
        levels, (top,) = self._times(coordinates[:, None])
        powers = (top - digits.BITS * (len(levels) - 1) - scales).tolist()
        return [arb(pair) for pair in zip(digits.to_integers(levels[..., 0]), powers, strict=True)]

    def _factor(self, form: Form) -> _Factor:
        if form in self._factors:
            return self._factors[form]
        width = len(form.units)
        levels = np.zeros((len(self.matrix), width * len(form.slots), self.size))
        spans = []
        for k, (slot, left) in enumerate(zip(form.slots, form.digits, strict=True)):
            right = self.matrix[:, slot.places]
            spans.append(span := _span(right.any(axis=(0, 1))))
            own = digits.product(left, right[..., span], self.threads)
            levels[:, k * width : (k + 1) * width, span] = own
        whole, exponents = digits.normalized(levels, self.length)
        parts = np.split(whole, len(spans), axis=1)
        lost = np.maximum(exponents, -digits.BITS * (GUARD - 1) + 4) + self.exponents
        leading = digits.FULL if form.families else 0
        errors = np.ldexp(width**0.5, lost + leading + digits.BITS * (1 - self.length))
        factor = _Factor(
            [(span, digits.as_factor(x[..., span])) for span, x in zip(spans, parts, strict=True)],
            np.ldexp(1.0, exponents + self.exponents),
            errors * whole[0].any(axis=0),
        )
        self._factors[form] = factor
        return factor

    def forget(self, forms: Iterable[Form]) -> None:
        for form in forms:
            self._factors.pop(form, None)

    def errors(self, form: Form) -> Floats:
        return self._factor(form).errors

    def rows(
        self, form: Form, kernels: Sequence[Kernel | None], frames: Floats, white: bool = False
    ) -> Floats:
        """[sample][entry][functional], of each sample's matrix in its frame.

        If the basis is known to be about `white` in these frames, digits are left out that the
        floats would not keep. The cost is their number squared.
        """
        factor = self._factor(form)
        rows = np.empty((len(kernels), form.size * (form.size + 1) // 2, self.size))

        def fill(part: slice) -> None:
            length = self._needed(form, frames[part]) if white else self.length
            levels = self._levels(form, kernels[part], length)
            rows[part] = _in_frames(levels, frames[part], factor.scales)

        work = len(kernels) * sum(each.size for _, each in factor.parts) * self.length
        self.threads.map(fill, slices(len(kernels), _BATCH), work)
        return rows

    def _needed(self, form: Form, frames: Floats) -> int:
        largest = self._factors[form].scales.max() * (frames**2).sum(axis=(1, 2)).max()
        bits = math.frexp(largest * len(form.units) ** 0.5)[1] + digits.FULL + _ENOUGH
        return min(max(1 + math.ceil(bits / digits.BITS), _FEWEST), self.length)

    def _levels(self, form: Form, kernels: Sequence[Kernel | None], length: int) -> Floats:
        count = len(kernels)
        if form.families:
            left = features([each for each in kernels if each], self.order, self.length, length)
        else:
            left = [digits.of_floats(np.ones((1, count)), length)]
        levels = np.zeros((length, count, form.size * (form.size + 1) // 2, self.size))
        for slot, (span, right) in zip(form.slots, self._factors[form].parts, strict=True):
            levels[:, :, slot.entry, span] += digits.product(left[slot.family], right[:length])
        return levels


def _span(used: np.ndarray | np.bool_) -> slice:
    places = np.flatnonzero(used)
    return slice(places[0], places[-1] + 1) if len(places) else slice(0, 1)


def _in_frames(levels: Floats, frames: Floats, scales: Floats) -> Floats:
    """A frame that looks along the null vector of a matrix has to act before the rounding."""
    plain = digits.to_floats(levels) * scales
    if frames.shape[-1] == 1:
        return plain * frames**2
    weights = symmetric.triangle(frames.shape[-1])[2][:, None]
    plain, change = plain * weights, symmetric.congruence(frames)
    rows = change @ plain
    parts = np.abs(change) @ np.abs(plain).max(axis=2, keepdims=True)
    lossy = parts.max(axis=(1, 2)) > _CANCELLATION * np.abs(rows).max(axis=(1, 2))
    if lossy.any():
        rows[lossy] = _long_congruence(levels[:, lossy], frames[lossy]) * scales * weights
    return np.asarray(rows)


def _long_congruence(levels: Floats, frames: Floats) -> Floats:
    entries = digits.carried(levels, 2)
    powers = np.frexp(np.abs(frames).max(axis=1))[1] - digits.FULL // 2
    long = digits.of_floats(np.ldexp(frames, -powers[:, None]), len(entries) + 1)
    a, b, _ = symmetric.triangle(frames.shape[-1])
    i, j = a[:, None], b[:, None]
    change = digits.times(long[..., i, a], long[..., j, b])
    change += digits.times(long[..., j, a], long[..., i, b]) * (i != j)
    total = digits.to_floats(digits.product(change[:-1], entries))
    return np.asarray(np.ldexp(total, (powers[:, a] + powers[:, b] + 2 * digits.BITS)[..., None]))
