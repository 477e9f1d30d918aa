from collections import Counter
from math import log2

import pytest
from flint import fmpq
from hypothesis import example, given
from hypothesis import strategies as st

from diagonal_blocks import Block, rational_block
from diagonal_blocks.conventions.parameters import Family
from diagonal_blocks.rational.poles import poles_at_level

LEVEL = 12
NUDGE = fmpq(1, 2**200)
dimensions = st.sampled_from([fmpq(k, 2) for k in (3, 4, 5, 6, 8, 10, 12)] + [fmpq(10, 3)])
differences = st.sampled_from([fmpq(k, 2) for k in range(-6, 9)] + [fmpq(0), fmpq(7, 8)] * 3)


def order_of_pole(d, spin, delta12, delta34, position):
    """How fast the exact series coefficients grow as Δ approaches this position."""
    block = Block(d=d, delta=position + NUDGE, spin=spin, delta12=delta12, delta34=delta34)
    return round(log2(float(max(map(abs, block.series(LEVEL + 1))))) / 200)


@given(dimensions, st.integers(0, 4), differences, differences)
@example(fmpq(2), 0, fmpq(7, 8), fmpq(7, 8))
@example(fmpq(2), 2, fmpq(0), fmpq(0))
@example(fmpq(4), 1, fmpq(4), fmpq(7, 8))
@example(fmpq(6), 1, fmpq(7, 8), fmpq(7, 8))
@example(fmpq(3), 0, fmpq(1, 2), fmpq(0))
def test_poles_are_those_of_the_exact_series(d, spin, delta12, delta34):
    family = Family(d, spin, -delta12 / 2, delta34 / 2)
    listed = Counter(p.position for k in range(1, LEVEL + 1) for p in poles_at_level(family, k))
    # The recursion divides by zero nowhere else.
    suspects = {
        position
        for k in range(1, LEVEL + 1)
        for position in (fmpq(1 - spin - k), (d - k) / 2, spin + d - 1 - k)
    }
    orders = {p: order_of_pole(d, spin, delta12, delta34, p) for p in suspects}
    assert listed == {p: order for p, order in orders.items() if order}


@pytest.mark.parametrize("count", [1, 7, 20])
def test_the_number_of_poles_is_as_asked_and_none_is_idle(count):
    block = rational_block(d=3, spin=4, order=3, poles=count)
    assert len(block.poles) == count
    assert all(pole < block.delta_min for pole in block.poles)
    odd_levels = {fmpq(1 - 4 - k) for k in range(1, 99, 2)} | {fmpq(5), fmpq(3)}
    assert not odd_levels & set(block.poles)


def test_even_dimensions_have_double_poles():
    block = rational_block(d=4, spin=0, order=3, tolerance="1e-20")
    assert Counter(block.poles)[fmpq(-1)] == 2


def test_a_block_with_finitely_many_poles_is_exact():
    block = rational_block(d=4, spin=2, order=3, delta12=2, delta34=3, poles=30)
    assert len(block.poles) == 4
    assert block.error_estimate < 1e-290


def test_the_choice_does_not_depend_on_signs():
    blocks = [
        rational_block(d=3, spin=1, order=1, delta12=sign * 0.89, delta34=0.89, poles=15)
        for sign in (1, -1)
    ]
    assert blocks[0].poles == blocks[1].poles


def test_below_two_dimensions_scalars_start_at_zero():
    block = rational_block(d=1.5, spin=0, order=2, delta12=0.3, delta34=-0.3, poles=6)
    assert block.delta_min == max(block.poles) == 0
