"""The generic Taylor step, on equations whose solutions Arb knows."""

import pytest
from flint import acb, arb, arb_poly, ctx, fmpq, fmpz_poly
from hypothesis import given
from hypothesis import strategies as st

from diagonal_blocks.continuation import stepper
from diagonal_blocks.continuation.stepper import Equation, advance, growth_rate


def power_equation(power):
    """x² y'' = power (power − 1) y, solved by x^power and x^(1 − power)."""
    return Equation([fmpz_poly([-power * (power - 1)]), fmpz_poly([]), fmpz_poly([0, 0, 1])])


def power_jet(power, x):
    return [x**power, power * x ** (power - 1)]


@given(st.integers(-60, 60), st.integers(2, 80), st.sampled_from([1, -1, 1j, 0.5 - 0.75j]))
def test_a_step_encloses_the_solution(power, bits, direction):
    ctx.prec = 300
    centre = acb(1, 0.5)
    end = centre + acb(direction) / 4
    disc = power_equation(power).disc(centre, arb(0.25))
    found = advance(disc, power_jet(power, centre), end, bits)
    assert all(x.contains(y) for x, y in zip(found, power_jet(power, end), strict=True))
    assert found[0].rel_accuracy_bits() > bits - 4 * disc.rate - 8


@pytest.mark.parametrize("kept", [2, 3, 6, 12, 25, 40])
def test_the_residual_accounts_for_a_poor_approximation(monkeypatch, kept):
    ctx.prec = 300
    whole = stepper._taylor_polynomial
    monkeypatch.setattr(stepper, "_taylor_polynomial", lambda *x: whole(*x).truncate(kept))
    disc = power_equation(-30).disc(arb(1), arb(0.25))
    found = advance(disc, power_jet(-30, arb(1)), arb(0.75), 200)
    assert all(x.contains(y) for x, y in zip(found, power_jet(-30, arb(0.75)), strict=True))


def test_an_early_slip_is_amplified_by_the_bound_as_by_the_equation(monkeypatch):
    ctx.prec = 300
    disc = Equation([fmpz_poly([-3000]), fmpz_poly([100, 1])]).disc(arb(0), arb(1))
    # y = (1 + x/100)^3000, and its Taylor series from t³ on too small by a millionth.
    exact = arb_poly([1, fmpq(1, 100)]) ** 3000
    slipped = exact.truncate(3) + (exact.truncate(200) - exact.truncate(3)) * (1 - 2.0**-20)
    monkeypatch.setattr(stepper, "_taylor_polynomial", lambda *_: slipped)
    (found,) = advance(disc, [arb(1)], arb(1), 200)
    assert found.contains(exact(1))
    assert found.rel_accuracy_bits() > 15


def test_the_error_of_the_initial_values_is_carried_along():
    ctx.prec = 300
    disc = power_equation(-30).disc(arb(1), arb(0.25))
    start = [value * arb(1, 2**-40) for value in power_jet(-30, arb(1))]
    found = advance(disc, start, arb(0.75), 200)
    for value, exact in zip(found, power_jet(-30, arb(0.75)), strict=True):
        assert value.contains(exact * arb(1, 2**-40))


@pytest.mark.parametrize("pole", [1.01, 1.2, 3])
def test_the_rate_covers_the_largest_coefficient_on_the_disc(pole):
    # y' = 50 y / (pole − t): near a pole, its Taylor polynomial alone says too little.
    floor = (arb(pole) - 1).lower()
    assert growth_rate([arb_poly([50]), arb_poly([pole, -1])], floor) >= 49.99 / floor


def test_the_residual_is_divided_by_the_least_leading_coefficient(monkeypatch):
    # (1 − x) y' = y/1000, almost up to the singular point, with the series cut after two terms.
    whole = stepper._taylor_polynomial
    monkeypatch.setattr(stepper, "_taylor_polynomial", lambda *x: whole(*x).truncate(2))
    end = 1 - arb(2) ** -10
    disc = Equation([fmpz_poly([-1]), fmpz_poly([1000, -1000])]).disc(arb(0), end)
    assert advance(disc, [arb(1)], end, 10)[0].contains((1 - end) ** fmpq(-1, 1000))
