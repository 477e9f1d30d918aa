"""Boxes in double precision against exact Bernstein coefficients."""

from math import comb

import numpy as np
import pytest
from flint import arb, arb_poly, fmpq, fmpq_mpoly_ctx, fmpq_poly
from hypothesis import given
from hypothesis import strategies as st

from diagonal_blocks.arithmetic import float_matrices, square
from diagonal_blocks.arithmetic.balls import precision
from diagonal_blocks.arithmetic.bivariate import packed, repacked, unpacked
from diagonal_blocks.arithmetic.square import Square
from diagonal_blocks.errors import BlockError

RING = fmpq_mpoly_ctx.get(("x", "y"))
X, Y = RING.gens()
SCALE = 3
polynomials = st.dictionaries(
    st.tuples(st.integers(0, 5), st.integers(0, 4)), st.integers(-99, 99).filter(bool), min_size=1
).map(RING.from_dict)
paths = st.lists(st.tuples(st.integers(0, 1), st.integers(0, 1)), max_size=12)


def square_of(polynomial):
    return Square([[unpacked(packed(polynomial, 12), 12)]], SCALE)


def exact_coefficients(polynomial, degrees, sides):
    """By substituting X = t/(1 − t) with t linear on each side, one variable at a time."""

    def in_bernstein(power, degree, side):
        t = fmpq_poly([side.index_, 1]) / 2**side.depth
        plain = t**power * (1 - t) ** (degree - power)
        ks = range(degree + 1)
        return [sum(plain[i] * fmpq(comb(k, i), comb(degree, i)) for i in ks) for k in ks]

    total = [[fmpq(0)] * (degrees[1] + 1) for _ in range(degrees[0] + 1)]
    for powers, value in polynomial.compose(SCALE * X, SCALE * Y * (1 + X)).terms():
        across, up = map(in_bernstein, map(int, powers), degrees, sides)
        total = [
            [c + value * u * v for c, v in zip(row, up, strict=True)]
            for row, u in zip(total, across, strict=True)
        ]
    return [c for row in total for c in row]


def is_below(box, exact):
    """Whether low ≤ factor · exact for some factor > 0."""
    pairs = [(fmpq(*f.as_integer_ratio()), c) for f, c in zip(box.low.flat, exact, strict=True)]
    least = max([fmpq(0), *(f / c for f, c in pairs if c > 0)])
    return all(f <= 0 for f, c in pairs if c == 0) and all(
        f < 0 and f / c >= least for f, c in pairs if c < 0
    )


def boxes_are_below(polynomial, path):
    with precision(200):
        whole = square_of(polynomial)
        box = whole.box()
        for axis, which in path:
            box = box.halves(axis)[which]
        exact = exact_coefficients(polynomial, whole.degrees, box.sides)
        return is_below(box, exact) and is_below(whole.box(box.sides), exact)


@given(polynomials, paths)
def test_a_box_is_below_the_exact_coefficients(polynomial, path):
    assert boxes_are_below(polynomial, path)


def test_without_rounding_down_it_is_not(monkeypatch):
    polynomial, path = (7 * X - 5) ** 2 * (Y - 3) ** 3 + X, [(0, 0), (1, 1), (0, 0), (1, 0)]
    assert boxes_are_below(polynomial, path)
    monkeypatch.setattr(float_matrices, "_SLACK", 0)
    assert not boxes_are_below(polynomial, path)


def test_each_halving_rounds_down_by_itself():
    low = np.random.default_rng(1).uniform(0.5, 0.9, (1, 1, 40, 1))
    half = square.Box(
        (square.Side(), square.Side()), float_matrices.rounded_down(low), low[0], low[0]
    ).halves(0)[0]
    whole = [fmpq(*value.as_integer_ratio()) for value in low.flat]
    for i, value in enumerate(half.low.flat):
        exact = sum(comb(i, k) * c for k, c in enumerate(whole)) / 2**i
        assert 0 <= exact - fmpq(*value.as_integer_ratio()) < fmpq(1, 2**39)


@pytest.mark.parametrize("exponent", [400, 900, 5000])
def test_a_negative_coefficient_survives_underflow(exponent):
    with precision(64):
        box = square_of(1 + Y - X * Y**2 / fmpq(2) ** exponent).box()
    for _ in range(30):
        assert not box.is_positive
        box = box.halves(0)[1].halves(1)[1]


def test_zeros_stay_zeros_and_the_lower_ends_of_balls_count():
    with precision(64):
        assert square_of(X * (1 + Y)).box().halves(0)[0].is_positive
        box = Square([[[arb_poly([arb(1, 2), 1])]]], SCALE).box()
    assert not box.is_positive and [sure for _, sure in box.negative_corners()] == [False] * 2


def test_the_way_to_a_negative_corner_ends_soon_after_the_sign_changes():
    with precision(64):
        whole = square_of(1 + X + Y - Y**2 / 10**30)
        assert 10**30 < whole.negative_towards((fmpq(0), None)) < 3 * 10**30
        assert whole.negative_towards((None, fmpq(0))) is None


@given(polynomials, polynomials)
def test_packed_polynomials_multiply(one, other):
    with precision(64):
        rows = unpacked(packed(one, 11) * repacked(unpacked(packed(other, 6), 6), 11), 11)
    found = {(i, j): c for j, row in enumerate(rows) for i, c in enumerate(row.coeffs()) if c != 0}
    assert found == {powers: arb(c) for powers, c in (one * other).terms()}


def test_a_power_past_the_stride_is_refused():
    with pytest.raises(BlockError, match="stride"):
        packed(X**3, 3)
    with pytest.raises(BlockError, match="stride"):
        repacked([arb_poly([1, 1, 1])], 2)
