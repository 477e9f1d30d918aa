"""The sum in y at the crossing point, against the one in ρ and against exact terms."""

import pytest
from flint import arb, ctx, fmpq, fmpq_poly, fmpz_poly
from hypothesis import given
from hypothesis import strategies as st

from diagonal_blocks import PoleError
from diagonal_blocks.conventions.parameters import read_parameters
from diagonal_blocks.series import coefficients, y_sum
from diagonal_blocks.series.frobenius import Series
from diagonal_blocks.series.majorant import best_majorant
from diagonal_blocks.series.rho_sum import rho_jet
from tests.support import rationals

HALF = fmpq(1, 2)
MIXED = read_parameters(3, "5.3", 3, "-0.9", "0.9")
differences = st.sampled_from([0, 1, HALF]) | rationals(-6, 6)


@given(
    d=st.integers(1, 6) | rationals(1, 6),
    twist=st.integers(0, 12).map(lambda k: fmpq(k, 2)) | rationals(0, 80),
    spin=st.integers(0, 4) | st.integers(0, 20),
    delta12=differences,
    delta34=differences,
    length=st.integers(1, 4),
    bits=st.integers(1, 300),
)
def test_both_sums_agree(d, twist, spin, delta12, delta34, length, bits):
    parameters = read_parameters(d, spin + twist, spin, delta12, delta34)
    try:
        sharp = rho_jet(parameters, HALF, length, bits + 300)
    except PoleError:
        with pytest.raises(PoleError):
            y_sum.crossing_jet(parameters, length, bits)
    else:
        rough = y_sum.crossing_jet(parameters, length, bits)
        assert all(x.contains(y) for x, y in zip(rough, sharp, strict=True))


@pytest.mark.parametrize("last_bits", [3, 50], ids=["rounding leads", "truncation leads"])
@pytest.mark.parametrize("parameters", [MIXED, read_parameters(3, "41.4", 0, 0, "2.5")])
def test_scaled_sum_is_within_its_bound(parameters, last_bits, monkeypatch):
    monkeypatch.setattr(y_sum, "_LAST_BITS", last_bits)
    ctx.prec, unit = 300, 80
    series = Series(parameters, "y")
    majorant = best_majorant(series, arb(43) / 128)
    terms, error = y_sum.scaled_terms(series, majorant, unit)
    true = fmpq_poly(coefficients(parameters, 300, "y"))(fmpq(43, 128))
    assert error >= abs(fmpz_poly(terms)(fmpq(129, 128) ** series.step) - true * 2**unit)
    # Errors of one unit in each term, all of one sign, must be covered without the tail.
    monkeypatch.setattr(majorant, "truncation", lambda *_: arb(0))
    worst = sum(fmpq(129, 128) ** (k * series.step) for k in range(len(terms)))
    assert y_sum.scaled_terms(series, majorant, unit)[1] >= worst


def test_cauchy_covers_the_worst_error_that_the_bound_allows(monkeypatch):
    honest = y_sum.scaled_terms

    def spoiled(*arguments):
        terms, error = honest(*arguments)
        terms[128] += 2**100  # small on the disk, but steep
        return terms, error + 2**100 * arb(fmpq(129, 128)) ** 128

    monkeypatch.setattr(y_sum, "scaled_terms", spoiled)
    rough, sharp = y_sum.crossing_jet(MIXED, 4, 300), rho_jet(MIXED, HALF, 4, 600)
    assert all(x.contains(y) for x, y in zip(rough, sharp, strict=True))
