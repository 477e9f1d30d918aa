import json
from pathlib import Path

import pytest
from flint import arb, fmpq
from hypothesis import given
from hypothesis import strategies as st

from diagonal_blocks import Block, rational_block
from diagonal_blocks.arithmetic.balls import precision
from diagonal_blocks.conventions.normalization import NORMALIZATIONS
from diagonal_blocks.rational import fit
from tests.rational.errors import sweep, table_error, true_error

MIXED = "0.8944761"
FAMILIES = {
    "scalar, starting on a pole": (3, 0, 0, 0),
    "current, starting on a pole": (3, 1, "-" + MIXED, MIXED),
    "current with a zero": (3, 1, MIXED, MIXED),
    "high spin": (3, 88, 0, 0),
    "d = 2, starting on the identity": (2, 0, 0, 0),
    "d = 2, starting on a double pole": (2, 0, "-7/8", "7/8"),
    "d = 2, with a double zero": (2, 0, "7/8", "7/8"),
    "d = 6": (6, 2, "0.8791", "1.5791"),
    "nearly even d": ("4.0001", 2, 0, 0),
    "d below 2": ("1.5", 0, MIXED, MIXED),
    "tiny residue on the threshold": (3, 1, "1e-9", "-1e-9"),
    "large differences": (3, 2, "7.7", "9.1"),
}
REFERENCE = json.loads((Path(__file__).parents[1] / "derivatives" / "derivatives.json").read_text())
UNITARY = [r for r in REFERENCE if r["at"] == "1/2" and "below" not in r["name"]]


def make(family, **arguments):
    return rational_block(
        **dict(zip(("d", "spin", "delta12", "delta34"), family, strict=True)), **arguments
    )


@pytest.mark.parametrize("name", FAMILIES)
def test_tolerance_holds_and_the_estimate_is_close(name):
    block = make(FAMILIES[name], order=7, tolerance="1e-20")
    worst = max(true_error(block, delta) for delta in sweep(block))
    assert worst < 1e-20
    assert block.error_estimate / 4 < worst < block.error_estimate * 1.5


@pytest.mark.slow
@given(
    st.fractions("4/3", 7, max_denominator=3),
    st.integers(0, 30),
    st.fractions(-3, 3, max_denominator=10),
    st.fractions(-3, 3, max_denominator=10),
    st.integers(0, 9),
    st.integers(3, 30),
)
def test_tolerance_holds_for_random_families(d, spin, delta12, delta34, order, digits):
    block = make((d, spin, delta12, delta34), order=order, tolerance=f"1e-{digits}")
    assert all(pole <= block.delta_min for pole in block.poles)
    assert max(true_error(block, delta) for delta in sweep(block, 2)) < 10.0**-digits


@pytest.mark.parametrize("name", ["scalar, starting on a pole", "current with a zero"])
@pytest.mark.parametrize("count", [2, 8])
def test_the_estimate_is_close_with_few_poles(name, count):
    block = make(FAMILIES[name], order=11, poles=count)
    worst = max(true_error(block, delta) for delta in sweep(block))
    assert block.error_estimate / 2 < worst < block.error_estimate * 2


@pytest.mark.slow
@pytest.mark.parametrize(("spin", "order"), [(0, 59), (88, 47)])
def test_the_estimate_is_close_at_high_order(spin, order):
    """There a table loses so many bits that its radii can exceed the error of the fit."""
    block = make((3, spin, 0, 0), order=order, poles=12)
    worst = max(true_error(block, delta, prec=128) for delta in sweep(block, 4))
    assert block.error_estimate / 2 < worst < block.error_estimate * 1.5


@pytest.mark.parametrize("record", UNITARY, ids=lambda record: record["name"])
def test_reference_tables_from_the_gegenbauer_expansion(record):
    family = [record[name] for name in ("d", "spin", "delta12", "delta34")]
    block = make(family, order=record["order"], tolerance="1e-50")
    with precision(256):
        true = {tuple(map(int, key.split(","))): arb(text) for key, text in record["h"].items()}
    assert table_error(block.evaluate(record["delta"]), true) < 1e-50


def test_the_error_stays_small_beside_a_zero_of_the_block():
    block = make(FAMILIES["current with a zero"], order=3, tolerance="1e-20")
    low, high = block.delta_min + fmpq(1, 10**6), block.delta_min + 1
    for _ in range(30):
        middle = (low + high) / 2
        value = Block(d=3, delta=middle, spin=1, delta12=MIXED, delta34=MIXED).diagonal("1/2")
        low, high = (middle, high) if value < 0 else (low, middle)
    assert abs(value) < 1e-7
    assert true_error(block, middle) < 1e-20


def test_the_tolerance_holds_where_high_derivatives_dip():
    block = make((3, 0, "-4.01", "-6.94"), order=19, tolerance="1e-20")
    assert true_error(block, "6.94") < 1.1 * block.error_estimate < 1e-20


@pytest.mark.parametrize("name", ["scalar, starting on a pole", "d = 6"])
def test_the_proved_error_is_within_the_tolerance_too(name):
    block = make(FAMILIES[name], order=5, tolerance="1e-20")
    assert block.error_estimate * 0.99 < block.error_bound() < 1e-20


def test_the_limit_at_infinity_is_exact():
    block = make(FAMILIES["d = 6"], order=6, poles=3)
    near, far = (true_error(block, 10**power) for power in (4, 6))
    assert far < near / 50
    for (m, n), poly in block.numerators.items():
        assert poly.degree() == 3 + m if n == 0 else poly.degree() < 3 + m + 2 * n


def test_a_wrong_limit_at_infinity_shows_in_the_estimate(monkeypatch):
    right = fit.Target.top_coefficients
    wrong = lambda target: [top * (1 + arb(1e-12)) for top in right(target)]  # noqa: E731
    monkeypatch.setattr(fit.Target, "top_coefficients", wrong)
    assert rational_block(d=3, spin=2, order=5, poles=15).error_estimate > 0.9e-12


@pytest.mark.parametrize("normalization", NORMALIZATIONS)
def test_normalizations(normalization):
    block = make((3, 61, MIXED, MIXED), order=4, tolerance="1e-15", normalization=normalization)
    assert true_error(block, "70.3") < 1e-15


def test_a_later_start_needs_fewer_poles():
    whole, late = (rational_block(d=3, spin=0, order=5, delta_min=low) for low in (None, 40))
    assert len(late.poles) < len(whole.poles)
    assert max(true_error(late, delta) for delta in [40, *sweep(late, 2)]) < 1e-30


def test_a_low_prec_does_not_spoil_the_tolerance():
    block = rational_block(d=3, spin=40, order=5, tolerance="1e-90", prec=16)
    assert max(true_error(block, delta, prec=400) for delta in sweep(block, 1)) < 1e-90


@pytest.mark.slow
@pytest.mark.parametrize(
    "family", [(3, 0, 0, 0), (3, 3, MIXED, MIXED), (3, 88, "-" + MIXED, MIXED)]
)
def test_the_size_of_the_ising_island(family):
    block = make(family, order=43, poles=40, prec=960)
    worst = max(true_error(block, delta) for delta in sweep(block, 10))
    assert block.error_estimate / 2 < worst < block.error_estimate * 1.5 < 1e-40
