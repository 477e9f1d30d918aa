"""The diagonal on the whole cut plane."""

from math import factorial

import mpmath
import pytest
from flint import acb, arb, ctx, fmpq
from hypothesis import given
from hypothesis import strategies as st

from diagonal_blocks import Block, InputError, LimitError, PoleError, series, to_mpmath
from diagonal_blocks.arithmetic.numbers import Complex
from diagonal_blocks.continuation import ray
from diagonal_blocks.conventions.parameters import read_parameters
from diagonal_blocks.theory import hypergeometric_block
from tests.closed_forms import as_acb, closed_form
from tests.strategies import blocks, fractions, low_precisions

NEAR_ONE = 1 - fmpq(1, 10**12)
UNEQUAL = {"delta": "5.3", "spin": 2, "delta12": "0.4", "delta34": "-1.3"}


def assert_encloses(ball, exact, prec):
    assert exact.rel_accuracy_bits() > ball.rel_accuracy_bits() + 20
    assert acb(ball).overlaps(exact)
    assert ball.rel_accuracy_bits() >= prec


@pytest.mark.parametrize(
    "z",
    [NEAR_ONE, "0.99", "-1e6", "1e6j", "1e6-1e-30j", "2+1e-30j", "2-1e-30j", "1+1e-12j", "-3",
     "-3+1e-30j", "-3-1e-30j", "-500-1e-30j", "0.3+2j", "1e-40j"],
)  # fmt: skip
def test_far_points_and_both_sides_of_the_cuts(z):
    value = Block(d=4, **UNEQUAL).diagonal(z)
    assert isinstance(value, arb if z in (NEAR_ONE, "0.99") else acb)
    ctx.prec = 1500
    assert_encloses(value, closed_form(4, **UNEQUAL, z=z), 256)


far_points = st.builds(
    lambda x, y, k, near: Complex(1 + x / 10**k, y / 10**k) if near else Complex(x * 10**k, y),
    fractions(-3, 3, 13),
    fractions(-1, 1, 13),
    st.integers(0, 4),
    st.booleans(),
)


@pytest.mark.slow
@given(
    blocks(st.sampled_from([2, 4]), st.integers(0, 4) | fractions(-1, 5, 3), fractions(-4, 9, 11)),
    far_points | st.integers(2, 7).map(lambda k: 1 - fmpq(1, 10**k)),
    low_precisions,
)
def test_closed_forms_at_any_spin_and_low_precision(keywords, z, prec):
    value = Block(**keywords).diagonal(z, prec)
    ctx.prec = 2000
    assert_encloses(value, closed_form(**keywords, z=z), prec)


@given(blocks(), fractions(0, 1, 13), st.integers(2, 4))
def test_near_one_maps_to_near_infinity(keywords, gap, k):
    # Eq. (crossf): z → z/(z − 1) with a → −a. The image is taken from above.
    z = 1 - gap / 10**k
    left = Block(**keywords).diagonal(z / (z - 1), 40)
    right = Block(**keywords | {"delta12": -keywords["delta12"]}).diagonal(z, 40)
    ctx.prec = 100
    assert left.overlaps(
        acb(keywords["delta"]).exp_pi_i() * arb(1 - z) ** keywords["delta34"] * right
    )


def test_a_scalar_in_three_dimensions_against_mpmath():
    value = Block(d=3, delta="1.412625", spin=0).diagonal("0.999999", 100)
    with mpmath.workdps(50):
        z, half = mpmath.mpf("0.999999"), mpmath.mpf("1.412625") / 2
        argument = z**2 / (4 * (z - 1))
        upper, lower = [half - 0.5, half, half], [2 * half - 0.5, half + 0.5]
        exact = (-4 * argument) ** half * mpmath.hyper(upper, lower, argument)
        assert abs(to_mpmath(value) / exact - 1) < 1e-29


