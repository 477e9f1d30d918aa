"""Each part of the error bound holds, in a case that needs it. See docs/proofs/series.md."""

from math import comb, log2

import pytest
from flint import acb, arb, ctx, fmpq, fmpq_poly, fmpz_poly
from hypothesis import given
from hypothesis import strategies as st

from diagonal_blocks.conventions.parameters import read_parameters
from diagonal_blocks.series import coefficients, jet
from diagonal_blocks.series.frobenius import Series
from diagonal_blocks.series.majorant import Majorant, best_majorant, defects
from diagonal_blocks.series.rho_sum import rho_jet, sum_in_fixed_point
from tests.support import rationals

ISING = (3, "1.412625", 0, 0, 0)
MIXED = (3, "5.3", 3, "-0.9", "0.9")
STEEP = (3, "7.3", 2, "-24.1", "23.3")  # errors grow by many orders of magnitude
BELOW = (3, "1.3", 30, "0.4", "0.3")
CASES = [ISING, MIXED, STEEP, BELOW]


def true_sum(parameters, radius):
    ctx.prec = 400
    return fmpq_poly(coefficients(parameters, 500, "reduced"))(radius)


@given(
    d=rationals(1, 8),
    delta=rationals(-10, 20) | rationals(20, 1e5),
    spin=st.integers(0, 50),
    delta12=st.just(0) | rationals(-9, 9),
    delta34=st.just(0) | rationals(-9, 9),
    offset=st.integers(0, 40),
    name=st.sampled_from(["reduced", "y"]),
    width=st.sampled_from([0, 3, 192]),
    part=st.sampled_from([0, 1]) | rationals(0, 1),
)
def test_defects_bound_the_recursion(d, delta, spin, delta12, delta34, offset, name, width, part):
    lowest = Series(read_parameters(d, delta, spin, delta12, delta34), name)
    start = best_majorant(lowest, arb(1) / 4).start + offset
    series = Series(lowest.parameters._replace(delta=delta + part * width), name)
    leading, *others = (fmpz_poly(row) for row in series.coefficients.tolist())
    m = len(others) * series.step // 2
    for j, (p, r) in enumerate(zip(others, defects(lowest, start, width), strict=True), 1):
        half, odd = divmod(j * series.step, 2)
        limit = 0 if odd else (-1) ** half * comb(m, half)
        for n in [*range(start, start + 20), *(start * 3**k for k in range(1, 16))]:
            assert abs(fmpq(p(n), leading(n)) - limit) <= fmpq(r, 16 * n)


@pytest.mark.parametrize("radius", [fmpq(3, 16), fmpq(1, 2)])
@pytest.mark.parametrize("case", CASES)
def test_truncation_bounds_the_tail(case, radius):
    parameters = read_parameters(*case)
    series = Series(parameters, "reduced")
    exact = coefficients(parameters, 120, "reduced")
    total = true_sum(parameters, radius)
    first = max(int(max(series.resonances).ceil()), 0) + 1
    majorant = Majorant(series, first, arb(radius))
    for stop in range(first + first % 2, 120, 2):
        terms = [fmpq(0)] * 6 + exact[: stop : series.step]
        last = [(abs(u) * 2**200).ceil() for u in terms[-majorant.order :]]
        tail = abs(total - fmpq_poly(exact[:stop])(radius))
        assert majorant.truncation(last, stop) >= tail * 2**200


@pytest.mark.parametrize("decay", [1, 100], ids=["far too many terms", "too few terms at first"])
@pytest.mark.parametrize("unit", [4, 10, 25, 60])
@pytest.mark.parametrize("case", CASES)
def test_fixed_point_sum_is_within_its_bound(case, unit, decay):
    parameters, radius = read_parameters(*case), fmpq(1, 4)
    series = Series(parameters, "reduced")
    total = true_sum(parameters, radius)
    first = max(int(max(series.resonances).ceil()), 0) + 1
    terms = []
    error = sum_in_fixed_point(
        series, Majorant(series, first, arb(radius)), unit, decay, terms.extend
    )
    assert error >= abs(fmpz_poly(terms)(radius**series.step) - total * 2**unit)


def test_the_returned_bound_has_both_parts():
    series = Series(read_parameters(*MIXED), "reduced")
    majorant, terms = best_majorant(series, arb(1) / 4), []
    error = sum_in_fixed_point(series, majorant, 60, -log2(1 / 4), terms.extend)
    ctx.prec = 200
    parts = majorant.rounding(arb(4) / 3), majorant.truncation(terms[-6:], len(terms))
    assert min(parts) > max(parts) * 1e-9
    assert error.overlaps(sum(parts))


@pytest.mark.parametrize("bits", [1, 5, 20])
@pytest.mark.parametrize("z", [fmpq(1, 2), fmpq(1, 1000), fmpq(9, 10), acb(-2, 3), acb(0.5, 0.25)])
@pytest.mark.parametrize("case", CASES)
def test_jets_carry_the_error_to_each_derivative(case, z, bits):
    parameters = read_parameters(*case)
    for rough, sharp in zip(jet(parameters, z, 4, bits), jet(parameters, z, 4, 400), strict=True):
        assert rough.contains(sharp)


def test_cauchy_covers_the_worst_error_that_the_bound_allows(monkeypatch):
    def spoiled(series, majorant, unit, decay, add):
        terms = []
        error = sum_in_fixed_point(series, majorant, unit, decay, terms.extend)
        terms[60] += 2**200  # small on the disk, but steep
        add(terms)
        return error + 2**200 * majorant.radius**60

    parameters = read_parameters(*MIXED)
    sharp = rho_jet(parameters, fmpq(1, 2), 4, 600)
    monkeypatch.setattr("diagonal_blocks.series.rho_sum.sum_in_fixed_point", spoiled)
    for rough, value in zip(rho_jet(parameters, fmpq(1, 2), 4, 200), sharp, strict=True):
        assert rough.contains(value)
