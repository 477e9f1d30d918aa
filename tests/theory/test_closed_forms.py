"""Each closed form against the ODE evaluator, and as printed against mpmath."""

import mpmath
import pytest
from flint import acb, arb, ctx, fmpq
from hypothesis import example, given
from hypothesis import strategies as st
from mpmath import hyp2f1, rf

from diagonal_blocks import Block, InputError, LimitError, PoleError
from diagonal_blocks.theory import (
    block_1d,
    block_2d,
    block_4d,
    hypergeometric_block,
    leading_twist_block,
    scalar_block_3d,
)
from tests.support import slowly
from tests.theory.support import (
    HALF,
    assert_encloses,
    assert_matches_mpmath,
    blocks,
    fractions,
    generic,
    mp,
    paper,
    points,
    precs,
    real_points,
    without,
)

small_points = st.integers(1, 75).map(lambda k: fmpq(k, 100))


def at_leading_twist(arguments):
    return arguments | {"delta": arguments["spin"] + arguments["d"] - 2 + arguments["delta12"]}


# Name → what the form fixes, and the form as a function of z and the arguments of a Block.
FORMS = {
    "3F2": ({"delta12": 0}, lambda z, d, **rest: hypergeometric_block(z, d=d, **rest)),
    "3F2, b = 0": ({"delta34": 0}, lambda z, d, **rest: hypergeometric_block(z, d=d, **rest)),
    "d = 1": ({"d": 1, "spin": 0}, lambda z, d, spin, **rest: block_1d(z, **rest)),
    "d = 2": ({"d": 2}, lambda z, d, **rest: block_2d(z, z, **rest)),
    "d = 3": ({"d": 3, "spin": 0}, lambda z, d, spin, **rest: scalar_block_3d(z, **rest)),
    "d = 4": ({"d": 4}, lambda z, d, **rest: block_4d(z, z, **rest)),
    "twist": ({}, lambda z, delta, **rest: leading_twist_block(z, **rest)),
}


def specialise(name, arguments):
    fixed, form = FORMS[name]
    return form, (at_leading_twist(arguments) if name == "twist" else arguments | fixed)


@pytest.mark.parametrize("name", FORMS)
@given(arguments=blocks(), z=points, prec=precs)
def test_against_the_evaluator(name, arguments, z, prec):
    form, arguments = specialise(name, arguments)
    value = form(z, prec=prec, **arguments)
    assert isinstance(value, arb if isinstance(z, fmpq) else acb)
    assert_encloses(value, Block(**arguments).diagonal(z, prec=prec + 50), prec)


def outcome(function):
    try:
        return function()
    except PoleError:
        return "pole"


@pytest.mark.parametrize("name", FORMS)
@pytest.mark.parametrize(
    "differences", [(0, 0), (1, -2), *slowly((0, 1), (HALF, 0), (fmpq(1, 3), HALF))]
)
def test_degenerate_parameters_give_the_limit_or_the_pole(name, differences):
    """Every half-integer Δ, where factors vanish above and below the line."""
    compared = 0
    for d in (2, 3, 4) if "d" not in FORMS[name][0] else (0,):
        for spin in range(5) if "spin" not in FORMS[name][0] else (0,):
            for twice in range(-7, 13) if name != "twist" else (0,):
                given = {"d": d, "delta": fmpq(twice, 2), "spin": spin}
                given |= dict(zip(("delta12", "delta34"), differences, strict=True))
                compared += agrees(name, *specialise(name, given))
    assert compared >= 2


def agrees(name, form, arguments):
    z = fmpq(1, 5)
    try:
        found = outcome(lambda: form(z, prec=30, **arguments))
    except InputError as refusal:
        delta = arguments["delta"]
        documented = {"twist": True, "d = 3": delta <= 0, "d = 4": delta == 2 and arguments["spin"]}
        assert documented[name] and "Block" in str(refusal)
        return False
    expected = outcome(lambda: Block(**arguments).diagonal(z, prec=80))
    if isinstance(found, str) or isinstance(expected, str):
        assert found is expected, arguments
    else:
        assert_encloses(found, expected, 30)
    return True


