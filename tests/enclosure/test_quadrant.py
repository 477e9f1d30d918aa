"""The moments on a quadrant give the first derivatives of `Block`, out to its limits."""

import pytest
from flint import arb, arb_poly, fmpq
from hypothesis import given
from hypothesis import strategies as st

from diagonal_blocks import Block
from diagonal_blocks.arithmetic.balls import precision
from diagonal_blocks.arithmetic.numbers import rational
from diagonal_blocks.conventions.crossing_point import crossing_rho
from diagonal_blocks.conventions.parameters import Family
from diagonal_blocks.enclosure import moments
from diagonal_blocks.enclosure.quadrant import Quadrant, quadrant_moments, quadrant_recursion
from diagonal_blocks.enclosure.seeds import first_derivatives, seeds
from tests.enclosure.helpers import dimensions, offsets, without_cache, without_tails

PAIRS = [(0, 0), (fmpq(3, 7), 0), (0, 1), (fmpq(2, 5), fmpq(2, 5)), (fmpq(-2, 5), fmpq(2, 5))]


def enclosed(d, a, b, spin, x, first=6):
    """h[m, 0] for m < 4 at x above the unitarity bound."""
    quadrant, y = Quadrant(d - 2, first), spin - first
    denominator, sums = quadrant_moments(d, a, b, quadrant, 40)
    delta = quadrant.labels(x, y)[0]
    values = [arb_poly([row(arb(x)) for row in rows])(arb(y)) for rows in sums]
    scale = sum(c * x**i * fmpq(y) ** j for (i, j), c in denominator.terms())
    jets = first_derivatives(Family(d, spin, a, b), delta, [arb_poly([v]) for v in values])
    return delta, [jet[0] * (4 * crossing_rho()) ** arb(delta) / scale for jet in jets]


def encloses(d, a, b, spin, x):
    d, a, b = rational(d, "d"), fmpq(a), fmpq(b)
    with precision(200):
        delta, jets = enclosed(d, a, b, spin, x)
    block = Block(d=d, delta=delta, spin=spin, delta12=-2 * a, delta34=2 * b)
    table = block.derivatives(3, prec=120)
    return all(jet.contains(table[m, 0]) for m, jet in enumerate(jets))


@given(dimensions, st.sampled_from(PAIRS), st.integers(6, 60) | st.integers(6, 5000), offsets)
def test_the_true_block_is_enclosed(d, pair, spin, x):
    assert encloses(d, *pair, spin, x)


@pytest.mark.parametrize("spin", [6, 5000])
@pytest.mark.parametrize("x", [fmpq(1, 10**30), fmpq(994_000)])
def test_at_the_limits_of_a_block(spin, x):
    assert encloses(3, *PAIRS[3], spin, x)


def k(beta):
    """The function k_β(1/2) of the closed forms, by its series in ρ, which converges at any β."""
    rho = crossing_rho()
    term, total = arb(1), arb(0, 1e-30)  # each term is below ρ² times the last
    for n in range(25):
        total += term
        term *= rho**2 * ((2 * n + 1) * (beta + 2 * n) / ((2 * n + 2) * (beta + 2 * n + 1)))
    return (4 * rho) ** arb(beta / 2) * total


@pytest.mark.parametrize("spin", [10**9, 10**30])
@pytest.mark.parametrize("x", [fmpq(1, 3), fmpq(10**9), fmpq(10**40)])
def test_far_past_those_limits_the_closed_form_of_two_dimensions_is_enclosed(spin, x):
    family = Family(fmpq(2), spin, fmpq(0), fmpq(0))
    with precision(400):
        delta, jets = enclosed(fmpq(2), fmpq(0), fmpq(0), spin, x)
        _, denominator, line = seeds(family, fmpq(spin), 60)
        single = line[0](arb(x)) / denominator(x) * (4 * crossing_rho()) ** arb(delta)
        true = k(delta + spin) * k(delta - spin)
    assert jets[0].contains(true) and jets[0].rel_accuracy_bits() > 25
    assert single.contains(true) and single.rel_accuracy_bits() > 45


def test_without_the_tail_the_true_block_is_missed(monkeypatch):
    without_tails(monkeypatch)
    assert not encloses(3, 0, 0, 100, fmpq(1))


def test_without_the_growth_condition_the_tail_is_too_small(monkeypatch):
    recursion = quadrant_recursion(fmpq(3), fmpq(20), fmpq(20), Quadrant(fmpq(1), 6))
    assert moments.first_cut(recursion, 40) > 2 * moments.MIN_TERMS
    without_cache(monkeypatch)
    monkeypatch.setattr(moments, "growth_is_proved", lambda *_: True)
    assert not encloses(3, 20, 20, 6, fmpq(1))
