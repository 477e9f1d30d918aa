import pytest
from flint import arb, arb_poly, fmpq, fmpq_poly
from hypothesis import given
from hypothesis import strategies as st

from diagonal_blocks.arithmetic.balls import precision
from diagonal_blocks.arithmetic.halfline import doubtful_point, lower, upper
from diagonal_blocks.arithmetic.pieces import Piece

X = fmpq_poly([0, 1])
fractions = st.builds(fmpq, st.integers(1, 10**4), st.integers(1, 300))


def doubt(polynomial):
    with precision(400):
        return doubtful_point(arb_poly(polynomial))


@given(st.lists(st.integers(-9, 9), max_size=6), fractions, fractions, fractions)
def test_the_basis_of_a_piece_reproduces_the_polynomial(coefficients, low, width, x):
    polynomial, high = fmpq_poly(coefficients), low + width
    with precision(200):
        bounded = Piece(low, high).coefficients(arb_poly(polynomial), 7)
        unbounded = Piece(low, None).coefficients(arb_poly(polynomial), 7)
        total = sum(c * (x - low) ** k * (high - x) ** (7 - k) for k, c in enumerate(bounded))
        assert (total / width**7).overlaps(arb(polynomial(x)))
        assert arb_poly(unbounded)(arb(x - low)).overlaps(arb(polynomial(x)))


@given(st.lists(fractions, min_size=1, max_size=4, unique=True), st.integers(3, 60))
def test_near_double_roots_are_told_from_pairs_of_roots(centres, digits):
    others = fmpq_poly([1])
    for centre in centres[1:]:
        others *= (X - centre) ** 2 + fmpq(1, 10**20)
    gap = fmpq(1, 10**digits)
    assert doubt(others * ((X - centres[0]) ** 2 + gap)) is None
    dipping = others * ((X - centres[0]) ** 2 - gap)
    assert dipping(doubt(dipping)) < 0


@pytest.mark.parametrize(
    "polynomial", [1 + X - X**2 / 10**50, X - fmpq(1, 10**50), X**2 * (X - fmpq(1, 10**50))]
)
def test_both_ends_of_the_half_line_are_covered(polynomial):
    assert polynomial(doubt(polynomial)) < 0


@pytest.mark.parametrize("polynomial", [X - fmpq(1, 2**5000), 1 - X / 2**5000])
def test_a_sign_change_beyond_the_deepest_cut_ends_in_doubt(polynomial):
    assert doubt(polynomial) is not None


def test_a_zero_at_the_threshold_is_allowed():
    assert doubt(X**3 * (X**2 - X + 1)) is None


@pytest.mark.parametrize("polynomial", [fmpq_poly(), (3 * X - 1) ** 2])
def test_touching_zero_ends_in_doubt(polynomial):
    assert doubt(polynomial) is not None


def test_the_envelopes_take_the_ends_of_each_ball():
    enclosure = arb_poly([arb(1, 2), arb(5, 1)])
    assert all(c.is_exact() for c in lower(enclosure).coeffs() + upper(enclosure).coeffs())
    assert lower(enclosure)[0] <= -1 and lower(enclosure)[1] <= 4
    assert upper(enclosure)[0] >= 3 and upper(enclosure)[1] >= 6
