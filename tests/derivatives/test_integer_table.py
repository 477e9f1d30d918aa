"""The shared radii hold the exact recursion from any corner of the seeds' balls."""

from itertools import product
from math import factorial

import pytest
from flint import arb, ctx, fmpq
from hypothesis import example, given
from hypothesis import strategies as st

from diagonal_blocks import Block
from diagonal_blocks.arithmetic.balls import exact_value
from diagonal_blocks.conventions.parameters import Parameters, read_parameters
from diagonal_blocks.derivatives import from_jet, jet_length, rounded_from_jet
from diagonal_blocks.derivatives.any_ring import across, along
from diagonal_blocks.derivatives.integer_table import Plan, _size, _weights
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


def test_the_size_bounds_each_eigenvalue():
    for bits, sign in product(range(40), (1, -1)):
        value = sign * (2**bits - fmpq(1, 3))
        assert abs(value) < 4 ** _size(_weights(value, fmpq(1, 5)))
        assert abs(value) < 16 ** _size(_weights(fmpq(1, 5), value))


@pytest.mark.parametrize(
    "numbers",
    [
        (3, "1.4", 0),
        (3, 10**6, 5000),
        (1000, 500, 207),  # c4 is far larger than the square of c2
        (3, 3, 2, "-90.123456789", "70.987654321"),  # long denominators get a layer of their own
    ],
    ids=str,
)
def test_one_seed_at_a_time_uses_all_its_room(numbers):
    ctx.prec, parameters, t, order = 2000, read_parameters(*numbers), fmpq(1, 2), 6
    count = jet_length(parameters, order)
    middle = arb((2**400 - 1, -200))  # rounding it down loses nearly a whole unit
    # The unit moves in whole bytes, so one radius of the eight just fits.
    for k, exponent, sign in product(range(count), range(-28, -20), (1, -1)):
        radii = [(2**20 - 1) * (j == k) for j in range(count)]
        jet = [arb(middle, (radius, exponent)) for radius in radii]
        corner = [
            (exact_value(middle) + sign * radius * fmpq(2) ** exponent) * factorial(j)
            for j, radius in enumerate(radii)
        ]
        exact = across(along(corner, parameters, t, order, solved), parameters, t, solved)
        rounded = [rounded_from_jet(parameters, t, jet, order, prec) for prec in range(1, 260, 8)]
        assert rounded[0] and not rounded[-1]
        for balls in (from_jet(parameters, t, jet, order), [*filter(None, rounded)][-1]):
            for ball, x in zip(balls, exact.values(), strict=True):
                assert abs(exact_value(ball.mid()) - x) <= exact_value(ball.rad())


@pytest.mark.parametrize("seed", [arb.nan(), arb(1, arb.pos_inf())])
def test_a_seed_without_bounds_gives_entries_without_bounds(seed):
    parameters, t, jet = read_parameters(3, "1.4", 0), fmpq(1, 2), [seed, arb(1), arb(1)]
    assert rounded_from_jet(parameters, t, jet, 2, 20) is None
    assert [ball.is_finite() for ball in from_jet(parameters, t, jet, 2)] == [0, 1, 1, 0]
