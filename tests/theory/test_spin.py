"""The recursions in spin and the tower."""

import pytest
from flint import fmpq, fmpq_poly
from hypothesis import given, reject
from hypothesis import strategies as st

from diagonal_blocks import Block, InputError, LimitError, PoleError
from diagonal_blocks.theory import spin_recursion, spin_tower
from tests.theory.support import (
    HALF,
    assert_encloses,
    blocks,
    fractions,
    paper,
    precs,
    real_points,
    without,
)

KINDS = ["inverse", "derivative", "algebraic", "combined"]
X = fmpq_poly([0, 1])
TERMS = 12


def residual(kind, arguments):
    """The sum of the terms, as a series that is divided by z^(Δ−1)."""
    total = fmpq_poly()
    for term in spin_recursion(kind, **arguments):
        block = Block(**arguments | {"delta": term.delta, "spin": term.spin})
        series = fmpq_poly(block.series(TERMS, "z"))
        times_z = (term.constant * X + term.inverse) * series
        times_z += term.derivative * (1 - X) * (term.delta * series + X * series.derivative())
        total += times_z.left_shift(int(term.delta - arguments["delta"]) + 1)
    return total.truncate(TERMS)


@given(blocks(spin=st.integers(1, 7) | fractions(1, 5, 3)))
def test_recursions_hold(arguments):
    for kind in KINDS:
        assert residual(kind, arguments) == 0
        if kind != "algebraic":
            assert residual(kind, arguments | {"spin": 0}) == 0


@given(
    blocks(d=st.integers(2, 4), delta=fractions(0, 8, 2), spin=st.integers(1, 3), delta12=0),
    st.sampled_from(KINDS),
)
def test_recursions_hold_at_degenerate_parameters(arguments, kind):
    try:
        assert residual(kind, arguments) == 0
    except PoleError:
        reject()


@pytest.mark.parametrize("kind", KINDS)
def test_recursions_hold_for_the_stress_tensor(kind):
    assert residual(kind, {"d": 3, "delta": 3, "spin": 2}) == 0


@given(blocks(spin=st.integers(1, 7)))
def test_printed_recursions(arguments):
    """Eqs. (3.11) to (3.13), with everything moved to the left."""
    eps, delta, spin, a, b = paper(arguments)
    one, two = (delta + spin) / 2, (delta - spin) / 2
    c2 = one * (one - 1) + two * (two - 1 - 2 * eps)
    mixing = a * b / (2 * one * (one - 1) * (two - eps) * (two - 1 - eps))
    t = (delta - 2 * eps) * (delta - 1) / ((delta - eps) * (delta - 1 - eps))
    high, low = (
        t * (x**2 - a**2) * (x**2 - b**2) / (4 * x**2 * (4 * x**2 - 1)) for x in (one, two - eps)
    )
    up, down = (spin + 2 * eps) / (spin + eps), spin / (spin + eps)
    twist, width = delta - 1 - 2 * eps, delta - 2 - 2 * eps
    scale = (delta - 1 - eps) / twist
    printed = {
        "inverse": [2, 0, mixing * (c2 + 2 * eps) - 1, -up, -down, -up * high, -down * low],
        "derivative": [
            *(0, 1, (1 + eps) * mixing * (c2 + 2 * eps) - a - b, -up * two, -down * (one + eps)),
            *(up * high * (one - 1 - eps), down * low * (two - 1 - 2 * eps)),
        ],
        "algebraic": [
            *(0, 0, (delta - 1) * twist * (spin + eps) * mixing, 1 - delta, delta - 1),
            *(twist * high, -twist * low),
        ],
        "combined": [
            *(
                width,
                1,
                a * b * (delta - 2) / (2 * (one - 1) * (two - 1 - eps)) - width / 2 - a - b,
            ),
            *(-scale * up * (2 * two - 1 - 2 * eps), -scale * down * (2 * one - 1)),
        ],
    }
    for kind, expected in printed.items():
        own, *others = spin_recursion(kind, **arguments)
        found = [own.inverse, own.derivative, own.constant]
        assert found == expected[:3]
        assert [term.constant for term in others] == [c for c in expected[3:] if c != 0]


@given(blocks(), real_points, precs)
def test_tower_against_the_evaluator(arguments, z, prec):
    top, arguments = arguments["spin"], without(arguments, "spin")
    if arguments["d"] == 1:
        top = min(top, 1)
    tower = spin_tower(z, max_spin=top, prec=prec, **arguments)
    assert len(tower) == top + 1
    for spin, value in enumerate(tower):
        assert_encloses(value, Block(spin=spin, **arguments).diagonal(z, prec + 60), prec)


def test_tower_close_to_one():
    z = 1 - fmpq(1, 10**40)
    value = spin_tower(z, d=3, delta=5, max_spin=2, prec=64)[2]
    assert_encloses(value, Block(d=3, delta=5, spin=2).diagonal(z, 128), 64)


@pytest.mark.parametrize(("d", "delta", "top"), [(3, 3, 2), (2, 4, 4), (4, 22, 20)])
def test_tower_reaches_conserved_currents(d, delta, top):
    value = spin_tower(HALF, d=d, delta=delta, max_spin=top)[-1]
    assert_encloses(value, Block(d=d, delta=delta, spin=top).diagonal(HALF, 320), 256)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: spin_recursion("first", d=3, delta=4, spin=1), InputError, "choose from"),
        (lambda: spin_recursion("algebraic", d=3, delta=4, spin=0), InputError, "negative spin"),
        (lambda: spin_recursion("inverse", d=3, delta=4, spin=HALF), InputError, "negative spin"),
        (lambda: spin_tower(HALF, d=3, delta=2, max_spin=2), InputError, "does not determine"),
        (lambda: spin_tower(HALF, d=3, delta=fmpq(1, 2), max_spin=0), PoleError, "pole"),
        (lambda: spin_tower(HALF, d=1, delta=5, max_spin=2), InputError, "does not determine"),
        (lambda: spin_tower(HALF, d=6, delta=0, delta12=-5, max_spin=2), InputError, "needs the"),
        (lambda: spin_tower(1, d=3, delta=4, max_spin=2), InputError, "between 0 and 1"),
        (lambda: spin_tower(HALF, d=3, delta=400, max_spin=101), LimitError, "100"),
    ],
)
def test_refusals(call, error, message):
    with pytest.raises(error, match=message):
        call()
