"""Off the diagonal with d barely above 1, where blocks with spin grow as 1/(d − 1)."""

import pytest
from flint import ctx, fmpq

from diagonal_blocks import Block, LimitError
from diagonal_blocks.radial import summation


def block(digits, spin=2):
    return Block(d=1 + fmpq(1, 10**digits), delta="5.3", spin=spin, delta12="0.4", delta34="0.3")


def test_the_residue_at_one_takes_one_short_sum(monkeypatch):
    depths, summed = [], summation.fixed_point_sum
    monkeypatch.setattr(
        summation, "fixed_point_sum", lambda *x: depths.append(x[2].depth) or summed(*x)
    )
    value = block(301)("0.5", "0.3")
    assert value.rel_accuracy_bits() >= 256
    assert len(depths) == 1 and depths[0] < 130
    ctx.prec = 200
    assert abs(value / block(30)("0.5", "0.3", 120) / 10**271 - 1) < 1e-28


def test_beside_the_diagonal_the_pole_cancels():
    # There the block is of order 1, and needs all the digits that a large one can spare.
    value = block(40)("0.3", fmpq(3, 10) + fmpq(1, 10**50), 100)
    ctx.prec = 200
    assert value.rel_accuracy_bits() >= 100
    assert abs(value / block(40).diagonal("0.3") - 1) < 1e-29


def test_too_near_is_refused_before_the_sum(monkeypatch):
    monkeypatch.setattr(summation, "fixed_point_sum", lambda *_: pytest.fail("it was summed"))
    with pytest.raises(LimitError, match="so near 1"):
        block(1001, spin=0)("0.5", "0.3")
