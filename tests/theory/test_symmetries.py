"""Symmetries of the blocks themselves, in exact arithmetic where that is possible."""

from flint import acb, arb, fmpq, fmpq_poly
from hypothesis import given
from hypothesis import strategies as st

from diagonal_blocks import Block, series
from diagonal_blocks.arithmetic.balls import precision
from diagonal_blocks.conventions.parameters import Parameters
from diagonal_blocks.theory import block_2d, block_4d
from tests.theory.support import (
    binomial_series,
    blocks,
    fractions,
    generic,
    paper,
    real_points,
    without,
)

TERMS = 12
variables = st.sampled_from(["z", "rho"])


@given(blocks(), variables, real_points)
def test_exchange_of_a_and_b(arguments, variable, z):
    exchanged = arguments | {"delta12": -arguments["delta34"], "delta34": -arguments["delta12"]}
    one, other = Block(**arguments), Block(**exchanged)
    assert one.series(TERMS, variable) == other.series(TERMS, variable)
    # The series that is summed treats a and b differently.
    assert one.diagonal(z, prec=60).overlaps(other.diagonal(z, prec=60))


@given(blocks() | blocks(delta12=0, delta34=0))
def test_crossing_of_the_series(arguments):
    """Eq. (3.4), where z → z/(z − 1) is ρ → −ρ and 1 − z = ((1 − ρ)/(1 + ρ))²."""
    power = 4 * paper(arguments)[4]
    crossed = fmpq_poly(Block(**arguments | {"delta12": -arguments["delta12"]}).series(TERMS))
    crossed *= binomial_series(power, TERMS, -1) * binomial_series(-power, TERMS, +1)
    assert fmpq_poly(Block(**arguments).series(TERMS))(fmpq_poly([0, -1])) == crossed.truncate(
        TERMS
    )


@given(blocks(), real_points)
def test_crossing_on_the_diagonal(arguments, z):
    """Eq. (3.4), with the negative axis reached from above."""
    crossed = Block(**arguments | {"delta12": -arguments["delta12"]}).diagonal(z, prec=60)
    with precision(100):
        expected = acb(arguments["delta"]).exp_pi_i() * arb(1 - z) ** arguments["delta34"] * crossed
    assert Block(**arguments).diagonal(z / (z - 1), prec=60).overlaps(expected)


@given(blocks(), st.sampled_from([block_2d, block_4d]), fractions(-1, 1, 8), generic(0, 1, 5))
def test_crossing_in_two_variables(arguments, closed_form, x, y):
    """Eq. (3.3), at conjugate points, where no phase arises."""
    arguments = without(arguments, "d")
    size = (x - 1) ** 2 + y**2
    real, imag = 1 + (x - 1) / size, y / size
    found = closed_form(f"{real}-{imag}j", f"{real}+{imag}j", prec=60, **arguments)
    crossed = arguments | {"delta12": -arguments["delta12"]}
    with precision(100):
        factor = (-1) ** arguments["spin"] * arb(size) ** (arguments["delta34"] / 2)
        expected = factor * closed_form(f"{x}+{y}j", f"{x}-{y}j", prec=60, **crossed)
    assert found.overlaps(expected)


@given(blocks(spin=st.integers(0, 5) | generic(0, 5, 3)), variables)
def test_reflection_of_the_spin(arguments, variable):
    """Eq. (2.24) as corrected. At spin 0 this also compares the two orders of ODE."""
    eps, delta, spin, a, b = paper(arguments)
    reflected = Parameters(arguments["d"], delta, -spin - 2 * eps, a, b)
    expected = series.coefficients(reflected, TERMS, variable)
    assert Block(**arguments).series(TERMS, variable) == expected


@given(blocks() | blocks(delta12=0, delta34=0))
def test_the_two_series_are_one_function(arguments):
    """Eqs. (2.2), (4.7) and (4.8)."""
    block = Block(**arguments)
    z = 4 * binomial_series(fmpq(-2), TERMS, +1).left_shift(1)
    expected = fmpq_poly(block.series(TERMS, "z"))(z) * binomial_series(-2 * block.delta, TERMS, +1)
    assert fmpq_poly(block.series(TERMS, "rho")) == expected.truncate(TERMS)


@given(blocks(spin=0) | blocks(spin=0, delta12=0) | blocks() | blocks(delta34=0))
def test_the_series_in_y_and_z_are_one_function(arguments):
    eps, delta, spin, a, b = paper(arguments)
    in_y = fmpq_poly(series.coefficients(Parameters(arguments["d"], delta, spin, a, b), TERMS, "y"))
    found = in_y * binomial_series(-a - b - eps, TERMS, -1)
    found *= binomial_series(a + b - eps + delta, TERMS, +1)
    z = 2 * binomial_series(fmpq(-1), TERMS, +1).left_shift(1)
    expected = fmpq_poly(Block(**arguments).series(TERMS, "z"))(z)
    assert found.truncate(TERMS) == expected.truncate(TERMS)
