"""G(z, z̄) from the radial expansion."""

from math import factorial

import pytest
from flint import acb, arb, ctx, fmpq
from hypothesis import assume, given
from hypothesis import strategies as st

from diagonal_blocks import Block, InputError, LimitError, PoleError
from diagonal_blocks.arithmetic.spans import Span
from diagonal_blocks.conventions.parameters import read_parameters
from diagonal_blocks.radial import summation
from diagonal_blocks.radial.tails import Expansion
from tests.closed_forms import as_acb, closed_form
from tests.strategies import blocks, fractions, low_precisions, points


@given(
    blocks(st.sampled_from([2, 4]), twist=fractions(-3, 9, 11)),
    points(45),
    points(45),
    low_precisions,
)
def test_closed_forms_at_low_precision(keywords, z, zbar, prec):
    value = Block(**keywords)(z, zbar, prec)
    ctx.prec = 1000
    assert acb(value).overlaps(closed_form(**keywords, z=z, zbar=None if z == zbar else zbar))
    # An odd spin vanishes at ρ̄ = −ρ if ab = 0.
    assert value.rel_accuracy_bits() >= prec or (value.contains(0) and value.rad() < 2**-200)


@pytest.mark.parametrize(
    ("given_", "z", "zbar", "prec"),
    [
        ((4, "5.3", 3, "0.4", "-1.3"), "0.3+0.1j", "0.3-0.1j", 1000),
        ((2, "3.3", 1, "0.4", "0.3"), "2+1j", "2-1j", 60),
        ((2, "3.3", 1, 0, "0.3"), "-3", "-0.7", 256),
        ((4, "3.3", 1, "0.4", "0.3"), "0.999", "0.001", 30),
        ((4, "1003.3", 1000, "0.4", "0.3"), "0.5", "0.2", 100),
        ((4, "100000.3", 2, "0.4", "0.3"), "0.005", "0.002", 100),
        ((4, "1.31415926", 60, "0.4", "0.3"), "0.5", "0.2", 60),
        ((2, "-3." + "0" * 39 + "1", 1, "0.4", "0.3"), "0.5", "0.2", 60),
        ((4, "13.3", 2, "20.4", "10.3"), "0.5j", "0.6", 60),
        ((4, "1." + "0" * 29 + "1", 0, 0, "0.3"), "0.5", "0.2", 100),
        pytest.param((4, "3.3", 1, "0.4", "0.3"), "0.999", "0.9985", 100, marks=pytest.mark.slow),
    ],
)
def test_closed_forms_at_the_ends_of_the_domain(given_, z, zbar, prec):
    keywords = dict(zip(("d", "delta", "spin", "delta12", "delta34"), given_, strict=True))
    value = Block(**keywords)(z, zbar, prec)
    ctx.prec = 2 * prec + 300
    exact = closed_form(*given_, z, zbar)
    assert acb(value).overlaps(exact) and value.real.contains(exact.real)
    assert value.rel_accuracy_bits() >= prec


@pytest.mark.parametrize(
    "given_",
    [(4, 4, 2, 0, 0), (4, 3, 1, 0, "0.7"), (2, 2, 2, "0.7", 0), (2, 1, 1, 0, 0),
     (2, 0, 0, 0, "0.7"), (4, 1, 0, 1, "0.3"), (4, 1, 1, 0, "0.3"), (4, -3, 0, 1, 1)],
)  # fmt: skip
def test_removable_singularities_are_limits_in_delta(given_):
    d, delta, spin, delta12, delta34 = given_
    block = Block(d=d, delta=delta, spin=spin, delta12=delta12, delta34=delta34)
    value = block("0.6", "0.1+0.3j", 100)
    ctx.prec = 2000
    nearby = closed_form(d, delta + fmpq(1, 2**300), spin, delta12, delta34, "0.6", "0.1+0.3j")
    assert value.contains(nearby)


