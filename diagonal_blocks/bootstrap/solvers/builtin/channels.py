"""The conditions of an instance as the solver samples them, at one accuracy of the blocks."""

import math
from collections.abc import Iterator
from contextlib import AbstractContextManager
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from flint import arb, arb_poly, fmpq

from diagonal_blocks.arithmetic.balls import precision
from diagonal_blocks.bootstrap.model.components import Component, is_component
from diagonal_blocks.bootstrap.model.instance import Condition, ConditionId, Instance
from diagonal_blocks.bootstrap.solvers.builtin import digits
from diagonal_blocks.bootstrap.solvers.builtin.dense import Integers
from diagonal_blocks.bootstrap.solvers.builtin.faces import kind_of
from diagonal_blocks.bootstrap.solvers.builtin.forms import (
    ABSENT,
    Form,
    continuous_form,
    point_form,
)
from diagonal_blocks.bootstrap.solvers.builtin.spin_blocks import SpinBlocks
from diagonal_blocks.bootstrap.vectors import point_matrix
from diagonal_blocks.conventions.coordinates import index

MAX_BITS = 600
_MAX_LENGTH = 34
GUARD = 2  # further digits of forms and of the basis, whose product cancels
_LADDER_RATIO = 1.4
TOP_SPIN = 10**7


