"""Balls cross between processes unchanged."""

import copy
import pickle
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import pytest
from flint import acb, arb, ctx
from hypothesis import example, given, settings
from hypothesis import strategies as st

from diagonal_blocks import Block

exponents = st.integers(-2000, 2000) | st.integers(-(2**80), 2**80)


def parts(ball):
    if isinstance(ball, acb):
        return parts(ball.real), parts(ball.imag)
    return type(ball), ball.mid().man_exp(), ball.rad().man_exp()


@settings(max_examples=300)
@given(st.integers(-(2**400), 2**400), exponents, st.integers(0, 2**31), exponents)
@example(1, 0, 2**31 - 1, 0)  # rounds up to a power of two
@example(1, 0, 2**30 - 2, 0)
def test_midpoint_and_radius_come_back_bit_for_bit(mantissa, exponent, radius, scale):
    real = arb((mantissa, exponent), (radius, scale))
    for ball in (real, acb(real, arb(3, real.rad()))):
        with ctx.workprec(2):
            copies = pickle.loads(pickle.dumps(ball)), copy.deepcopy(ball)
        assert [parts(x) for x in copies] == [parts(ball)] * 2


@pytest.mark.parametrize("ball", [arb.nan(), arb.pos_inf(), arb.neg_inf(), arb(2, arb.pos_inf())])
def test_balls_that_are_not_finite(ball):
    again = pickle.loads(pickle.dumps(ball))
    assert (str(again.mid()), str(again.rad())) == (str(ball.mid()), str(ball.rad()))


def test_a_process_pool_returns_values_and_takes_balls():
    block = Block(d=3, delta="1.412625", spin=0)
    points = ["1/2", "0.3+0.2j", 0, arb("0.5 +/- 1e-9")]
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        found = [*pool.map(block.diagonal, points), *pool.map(block, points[:2], [0.25, 0.25])]
    expected = [*map(block.diagonal, points), *map(block, points[:2], [0.25, 0.25])]
    assert list(map(parts, found)) == list(map(parts, expected))
