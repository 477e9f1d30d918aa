"""The constant matrices that take the features of an operator to its crossing vector."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from flint import arb, arb_mat, ctx, fmpq

from diagonal_blocks.bootstrap.model.components import is_component
from diagonal_blocks.bootstrap.model.instance import Condition, Instance
from diagonal_blocks.bootstrap.model.terms import Term
from diagonal_blocks.bootstrap.solvers.builtin import digits
from diagonal_blocks.bootstrap.solvers.builtin.dense import Floats, Integers
from diagonal_blocks.bootstrap.solvers.builtin.features import unit_bits
from diagonal_blocks.bootstrap.vectors import Differences, crossing_matrix
from diagonal_blocks.conventions.coordinates import index
from diagonal_blocks.enclosure.casimir_form import monomials, taylor_matrix

ABSENT = -(10**9)  # the size of a component that is zero


class Slot(NamedTuple):
    """What one family of blocks gives to one entry of a matrix, in the components at `places`."""

    entry: int  # in the upper triangle
    family: int
    places: list[int]
    matrix: arb_mat  # [place][feature]


class Form:
    """The slots of a matrix with `size` rows. An operator of known Δ has the one feature 1.

    A feature is measured in 2^`units`, and `sizes` are then the components' largest exponents.
    """

    def __init__(self, size: int, slots: list[Slot], units: list[int], count: int) -> None:
        self.size, self.slots, self.units = size, slots, units
        self.families: list[Differences] = []
        self.sizes = np.full(count, ABSENT)
        self._numbers = [[_pairs(row, units) for row in slot.matrix.tolist()] for slot in slots]
        for slot, rows in zip(slots, self._numbers, strict=True):
            own = [max((m.bit_length() + e for m, e in row if m), default=ABSENT) for row in rows]
            self.sizes[slot.places] = np.maximum(self.sizes[slot.places], own)
        self.digits: list[Floats] = []
        self.exponent = 0

    def measure(self, scales: Integers, length: int) -> None:
        """Set the `digits` of each slot, in units of 2^(`exponent` + a component's scale)."""
        self.exponent = max(int((self.sizes - scales).max()), -(10**6)) - digits.FULL
        shifts = (digits.BITS * (length - 1) - self.exponent - scales).tolist()
        for slot, rows in zip(self.slots, self._numbers, strict=True):
            numbers = [
                m << e + shifts[place] if e + shifts[place] >= 0 else m >> -e - shifts[place]
                for place, row in zip(slot.places, rows, strict=True)
                for m, e in row
            ]
            self.digits.append(digits.of_integers(numbers, length).reshape(length, len(rows), -1))
        self._numbers = []

    def weights(self, functional: Sequence[arb]) -> list[list[arb]]:
        """For each slot, what the functional gives to each feature."""
        rows = (
            arb_mat([[functional[k] for k in slot.places]]) * slot.matrix for slot in self.slots
        )
        return [row.mid().entries() for row in rows]


def _pairs(row: Sequence[arb], units: Sequence[int]) -> list[tuple[int, int]]:
    pairs = zip(map(arb.man_exp, row), units, strict=True)
    return [(int(m), int(e) + unit) for (m, e), unit in pairs]


def point_form(matrix: Sequence[Sequence[Sequence[arb]]]) -> Form:
    """From [row][column][component]."""
    size, count = len(matrix), len(matrix[0][0])
    entries = (matrix[i][j] for i in range(size) for j in range(i, size))
    slots = [
        Slot(k, 0, list(range(count)), arb_mat(count, 1, list(entry)).mid())
        for k, entry in enumerate(entries)
    ]
    return Form(size, slots, [0], count)


def continuous_form(instance: Instance, condition: Condition) -> Form:
    size, matrix = condition.size, condition.first.matrix
    entries = [matrix[i][j] for i in range(size) for j in range(i, size)]
    families = sorted({_family(t) for entry in entries for part in entry for t in part.terms})
    slots = []
    for k, entry in enumerate(entries):
        for number, family in enumerate(families):
            terms = [[t for t in part.terms if _family(t) == family] for part in entry]
            if found := list(_rows(instance, terms)):
                places, rows = zip(*found, strict=True)
                slots.append(Slot(k, number, list(places), arb_mat(list(rows)).mid()))
    unit = unit_bits(instance.d, instance.order)
    units = [(k + 2 * p + 4 * q) * unit for k, p, q in monomials(instance.order)]
    form = Form(size, slots, units, len(instance.components))
    form.families = families
    return form


def _family(term: Term) -> Differences:
    return term.delta12, term.delta34


def _rows(instance: Instance, terms: Sequence[Sequence[Term]]) -> Iterator[tuple[int, list[arb]]]:
    """The components that these terms of each equation enter. An equation has one sign."""
    d, order = instance.d, instance.order
    places = {component: k for k, component in enumerate(instance.components)}
    for equation, own in enumerate(terms):
        parts = [
            _function(d, order, t.sign, t.power, _family(t), ctx.prec) * t.coefficient for t in own
        ]
        if parts:
            keys = (
                key
                for key in index("ts", order, d == 1)
                if is_component(order, own[0].sign, key[0])
            )
            for key, row in zip(keys, sum(parts[1:], parts[0]).tolist(), strict=True):
                if (place := places.get((equation, *key))) is not None:  # type: ignore[call-overload]
                    yield place, row


@lru_cache(maxsize=16)
def _function(
    d: fmpq, order: int, sign: int, power: fmpq, family: Differences, prec: int
) -> arb_mat:
    table = arb_mat(taylor_matrix(d, family[0] / -2, family[1] / 2, order))
    return crossing_matrix(order, sign, power, prec, d == 1).mid() * table.mid()
