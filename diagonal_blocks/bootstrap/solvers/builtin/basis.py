"""A basis of functionals in high precision, in which samples are rows of floats."""

import random
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from flint import arb, arb_mat, fmpq

from diagonal_blocks.bootstrap.solvers.builtin.channels import Channel, Continuum, Direction, Form
from diagonal_blocks.bootstrap.solvers.builtin.interior_point import Floats
from diagonal_blocks.bootstrap.solvers.builtin.long_products import Factor

_MILD = 1e5  # a condition number that the linear program bears
_BATCH = 512


class Sample(NamedTuple):
    """One operator. Its crossing vector is `features` times the form's matrix times `factor`."""

    channel: Channel
    delta: fmpq
    direction: Direction
    features: Any  # packed integers, or one row of balls
    factor: arb

    @staticmethod
    def at(channel: Channel, delta: fmpq, direction: Direction) -> "Sample":
        return Sample(channel, delta, direction, *channel.features(delta, direction))


def floats(matrix: arb_mat) -> Floats:
    values = np.fromiter(map(float, matrix.entries()), np.float64)
    return values.reshape(matrix.nrows(), matrix.ncols())


def lengths(rows: Floats) -> Floats:
    """The Euclidean norm of each row, without overflow."""
    largest = np.maximum(np.abs(rows).max(axis=1), 1e-300)
    return np.asarray(largest * np.maximum(np.linalg.norm(rows / largest[:, None], axis=1), 1))


def unit_rows(rows: Floats) -> Floats:
    return rows / lengths(rows)[:, None]


class Basis:
    """Some functionals, as the columns of a matrix. A row is a sample's values on them."""

    def __init__(self, matrix: arb_mat) -> None:
        self.matrix, self.size = matrix, matrix.ncols()
        self._factors: dict[Form, Factor] = {}

    @staticmethod
    def of_places(count: int, places: Sequence[int]) -> "Basis":
        return Basis(arb_mat([[int(i == j) for j in places] for i in range(count)]))

    def changed(self, change: Floats) -> "Basis":
        return Basis((self.matrix * arb_mat(change.tolist())).mid())

    def functional(self, coordinates: Floats) -> arb_mat:
        """The column of components."""
        return (self.matrix * arb_mat(self.size, 1, coordinates.tolist())).mid()

    def _factor(self, form: Form) -> Factor:
        if form not in self._factors:
            self._factors[form] = Factor(form.in_units * self.matrix, form.bits)
        return self._factors[form]

    def rows(self, samples: Sequence[Sample]) -> Floats:
        rows = np.empty((len(samples), self.size))
        groups: dict[Form | None, list[int]] = {}
        for place, sample in enumerate(samples):
            groups.setdefault(sample.channel.form, []).append(place)
        for form, places in groups.items():
            for first in range(0, len(places), _BATCH):
                batch = places[first : first + _BATCH]
                features = [samples[k].features for k in batch]
                if form is None:
                    rows[batch] = floats(arb_mat([row.entries() for row in features]) * self.matrix)
                else:
                    rows[batch] = self._factor(form).times(features)
        return rows

    def noise(self, samples: Iterable[Sample]) -> Floats:
        """An estimate of the errors of some rows, each relative to its length."""
        draw, probes, moved, rounding = random.Random(0), [], [], []
        for sample in samples:
            if isinstance(channel := sample.channel, Continuum):
                signs = [draw.uniform(-1, 1) for _ in range(4)]
                features, factor = channel.errors(sample.delta, sample.direction, signs)
                probes.append(sample)
                moved.append(sample._replace(features=features, factor=factor / sample.factor))
                scatter = np.cos(np.arange(self.size) * draw.uniform(1, 1000))
                rounding.append(self._factor(channel.form).errors * scatter)
        errors = self.rows(moved) * np.array([[float(each.factor)] for each in moved])
        return np.asarray((errors + rounding) / lengths(self.rows(probes))[:, None])


def whitening(rows: Floats) -> Floats:
    """The change of basis that makes these columns orthonormal, as far as floats can tell."""
    scales = 1 / lengths(rows.T)
    scales[scales > 1e290] = 1
    _, values, vectors = np.linalg.svd(_triangle(rows * scales))
    return np.asarray(scales[:, None] * vectors.T / np.maximum(values, 1e-14 * values[0]))


def _triangle(rows: Floats) -> Floats:
    padding = np.zeros((max(rows.shape[1] - len(rows), 0), rows.shape[1]))
    return np.asarray(np.linalg.qr(np.vstack([rows, padding]), mode="r"))


def is_mild(rows: Floats) -> bool:
    unit = unit_rows(rows)
    squares = np.linalg.eigvalsh(unit.T @ unit)
    return bool(squares[0] * _MILD**2 > squares[-1])


def balancing(rows: Floats) -> Floats:
    """A change of basis towards rows that point in all directions evenly.

    Its condition number stays within what the accuracy of the rows supports.
    """
    rows = unit_rows(rows)
    change = whitening(rows)
    for _ in range(3):
        change = change @ _gentle(unit_rows(rows @ change))
    return change


def _gentle(rows: Floats) -> Floats:
    squares, vectors = np.linalg.eigh(rows.T @ rows)
    return np.asarray(vectors / np.sqrt(np.maximum(squares / squares[-1], 1e-2)))
