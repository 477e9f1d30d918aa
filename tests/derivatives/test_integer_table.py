"""The shared radii hold the exact recursion from any corner of the seeds' balls."""

from math import factorial

from flint import arb, ctx, fmpq
from hypothesis import example, given
from hypothesis import strategies as st

from diagonal_blocks import Block
from diagonal_blocks.conventions.parameters import Parameters, read_parameters
from diagonal_blocks.derivatives import from_jet, jet_length, rounded_from_jet
from diagonal_blocks.derivatives.any_ring import across, along
from diagonal_blocks.derivatives.integer_table import Plan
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


@given(
    order=st.integers(1, 9),
    prec=st.integers(1, 90),
    seeds=st.lists(
        st.tuples(st.integers(2**150, 2**160), st.integers(0, 120), st.sampled_from([-1, 1])),
        min_size=4,
        max_size=4,
    ),
)
@example(order=9, prec=90, seeds=[(2**150, 120, 1)] * 4)
@example(order=9, prec=20, seeds=[(2**150 + 1, 0, 1)] * 4)
def test_rounded_entries_hold_the_corners_or_are_refused(order, prec, seeds):
    ctx.prec = 2000
    parameters, t = read_parameters(3, "5.3", 2, "0.4", "-0.3"), fmpq(1, 2)
    seeds = seeds[: jet_length(parameters, order)]
    jet = [arb(middle, (2**20 - 1, e - 20)) for middle, e, _ in seeds]
    corner = [
        (middle + sign * (2**20 - 1) * fmpq(2) ** (e - 20)) * factorial(k)
        for k, (middle, e, sign) in enumerate(seeds)
    ]
    exact = across(along(corner, parameters, t, order, solved), parameters, t, solved)
    balls = rounded_from_jet(parameters, t, jet, order, prec)
    if balls is None:
        assert (
            min(x.rel_accuracy_bits() for x in from_jet(parameters, t, jet, order))
            < max(prec, 18) + 34
        )
    else:
        assert all(ball.contains(arb(x)) for ball, x in zip(balls, exact.values(), strict=True))
        assert min(ball.rel_accuracy_bits() for ball in balls) >= prec + 2


def test_a_rounded_entry_needs_room_for_its_error_and_for_the_dropped_bytes():
    # The leading bytes are as small as they can be, and those dropped as large.
    ctx.prec, middle = 200, 2**56 + 2**25 - 1
    jet = [arb(arb((middle, -24)), 2**-20)] * 2
    (ball, _) = rounded_from_jet(read_parameters(3, 3, 2), fmpq(1, 2), jet, 1, 4)
    assert ball.contains(jet[0]) and ball.mid() == 2**32


def test_the_first_step_needs_the_bounds_on_both_eigenvalues():
    # c2 and c4 are close below 4^20 and 16^20, and each seed is as far off as it may be.
    size, t = 20, fmpq(1, 2)
    parameters = Parameters(fmpq(3), fmpq(2**size - 3), fmpq(2**size - 5), fmpq(0), fmpq(0))
    bounds = Plan(parameters.d, parameters.a, parameters.b, t, 4, 4, True)._errors(size)
    seeds = [[fmpq(bounds[k] * (j == k)) for j in range(4)] for k in range(4)]
    worst = sum(abs(along(seed, parameters, t, 4, solved)[4]) for seed in seeds)
    assert worst <= bounds[4] < worst * fmpq(1001, 1000)