@pytest.mark.slow
@pytest.mark.parametrize("z", ["0.95", "3+1e-40j", "3-1e-40j", -40, "1e6+1j", "0.999999"])
def test_limits_far_from_the_origin(z):
    """The free scalar in d = 3, whose 3F2 has a lower parameter 0, and φ² in d = 4."""
    free = {"delta": HALF, "delta12": 0, "delta34": HALF}
    expected = Block(d=3, spin=0, **free).diagonal(z, prec=90)
    assert_encloses(hypergeometric_block(z, d=3, spin=0, prec=40, **free), expected, 40)
    assert_encloses(scalar_block_3d(z, prec=40, **free), expected, 40)
    square = {"delta": 2, "spin": 0, "delta12": "1/3", "delta34": "0.7"}
    assert_encloses(block_4d(z, z, prec=40, **square), Block(d=4, **square).diagonal(z, 90), 40)


@given(blocks(delta12=0), small_points | st.sampled_from(["-1/2+1/3j", "1/4-2/3j"]), precs)
@example({"d": 3, "delta": fmpq(16, 3), "spin": 3, "delta12": 0, "delta34": HALF}, fmpq(24, 25), 60)
def test_printed_sum_of_3f2(arguments, z, prec):
    """Eqs. (3.14) and (3.28), which is (3.10) at spin 0."""
    n, odd = divmod(arguments["spin"], 2)
    with mpmath.workprec(170):
        eps, delta, _, _, b = map(mp, paper(arguments))
        x, h = mp(z), (delta + odd) / 2
        total = sum(
            mpmath.binomial(n, r)
            * rf(b + 0.5, r)
            * rf(eps + n + odd, r)
            * rf(h - n - eps - b - odd, n - r)
            / rf(h + 0.5, r)
            * mpmath.hyp3f2(
                h - eps, h - b, h + b + r, 2 * h - odd - eps, h + r + 0.5, x * x / (4 * (x - 1))
            )
            for r in range(n + 1)
        )
        total *= rf(h + 0.5, n) / (rf(h - b, n) * rf(h - n - eps + 0.5 - odd, n))
        total *= x ** (2 * h) * (1 - x) ** (-h - b) * (1 / x - 0.5) ** odd
        assert_matches_mpmath(hypergeometric_block(z, prec=prec, **arguments), total, prec)


@given(blocks(), points, precs)
def test_printed_leading_twist_and_one_dimension(arguments, z, prec):
    """Eq. (A.6), and the solution of (A.7)."""
    with mpmath.workprec(170):
        eps, delta, spin, a, b = map(mp, paper(arguments))
        x, twist = mp(z), spin + 2 * eps - 2 * a
        expected = x**twist * hyp2f1(spin + eps + b - a, spin + 2 * eps, twist + spin, x)
        found = leading_twist_block(z, prec=prec, **without(arguments, "delta"))
        assert_matches_mpmath(found, expected, prec)
        expected = x**delta * hyp2f1(delta + 2 * a, delta + 2 * b, 2 * delta, x)
        found = block_1d(z, prec=prec, **without(arguments, "d", "spin"))
        assert_matches_mpmath(found, expected, prec)


@given(blocks(), points, generic(0, 1, 7).filter(lambda x: x < 1), precs)
def test_printed_forms_in_two_variables(arguments, z, zbar, prec):
    """Eq. (1.8), and its counterpart in d = 2."""
    with mpmath.workprec(170):
        _, delta, spin, a, b = map(mp, paper(arguments))
        x, y, arguments = mp(z), mp(zbar), without(arguments, "d")

        def pair(first, second, sign):
            k = lambda h, t: t**h * hyp2f1(h + a, h + b, 2 * h, t)  # noqa: E731
            return k(first, x) * k(second, y) + sign * k(first, y) * k(second, x)

        high, low = (delta + spin) / 2, (delta - spin) / 2
        expected = pair(high, low, +1) / 2
        assert_matches_mpmath(block_2d(z, zbar, prec=prec, **arguments), expected, prec)
        expected = x * y / (x - y) * pair(high, low - 1, -1) / (spin + 1)
        assert_matches_mpmath(block_4d(z, zbar, prec=prec, **arguments), expected, prec)