class Accuracy(NamedTuple):
    """The `bits` of the blocks' series, and the `length` of their features in digits."""

    bits: int
    length: int

    @staticmethod
    def first(order: int, more_bits: int = 0) -> "Accuracy":
        """What an ordinary problem needs. The search raises it when it must."""
        bits = min(8 * -(-(44 + order + more_bits) // 8), MAX_BITS)
        return Accuracy(bits, -(-(30 + 5 * order + more_bits) // digits.BITS) + (order < 8))

    def raised(self, seeds: bool, rounding: bool) -> "Accuracy | None":
        """Against these kinds of error. None past the limit."""
        bits = 8 * (self.bits * 3 // 16) if seeds else self.bits
        more = -(-(bits - self.bits) // digits.BITS)
        length = self.length + max(more, 2 * rounding)
        return Accuracy(bits, length) if bits <= MAX_BITS and length <= _MAX_LENGTH else None

    def working(self) -> AbstractContextManager[object]:
        return precision(max(digits.BITS * (self.length + GUARD), self.bits + 64))


class Channel(NamedTuple):
    """One condition. It has `blocks` unless it is a point."""

    number: int
    condition: Condition
    form: Form
    blocks: SpinBlocks | None

    @property
    def low(self) -> fmpq:
        return self.condition.first.delta

    def factor(self, delta: fmpq) -> arb:
        """The true crossing vector over the one that the solver sees."""
        factor = arb((1, self.form.exponent))
        if self.blocks is None:
            return factor
        return factor * self.blocks.at(delta)[0].size * self.blocks.prefactor(delta)

    def action(self, weights: list[list[arb]]) -> list[list[arb_poly]]:
        """α·V over a positive function, as polynomials in x, from the form's `weights`."""
        size = range(self.form.size)
        entries = {(i, j): arb_poly() for i in size for j in size[i:]}
        keys = list(entries)
        for slot, own in zip(self.form.slots, weights, strict=True):
            part = self.blocks.combination(slot.family, own) if self.blocks else arb_poly(own)
            entries[keys[slot.entry]] += part
        return [[entries[min(i, j), max(i, j)] for j in size] for i in size]


Library = dict[object, SpinBlocks]


class Channels:
    """Builds each channel once, with the blocks of a `library` where it has them.

    Component k is measured in units of 2^`scales[k]`. All runs at the caller's working precision.
    """

    def __init__(
        self, instance: Instance, accuracy: Accuracy, library: Library, scales: Integers | None
    ) -> None:
        self.instance, self.accuracy = instance, accuracy
        self.library: Library = {}
        self._known, self.listed = library, list[Channel]()
        self._by_id: dict[ConditionId, Channel] = {}
        kinds = {kind_of(each.id): each for each in instance.conditions}
        self.forms = {key: self._form(each) for key, each in kinds.items()}
        self.identity, self.target = (
            self._vector(each) for each in (instance.identity, instance.target)
        )
        unit = instance.unit
        self.unit = self.target or (
            self.identity if unit is instance.identity else self._vector(unit)
        )
        if scales is None:
            spread = [self.forms[key].sizes for key, each in kinds.items() if each.shape != "point"]
            sizes = np.max([*spread, np.full(len(instance.components), ABSENT)], axis=0)
            scales = np.where(sizes > ABSENT, sizes, 0)
        self.scales = scales
        for form in self.forms.values():
            form.measure(scales, accuracy.length + GUARD)

    def _matrix(self, condition: Condition) -> list[list[list[arb]]]:
        """Without the components that a face leaves out."""
        whole = replace(self.instance, components=_every_component(self.instance))
        numbers = {component: k for k, component in enumerate(whole.components)}
        places = [numbers[each] for each in self.instance.components]
        bits = digits.BITS * self.accuracy.length
        matrix = point_matrix(whole, condition.exchanges, bits)
        return [[[entry[k] for k in places] for entry in row] for row in matrix]

    def _form(self, condition: Condition) -> Form:
        if condition.shape == "point":
            return point_form(self._matrix(condition))
        return continuous_form(self.instance, condition)

    def _vector(self, condition: Condition | None) -> list[arb] | None:
        return self._matrix(condition)[0][0] if condition and condition.size else None

    def of_vector(self, condition: Condition, vector: list[arb]) -> Channel:
        """A channel that is not listed, for a row of a question."""
        form = point_form([[vector]])
        form.measure(self.scales, self.accuracy.length + GUARD)
        return Channel(-1, condition, form, None)

    def get(self, key: ConditionId) -> Channel | None:
        if key not in self._by_id and (condition := self._condition(key)):
            form = self.forms[kind_of(key)]
            blocks = None if condition.shape == "point" else self._blocks(condition, form)
            self._by_id[key] = Channel(len(self.listed), condition, form, blocks)
            self.listed.append(self._by_id[key])
        return self._by_id.get(key)

    def between(self, channel: Channel) -> Iterator[ConditionId]:
        """The spins halfway to the channel's neighbours, where some have been left out."""
        key = channel.condition.id
        spins = sorted(each.spin for each in self._by_id if kind_of(each) == kind_of(key))
        place = spins.index(key.spin)
        for low, high in pairwise(spins[max(place - 1, 0) : place + 2]):
            middle = min((low + high) // 2, math.isqrt(low * high) + 2)
            if high - low > 2:
                yield key._replace(spin=middle - (middle - low) % 2)

    def _condition(self, key: ConditionId) -> Condition | None:
        for each in self.instance.conditions:
            if each.id == key:
                return each
        for tail in self.instance.of_shape("tail"):
            if kind_of(tail.id) == kind_of(key) and tail.id.spin <= key.spin:
                return tail.at_spin(key.spin)._replace(id=key)
        return None

    def _blocks(self, condition: Condition, form: Form) -> SpinBlocks:
        arguments = self.instance.d, self.instance.order, condition.first.spin, form.families
        key = str(arguments), self.accuracy
        if key not in self.library:
            self.library[key] = self._known.get(key) or SpinBlocks(*arguments, *self.accuracy)
        return self.library[key]


def _every_component(instance: Instance) -> tuple[Component, ...]:
    order, signs = instance.order, {e: (-1) ** m for e, m, _ in instance.components}
    keys = index("ts", order, instance.d == 1)
    return tuple(
        Component(e, m, n) for e in signs for m, n in keys if is_component(order, signs[e], m)
    )


def first_conditions(instance: Instance, top_spin: int) -> Iterator[ConditionId]:
    """Every low spin, and a ladder of the others. The checker names any more that matter."""
    dense, last = 2 * instance.order + 2, dict[ConditionId, int]()
    top = {kind_of(each.id): each.id for each in instance.conditions}
    for key in (each.id for each in instance.conditions):
        if key.kind == "tail":
            yield from (
                key._replace(kind="continuum", spin=s) for s in _ladder(key.spin, dense, top_spin)
            )
        elif key.spin <= dense or key.spin > 1.2 * last.get(kind_of(key), 0) or key in top.values():
            last[kind_of(key)] = key.spin
            yield key


def _ladder(first: int, dense: int, top_spin: int) -> Iterator[int]:
    spin, ratio = first, _LADDER_RATIO
    yield spin
    while spin < top_spin:
        rise = 2 if spin < dense else min(spin * (ratio - 1), top_spin + 1 - spin)
        spin += 2 * max(round(rise / 2), 1)
        ratio = ratio if spin < 4 * dense else min(ratio**1.5, 100)
        yield spin
