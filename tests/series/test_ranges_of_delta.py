"""What the sum in y shares between many Δ holds at the top of their range too."""

from math import comb

import pytest
from flint import fmpq, fmpz_poly

from diagonal_blocks.conventions.parameters import read_parameters
from diagonal_blocks.series import y_sum
from diagonal_blocks.series.frobenius import Series
from diagonal_blocks.series.majorant import best_majorant
from diagonal_blocks.series.rho_sum import rho_jet


@pytest.mark.parametrize("spin", [0, 2])
@pytest.mark.parametrize("differences", [(0, 0), ("-0.9", "0.9")])
@pytest.mark.parametrize("low, high", [(2, 32), (32, 256)])
def test_the_shared_defects_hold_at_the_highest_delta(monkeypatch, spin, differences, low, high):
    used = []

    def recorded(*arguments):
        used.append(best_majorant(*arguments))
        return used[-1]

    monkeypatch.setattr(y_sum, "best_majorant", recorded)
    d, _, whole, a, b = parameters = read_parameters(3, spin + high, spin, *differences)
    y_sum.Sum(d, whole, a, b, low, high)
    (majorant,), series = used, Series(parameters, "y")
    leading, *others = map(fmpz_poly, series.coefficients.tolist())
    for j, (p, r) in enumerate(zip(others, majorant.r, strict=True), 1):
        half, odd = divmod(j * series.step, 2)
        limit = 0 if odd else (-1) ** half * comb(2, half)
        for n in (majorant.start * 2**k for k in range(24)):
            assert abs(fmpq(p(n), leading(n)) - limit) <= fmpq(r, 16 * n)


def test_the_power_of_y_steepens_a_flat_error(monkeypatch):
    honest = y_sum.Sum.taylor

    def spoiled(*arguments):
        (first, *others), _ = honest(*arguments)
        bits = first.bit_length() - 40
        return [first + 2**bits * 99 // 100, *others], bits

    monkeypatch.setattr(y_sum.Sum, "taylor", spoiled)
    parameters, z = read_parameters(3, 450, 200), fmpq(1, 2)
    rough, sharp = y_sum.crossing_jet(parameters, 4, 300), rho_jet(parameters, z, 4, 600)
    assert all(x.contains(y) for x, y in zip(rough, sharp, strict=True))
