"""At d = 1 both parities have the block z^Δ 2F1(Δ − Δ12, Δ + Δ34; 2Δ; z)."""

import pytest
from flint import arb, fmpq

from diagonal_blocks import load_tables, rational_block, write_tables
from diagonal_blocks.arithmetic.balls import precision
from tests.rational.errors import sweep, true_error

DIFFERENCES = [("0", "0"), ("0.7", "0.7"), ("-0.7", "0.7"), ("0", "1.3"), ("2", "4")]


@pytest.mark.parametrize("spin", [0, 1])
@pytest.mark.parametrize(("delta12", "delta34"), DIFFERENCES)
def test_the_tolerance_holds(spin, delta12, delta34):
    block = rational_block(
        d=1, spin=spin, order=7, delta12=delta12, delta34=delta34, tolerance="1e-15"
    )
    assert list(block.numerators) == [(m, 0) for m in range(8)]
    assert all(pole <= 0 and (2 * pole).q == 1 for pole in block.poles)
    assert max(true_error(block, delta) for delta in sweep(block, 2)) < 1e-15
    with precision(100):
        delta, z = arb(fmpq(23, 10)), arb(0.5)
        exact = z**delta * z.hypgeom_2f1(delta - block.delta12, delta + block.delta34, 2 * delta)
        assert abs(block.evaluate("2.3")[0, 0] / exact - 1) < 1e-15


@pytest.mark.parametrize("spin", [0, 1])
def test_the_error_is_proved(spin):
    assert rational_block(d=1, spin=spin, order=5, tolerance="1e-12").error_bound() < 1e-10


def test_tables_are_read_back(tmp_path):
    write_tables(tmp_path, d=1, spins="0-1", order=5, poles=6)
    assert load_tables(tmp_path) == {
        spin: rational_block(d=1, spin=spin, order=5, poles=6) for spin in (0, 1)
    }


@pytest.mark.parametrize(
    ("delta12", "delta34", "delta_min"),
    [(2, 3, 0), (4, 5, 0), (2, 3 + fmpq(1, 10**20), 0), (2, 3, 1)],
)
def test_a_numerator_that_vanishes_at_or_beside_the_threshold(delta12, delta34, delta_min):
    # 2F1(−1, 4; 2; z) = 1 − 2z is the block at Δ = 1, and a factor of its residue at Δ = 0.
    block = rational_block(
        d=1, spin=0, order=7, delta12=delta12, delta34=delta34, delta_min=delta_min, tolerance=1e-15
    )
    assert delta_min > 0 or len(block.poles) < 20
    assert max(true_error(block, delta) for delta in sweep(block, 2)) < 1e-15
