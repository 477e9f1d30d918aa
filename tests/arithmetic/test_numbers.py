"""Numbers on the way in and on the way out."""

from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy as sp
from flint import acb, arb, ctx, fmpq, fmpz
from hypothesis import given
from hypothesis import strategies as st

from diagonal_blocks import InputError, LimitError, to_mpmath
from diagonal_blocks.arithmetic.balls import ball_json, ball_text, exact_value, refine
from diagonal_blocks.arithmetic.numbers import (
    Complex,
    exact_text,
    integer,
    point,
    rational,
    spin_list,
)
from tests.support import delivers


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        *[
            (value, fmpq(1, 10))
            for value in (
                0.1,
                Fraction(1, 10),
                Decimal("0.1"),
                sp.Rational(1, 10),
                np.float64(0.1),
                np.float32(0.1),
                " 0.1\n",
                "\u00a0+.1",
                "1 / 10",
                "1D-1",
                "0.1`200",
                "0.1``20.5",
                "1.`30*^-1",
                "0.0\\\n1e+01",
                "1e\u22121",
            )
        ],
        ("\u22121/2", fmpq(-1, 2)),
        ("0e999999999", fmpq(0)),
        ("007.", fmpq(7)),
        ("1" * 5000, (fmpq(10) ** 5000 - 1) / 9),
        (np.int32(-3), fmpq(-3)),
        (fmpz(4), fmpq(4)),
        (sp.Integer(4), fmpq(4)),
        (mpmath.mpf(0.1), fmpq(3602879701896397, 2**55)),
        (mpmath.mpf(-0.75), fmpq(-3, 4)),
        (arb(0.375), fmpq(3, 8)),
    ],
    ids=lambda value: repr(value)[:20],
)
def test_forms_of_a_real_number(value, expected):
    assert rational(value, "x") == expected


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        ("1,5", "decimal comma"),
        ("", "not a number"),
        (".", "not a number"),
        ("1e", "not a number"),
        pytest.param("1e" + "0" * 10**5 + "x", "not a number", id="long"),
        ("1/2/3", "not a number"),
        ("1 5", "not a number"),
        ("--1", "not a number"),
        ("__import__('os')", "not a number"),
        ("1/0", "divides by zero"),
        ("2j", "complex"),
        ("-inf", "not finite"),
        (float("nan"), "not finite"),
        (Decimal("Infinity"), "not finite"),
        (mpmath.inf, "finite"),
        (arb.nan(), "finite"),
        (arb(1, 0.5), "radius"),
        (True, "must be a number"),
        (None, "NoneType"),
        (sp.sqrt(2), "exact real number"),
        (mpmath.pi, "exact real number"),
    ],
    ids=repr,
)
def test_bad_numbers_name_the_argument_and_the_cause(value, cause):
    with pytest.raises(InputError, match=f"^delta.*{cause}"):
        rational(value, "delta")


@pytest.mark.parametrize(
    "value",
    [
        "1e999999999",
        "1e-999999999",
        "1e" + "9" * 5000,
        "1" * 10**6,
        Decimal("1e999999999"),
        mpmath.mpf(2) ** (10**12),
        arb(2) ** -(10**12),
        10**50000,
    ],
    ids=range(8),
)
def test_huge_numbers_are_refused_without_being_built(value):
    with pytest.raises(LimitError, match="digits"):
        rational(value, "delta")


@pytest.mark.parametrize(
    ("value", "real", "imag"),
    [
        ("0.3+2j", "3/10", 2),
        ("(0.3 \u2212 2e-1j)", "3/10", "-1/5"),
        ("-1/2+1/4*I", "-1/2", "1/4"),
        ("1*^-3-i", "1/1000", -1),
        ("-2.5J", 0, "-5/2"),
        (0.1 + 0.2j, "1/10", "1/5"),
        (np.complex64(0.1 + 0.2j), "1/10", "1/5"),
        (mpmath.mpc(0.5, -2), "1/2", -2),
        (acb(0.5, 3), "1/2", 3),
        (sp.Rational(1, 3) + 2 * sp.I, "1/3", 2),
    ],
    ids=repr,
)
def test_forms_of_a_complex_point(value, real, imag):
    assert point(value, "z") == Complex(fmpq(real), fmpq(imag))


def test_a_point_on_the_real_line_is_real():
    assert [point(value, "z") for value in ("1/2+0j", 0.5 + 0j, acb(0.5))] == [fmpq(1, 2)] * 3


def test_whole_numbers_and_spin_lists():
    assert integer("1e1", "order", 0, 20) == 10
    assert spin_list(" 4, 0 \u2013 2,2") == (0, 1, 2, 4)
    for call, error in (
        (lambda: integer("2.5", "order", 0, 20), InputError),
        (lambda: integer(-1, "order", 0, 20), InputError),
        (lambda: integer(21, "order", 0, 20), LimitError),
        (lambda: spin_list("4-2"), InputError),
        (lambda: spin_list("0,,2"), InputError),
        (lambda: spin_list("0-999999999999"), LimitError),
    ):
        with pytest.raises(error):
            call()


@given(st.fractions() | st.decimals(allow_nan=False, allow_infinity=False, places=9))
def test_exact_text_reads_back(value):
    assert Fraction(exact_text(rational(value, "x"))) == Fraction(value)


balls = st.builds(
    lambda mantissa, exponent, radius, gap: arb((mantissa, exponent), (radius, exponent + gap)),
    st.integers(-(2**200), 2**200),
    st.integers(-900, 900),
    st.integers(0, 2**30),
    st.integers(-200, 200),
)


def ends(ball):
    mid, rad = (Fraction(str(exact_value(part))) for part in (ball.mid(), ball.rad()))
    return mid - rad, mid + rad


@given(balls)
def test_json_interval_contains_the_ball(ball):
    text = ball_json(ball)
    mid, rad = Fraction(text["mid"]), Fraction(text["rad"])
    low, high = ends(ball)
    assert mid - rad <= low <= high <= mid + rad
    assert rad <= high - low or ball.is_exact()


@given(balls, st.integers(1, 80))
def test_printed_digits_are_correct(ball, digits):
    text, _, radius = ball_text(ball, digits).partition(" ± ")
    error = Fraction(radius) if radius else Fraction(10) ** Decimal(text).as_tuple().exponent
    assert all(abs(end - Fraction(text)) <= error for end in ends(ball))


def test_to_mpmath_keeps_every_bit():
    with ctx.workprec(500):
        third = arb(1) / 3
        pair = acb(third, -third)
    converted = to_mpmath({(0, 0): third, (1, 0): pair})
    assert rational(converted[0, 0], "x") == exact_value(third.mid())
    assert point(converted[1, 0], "x").imag == -exact_value(third.mid())


def test_refine_raises_the_precision_through_cancellation():
    (value,) = refine(lambda _: [(1 + arb(10) ** -60).sqrt() - 1], 40, lambda: arb(1))
    assert delivers(value, 40)
    assert abs(value / arb("5e-61") - 1) < 1e-11
    with pytest.raises(LimitError, match="working precision"):
        refine(lambda _: [arb(1, 0.5) * arb.nan()], 40, lambda: arb(1))
