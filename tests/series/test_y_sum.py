"""The sum in y at the crossing point, against the one in ρ and against exact terms."""

from math import comb

import pytest
from flint import arb, fmpq, fmpq_poly, fmpz_poly
from hypothesis import given
from hypothesis import strategies as st

from diagonal_blocks import PoleError
from diagonal_blocks.conventions.parameters import read_parameters
from diagonal_blocks.kernel import loading, summed_series
from diagonal_blocks.series import coefficients, y_sum
from diagonal_blocks.series.majorant import Majorant
from diagonal_blocks.series.rho_sum import rho_jet
from tests.support import rationals

HALF = fmpq(1, 2)
MIXED = read_parameters(3, "5.3", 3, "-0.9", "0.9")
differences = st.sampled_from([0, 1, HALF]) | rationals(-6, 6)


@given(
    d=st.integers(1, 6) | rationals(1, 6),
    twist=st.integers(0, 12).map(lambda k: fmpq(k, 2)) | rationals(0, 250),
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


def terms_and_error(parameters, unit, monkeypatch):
    """The terms that the twin sums, and the bound for them."""
    d, delta, spin, a, b = parameters
    seen, twist = [], int((delta - spin).floor())
    monkeypatch.setattr(loading, "native", None)
    monkeypatch.setattr(summed_series, "_taylor_at_one", lambda terms, _: seen.extend(terms) or [])
    total = y_sum.Sum(d, spin, a, b, twist, twist + 1)
    return seen, fmpq(129, 128) ** total.step, 2 ** total.taylor(parameters, 1, unit)[1]


@pytest.mark.parametrize("last_bits", [3, 50], ids=["rounding leads", "truncation leads"])
@pytest.mark.parametrize("parameters", [MIXED, read_parameters(3, "41.4", 0, 0, "2.5")])
def test_scaled_sum_is_within_its_bound(parameters, last_bits, monkeypatch):
    monkeypatch.setattr(y_sum, "_LAST_BITS", last_bits)
    terms, edge, error = terms_and_error(parameters, 80, monkeypatch)
    true = fmpq_poly(coefficients(parameters, 300, "y"))(fmpq(43, 128))
    assert error >= abs(fmpz_poly(terms)(edge) - true * 2**80)


@pytest.mark.parametrize("unit", [80, 2900])
def test_a_whole_unit_in_each_term_is_covered_without_the_tail(unit, monkeypatch):
    monkeypatch.setattr(Majorant, "truncation", lambda *_: arb(0))
    terms, edge, error = terms_and_error(MIXED, unit, monkeypatch)
    assert error >= fmpz_poly([1] * len(terms))(edge)


def test_the_constants_of_the_disk():
    assert 3 * y_sum._RADIUS == 1 + 2.0**-y_sum._MARGIN_BITS
    assert fmpq(129, 128) ** y_sum._DOUBLING < 2


def test_cauchy_covers_the_worst_error_that_the_bound_allows(monkeypatch):
    honest = y_sum.Sum.taylor

    def spoiled(*arguments):
        # 2^100 (3y)^128 is below 2^102 on the disk, but steep.
        taylor, _ = honest(*arguments)
        return [value + 2**100 * comb(128, k) for k, value in enumerate(taylor)], 102

    monkeypatch.setattr(y_sum.Sum, "taylor", spoiled)
    rough, sharp = y_sum.crossing_jet(MIXED, 4, 300), rho_jet(MIXED, HALF, 4, 600)
    assert all(x.contains(y) for x, y in zip(rough, sharp, strict=True))
