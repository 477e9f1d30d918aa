"""Arrays agree with the balls, to 1e-12 of the scale, over the domain of docs/arrays.md."""

import cmath
from itertools import islice

import numpy as np
import pytest
from flint import fmpq
from hypothesis import given
from hypothesis import strategies as st

from diagonal_blocks import Block, BlockError, arrays
from diagonal_blocks.arrays import broadcasting
from diagonal_blocks.arrays.elements import Setting
from diagonal_blocks.arrays.float_levels import RadialLevels
from diagonal_blocks.conventions.normalization import NORMALIZATIONS
from diagonal_blocks.radial.levels import gegenbauer_at_two, levels
from tests.arrays.reference import table_error, value_error
from tests.support import closed_form

TOLERANCE = 1e-12


def decimals(low, high, places=6):
    return st.integers(round(low * 10**places), round(high * 10**places)).map(
        lambda k: k / 10**places
    )


@st.composite
def operators(draw, lowest_d=1.001):
    """Keywords of a block: often at or beside the unitarity bound, sometimes below it."""
    d = draw(st.sampled_from([2, 3, 4, 6]) | decimals(lowest_d, 12, 3) | st.just(lowest_d))
    spin = draw(st.integers(0, 4) | st.integers(0, 60) | st.integers(0, 400))
    tiny = st.integers(1, 11).map(lambda k: 10.0**-k)
    whole = st.integers(-4, 6)
    excess = draw(st.just(0) | tiny | whole | decimals(-3, 3) | st.floats(0, 100))
    differences = st.just(0) | st.integers(-3, 3) | decimals(-2, 2) | decimals(-10, 10)
    return {
        "d": d,
        "delta": round((spin + d - 2 if spin else d / 2 - 1) + excess, 13),
        "spin": spin,
        "delta12": draw(differences),
        "delta34": draw(differences),
        "normalization": draw(st.sampled_from(NORMALIZATIONS)),
    }


@st.composite
def points(draw, most):
    """z for |ρ| up to `most`: on either half of the real axis, or anywhere."""
    phase = st.sampled_from([1, -1]) | decimals(-3.14, 3.14).map(lambda x: cmath.exp(1j * x))
    rho = draw(decimals(0.001, most) | decimals(0.1, 0.3)) * draw(phase)
    return 4 * rho / (1 + rho) ** 2


def agrees(evaluate, certified, error):
    """Either both refuse in the same way, or the error is within the tolerance."""
    try:
        certified()
    except BlockError as refusal:
        with pytest.raises(type(refusal)):
            evaluate()
    else:
        assert error(evaluate()) < TOLERANCE


def check_value(keywords, z, zbar, slope):
    agrees(
        lambda: arrays.values(**keywords, z=z, zbar=zbar, delta_derivative=slope),
        lambda: Block(**keywords)(z, zbar, 8),
        lambda found: value_error(found, keywords, z, zbar, slope),
    )


@pytest.mark.parametrize("slope", [False, True])
@given(operators(lowest_d=1), points(0.9), st.sampled_from([0, 0, 0, 0.37]))
def test_on_the_diagonal(slope, keywords, z, fraction):
    if abs(z) < 30 or keywords["spin"] + keywords["delta"] < 100:  # else it overflows
        check_value(keywords | {"spin": keywords["spin"] + fraction}, z, z, slope)


@pytest.mark.parametrize("slope", [False, True])
@given(operators(), points(0.7), st.none() | points(0.7))
def test_off_the_diagonal(slope, keywords, z, zbar):
    check_value(keywords, z, z.conjugate() if zbar is None else zbar, slope)


@pytest.mark.parametrize("slope", [False, True])
@given(
    operators(lowest_d=1),
    st.integers(0, 19),
    st.just(0.5) | decimals(0.05, 0.8, 2),
    st.sampled_from(["ts", "ab", "zzb"]),
)
def test_tables(slope, keywords, order, at, coords):
    table = {"order": order, "at": at, "coords": coords}
    agrees(
        lambda: arrays.derivatives(**keywords, **table, delta_derivative=slope),
        lambda: Block(**keywords).derivatives(**table, prec=8),
        lambda found: table_error(found, keywords, slope=slope, **table),
    )


@pytest.fixture
def doubles_only(monkeypatch):
    """Without this, a fast path that gave up on everything would pass every test."""
    for name in ("certified_value", "certified_table"):
        monkeypatch.setattr(broadcasting, name, lambda *given: pytest.fail(f"fell back: {given}"))


