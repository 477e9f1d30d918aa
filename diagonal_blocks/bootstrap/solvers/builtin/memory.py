"""The state of a search as plain arrays, from which it resumes or starts on a similar problem."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from flint import fmpq

from diagonal_blocks.bootstrap.model.instance import ConditionId, Instance
from diagonal_blocks.bootstrap.solvers.builtin.basis import Basis
from diagonal_blocks.bootstrap.solvers.builtin.channels import Accuracy, Channels
from diagonal_blocks.bootstrap.solvers.builtin.dense import Threads
from diagonal_blocks.bootstrap.solvers.builtin.dips import places
from diagonal_blocks.bootstrap.solvers.builtin.faces import Face, kind_of
from diagonal_blocks.bootstrap.solvers.builtin.sample_groups import Sample
from diagonal_blocks.bootstrap.solvers.builtin.samples import Samples

Arrays = Mapping[str, Any]


def _shape(instance: Instance) -> str:
    """What must be the same for a basis to serve again."""
    kinds = {(kind_of(each.id), each.size) for each in instance.conditions if each.shape != "point"}
    lines = sum(each.shape == "half-line" for each in instance.conditions)
    return str((instance.order, len(instance.components), lines, sorted(kinds)))


def remembered(channels: Channels, samples: Samples, face: Face) -> dict[str, Any]:
    """With the basis as it was last committed, which the frames will soon put right."""
    header = {
        "face": [sorted(face.silent), sorted(face.empty), sorted(face.fading), face.lower],
        "shape": _shape(channels.instance),
        "accuracy": channels.accuracy,
        "channels": [[c.condition.id, str(c.low), str(c.condition.high)] for c in channels.listed],
        "deltas": {size: list(map(str, group.deltas)) for size, group in samples.groups.items()},
    }
    arrays = {
        "header": np.frombuffer(json.dumps(header).encode(), np.uint8),
        "scales": channels.scales,
        "basis": samples.basis.matrix.astype(np.int32),
        "exponents": samples.basis.exponents,
        "change": samples.local @ samples.whitening,
    }
    for size, group in samples.groups.items():
        for name in ("numbers", "first", "slopes", "frames", "centre"):
            arrays[f"{name}-{size}"] = getattr(group, name).copy()
    return arrays


class Memory:
    """Reads what `remembered` gave."""

    def __init__(self, arrays: Arrays) -> None:
        self.arrays, self._header = arrays, json.loads(arrays["header"].tobytes())
        *rows, lower = self._header["face"]
        silent, empty, fading = (frozenset((ConditionId(*k), i) for k, i in each) for each in rows)
        self.face = Face(silent, empty, lower, fading)
        self.accuracy = Accuracy(*self._header["accuracy"])

    def suits(self, instance: Instance) -> bool:
        return bool(self._header["shape"] == _shape(instance))

    def basis(self, length: int, order: int, threads: Threads) -> Basis:
        old = Basis(self.arrays["basis"].astype(float), self.arrays["exponents"], order, threads)
        return old.lengthened(length).changed(self.arrays["change"])

    def samples(self, channels: Channels) -> Iterator[Sample]:
        """Those that the channels admit. The first samples move with their threshold."""
        listed = [
            (channels.get(ConditionId(*key)), fmpq(low), high)
            for key, low, high in self._header["channels"]
        ]
        for size, deltas in self._header["deltas"].items():
            names = ("numbers", "first", "slopes", "frames", "centre")
            columns = (self.arrays[f"{name}-{size}"] for name in names)
            for text, number, first, slope, frame, centre in zip(deltas, *columns, strict=True):
                channel, low, high = listed[number]
                if channel is None or channel.form.size != int(size):
                    continue
                delta, end = fmpq(text), channel.condition.high
                if first and (channel.low != low or str(end) != high):
                    if end is not None:
                        continue
                    delta += channel.low - low
                if first and delta - channel.low < fmpq(1, 10**11):
                    delta = places(channel, fine=False)[0]  # which avoids a pole
                if (first or channel.low < delta) and (end is None or delta <= end):
                    yield Sample(channel, delta, bool(first), frame, slope, centre)
