from dataclasses import replace

import pytest
from flint import arb, ctx, fmpq, fmpq_poly
from hypothesis import given
from hypothesis import strategies as st

from diagonal_blocks import Block, rational_block
from diagonal_blocks.conventions.normalization import NORMALIZATIONS
from diagonal_blocks.rational import error_bound
from tests.enclosure.helpers import differences, dimensions, offsets, true_error


@given(
    dimensions,
    st.integers(0, 8),
    differences,
    differences,
    st.integers(0, 5),
    st.integers(3, 8),
    st.sampled_from(NORMALIZATIONS),
    st.lists(offsets, min_size=3, max_size=3),
)
def test_the_proved_error_is_above_the_true_one(d, spin, d12, d34, order, poles, name, xs):
    block = rational_block(
        d=d, spin=spin, order=order, delta12=d12, delta34=d34, poles=poles, normalization=name
    )
    bound = block.error_bound()
    assert bound.is_exact()
    for delta in [*(block.delta_min + x for x in xs), 10**5]:
        assert true_error(block, delta) <= bound


@pytest.mark.slow
@pytest.mark.parametrize(
    "arguments",
    [
        {"d": 3, "spin": 0},
        {"d": 2, "spin": 0},
        {"d": 3, "spin": 4, "delta_min": "7.5"},
        {"d": 3, "spin": 1, "delta12": "-0.8944761", "delta34": "0.8944761"},
        {"d": 4, "spin": 2, "delta12": "0.3", "delta34": "-0.4"},
        {"d": 2, "spin": 0, "delta12": "-0.8", "delta34": "0.5"},
        {"d": "1.5", "spin": 0, "delta12": "-0.8", "delta34": "0.5"},
        {"d": "2.7", "spin": 1000},
    ],
)
def test_the_bound_is_close_to_the_true_error(arguments):
    block = rational_block(order=5, tolerance="1e-12", **arguments)
    worst = max(true_error(block, block.delta_min + fmpq(3, 2) ** k) for k in range(-15, 25))
    assert worst <= block.error_bound() <= 4 * worst


@pytest.mark.slow
@pytest.mark.parametrize("d", [3, 4, "2.5"])
@pytest.mark.parametrize(("delta12", "delta34"), [(0, 0), ("-0.89", "0.89"), ("-0.89", "-0.89")])
@pytest.mark.parametrize("spin", [0, 20])
def test_order_19_is_close_to_the_estimate(d, delta12, delta34, spin):
    block = rational_block(d=d, spin=spin, order=19, delta12=delta12, delta34=delta34, prec=640)
    assert 0.99 * block.error_estimate <= block.error_bound() <= 10 * block.error_estimate


def spoilt(block, index, change):
    return replace(block, numerators={**block.numerators, index: block.numerators[index] + change})


def test_an_error_that_appears_only_past_every_sample_is_found():
    block = rational_block(d=3, spin=2, order=3, tolerance="1e-20")
    top = block.numerators[3, 0]
    too_fast = fmpq_poly([0, top.leading_coefficient() / 10**60]).left_shift(top.degree())
    assert spoilt(block, (3, 0), too_fast).error_bound() == arb.pos_inf()


def test_an_error_confined_to_the_threshold_is_found():
    """A pole that the block lacks, 10⁻³⁰ below the threshold and with residue 10⁻⁴⁰."""
    block = rational_block(d=3, spin=2, order=3, tolerance="1e-20")
    pole = block.delta_min - fmpq(1, 10**30)
    numerators = {key: p * fmpq_poly([-pole, 1]) for key, p in block.numerators.items()}
    same = replace(block, poles=(*block.poles, pole), numerators=numerators)
    wrong = spoilt(same, (0, 0), block.numerators[0, 0] / 10**40)
    assert same.error_bound() < 1e-19
    assert 0.9e-10 < true_error(wrong, block.delta_min) <= wrong.error_bound() < 3e-10


@pytest.mark.parametrize("index", [(0, 0), (1, 0), (2, 0), (0, 1), (3, 0), (1, 1)])
def test_every_entry_counts(index):
    block = rational_block(d=3, spin=2, order=3, tolerance="1e-20")
    wrong = spoilt(block, index, block.numerators[index] / 10**6)
    assert 1e-9 < true_error(wrong, 4) <= wrong.error_bound() < 3e-6


@pytest.mark.parametrize("estimate", [0.0, 0.5, float("inf")])
def test_the_estimate_is_not_trusted(estimate):
    block = rational_block(d=3, spin=0, order=0, tolerance="1e-40")
    assert 0.5 < replace(block, error_estimate=estimate).error_bound() / block.error_bound() < 2


def test_a_zero_of_the_block_costs_only_its_neighbourhood(monkeypatch):
    family = {"d": 3, "spin": 1, "delta12": "-0.89", "delta34": "-0.89"}
    low, high = fmpq(2001, 1000), fmpq(3)
    while high - low > fmpq(1, 10**7):
        middle = (low + high) / 2
        negative = Block(delta=middle, **family).diagonal("1/2", prec=20) < 0
        low, high = (middle, high) if negative else (low, middle)
    assert 2.01 < float(low) < 2.9
    block = rational_block(order=3, tolerance="1e-12", **family)
    bound = block.error_bound()
    assert bound < 10 * block.error_estimate
    assert all(true_error(block, low + fmpq(side, 10**6)) <= bound for side in (-1, 1))
    monkeypatch.setattr(error_bound, "FLOOR", fmpq(0))
    assert block.error_bound() == arb.pos_inf()


@pytest.mark.slow
@pytest.mark.parametrize(("delta12", "delta34"), [("-7/8", "-7/8"), ("3.3", "5.1")])
def test_a_double_zero_costs_only_its_neighbourhood(delta12, delta34):
    # In d = 2 the scalar block is a square on the diagonal.
    block = rational_block(d=2, spin=0, order=2, delta12=delta12, delta34=delta34, tolerance=1e-9)
    worst = max(true_error(block, fmpq(3, 2) ** k) for k in range(-15, 25))
    assert worst <= block.error_bound() <= 1e-9


@pytest.mark.parametrize(("d", "spin", "difference"), [(4, 3, "0.894"), (3, 1, "-0.8944761")])
def test_a_loose_tolerance_holds_beside_a_zero(d, spin, difference):
    family = {"d": d, "spin": spin, "delta12": difference, "delta34": difference}
    assert rational_block(order=8, tolerance="1e-2", **family).error_bound() <= 1e-2


def test_the_callers_context_is_neither_read_nor_changed():
    block = rational_block(d=3, spin=2, order=4, poles=5)
    expected = block.error_bound()
    ctx.prec, ctx.cap = 7, 2
    assert block.error_bound() == expected
    assert (ctx.prec, ctx.cap) == (7, 2)
