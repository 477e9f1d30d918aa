"""Where a functional seems to dip between samples, by interpolation of its values on them.

This costs almost nothing, so the samples can follow the functional's zeros at every step.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from diagonal_blocks.bootstrap.solvers.builtin import symmetric
from diagonal_blocks.bootstrap.solvers.builtin.dense import Floats, Integers
from diagonal_blocks.bootstrap.solvers.builtin.dips import short
from diagonal_blocks.bootstrap.solvers.builtin.sample_groups import KNEE, Group, Sample

_FRACTIONS = np.array([0.04, 0.12, 0.25, 0.38, 0.5, 0.62, 0.75, 0.88, 0.96])
_NODES = 4
_FINE = 0.03
_DEEP = {False: 0.5, True: 0.8}


def refinements(
    groups: Sequence[Group], values: Sequence[Floats], positive: bool, most: int
) -> list[Sample]:
    """The deepest dips. A functional that is `positive` must also not come near zero."""
    found = [each for pair in zip(groups, values, strict=False) for each in _dips(*pair, positive)]
    return [sample for _, sample in sorted(found, key=lambda each: -each[0])[:most]]


def _windows(group: Group) -> tuple[Integers, Integers, Integers]:
    """For each gap between two samples its two ends, and the samples around it."""
    last = np.zeros(group.numbers.max() + 1)
    np.maximum.at(last, group.numbers[group.first], group.offsets[group.first])
    order = np.lexsort((group.offsets, group.numbers))
    order = order[(group.offsets <= last[group.numbers])[order]]  # beyond, the trend is not known
    numbers, offsets = group.numbers[order], group.offsets[order]
    # Samples that floats cannot tell apart count once.
    apart = (np.diff(numbers) != 0) | (np.diff(offsets) > 1e-15 * offsets[1:])
    order, numbers = order[np.r_[True, apart]], numbers[np.r_[True, apart]]
    begin, end = (np.searchsorted(numbers, numbers, side) for side in ("left", "right"))
    left = np.flatnonzero((np.arange(len(order)) + 1 < end) & (end - begin >= _NODES))
    start = np.clip(left + 1 - _NODES // 2, begin[left], end[left] - _NODES)
    return order[left], order[left + 1], order[start[:, None] + np.arange(_NODES)]


def _lagrange(nodes: Floats, places: Floats) -> Floats:
    """[gap][place][node]."""
    away = [places - node[:, None] for node in nodes.T]
    weights = np.ones((_NODES, *places.shape))
    for k, weight in enumerate(weights):
        others = [j for j in range(_NODES) if j != k]
        for j in others:
            weight *= away[j]
        weight /= np.prod(nodes[:, k, None] - nodes[:, others], axis=1)[:, None]
    return np.moveaxis(weights, 0, 2)


def _dips(group: Group, values: Floats, positive: bool) -> Iterator[tuple[float, Sample]]:
    left, right, window = _windows(group)
    if not len(left):
        return
    offsets, frames, sizes = group.offsets, group.frames, group.log_sizes()
    reach = KNEE + offsets[left]
    away = (offsets[window] - offsets[left, None]) / reach[:, None]
    nodes = np.log1p(np.maximum(away, -0.5)) + np.log(
        np.minimum(2 * (KNEE + offsets[window]) / reach[:, None], 1)
    )
    width = np.log1p((offsets[right] - offsets[left]) / reach)
    slope = (group.slopes[left] + group.slopes[right]) / 2
    # All is measured in the frame of the tighter end, without the trend.
    on_right = sizes[right] - slope * width < sizes[left]
    tight = np.where(on_right, right, left)
    trend = slope[:, None] * (nodes - (width * on_right)[:, None])
    logs = group.levels[window] - group.levels[tight, None] - trend
    changes = symmetric.dot(symmetric.inverse(frames)[window], frames[tight, None])
    known = (
        symmetric.in_frames(values[window], changes) * np.exp(logs.clip(-200, 200))[..., None, None]
    )
    weights = _lagrange(nodes / width[:, None], np.tile(_FRACTIONS, (len(left), 1)))
    between = weights @ known.reshape(len(left), _NODES, -1)
    lows = symmetric.lowest(between.reshape(len(left), -1, group.size, group.size))
    ends = (window == left[:, None]) | (window == right[:, None])
    floor = symmetric.lowest(known[ends]).reshape(-1, 2).min(axis=1)
    depths = (floor - lows.min(axis=1)) / np.maximum(np.abs(floor), 1e-9 if positive else 1)
    for k in np.flatnonzero(
        (depths > _DEEP[positive]) & (width * reach > 1e-13 * offsets[left])
    ).tolist():
        step = float(reach[k] * np.expm1(width[k] * _FRACTIONS[lows[k].argmin()]))
        room = min(step, float(offsets[right[k]] - offsets[left[k]]) - step)
        delta = group.deltas[left[k]] + short(step, room / 10)
        channel, end = group.channels[left[k]], tight[k]
        rise = slope[k] * (np.log1p(step / reach[k]) - width[k] * on_right[k])
        rise += group.levels[end] - channel.blocks.at(delta)[1]
        frame = frames[end] * np.exp(-rise / 2)
        yield depths[k], Sample(channel, delta, False, frame, slope[k], None, width[k] < _FINE)
