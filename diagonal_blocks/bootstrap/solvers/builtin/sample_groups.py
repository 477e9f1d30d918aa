"""Samples whose matrices have one size, with all that the solver keeps about each."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq

from diagonal_blocks.bootstrap.solvers.builtin import symmetric
from diagonal_blocks.bootstrap.solvers.builtin.basis import Basis
from diagonal_blocks.bootstrap.solvers.builtin.channels import Channel
from diagonal_blocks.bootstrap.solvers.builtin.dense import Floats, Integers, slices
from diagonal_blocks.bootstrap.solvers.builtin.forms import Form

KNEE = 2.0  # a functional varies on the scale of log(KNEE + Δ − threshold)


class Sample(NamedTuple):
    """One Δ of a channel, and a frame for its OPE coefficients if one is known.

    `slope` is that of the logarithm of a typical functional, in log(KNEE + Δ − threshold).
    """

    channel: Channel
    delta: fmpq
    first: bool = False  # one of the first samples of its channel, which always stay
    frame: Floats | None = None
    slope: float = 0.0
    centre: Floats | None = None
    is_fine: bool = False  # so near its neighbours that it marks a double zero


@dataclass
class Group:
    """Arrays with one item for each sample. Its matrix V is seen as WᵀVW, with W its frame."""

    channels: Any
    deltas: Any
    numbers: Integers  # of the channels
    first: Any
    offsets: Floats  # Δ − threshold
    levels: Floats  # the logarithm of a factor that makes V smooth in Δ
    slopes: Floats
    centre: Floats
    anchors: Floats  # the frames in which the rows were last computed in high precision
    drifts: Floats  # and their change since
    lengths: Floats  # of the rows at that time
    rows: Floats

    @staticmethod
    def of(samples: Sequence[Sample]) -> "Group":
        """Without rows."""
        count, unit = len(samples), np.eye(samples[0].channel.form.size)
        channels, deltas = np.empty(count, object), np.empty(count, object)
        for k, each in enumerate(samples):
            channels[k], deltas[k] = each.channel, each.delta
        return Group(
            channels,
            deltas,
            np.array([each.channel.number for each in samples]),
            np.array([each.first for each in samples]),
            np.array([float(each.delta - each.channel.low) for each in samples]),
            np.array([c.blocks.at(delta)[1] if c.blocks else 0.0 for c, delta, *_ in samples]),
            np.array([each.slope for each in samples]),
            np.array([unit.diagonal() if s.centre is None else s.centre for s in samples]),
            np.array([unit if each.frame is None else each.frame for each in samples]),
            np.tile(unit, (count, 1, 1)),
            np.ones(count),
            np.empty((count, 0, 0)),
        )

    def __len__(self) -> int:
        return len(self.numbers)

    def __getitem__(self, places: Any) -> "Group":
        return Group(*(array[places] for array in vars(self).values()))

    def __add__(self, other: "Group") -> "Group":
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return Group(*map(np.concatenate, pairs))

    @property
    def size(self) -> int:
        return int(self.centre.shape[1])

    @property
    def frames(self) -> Floats:
        return symmetric.dot(self.anchors, self.drifts)

    @property
    def flat(self) -> Floats:
        """The rows as one matrix, which shares their memory."""
        return self.rows.reshape(-1, self.rows.shape[2])

    def by_form(self) -> dict[Form, list[int]]:
        places: dict[Form, list[int]] = {}
        for k, channel in enumerate(self.channels):
            places.setdefault(channel.form, []).append(k)
        return places

    def compute(self, basis: Basis, white: bool = False) -> None:
        """The rows, anew. `white` is as for `Basis.rows`."""
        self.anchors, self.drifts = self.frames, symmetric.diagonal(np.ones(self.centre.shape))
        shape = len(self), self.size * (self.size + 1) // 2, basis.size
        self.rows = self.rows if self.rows.shape == shape else np.empty(shape)
        for form, places in self.by_form().items():
            pairs = zip(self.channels[places], self.deltas[places], strict=True)
            kernels = [channel.blocks and channel.blocks.at(delta)[0] for channel, delta in pairs]
            self.rows[places] = basis.rows(form, kernels, self.anchors[places], white)

    def turn(self, change: Floats) -> None:
        """Multiply the frames by these matrices."""
        self.drifts = symmetric.dot(self.drifts, change)
        if self.size == 1:
            self.rows *= change**2
            return
        action = symmetric.congruence(change)
        for part in slices(len(self), 256):
            self.rows[part] = action[part] @ self.rows[part]

    def shrink(self, values: Floats) -> None:
        """Choose the frames in which these positive matrices are 1."""
        sizes, turn = symmetric.positive_eigen(values)
        self.turn(turn / np.sqrt(sizes)[:, None])

    def log_sizes(self) -> Floats:
        """Of a functional whose values are 1 in the frames."""
        return np.asarray(self.levels - 2 * np.linalg.slogdet(self.frames)[1] / self.size)


def typical_values(white: Floats) -> Floats:
    """The root of the sum of the squared matrices of some functionals, from the rows on them."""
    if white.shape[1] == 1:
        return np.asarray(np.sqrt(np.einsum("sef,sef->s", white, white))[:, None, None] + 1e-140)
    units = symmetric.matrices(np.eye(white.shape[1]))
    products = np.einsum("eik,fkj->efij", units, units)
    squares = np.tensordot(white @ symmetric.transposed(white), products, 2)
    values, turn = symmetric.positive_eigen(squares)
    return (turn * np.sqrt(values)[:, None]) @ symmetric.transposed(turn)


def measure_slopes(group: Group, sizes: Floats) -> None:
    """From the logarithms of a typical functional on the first samples, which are in order."""
    for number in set(group.numbers[group.first].tolist()):
        if len(own := np.flatnonzero(group.first & (group.numbers == number))) > 1:
            places = np.log(KNEE + group.offsets[own])
            before, after = (np.clip(np.arange(len(own)) + k, 0, len(own) - 1) for k in (-2, 2))
            rise = sizes[own][after] - sizes[own][before]
            group.slopes[own] = rise / np.maximum(places[after] - places[before], 1e-3)
