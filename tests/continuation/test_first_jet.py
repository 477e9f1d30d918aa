"""The series in balls, far below the unitarity bound."""

import pytest
from flint import acb, arb, arb_poly, ctx, fmpq

from diagonal_blocks import Block, LimitError, PoleError, series
from diagonal_blocks.continuation import first_jet
from diagonal_blocks.conventions.parameters import read_parameters
from diagonal_blocks.series.frobenius import Series


@pytest.mark.parametrize("differences", [(0, 0), ("0.7", 0), ("0.4", "-3.3")])
@pytest.mark.parametrize("spin, delta", [(250, "-2.9"), (250, -3), (0, "-220.3"), (2, "5.3")])
@pytest.mark.parametrize("z", [fmpq(1, 2), fmpq(19, 20), acb(-1, 2)])
def test_balls_agree_with_the_exact_terms(differences, spin, delta, z):
    parameters = read_parameters(3, delta, spin, *differences)
    found = first_jet.ball_jet(Series(parameters, "reduced"), z, 3, 40)
    for x, y in zip(found, series.jet(parameters, z, 3, 250), strict=True):
        assert x.contains(y) or (x.overlaps(y) and y.rel_accuracy_bits() < x.rel_accuracy_bits())
        assert x.is_finite()


def test_the_largest_spins_need_no_exact_terms(monkeypatch):
    stops, exact = [], Series.exact
    monkeypatch.setattr(Series, "exact", lambda self, stop: stops.append(stop) or exact(self, stop))
    keywords = {"d": 3, "delta": "-2.9", "spin": 4754, "delta12": 0.8944761, "delta34": "0.31"}
    # Eq. (crossf): z → z/(z − 1) with a → −a.
    left = Block(**keywords).diagonal(-1, 64)
    right = Block(**keywords | {"delta12": -0.8944761}).diagonal("1/2", 64)
    ctx.prec = 100
    assert left.overlaps(acb(fmpq(-29, 10)).exp_pi_i() * arb(2) ** fmpq(-31, 100) * right)
    assert min(left.rel_accuracy_bits(), right.rel_accuracy_bits()) >= 64
    assert set(stops) == {1}


def test_the_tail_is_in_the_ball():
    parameters = read_parameters(3, "5.3", 2, "0.4", "-0.3")
    (rough,) = first_jet.ball_jet(Series(parameters, "reduced"), fmpq(1, 2), 1, -10)
    assert rough.contains(series.jet(parameters, fmpq(1, 2), 1, 200)[0])
    assert rough.rad() > arb(2) ** -60


def test_a_deep_pole_is_still_named():
    with pytest.raises(PoleError, match="level 300"):
        Block(d=3, delta=-299, spin=0, delta12="0.4", delta34="0.3").diagonal("1/2")


def test_a_null_level_too_deep_for_exact_terms_is_refused():
    block = Block(d=3, delta=-3, spin=5000, delta12=2**-0.5, delta34=3**-0.5)
    with pytest.raises(LimitError, match="level 5005 can be null"):
        block.diagonal("1/2")


def test_cauchy_covers_a_steep_tail(monkeypatch):
    honest = first_jet._terms

    def spoiled(reduced, radius, bits):
        terms, tail = honest(reduced, radius, bits)
        size = arb(2) ** -30
        return terms + arb_poly([0] * 77 + [size / radius**77]), tail + size

    monkeypatch.setattr(first_jet, "_terms", spoiled)
    parameters = read_parameters(3, "5.3", 2, "0.4", "-0.3")
    rough = first_jet.ball_jet(Series(parameters, "reduced"), fmpq(1, 2), 4, 100)
    assert all(map(arb.contains, rough, series.jet(parameters, fmpq(1, 2), 4, 200)))