@pytest.mark.parametrize("slope", [False, True])
@pytest.mark.parametrize(
    "d, delta, spin, delta12, delta34",
    [
        (3, 5.0226, 4, -0.89, 0.89),
        (2, 2, 2, 0, 0),
        (4, 6, 4, 1.3, 0),
        (6, 7, 1, 0.5, -1),
        (2.5, 1.1, 0, 0, 0),
        (3, 3.000000001, 2, 1, 1),
        (3, 121.0362978, 120, 0.89, 0.89),
        (3, 1.7, 2, 0, 0),
    ],
)
def test_usual_operators_need_no_balls(doubles_only, slope, d, delta, spin, delta12, delta34):
    keywords = {"d": d, "delta": delta, "spin": spin, "delta12": delta12, "delta34": delta34}
    for z, zbar in (0.8, 0.8), (-2, -2), (0.5 + 0.3j, 0.5 - 0.3j), (0.6, 0.2), (0.4j, -0.5):
        found = arrays.values(**keywords, z=z, zbar=zbar, delta_derivative=slope)
        assert value_error(found, keywords, z, zbar, slope) < TOLERANCE
    found = arrays.derivatives(**keywords, order=9, delta_derivative=slope)
    assert table_error(found, keywords, 9, slope) < TOLERANCE


@pytest.mark.parametrize("slope", [False, True])
@pytest.mark.parametrize(
    "keywords, z, zbar",
    [
        ({"d": 3, "delta": 1.5, "spin": 0}, 1 - 1e-9, 1 - 1e-9),
        ({"d": 3, "delta": 0.5, "spin": 0, "delta12": 0.5, "delta34": 0.2}, 0.5, 0.3),
        ({"d": 6, "delta": 2.00000000013, "spin": 0, "delta12": 2, "delta34": 1.6}, 0.4, 0.4),
        ({"d": 6, "delta": 2.00000000013, "spin": 0, "delta12": 2, "delta34": 1.6}, 0.4, 0.5),
        ({"d": 3, "delta": 2.0000000001, "spin": 2, "delta12": 1.1, "delta34": 1.6}, 0.4, 0.5),
        ({"d": 3, "delta": 30000.1, "spin": 2}, 0.6412345678, 0.6412345678),
        ({"d": 3, "delta": 3001.1, "spin": 3000}, 0.64, 0.64),
        ({"d": 1.000001, "delta": 2.2, "spin": 2}, 0.5, 0.3),
        ({"d": 3, "delta": 9.5, "spin": 2, "delta12": 30, "delta34": 25}, 0.9, 0.9),
        ({"d": 4, "delta": 0, "spin": 0}, 0.5, 0.3),
    ],
)
def test_where_doubles_lose_digits(keywords, z, zbar, slope):
    check_value(keywords, z, zbar, slope)


@pytest.mark.parametrize("slope", [False, True])
@pytest.mark.parametrize("d, delta, spin", [(1, 1.00001, 2), (3, 2.0000001, 0), (4, 0.99999, 0)])
def test_high_derivatives_of_a_power_that_is_almost_whole(d, delta, spin, slope):
    keywords = {"d": d, "delta": delta, "spin": spin}
    found = arrays.derivatives(**keywords, order=5, at=0.05, delta_derivative=slope)
    assert table_error(found, keywords, 5, slope, at=0.05) < TOLERANCE


@pytest.mark.parametrize("d", [2, 4])
def test_tables_match_the_closed_forms(doubles_only, d):
    found = arrays.derivatives(
        d=d, delta=6.25, spin=3, delta12=0.5, delta34=-0.75, order=9, coords="zzb"
    )
    true = closed_form(d, fmpq(25, 4), 3, fmpq(1, 2), fmpq(-3, 4), fmpq(1, 2), 9, 128)
    assert found == pytest.approx([float(true[key]) for key in arrays.indices(9, "zzb")], rel=1e-12)


def test_the_delta_derivative_matches_a_closed_form():
    # At d = 2 the scalar of dimension 2 is k(z) k(z̄), with k_β = z^β 2F1(β, β; 2β; z) at β = Δ/2.
    import mpmath

    def block(delta):
        h = delta / 2
        return mpmath.fprod(z**h * mpmath.hyp2f1(h, h, delta, z) for z in (0.5, 0.25))

    found = arrays.values(d=2, delta=2, spin=0, z=0.5, zbar=0.25, delta_derivative=True)
    with mpmath.workdps(30):
        assert found == pytest.approx(float(mpmath.diff(block, 2, h=1e-10)), rel=1e-13)


@pytest.mark.parametrize("b", [fmpq(0), fmpq(-2, 3)])
def test_the_levels_are_those_of_the_exact_recursion(b):
    d, a, spins, depth = fmpq(7, 2), fmpq(1, 5), [0, 1, 6], 11
    series = RadialLevels(Setting(d, a, b, "diagonal", False))
    found = series.run(np.full(3, 0.25), np.array(spins, float), depth, np.ones(3))
    for spin, column in zip(spins, found.T, strict=True):
        delta = (spin + d - 2 if spin else d / 2 - 1) + fmpq(1, 4)
        exact = list(islice(levels([d, delta, spin, a, b], spin, depth), depth))
        sizes = [gegenbauer_at_two(j, d / 2 - 1) for j in range(spin + depth)]
        expected = [
            float(exact[n][i] * sizes[spin + n - 2 * i] / sizes[spin]) if i < len(exact[n]) else 0
            for n, i in zip(*series.layout(depth, 6), strict=True)
        ]
        assert column == pytest.approx(expected, abs=1e-13)
