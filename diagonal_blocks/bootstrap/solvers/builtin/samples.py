"""The samples of a problem, as rows in a basis that suits them."""

import math
from collections.abc import Callable, Iterable, Sequence
from contextlib import AbstractContextManager

import numpy as np
from flint import arb_mat, fmpq

from diagonal_blocks.arithmetic.balls import precision
from diagonal_blocks.bootstrap.model.problem import Problem
from diagonal_blocks.bootstrap.solvers.builtin.basis import (
    Basis,
    Sample,
    balancing,
    is_mild,
    lengths,
    unit_rows,
    whitening,
)
from diagonal_blocks.bootstrap.solvers.builtin.channels import Channel, Continuum, Direction
from diagonal_blocks.bootstrap.solvers.builtin.faces import Face
from diagonal_blocks.bootstrap.solvers.builtin.interior_point import Floats
from diagonal_blocks.bootstrap.solvers.builtin.model import Model, first_samples

MAX_BITS = 600
_WHITENINGS = 20
_NOISY = 1e-7
_LOCAL_LIMIT = 1e6  # the condition number of a change of basis that may be made in floats


class Samples:
    """`rows` are in `basis`. The linear program sees them times `local`, a further small change.

    All but the constructor run at the caller's `precision()`.
    """

    basis: Basis
    rows: Floats
    local: Floats
    magnification: float  # of errors by `local`

    def __init__(
        self, problem: Problem, bits: int, face: Face, show: Callable[[str], None]
    ) -> None:
        self.face, self.show = face, show
        show("computing blocks")
        with precision(_working_bits(problem, bits)):
            self.model = Model(problem, bits)
            channels = map(self.model.channel, self.model.first_sources())
            self.all = [sample for channel in channels for sample in self.first(channel)]
        self.fixed = len(self.all)  # those after these were added, and may go again
        self.depth = 0.0  # the digits of all magnifications so far
        self.noise = 0.0  # an estimate of the relative error of the rows
        self._whiten(Basis.of_places(len(problem.components), face.places(self.model)))
        self._first_lengths = lengths(self.rows)

    @property
    def bits(self) -> int:
        return _working_bits(self.model.problem, self.model.bits)

    def precision(self) -> AbstractContextManager[object]:
        return precision(self.bits)

    def at(self, channel: Channel, places: Iterable[tuple[fmpq, Direction]]) -> list[Sample]:
        """Samples without the OPE coefficients that the face leaves out."""
        rows = self.face.rows(channel)
        kept = ((x, tuple(v * (i in rows) for i, v in enumerate(each))) for x, each in places)
        return [Sample.at(channel, delta, direction) for delta, direction in kept if any(direction)]

    def first(self, channel: Channel) -> list[Sample]:
        return self.at(channel, first_samples(channel, self.face.rows(channel)))

    def add(self, samples: Sequence[Sample]) -> None:
        self.all += samples
        self.rows = np.vstack([self.rows, self.basis.rows(samples)])

    def active(self) -> list[int]:
        """The places of the samples that are not below a gap."""
        return [
            k
            for k, (channel, delta, *_) in enumerate(self.all)
            if not isinstance(channel, Continuum) or delta >= channel.low
        ]

    def use(self, basis: Basis) -> None:
        self.basis, self.rows = basis, basis.rows(self.all)
        self.relax()

    def relax(self) -> None:
        self.local, self.magnification = np.eye(self.basis.size), 1.0

    def _whiten(self, basis: Basis) -> None:
        """Find the first basis, and leave out functionals that vanish on the whole spectrum."""
        self.show("choosing a basis")
        sharpened = False
        for _ in range(_WHITENINGS):
            with self.precision():
                self.use(basis)
                identity = Sample.at(self.model.identity, fmpq(0), (1.0,))
                rows = np.vstack([self.rows, basis.rows([identity])])
                noise = self._probe(self.all[:: max(len(self.all) // basis.size, 1)])
                if self.noise > _NOISY and not sharpened:
                    sharpened = self.sharpen()
                elif self.noise > _NOISY and (quiet := _quiet_directions(noise)).size:
                    basis = basis.changed(quiet)
                elif is_mild(rows):
                    return
                else:
                    basis = basis.changed(balancing(rows))

    def _probe(self, samples: Sequence[Sample]) -> Floats:
        noise = self.basis.noise(samples)
        self.noise = float(np.abs(noise).max(initial=0))
        return noise

    def sharpen(self) -> bool:
        """Take the same samples from more accurate blocks. False at the limit."""
        old, bits = self.model, self.model.bits * 3 // 2
        if bits > MAX_BITS:
            return False
        self.show(f"computing blocks to {bits} bits")
        with precision(_working_bits(old.problem, bits)):
            self.model = Model(old.problem, bits)
            channels = {channel: self.model.channel(key) for key, channel in old.channels.items()}
            self.all = [Sample.at(channels[s.channel], s.delta, s.direction) for s in self.all]
            self.basis = Basis(self.basis.matrix)
            self.rows = self.basis.rows(self.all)
        self.noise *= 2.0 ** (old.bits - bits)
        return True

    def stretch(self, rows: Floats, slacks: Floats) -> bool:
        """Magnify the directions that the tight rows leave open. True if that needs `commit`."""
        change = self.local @ whitening(unit_rows(rows) / slacks[:, None])
        values = np.linalg.svd(change, compute_uv=False)
        self.local, self.magnification = change / values[-1], float(values[0] / values[-1])
        return self.magnification > _LOCAL_LIMIT

    def commit(self, slacks: dict[int, float]) -> None:
        """Move `local` into the basis, and drop added samples that have become loose."""
        added = sorted(range(self.fixed, len(self.all)), key=lambda k: slacks.get(k, math.inf))
        loosest_first = (self.all[k] for k in sorted(slacks, key=slacks.__getitem__, reverse=True))
        tightest = list({sample.channel: sample for sample in loosest_first}.values())
        self.all = [
            self.all[k] for k in [*range(self.fixed), *sorted(added[: 8 * self.basis.size])]
        ]
        self.depth += math.log10(self.magnification)
        self.use(self.basis.changed(self.local))
        self._probe(tightest + [self.all[k] for k in np.argsort(lengths(self.rows))[:8]])

    def shares(self, coordinates: Floats) -> Floats:
        """A functional on the first samples, in the measure of the first basis and of mean 1."""
        values = np.abs(self.rows[: self.fixed] @ (self.local @ coordinates)) / self._first_lengths
        return np.asarray(values / values.mean())

    def functional(self, coordinates: Floats) -> arb_mat:
        return self.basis.functional(self.local @ coordinates)


def _working_bits(problem: Problem, bits: int) -> int:
    return -(-(bits + 32 + problem.order) // 40) * 40


def _quiet_directions(noise: Floats) -> Floats:
    _, values, vectors = np.linalg.svd(noise)
    return np.asarray(vectors[np.count_nonzero(values > _NOISY / 100) :].T)
