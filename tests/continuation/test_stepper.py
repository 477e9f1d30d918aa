"""The generic Taylor step, on equations whose solutions Arb knows."""

import pytest
from flint import acb, arb, arb_poly, ctx, fmpq, fmpz_poly
from hypothesis import given
from hypothesis import strategies as st

from diagonal_blocks.continuation import taylor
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


def cut(monkeypatch, kept):
    """Stop each Taylor series `kept` terms after its initial values."""
    monkeypatch.setattr(taylor, "expected_terms", lambda *_: kept)
    monkeypatch.setattr(taylor.Taylor, "unit", lambda *_: arb(2) ** -300)
    monkeypatch.setattr(taylor, "_NOISE_BITS", 10**6)


@pytest.mark.parametrize("number", [arb, acb])
@pytest.mark.parametrize("kept", [0, 1, 4, 10, 23, 38])
def test_the_residual_accounts_for_a_poor_approximation(monkeypatch, kept, number):
    ctx.prec = 300
    cut(monkeypatch, kept)
    centre, end = number(1), number(0.75) if number is arb else acb(0.875, 0.125)
    found = advance(power_equation(-30).disc(centre, arb(0.25)), power_jet(-30, centre), end, 200)
    assert all(x.contains(y) for x, y in zip(found, power_jet(-30, end), strict=True))
    assert found[0].rel_accuracy_bits() < 100


STEEP = Equation([fmpz_poly([-3000]), fmpz_poly([100, 1])])  # y = (1 + x/100)^3000


def test_an_early_cut_is_amplified_by_the_bound_as_by_the_equation(monkeypatch):
    ctx.prec = 300
    cut(monkeypatch, 2)
    (found,) = advance(STEEP.disc(arb(0), arb(1)), [arb(1)], arb(1), 200)
    assert found.contains(arb(fmpq(101, 100) ** 3000))


@pytest.mark.parametrize("start", [arb(1), arb(1 + 2**-21)])
def test_roundings_are_amplified_likewise(monkeypatch, start):
    # y' = (1/3 + 40 x) y: the first division leaves a remainder, and this unit cuts the start.
    ctx.prec = 300
    monkeypatch.setattr(taylor.Taylor, "unit", lambda *_: arb(2) ** -20)
    disc = Equation([fmpz_poly([-1, -120]), fmpz_poly([3])]).disc(arb(0), arb(1))
    (found,) = advance(disc, [start], arb(1), 200)
    assert found.contains(start * arb(fmpq(61, 3)).exp())


def test_the_remainders_of_many_divisions_add_up(monkeypatch):
    # (1 − x) y' = y/700 at a low rate, where nothing else in the bound covers them.
    ctx.prec = 300
    monkeypatch.setattr(taylor.Taylor, "unit", lambda *_: arb(2) ** -40)
    end = 1 - arb(2) ** -5
    disc = Equation([fmpz_poly([-1]), fmpz_poly([700, -700])]).disc(arb(0), end)
    monkeypatch.setattr(taylor, "_NOISE_BITS", 0)
    (found,) = advance(disc, [arb(1)], end, 200)
    assert found.contains((1 - end) ** fmpq(-1, 700))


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
    cut(monkeypatch, 1)
    end = 1 - arb(2) ** -10
    disc = Equation([fmpz_poly([-1]), fmpz_poly([1000, -1000])]).disc(arb(0), end)
    assert advance(disc, [arb(1)], end, 10)[0].contains((1 - end) ** fmpq(-1, 1000))


def test_initial_values_that_round_to_zero_still_grow(monkeypatch):
    # y'' = 10⁴ y. The polynomial is zero, and too short for its remainders to cover the solution.
    ctx.prec = 300
    cut(monkeypatch, 0)
    start = arb((15, -304))
    disc = Equation([fmpz_poly([-(10**4)]), fmpz_poly([]), fmpz_poly([1])]).disc(arb(0), arb(1))
    assert advance(disc, [start, arb(0)], arb(1), 200)[0].contains(start * arb(100).cosh())
