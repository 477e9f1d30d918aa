import pytest
from flint import arb, arb_poly, fmpq
from hypothesis import given
from hypothesis import strategies as st

from diagonal_blocks import Block, LimitError, PoleError
from diagonal_blocks.arithmetic.balls import precision
from diagonal_blocks.conventions.parameters import Family, Parameters, unitarity_bound
from diagonal_blocks.enclosure import half_line_table, moments
from diagonal_blocks.enclosure.half_line_table import enclose
from diagonal_blocks.enclosure.seeds import first_derivatives
from diagonal_blocks.series import coefficients
from tests.enclosure.helpers import (
    differences,
    dimensions,
    offsets,
    taylor,
    without_cache,
    without_tails,
)


def family_of(d, spin, delta12=0, delta34=0):
    block = Block(d=d, delta=1, spin=spin, delta12=delta12, delta34=delta34)
    return Family(block.d, spin, block.delta12 / -2, block.delta34 / 2)


def compare(family, x, order=5, bits=40):
    """Pairs (enclosed, true) at x above the unitarity bound."""
    d, spin, a, b = family
    start = unitarity_bound(d, spin)
    block = Block(d=d, delta=start + x, spin=spin, delta12=-2 * a, delta34=2 * b)
    with precision(bits + 600):
        denominator, table = enclose(family, start, order, bits)
        true = taylor(block.derivatives(order, prec=bits + 700))
        factor = (12 - 8 * arb(2).sqrt()) ** arb(start + x) / denominator(x)
        assert table.keys() == true.keys()
        return [(table[key](arb(x)) * factor, true[key]) for key in true]


def encloses(family, x, **options):
    return all(ball.contains(true) for ball, true in compare(family, x, **options))


@given(dimensions, st.integers(0, 12), differences, differences, offsets, st.integers(0, 7))
def test_the_true_table_is_enclosed(d, spin, delta12, delta34, x, order):
    assert encloses(family_of(d, spin, delta12, delta34), x, order=order)


@pytest.mark.parametrize("x", [fmpq(1, 10**20), fmpq(7, 3), fmpq(10**5)])
def test_the_enclosure_is_narrow(x):
    pairs = compare(family_of(3, 2, "0.3", "-0.7"), x, bits=120)
    largest = max(true.abs_upper() for _, true in pairs)
    assert all(ball.rad() < largest * 2.0**-80 for ball, _ in pairs)


@given(dimensions, st.integers(0, 12), differences, differences, st.integers(0, 3))
def test_the_dropped_power_cancels_for_any_sums(d, spin, delta12, delta34, which):
    family, start = family_of(d, spin, delta12, delta34), fmpq(20)
    sums = [arb_poly([int(k == which)]) for k in range(4)]
    with precision(200):
        seeds = first_derivatives(family, start, sums)[: 4 if spin else 3]
        table = half_line_table._whole_table(family, start, seeds, 8)
    for (m, n), h in table.items():
        assert h.degree() <= m + 2 * n
        assert n == 0 or abs(h[m + 2 * n]) < 1e-40


def test_without_the_tail_the_true_table_is_missed(monkeypatch):
    family = family_of(3, 2, "0.3", "-0.7")
    assert encloses(family, fmpq(1))
    without_tails(monkeypatch)
    assert not encloses(family, fmpq(1))


def test_without_the_growth_condition_the_tail_is_too_small(monkeypatch):
    family = family_of(3, 2, -40, 40)  # the terms still grow at n = 16
    assert encloses(family, fmpq(1), order=1)
    without_cache(monkeypatch)
    monkeypatch.setattr(moments, "growth_is_proved", lambda *_: True)
    assert not encloses(family, fmpq(1), order=1)


@given(dimensions, st.integers(0, 40), differences, differences, offsets)
def test_exact_terms_obey_the_growth_bound(d, spin, delta12, delta34, x):
    family = family_of(d, spin, 8 * delta12, 8 * delta34)
    start = unitarity_bound(family.d, spin)
    recursion = moments.half_line_recursion(family, start)
    cut = next(n for n in range(6, 400) if moments.growth_is_proved(recursion, n))
    parameters = Parameters(family.d, start + x, fmpq(spin), family.a, family.b)
    terms = coefficients(parameters, cut + 12, "reduced")
    scaled = [abs(term) / moments.GROWTH**n for n, term in enumerate(terms)]
    assert max(scaled[cut + 1 :]) <= max(scaled[cut - 5 : cut + 1])


def test_terms_of_opposite_signs_do_not_cancel_in_the_tail():
    cut, term = moments.MIN_TERMS, arb_poly([1, -1])
    alone = moments.tails({cut: term}, cut)[0]
    both = moments.tails({cut: term, cut - 1: -term * fmpq(1, moments.GROWTH)}, cut)[0]
    assert both[0].contains(alone[0]) and both[1].contains(alone[1])


def test_the_tail_covers_a_series_that_grows_as_fast_as_is_allowed():
    cut = moments.MIN_TERMS
    ratio = moments.GROWTH * moments.crossing_rho()
    for back in 0, 5:
        last = {cut - i: arb_poly([int(i == back)]) for i in range(6)}
        first = moments.GROWTH**back * moments.crossing_rho() ** cut
        for k, tail in enumerate(moments.tails(last, cut)):
            assert tail[0].contains(sum(first * (cut + i) ** k * ratio**i for i in range(1, 80)))


@pytest.mark.parametrize(
    ("arguments", "multiplicity"),
    [
        ((3, 0), 1),  # the free scalar
        ((3, 0, "0.5", "0.2"), 0),  # its residue vanishes at a = ±ε/2
        ((3, 2), 0),  # a conserved current
        ((3, 2, "0.3", 0), 0),
        ((3, 2, "0.3", "0.3"), 1),
        ((2, 0), 0),  # the identity
        ((2, 0, "0.3", "0.1"), 2),
        (("1.5", 0, "0.3", "0.1"), 1),
    ],
)
def test_the_threshold_is_a_pole_exactly_when_the_block_is_infinite(arguments, multiplicity):
    family = family_of(*arguments)
    denominator = enclose(family, unitarity_bound(family.d, family.spin), 1, 40).denominator
    assert next(k for k, c in enumerate(denominator.coeffs()) if c) == multiplicity
    assert encloses(family, fmpq(1, 10**30))


def test_a_pole_inside_the_half_line_is_refused():
    with pytest.raises(PoleError, match="pole above"):
        enclose(family_of(3, 0), fmpq(1, 4), 1, 40)


def test_too_many_terms_are_refused():
    with pytest.raises(LimitError, match="1200 terms"):
        enclose(family_of(3, 2, -1000, 1000), fmpq(3), 1, 40)