def test_derivatives_beside_one():
    # G = z z̄ log((1 − z̄)/(1 − z)) / (z − z̄) = (t² − s) Σ s^n / ((2n + 1)(1 − t)^(2n+1)).
    table = Block(d=4, delta=2, spin=0).derivatives(11, at=NEAR_ONE)
    gap = 1 - NEAR_ONE

    def pole(k, m):  # ∂^m of (1 − t)^−k
        return fmpq(factorial(k + m - 1), factorial(k - 1)) / gap ** (k + m) if m >= 0 else 0

    for (m, n), value in table.items():
        k = 2 * n + 1
        product = NEAR_ONE**2 * pole(k, m) + 2 * m * NEAR_ONE * pole(k, m - 1)
        exact = (product + m * (m - 1) * pole(k, m - 2)) / k - (
            pole(k - 2, m) / (k - 2) if n else 0
        )
        ctx.prec = 2000
        assert value.contains(arb(exact * factorial(n)))
        assert value.rel_accuracy_bits() >= 256


@pytest.mark.parametrize(
    "given_", [(3, "20000.3", 0), (3, "1001.5", 1000, "0.9", "0.3"), ("2.5", "-300.3", 3, 0, 1)]
)
@pytest.mark.parametrize("z", [fmpq(24, 25), Complex(fmpq(2), fmpq(1))])
def test_steps_agree_with_the_series_at_large_quantum_numbers(given_, z):
    parameters = read_parameters(*given_)
    stepped = ray.continued(parameters, z, 80, 0.6)
    ctx.prec = 400
    summed = series.jet(parameters, z if isinstance(z, fmpq) else as_acb(z), len(stepped), 300)
    for x, y in zip(stepped, summed, strict=True):
        assert x.overlaps(y)
        assert min(x.rel_accuracy_bits(), y.rel_accuracy_bits()) > 60


@pytest.mark.slow
def test_the_largest_quantum_numbers_beside_one():
    keywords = UNEQUAL | {"delta": "100000.3", "spin": 1000}
    table = Block(d=2, **keywords).derivatives(19, at=NEAR_ONE)
    assert min(value.rel_accuracy_bits() for value in table.values()) >= 256
    ctx.prec = 3000
    assert_encloses(table[0, 0], closed_form(2, **keywords, z=NEAR_ONE), 256)


def test_the_steps_grow_with_the_logarithm_of_the_distance(monkeypatch):
    lengths = []
    monkeypatch.setattr(ray, "_check_work", lambda chain, *_: lengths.append(len(chain)))
    for digits in (6, 12, 24):
        Block(d=3, delta=3, spin=2).diagonal(1 - fmpq(1, 10**digits), 10)
    assert len(lengths) == 3
    assert abs((lengths[2] - lengths[1]) - 2 * (lengths[1] - lengths[0])) <= 3
    assert lengths[1] < 40


@pytest.mark.parametrize(
    ("z", "error", "message"),
    [
        (1, InputError, "singular point"),
        (2, InputError, "on the cut"),
        ("1.5+0j", InputError, "imaginary part"),
        ("1e101j", LimitError, "1e100"),
        (1 - fmpq(1, 10**101), LimitError, "1e-100"),
        (arb(1, 0.01), InputError, "touches the cut"),
        (arb(0, 0.01), InputError, "branch point"),
        (acb(-1, arb(0, 0.01)), InputError, "across the cut"),
    ],
)
def test_points_without_a_value_are_refused(z, error, message):
    with pytest.raises(error, match=message):
        Block(d=3, delta=3, spin=2).diagonal(z)


@pytest.mark.parametrize(
    "changes, z",
    [
        ({"delta12": 1000, "delta34": -1000}, NEAR_ONE),
        ({"delta": 10**6}, "1+1e-12j"),
        ({"d": 1000, "delta": 1005}, NEAR_ONE),
    ],
)
def test_too_much_work_is_refused_before_the_first_step(monkeypatch, changes, z):
    monkeypatch.setattr(ray, "advance", lambda *_: pytest.fail("a step was taken"))
    with pytest.raises(LimitError, match="limit"):
        Block(**{"d": 3, "delta": "5.3", "spin": 2} | changes).diagonal(z)


@pytest.mark.slow
@pytest.mark.parametrize(
    "delta, delta12, delta34, z",
    [
        (5, -4, "147.497", NEAR_ONE),
        (5, -4, "-40.497", NEAR_ONE),  # not generic: the block falls where others rise
        ("5.3", "60.1", "20.7", "1+1e-6j"),
        ("5.3", "60.1", "20.7", "-1e6"),
    ],
)
def test_large_differences_far_from_the_origin(delta, delta12, delta34, z):
    keywords = {"d": 4, "delta": delta, "spin": 1, "delta12": delta12, "delta34": delta34}
    value = Block(**keywords).diagonal(z, prec=16)
    ctx.prec = 2000
    assert_encloses(value, closed_form(**keywords, z=z), 16)


