"""The samples of a problem, as rows of floats in a basis that follows the interior-point method.

The rows are computed in high precision now and then. In between, changes of frames and of the
basis are made in floats, for as long as they do not magnify the rounding too much.
"""

import math
import random
from collections.abc import Iterable, Sequence

import numpy as np
from flint import arb, fmpq
from numpy.typing import NDArray

from diagonal_blocks.bootstrap.solvers.builtin import dense, symmetric
from diagonal_blocks.bootstrap.solvers.builtin.basis import Basis
from diagonal_blocks.bootstrap.solvers.builtin.channels import Channel
from diagonal_blocks.bootstrap.solvers.builtin.dense import Floats
from diagonal_blocks.bootstrap.solvers.builtin.sample_groups import (
    Group,
    Sample,
    measure_slopes,
    typical_values,
)

NOISY = 1e-8  # an error of fresh rows, relative to a functional's values, that is too large
_GROWTH = 1e9  # of rounding errors, after which the rows are computed anew
_MILD = 2e3  # a typical magnification that the normal equations bear
_UNCHANGED = 1e5
_SMOOTH = 100  # by which the errors of the seeds may be larger, being the same at every step
_PASSES = 3
_PROBES = 8
_LOOSE = 2


class Samples:
    """The rows are in `basis` times `local`. Times `whitening` their columns are orthonormal.

    `asked` has the rows of the question, which take part unless they are held `apart`. Everything
    runs at the caller's working precision.
    """

    def __init__(
        self, basis: Basis, samples: Sequence[Sample], asked: Sequence[Sample], apart: bool = False
    ) -> None:
        self.basis, self.asked, self.apart = basis, Group.of(asked), apart
        self.groups = {group.size: group for group in _grouped(samples)}
        self.compute()

    @property
    def active(self) -> list[Group]:
        return [*self.groups.values()] + [self.asked] * (not self.apart)

    @property
    def every(self) -> list[Group]:
        return [*self.groups.values(), self.asked]

    def __len__(self) -> int:
        return sum(map(len, self.groups.values()))

    def compute(self) -> None:
        """All rows in high precision."""
        size = self.basis.size
        for group in self.every:
            group.compute(self.basis, white=True)
        self.local, self.whitening, self._gram = np.eye(size), np.eye(size), np.eye(size)
        squares = sum(np.einsum("rf,rf->f", each.flat, each.flat) for each in self.active)
        self._columns = np.sqrt(np.maximum(squares, 1e-280))
        for group in self.every:
            self._note_lengths(group)
        # How errors of the size of each column's entries fare under later changes of the basis.
        self._tracers = (
            np.cos(np.outer([1.1, 2.3, 4.7], np.arange(1, size + 1) ** 2)) * self._columns
        )
        self.errors = np.vstack([*self._errors()])
        # Estimates of the errors on a functional of length 1: by the seeds, and by rounding.
        sizes = np.linalg.norm(self.errors / self._columns, axis=1)
        self.noise = (
            float(sizes[:-size].max(initial=0)) / _SMOOTH,
            float(np.linalg.norm(sizes[-size:])),
        )

    def _note_lengths(self, group: Group) -> None:
        squares = np.einsum("sef,sef,f->s", group.rows, group.rows, self._columns**-2)
        group.lengths = np.sqrt(squares / self.basis.size)

    def _errors(self) -> Iterable[Floats]:
        """Rows like the errors of the most magnified samples: by rounding, and by the seeds."""
        draw, rounding = random.Random(0), np.zeros(self.basis.size)
        for group in self.every:
            stretch = (group.anchors**2).sum(axis=(1, 2))
            for form, places in group.by_form().items():
                rounding = np.maximum(rounding, self.basis.errors(form) * stretch[places].max())
                if not form.families:
                    continue
                ranked = sorted(places, key=stretch.__getitem__)
                best = list({group.numbers[k]: k for k in ranked}.values())
                chosen = ranked[-4:] + [
                    k for x in (best, places) for k in draw.sample(x, min(_PROBES, len(x)))
                ]
                pairs = [(group.channels[k].blocks, group.deltas[k]) for k in chosen]
                kernels = [blocks.errors(delta) for blocks, delta in pairs]
                sizes = [
                    float(e.size / b.at(x)[0].size)
                    for e, (b, x) in zip(kernels, pairs, strict=True)
                ]
                rows = self.basis.rows(form, kernels, group.anchors[chosen])
                yield (rows * np.array(sizes)[:, None, None]).reshape(-1, self.basis.size)
        yield np.diag(rounding)

    def growth(self) -> float:
        """By how much the rounding of the rows has been magnified since they were computed."""
        rows = max(float((g.lengths * (g.drifts**2).sum(axis=(1, 2))).max()) for g in self.every)
        return rows * float(np.linalg.norm(self._tracers @ self.local @ self.whitening))

    def whiten(self, ridge: Floats | None = None) -> float:
        """Find `whitening`, and say by how much it magnifies."""
        self._gram = dense.gram((each.flat for each in self.active), self.basis.threads)
        self.whitening = dense.whitening(
            self._gram if ridge is None else self._gram + ridge.T @ ridge
        )
        relative = self.whitening * np.sqrt(self._gram.diagonal())[:, None]
        return float(np.linalg.norm(relative)) / math.sqrt(self.basis.size)

    def _apply(self) -> None:
        blocks = [self.local, *(each.flat for each in self.every)]
        dense.multiply_in_place(blocks, self.whitening, self.basis.threads)
        self.whitening = np.eye(self.basis.size)

    def commit(self) -> None:
        """Move the changes that were made in floats into the basis."""
        self.basis = self.basis.changed(self.local @ self.whitening)
        self.compute()

    def settle(self) -> bool:
        """Prepare a step of the method. False if the rows are too noisy for one."""
        for _ in range(40):
            magnification = self.whiten()
            growth, noise = self.growth(), max(self.noise)
            if noise > NOISY and growth < _UNCHANGED:
                return False
            if growth > _GROWTH or growth * noise > _UNCHANGED * NOISY:
                self.commit()
            elif magnification > _MILD:
                self._apply()
            else:
                return True
        return False

    def balance(self) -> NDArray[np.bool_]:
        """Make the rows point in all directions evenly, as far as their noise allows.

        The result says of each functional of the basis whether noise hides it.
        """
        passes = _PASSES
        for _ in range(100):
            ridge = self.errors @ self.local / (NOISY / 10)
            magnification = self.whiten(ridge)
            hidden = ((ridge @ self.whitening) ** 2).sum(axis=0) > 0.5
            self._apply()
            passes -= magnification < _MILD
            growth = self.growth()
            for group in self.every:
                group.shrink(typical_values(group.rows) * (len(self) / self.basis.size) ** 0.5)
                group.centre[:] = 1
            if passes <= 0 and growth < _GROWTH:
                break
            if growth > (1e11 if passes > 0 else _GROWTH):
                self.commit()
        return np.asarray(hidden)

    def _fresh(self, group: Group, coordinates: Floats | None, floor: float) -> Group:
        """With rows, and with frames that leave the present step about as it is."""
        group.compute(self.basis)
        self._note_lengths(group)
        dense.multiply_in_place([group.flat], self.local, self.basis.threads)
        sizes = None
        for _ in range(1 if group.size == 1 or floor else 3):
            white = (group.flat @ self.whitening).reshape(group.rows.shape)
            values = _LOOSE * typical_values(white)
            if sizes is None and group.first.any():
                sizes = group.log_sizes() + np.log(np.trace(values, axis1=1, axis2=2))
                measure_slopes(group, sizes)
            if coordinates is not None:
                values += symmetric.applied(np.abs, symmetric.matrices(group.rows @ coordinates))
            group.shrink(values + floor * np.eye(group.size))
        return group

    def add(self, samples: Sequence[Sample], coordinates: Floats | None) -> float:
        """Add samples. The result is the functional's least value on them, in their new frames."""
        least = math.inf
        for group in _grouped(samples):
            floor = 0.3 * all(each.frame is not None for each in samples)
            new = self._fresh(group, coordinates, floor)
            if coordinates is not None:
                values = symmetric.matrices(new.rows @ coordinates)
                least = min(least, symmetric.lowest(values).min())
            self._gram += dense.gram([new.flat], self.basis.threads)
            self.groups[new.size] = self.groups[new.size] + new if new.size in self.groups else new
        self.whitening = dense.whitening(self._gram)
        return least

    def ask(self, samples: Sequence[Sample], coordinates: Floats | None) -> None:
        self.basis.forget(self.asked.by_form())
        self.asked, self.apart = self._fresh(Group.of(samples), coordinates, 0), False

    def reword(self, samples: Sequence[Sample]) -> None:
        """Replace the rows of the question by ones that are near them, in the same frames."""
        self.basis.forget(self.asked.by_form())
        old, self.asked = self.asked, Group.of(samples)
        pairs = zip(self.asked.channels, old.channels, strict=True)
        powers = np.array([new.form.exponent - each.form.exponent for new, each in pairs])
        self.asked.anchors = old.frames * 2 ** (powers[:, None, None] / 2)
        self.asked.centre = old.centre
        self.asked.compute(self.basis)
        self._note_lengths(self.asked)
        self.asked.rows = self.asked.rows @ self.local

    def beside(self, channel: Channel, delta: fmpq) -> Sample:
        """A sample with the trend of the nearest one."""
        group = self.groups.get(channel.form.size)
        if group is None or not len(own := np.flatnonzero(group.numbers == channel.number)):
            return Sample(channel, delta)
        nearest = own[np.abs(group.offsets[own] - float(delta - channel.low)).argmin()]
        return Sample(channel, delta, slope=group.slopes[nearest])

    def move(self, changes: Sequence[tuple[Floats, Floats]]) -> float:
        """Take each group's change of frames and its λ. The result is the digits that S·Y lost."""
        centres = np.concatenate([centre.ravel() for _, centre in changes])
        mean = math.sqrt((centres**2).mean())
        for group, (change, centre) in zip(self.active, changes, strict=True):
            group.turn(change)
            group.centre = centre / mean
        if self.apart:  # the target's value and the identity's weight are scaled like the rest
            self.asked.turn(np.array([mean, 1 / mean])[:, None, None] ** 0.5)
        return -2 * math.log10(mean)

    def drop(self, hidden: NDArray[np.bool_]) -> None:
        """Go on without these functionals of the basis."""
        self.basis = self.basis.changed(self.local[:, ~hidden])
        self.compute()

    def prune(self, most: int) -> None:
        """If more than so many samples have been added, drop the third that matters least."""
        added = {size: np.flatnonzero(~group.first) for size, group in self.groups.items()}
        if sum(map(len, added.values())) <= most:
            return
        weights = {
            size: (
                (self.groups[size].rows[places].reshape(-1, self.basis.size) @ self.whitening) ** 2
            )
            .sum(axis=1)
            .reshape(len(places), size * (size + 1) // 2)
            .sum(axis=1)
            for size, places in added.items()
        }
        least = np.sort(np.concatenate(list(weights.values())))[-2 * most // 3]
        for size, places in added.items():
            kept = self.groups[size].first.copy()
            kept[places] = weights[size] >= least
            self.groups[size] = self.groups[size][kept]

    def functional(self, coordinates: Floats, scales: dense.Integers) -> list[arb]:
        return self.basis.functional(self.local @ coordinates, scales)


def _grouped(samples: Sequence[Sample]) -> list[Group]:
    sizes = sorted({each.channel.form.size for each in samples})
    return [Group.of([s for s in samples if s.channel.form.size == size]) for size in sizes]
