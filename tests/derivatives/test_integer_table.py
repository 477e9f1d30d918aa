"""The shared radii hold the exact recursion from any corner of the seeds' balls."""

from math import factorial

from flint import arb, ctx, fmpq
from hypothesis import given
from hypothesis import strategies as st

from diagonal_blocks import Block
from diagonal_blocks.conventions.parameters import read_parameters
from diagonal_blocks.derivatives import from_jet, jet_length
from diagonal_blocks.derivatives.any_ring import across, along
from tests.support import delivers, rationals


def solved(leading, terms):
    return sum(p * h for p, h in terms) / -leading


@given(
    d=rationals(1, 6),
    delta=rationals(-20, 20) | rationals(20, 1e4),
    spin=st.integers(0, 2) | st.integers(0, 300),
    differences=st.tuples(rationals(-5, 5), rationals(-5, 5)),
    t=st.just(fmpq(1, 2)) | rationals(0.02, 0.98),
    order=st.integers(1, 12),
    seeds=st.lists(
        st.tuples(st.integers(-(2**70), 2**70), st.integers(-40, 20), st.sampled_from([-1, 1])),
        min_size=4,
        max_size=4,
    ),
)
def test_corners_are_enclosed(d, delta, spin, differences, t, order, seeds):
    ctx.prec = 2000  # so that rounding the balls adds nothing that could hide a missing error
    parameters = read_parameters(d, delta, spin, *differences)
    seeds = seeds[: jet_length(parameters, order)]
    jet = [arb(middle, (2**20 - 1, e - 20)) for middle, e, _ in seeds]
    corner = [
        (middle + sign * (2**20 - 1) * fmpq(2) ** (e - 20)) * factorial(k)
        for k, (middle, e, sign) in enumerate(seeds)
    ]
    exact = across(along(corner, parameters, t, order, solved), parameters, t, solved)
    balls = from_jet(parameters, t, jet, order)
    assert all(ball.contains(arb(x)) for ball, x in zip(balls, exact.values(), strict=True))


def test_long_parameters_go_through_balls():
    near, far = (Block(d=3, delta=5 + fmpq(1, 10**k), spin=2, delta12="0.3") for k in (400, 100))
    rough, sharp = near.derivatives(9, prec=64), far.derivatives(9, prec=200)
    assert all(delivers(rough[key], 64) and rough[key].contains(sharp[key]) for key in sharp)
