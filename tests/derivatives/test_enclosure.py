"""Balls contain values that were found in other ways."""

import json
from decimal import Decimal
from pathlib import Path

import pytest
from flint import arb, ctx, fmpq
from hypothesis import assume, given
from hypothesis import strategies as st

from diagonal_blocks import Block, PoleError
from tests.support import closed_form, delivers, gauss_taylor, rationals

# Summed to 60 digits from the Gegenbauer expansion of arXiv:1303.1111, which uses no ODE.
REFERENCE = json.loads((Path(__file__).parent / "derivatives.json").read_text(encoding="utf-8"))
NAMES = ("d", "delta", "spin", "delta12", "delta34")
differences = st.just(fmpq(0)) | rationals(-3, 3)
points = st.sampled_from([fmpq(1, 2), fmpq(1, 3)]) | rationals(0.02, 0.95)


@pytest.mark.parametrize("prec", [8, 53, 150, 400])
@pytest.mark.parametrize("record", REFERENCE, ids=lambda record: record["name"])
def test_reference_tables_are_enclosed(record, prec):
    block = Block(**{name: record[name] for name in NAMES})
    table = block.derivatives(record["order"], at=record["at"], prec=prec)
    assert {f"{m},{n}" for m, n in table} == set(record["h"])
    ctx.prec = 500
    for (m, n), ball in table.items():
        text = record["h"][f"{m},{n}"]
        last_place = arb(10) ** (Decimal(text).adjusted() - 59)
        assert ball.overlaps(arb(text) + arb(0, 1) * last_place)
        assert delivers(ball, prec)


@given(
    d=st.sampled_from([2, 4]),
    twist=rationals(0.02, 40),
    spin=st.integers(0, 12),
    delta12=differences,
    delta34=differences,
    at=points,
    order=st.integers(0, 9),
    prec=st.integers(1, 60),
)
def test_closed_forms_are_enclosed(d, twist, spin, delta12, delta34, at, order, prec):
    delta = spin + d - 2 + twist
    block = Block(d=d, delta=delta, spin=spin, delta12=delta12, delta34=delta34)
    table = block.derivatives(order, at=at, coords="zzb", prec=prec)
    expected = closed_form(d, delta, spin, delta12, delta34, at, order, 400)
    assert set(table) == set(expected)
    for key, ball in table.items():
        assert ball.contains(expected[key])
        assert delivers(ball, prec)


@given(
    d=st.integers(1, 8).map(fmpq) | rationals(1, 7),
    delta=rationals(-6, 30) | st.integers(-8, 24).map(lambda k: fmpq(k, 2)) | rationals(30, 1e5),
    spin=st.integers(0, 6) | st.integers(0, 60),
    delta12=differences | rationals(-30, 30),
    delta34=differences,
    at=points,
    order=st.integers(0, 12),
    coords=st.sampled_from(["ts", "ab"]),
    prec=st.integers(1, 60),
)
def test_low_precision_contains_high(d, delta, spin, delta12, delta34, at, order, coords, prec):
    block = Block(d=d, delta=delta, spin=spin, delta12=delta12, delta34=delta34)
    try:
        rough = block.derivatives(order, at=at, coords=coords, prec=prec)
    except PoleError:
        assume(False)
    sharp = block.derivatives(order, at=at, coords=coords, prec=1500)
    for key, ball in rough.items():
        assert ball.contains(sharp[key])
        assert delivers(ball, prec) or sharp[key].contains(0)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("d", "delta", "spin", "at", "order", "prec"),
    [
        (2, fmpq(10**5), 1000, fmpq(1, 100), 2, 64),
        (4, fmpq(3000), 1000, fmpq(1, 2), 2, 64),
        (4, 1002 + fmpq(1, 10**30), 1000, fmpq(1, 2), 6, 256),
        (4, fmpq(23, 10), 40, fmpq(1, 2), 6, 256),
        (2, fmpq(47, 10), 2, fmpq(1, 2), 100, 128),
        pytest.param(2, fmpq(47, 10), 2, fmpq(1, 2), 1, 20000, marks=pytest.mark.slow),
        (2, fmpq(47, 10), 2, fmpq(3, 10), 3, 3000),
        (4, fmpq(47, 10), 2, fmpq(1, 10**40), 5, 128),
    ],
)
@pytest.mark.parametrize("difference", [fmpq(0), fmpq(7, 10)])
def test_the_ends_of_real_use(d, delta, spin, at, order, prec, difference):
    block = Block(d=d, delta=delta, spin=spin, delta12=difference, delta34=difference / 3)
    table = block.derivatives(order, at=at, coords="zzb", prec=prec)
    bits = prec + 500
    expected = closed_form(d, delta, spin, difference, difference / 3, at, order, bits)
    for key, ball in table.items():
        assert delivers(ball, prec)
        assert delivers(expected[key], prec)
        assert ball.overlaps(expected[key])


def test_a_tiny_block_is_not_taken_for_zero():
    block = Block(d=1, delta=500, spin=0, delta12="-999.5", delta34="999.25")
    assert delivers(block.diagonal(-1, prec=20).real, 20)


@pytest.mark.slow
def test_all_the_ends_at_once():
    block = Block(d=3, delta=10**5, spin=1000, delta12="-0.89", delta34="0.31")
    sharp, rough = (block.derivatives(100, prec=prec) for prec in (20000, 30))
    assert all(delivers(sharp[key], 20000) and rough[key].contains(sharp[key]) for key in sharp)


@pytest.mark.parametrize("spin", [0, 1])
def test_one_dimension_has_the_diagonal_only(spin):
    delta, a, b, at = fmpq(13, 10), fmpq(1, 5), fmpq(1, 7), fmpq(2, 5)
    table = Block(d=1, delta=delta, spin=spin, delta12=-2 * a, delta34=2 * b).derivatives(6, at=at)
    assert list(table) == [(m, 0) for m in range(7)]
    ctx.prec = 600
    for m, expected in enumerate(gauss_taylor(2 * delta, 2 * a, 2 * b, at, 7)):
        assert table[m, 0].contains(expected * arb.fac_ui(m))
    with pytest.raises(KeyError, match="diagonal only"):
        table[0, 1]