def test_the_largest_exponents_start_near_the_origin():
    parameters = read_parameters(3, "5.3", 1, "-200.1", "100.7")
    assert ray._start(parameters, fmpq(7, 10)) < 0.2
    ctx.prec = 200
    stepped, summed = (f(parameters, fmpq(3, 4), 4, 80) for f in (ray.jet, series.jet))
    assert all(
        x.overlaps(y) and x.rel_accuracy_bits() > 70 for x, y in zip(stepped, summed, strict=True)
    )


def test_centring_brings_the_lost_bits_down():
    route = ray._route(read_parameters(4, 5, 1, -4, "147.497"), NEAR_ONE, 16, 0.45)
    assert route.lost_bits < 1200


@pytest.mark.slow
def test_the_largest_dimension_beside_one():
    # At d = 2 a scalar is the square of k(z) = z^h 2F1(h, h; 2h; z), with h = Δ/2. Near z = 1
    # that is a Legendre function, within a relative 1/h² or so of its Bessel limit.
    value = Block(d=2, delta=10**6, spin=0).diagonal(NEAR_ONE)
    ctx.prec = 200
    h = arb(500000)
    angle = (2 / arb(NEAR_ONE) - 1).acosh()
    legendre = (angle / angle.sinh()).sqrt() * ((h - 0.5) * angle).bessel_k(0)
    assert abs(value / (2 * (2 * h).gamma() / h.gamma() ** 2 * legendre) ** 2 - 1) < 1e-11


def test_the_callers_precision_is_neither_used_nor_changed():
    block, results = Block(d=3, delta=arb("3.4 +/- 1e-6"), spin=2), []
    for bits in (2, 3000):
        ctx.prec = bits
        values = [block.diagonal("5+1j"), block("0.3", "0.1j"), block.shadow().diagonal("0.99")]
        results.append([(x.mid(), x.real.rad()) for x in values])
        assert ctx.prec == bits
    assert results[0] == results[1]


@given(blocks(spin=fractions(0, 5, 3)), fractions(0, 1, 13))
def test_a_spin_and_its_reflection_give_one_block(keywords, z):
    reflected = Block(**keywords | {"spin": 2 - keywords["d"] - keywords["spin"]})
    assert reflected.diagonal(z, 60).overlaps(Block(**keywords).diagonal(z, 60))


def test_a_spin_that_is_not_whole_exists_on_the_diagonal_only():
    block = Block(d=3, delta="4.2", spin="-1/2")
    assert list(block.derivatives(2)) == [(0, 0), (1, 0), (2, 0)]
    with pytest.raises(InputError, match="whole number"):
        block("0.3", "0.2")
    with pytest.raises(InputError, match="at least 0"):
        Block(d=3, delta="4.2", spin=-1)
    with pytest.raises(LimitError, match="spin"):
        Block(d=3, delta="4.2", spin="-10000.5")


def test_the_shadow():
    block = Block(d=4, **UNEQUAL, normalization="dolan-osborn")
    assert block.shadow().shadow() == block
    shadow = Block(d=4, **UNEQUAL).shadow()
    values = shadow.diagonal("0.9999"), shadow("0.3", "0.1+0.2j")
    ctx.prec = 1500
    reflected = UNEQUAL | {"delta": "-1.3"}
    assert_encloses(values[0], closed_form(4, **reflected, z="0.9999"), 256)
    assert_encloses(values[1], closed_form(4, **reflected, z="0.3", zbar="0.1+0.2j"), 256)
    with pytest.raises(PoleError):
        Block(d=3, delta="2.5", spin=0).shadow().diagonal("0.9999")


@pytest.mark.slow
@pytest.mark.parametrize(("d", "delta12", "z"), [(6, 0, NEAR_ONE), (10, 0, NEAR_ONE), (4, 20, -99)])
def test_marginal_scalars_whose_equation_has_no_term_without_a_derivative(d, delta12, z):
    arguments = {"d": d, "delta": d, "spin": 0, "delta12": delta12}
    ball = Block(**arguments).diagonal(z, prec=64)
    assert_encloses(ball, hypergeometric_block(z, **arguments, prec=500), 64)
