"""Where the recursion divides by zero: a limit in Δ, or a named pole."""

import pytest
from flint import arb, ctx, fmpq
from hypothesis import given
from hypothesis import strategies as st

from diagonal_blocks import Block, PoleError
from tests.support import delivers

TINY = fmpq(1, 10**40)


def block(d, delta, spin, delta12=0, delta34=0):
    return Block(d=d, delta=delta, spin=spin, delta12=delta12, delta34=delta34)


@given(
    d=st.sampled_from([1, 2, 3, 4, 5, 6, fmpq(7, 2)]),
    delta=st.integers(-10, 16).map(lambda k: fmpq(k, 2)),
    spin=st.integers(0, 5),
    delta12=st.sampled_from([0, 0, 1, 2, fmpq(1, 2), fmpq(3, 10)]),
    delta34=st.sampled_from([0, 0, -1, 3, fmpq(-3, 2), fmpq(2, 7)]),
)
def test_the_value_is_the_limit_and_a_pole_is_infinite(d, delta, spin, delta12, delta34):
    near, nearer = (
        block(d, delta + shift, spin, delta12, delta34).diagonal("1/3") for shift in (TINY, TINY**2)
    )
    ctx.prec = 300
    try:
        value = block(d, delta, spin, delta12, delta34).diagonal("1/3")
    except PoleError:
        assert abs(nearer) > 1e30 * abs(near)
    else:
        assert abs(value - nearer) < 1e-65 * (1 + abs(value))


@pytest.mark.parametrize(
    "arguments",
    [
        (3, 3, 2),
        (3, 2, 1, 0, "0.7"),
        (3, 2, 1, "0.7", 0),
        (3, 1, 0, "0.3", "-0.2"),
        (3, "1/2", 0, "1/2", "0.2"),
        (3, "1/2", 0, "0.2", "-1/2"),
        (3, 1, 1),
        (4, 3, 1),
        (2, 1, 1),
        (2, 0, 0),
        (3, 1, 41),
        (3, 1, 40, "0.3", "0.8"),
    ],
)
@pytest.mark.parametrize("variable", ["z", "rho"])
def test_removable_cases_have_the_limit_in_every_coefficient(arguments, variable):
    exact = block(*arguments)
    beside = block(exact.d, exact.delta + TINY, *arguments[2:])
    for x, y in zip(exact.series(50, variable), beside.series(50, variable), strict=True):
        assert abs(x - y) <= (1 + abs(x)) / 10**25


@pytest.mark.parametrize("d", [1, 2, 3, 4, 6, "2.5"])
def test_the_identity_is_one(d):
    identity = block(d, 0, 0)
    assert identity.series(9) == identity.series(9, "z") == [1] + [0] * 8
    assert identity.diagonal(0) == 1
    table = identity.derivatives(7, prec=100)
    assert table[0, 0].contains(1)
    assert delivers(table[0, 0], 100)
    for key in set(table) - {(0, 0)}:
        assert table[key].contains(0)
        assert table[key].rad() < arb(2) ** -456


@pytest.mark.parametrize(
    ("arguments", "name"),
    [
        ((3, 2, 2), "Δ = ℓ \\+ d − 1 − k with k = 2"),
        ((3, 3, 2, "0.3", "0.4"), "Δ = ℓ \\+ d − 1 − k with k = 1"),
        ((3, "1/2", 0), "Δ = d/2 − k with k = 1"),
        ((3, -3, 2), "Δ = 1 − ℓ − k with k = 2"),
        ((3, 0, 0, "0.3", "0.4"), "Δ = 1 − ℓ − k with k = 1"),
    ],
)
def test_a_pole_is_named_by_every_method(arguments, name):
    at_pole = block(*arguments)
    for call in (
        lambda: at_pole.series(1),
        lambda: at_pole.series(9, "z"),
        lambda: at_pole.diagonal(0),
        lambda: at_pole.diagonal("1/2"),
        lambda: at_pole.derivatives(3),
    ):
        with pytest.raises(PoleError, match=name):
            call()


def test_beside_a_pole_the_residue_is_another_block():
    # The free scalar's null descendant is a scalar of dimension d/2 + 1.
    shift = fmpq(1, 10**30)
    near = block(3, fmpq(1, 2) + shift, 0).derivatives(9, prec=300)
    null = block(3, fmpq(5, 2), 0).derivatives(9, prec=300)
    ctx.prec = 300
    ratios = [near[key] * shift / null[key] for key in near]
    assert all(abs(ratio / ratios[0] - 1) < 1e-22 for ratio in ratios)
    assert all(delivers(ball, 300) for ball in near.values())