@given(blocks(spin=st.just(0)), fractions(0, 1, 13), fractions(0, 1, 13))
def test_scalars_in_any_dimension_against_the_double_series(keywords, x, y):
    # Dolan and Osborn's series in u and 1 − v; 45 orders leave less than 1e-25 here.
    z, zbar = x / 10, -y / 10
    value = Block(**keywords)(z, zbar, 100)
    ctx.prec = 150
    delta, d = keywords["delta"], keywords["d"]
    a, b, half = -keywords["delta12"] / 2, keywords["delta34"] / 2, delta / 2
    total, first = arb(0), arb(1)
    for m in range(20):
        term = first
        for n in range(45):
            total += term
            term *= (half + a + m + n) * (half + b + m + n) / ((n + 1) * (delta + 2 * m + n))
            term *= z + zbar - z * zbar
        first *= (half - a + m) * (half - b + m) * (half + a + m) * (half + b + m) * z * zbar
        first /= (m + 1) * (delta + 1 - d / 2 + m) * (delta + 2 * m) * (delta + 2 * m + 1)
    assert abs(value / (acb(z * zbar) ** half * total) - 1) < 1e-25


@given(blocks(), points(25), points(25))
def test_symmetry_and_the_exchange_of_two_operators(keywords, z, zbar):
    block = Block(**keywords)
    value = acb(block(z, zbar, 50))
    assert value.overlaps(acb(block(zbar, z, 50)))
    assume(not value.contains(0))
    # Eq. (crossF), in modulus: the phase is that of the principal powers.
    ctx.prec = 200
    x, y = as_acb(z), as_acb(zbar)
    flipped = Block(**keywords | {"delta12": -keywords["delta12"]})
    image = flipped((x / (x - 1)).mid(), (y / (y - 1)).mid(), 50)
    assert abs(abs(image * ((1 - x) * (1 - y)) ** (-keywords["delta34"] / 2) / value) - 1) < 1e-13


@given(blocks(), st.integers(2, 14), points(40), points(40))
def test_the_tail_bound_holds_for_short_sums(keywords, bits, z, zbar):
    expansion = Expansion([Span(value) for value in read_parameters(**keywords)])
    ctx.prec = 200
    x, y = summation.Radial(z), summation.Radial(zbar)
    larger, smaller = summation.moduli(x, y)
    short, long = (expansion.truncation(larger, smaller, k) for k in (bits, 40))
    sums = [
        summation.partial_sum(expansion, [arb(0)] * 5, kept, x.rho + y.rho, x.rho * y.rho)
        for kept in (short, long)
    ]
    assert abs(sums[0] - sums[1]) <= (short.error + long.error) * larger**expansion.spin
    assert short.error <= 2 ** (1 - bits)


@pytest.mark.parametrize(
    "given_",
    [(3, "1.2", 0, 0, 0), (3, "0.500001", 0, 1, 2), (3, 5, 2, -8, 8), (12, 6, 0, 0, 0),
     ("1.001", "2.5", 2, -1, 1), (2, "0.01", 0, -1, 1)],
)  # fmt: skip
@pytest.mark.parametrize("ratio", [1, fmpq(1, 1000)])
def test_the_majorant_dominates_where_no_terms_cancel(given_, ratio):
    expansion = Expansion([Span(value) for value in read_parameters(*given_)])
    ctx.prec = 400
    x = arb(0.5)
    y = (x * ratio).mid()

    def head(kept):
        return summation.partial_sum(expansion, [arb(0)] * 5, kept, x + y, x * y)

    whole = head(expansion.truncation(x, y, 60))
    for bits in (1, 5, 20):
        kept = expansion.truncation(x, y, bits)
        assert abs(whole - head(kept)) <= kept.error * x**expansion.spin