@pytest.mark.slow
@given(blocks(delta=generic(2, 6, 13)), small_points)
def test_printed_integral(arguments, z):
    """Eq. (A.9) by quadrature, after t = z u^13 has made the integrand analytic."""
    with mpmath.workprec(64):
        _, delta, _, a, b = map(mp, paper(arguments))
        x, power = mp(z), int(13 * (arguments["delta"] - 1)) - 1

        def integrand(u):
            t = x * u**13
            gauss = hyp2f1(delta - 1 + 2 * a, delta - 1 + 2 * b, 2 * delta - 2, t)
            return 13 * u**power * (1 - t) ** (a + b - 0.5) * gauss

        integral = mpmath.quad(integrand, [0, 0.9, 1], method="gauss-legendre", maxdegree=4)
        expected = (delta - 1) * x**delta * (1 - x) ** (-a - b - 0.5) * integral
        found = scalar_block_3d(z, prec=50, **without(arguments, "d", "spin"))
        assert_matches_mpmath(found, expected, 50)


@given(blocks(), st.sampled_from([2, 4]), fractions(1, 6, 2), fractions(1, 6, 3))
def test_two_variables_against_the_evaluator(arguments, d, x, y):
    arguments = without(arguments, "d") | {"delta": arguments["delta"] + arguments["spin"] + d - 2}
    found = (block_2d if d == 2 else block_4d)(x / 10, y / 10, prec=30, **arguments)
    assert found.overlaps(Block(d=d, **arguments)(x / 10, y / 10, prec=30))


def test_four_dimensions_beside_the_diagonal():
    arguments = {"delta": "5.3", "spin": 3, "delta12": "0.4", "delta34": 1}
    beside = block_4d(HALF, HALF + fmpq(1, 10**200), prec=300, **arguments)
    assert_encloses(block_4d(HALF, HALF, prec=100, **arguments), beside, 100)


@given(real_points)
def test_a_ball_as_the_point(z):
    ball = arb(z, 1e-6)
    value = hypergeometric_block(ball, d=3, delta="5.3", spin=3, prec=30)
    block = Block(d=3, delta="5.3", spin=3)
    assert all(value.contains(block.diagonal(z + fmpq(k, 10**6), 80)) for k in (-1, 1))
    assert value.rel_accuracy_bits() > 3


def test_the_origin_and_the_callers_precision():
    assert hypergeometric_block(0, d=3, delta=3, spin=2) == 0
    assert hypergeometric_block(0, d=3, delta=0, spin=0) == 1
    expected = scalar_block_3d("0.9", delta=2, prec=70)
    ctx.prec, ctx.cap = 5, 2
    found = scalar_block_3d("0.9", delta=2, prec=70)
    assert (ctx.prec, ctx.cap) == (5, 2)
    assert found.mid() == expected.mid() and found.rad() == expected.rad()


GOOD = {"d": 3, "delta": 4, "spin": 2}


@pytest.mark.parametrize(
    ("z", "changes", "error", "message"),
    [
        (1, {}, InputError, "on the cut"),
        (arb(1, 0.1), {}, InputError, "on the cut"),
        (arb(0, 0.1), {}, InputError, "branch point"),
        (arb(0.9, 0.09), {}, InputError, "too wide"),
        (0, {"delta": "-1/3"}, InputError, "negative power"),
        (HALF, {"delta12": 1, "delta34": 1}, InputError, "delta12 = 0 or delta34 = 0"),
        (HALF, {"spin": HALF}, InputError, "whole number"),
        (HALF, {"delta": arb(4, 1e-9)}, InputError, "exact"),
        (HALF, {"delta": 2}, PoleError, "pole at delta = 2"),
        (HALF, {"spin": 201}, LimitError, "200"),
        (HALF, {"delta": 1001}, LimitError, "1000"),
        (HALF, {"delta": "1e-2000"}, LimitError, "4000 bits"),
        (HALF, {"prec": 10_001}, LimitError, "10000"),
        ("-1e9000", {}, LimitError, "cost"),
    ],
)
def test_refusals(z, changes, error, message):
    with pytest.raises(error, match=message):
        hypergeometric_block(z, **GOOD | changes)


def test_leading_twist_formula_is_not_the_block_of_a_current_with_one_difference():
    """At a = 0 its a_1 is Δ/2 + b Δ/(2ℓ + 2ε), where the block has Δ/2 + b."""
    assert Block(d=3, delta=3, spin=2, delta34=1).series(2, "z")[1] == fmpq(3, 2) + HALF
    with pytest.raises(InputError, match="another solution"):
        leading_twist_block(HALF, d=3, spin=2, delta34=1)