def test_the_result_carries_the_tail(monkeypatch):
    # With the accuracy asked of the tail lowered, it is all that the radius consists of.
    truncation = Expansion.truncation
    monkeypatch.setattr(Expansion, "truncation", lambda *x: truncation(*x[:3], x[3] // 8))
    value = Block(d=4, delta="2.3", spin=0)("0.5", "0.3", 8)
    ctx.prec = 300
    assert value.contains(closed_form(4, "2.3", 0, 0, 0, "0.5", "0.3").real)


@given(
    blocks(), fractions(0, 1, 9), st.sampled_from([1, 1j, -1 + 0.5j]), st.sampled_from([0, -1j, 2])
)
def test_a_tables_taylor_sum(keywords, t, u, v):
    block, order = Block(**keywords), 16
    t = (1 + 6 * t) / 10
    table = block.derivatives(order, at=t, coords="zzb", prec=150)
    ctx.prec = 200
    u, v = acb(u) / 2**11, acb(v) / 2**11
    total = sum(h * u**m * v**n / (factorial(m) * factorial(n)) for (m, n), h in table.items())
    assert abs(total / block((t + u).mid(), (t + v).mid(), 120) - 1) < 1e-30


@pytest.mark.parametrize("name", ["dolan-osborn", "pycftboot", "scalar_blocks"])
def test_normalizations_are_those_of_the_diagonal(name):
    plain, other = (Block(d=3, delta="4.3", spin=3, normalization=n) for n in ("diagonal", name))
    ctx.prec = 300
    ratio = other("0.3", "0.1") / plain("0.3", "0.1")
    assert ratio.overlaps(other.diagonal("1/2") / plain.diagonal("1/2"))
    assert ratio.rel_accuracy_bits() > 250


def test_special_points():
    block = Block(d=3, delta="4.3", spin=1)
    assert block("0.3", 0) == block(0, "2j") == block(0, 0) == 0
    assert block("5+1e-9j", "5+1e-9j").overlaps(block.diagonal("5+1e-9j"))  # beyond the limit on ρ
    assert isinstance(block("0.3", "0.2"), arb)
    euclidean = block("0.3+0.1j", "0.3-0.1j")
    assert isinstance(euclidean, acb) and euclidean.imag == 0
    assert Block(d=3, delta=0, spin=0)("0.3", "-2+1j").contains(1)
    # A holomorphic current: G = (k(z) + k(z̄))/2 with k = −log(1 − z).
    ctx.prec = 400
    assert Block(d=2, delta=1, spin=1)("1/2", 0).contains(arb(2).log() / 2)
    # An odd spin vanishes at ρ̄ = −ρ.
    zero = block("1/2", "-1", 30)
    assert zero.contains(0) and zero.rad() < 1e-60


@pytest.mark.parametrize(
    ("keywords", "z", "zbar", "error", "message"),
    [
        ({}, "0.9999", "0.3", LimitError, "limit of 0.95"),
        ({}, "2+1e-9j", "2-1e-9j", LimitError, "limit of 0.95"),
        ({}, "0.3", 2, InputError, "zbar lies on the cut"),
        ({}, 1, "0.3", InputError, "singular point"),
        ({"d": 1}, "0.3", "0.2", InputError, "only on the diagonal"),
        ({"delta": "0.3"}, "0.3", 0, InputError, "infinite"),
        ({"delta": 3, "delta12": 1, "delta34": 1}, "0.3", "0.2", PoleError, "pole"),
        ({"delta": 2}, "0.3", 0, PoleError, "pole"),
        ({"spin": 300}, "0.3", "0.2", LimitError, "below the unitarity bound"),
        ({"spin": 0, "delta": "-265/17"}, "0.3", "0.2", LimitError, "beyond the limit of 31"),
    ],
)
def test_refusals(keywords, z, zbar, error, message):
    with pytest.raises(error, match=message):
        Block(**{"d": 3, "delta": "4.3", "spin": 2} | keywords)(z, zbar)


def test_too_many_levels_are_refused():
    with pytest.raises(LimitError, match="5000 levels"):
        Block(d=3, delta=3, spin=2)("0.99", "0.98", prec=5000)
