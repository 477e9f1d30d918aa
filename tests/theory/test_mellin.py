"""The Mellin polynomials and the recursions in Z, all in exact arithmetic."""

from math import factorial, prod

import pytest
from flint import fmpq, fmpq_poly
from hypothesis import given
from hypothesis import strategies as st

from diagonal_blocks import InputError
from diagonal_blocks.theory import mellin_polynomial
from tests.theory.support import HALF, blocks, dimensions, generic, paper
from tests.theory.test_operators import series_in_big_z

S = fmpq_poly([0, 1])
families = st.tuples(dimensions.map(lambda d: d / 2 - 1), generic(0, 9, 13), generic(-2, 2, 11))
levels = st.integers(1, 5)


def rising(x, count):
    return prod((x + k for k in range(count)), start=fmpq(1))


def terminating(n, upper, lower):
    return sum(
        prod(rising(x, r) for x in (-n, *upper)) / prod(rising(x, r) for x in lower) / factorial(r)
        for r in range(n + 1)
    )


def arguments_of(eps, weight, spin, b):
    return {
        "d": 2 * eps + 2,
        "delta": 2 * weight - spin,
        "spin": spin,
        "delta12": 0,
        "delta34": 2 * b,
    }


def mellin(eps, weight, spin, b):
    return mellin_polynomial(**arguments_of(eps, weight, spin, b))


@given(families, levels)
def test_mellin_recursions(family, n):
    """Eqs. (3.19) to (3.22)."""
    eps, weight, b = family
    alpha, beta = (mellin(eps, weight, 2 * n + odd, b) for odd in (0, 1))
    lower, same = (mellin(eps, weight - k, 2 * n - 1, b) for k in (1, 0))
    assert (weight - 2 * n - HALF - eps) * (n + eps) * beta == (
        (weight - n - HALF - eps) * (2 * n + eps) * alpha - n * (S + n - HALF) * lower
    )
    ratio = (weight - n - HALF) / (weight - 2 * n + HALF - eps)
    ratio *= ((weight - 2 * n - eps) ** 2 - b**2) / ((weight - n) ** 2 - b**2)
    assert (2 * weight - 2 * n - 1 - eps) * alpha == (
        (S + weight - n - 1 - eps) * lower + (S - weight + n) * ratio * same
    )
    assert mellin(eps, weight, 0, b) == mellin(eps, weight, 1, b) == 1
    assert alpha(weight - n) == beta(weight - n) == 1
    assert alpha.degree() == beta.degree() == n


@given(families, levels, st.integers(0, 1), generic(-3, 3, 17))
def test_whipple_identity_and_the_sign_of_b(family, n, odd, s):
    """Eqs. (3.24) to (3.27)."""
    eps, weight, b = family
    prefactor = rising(s + HALF, n) * rising(weight - eps - b - 2 * n - odd, n)
    prefactor /= rising(weight - b - n, n) * rising(weight - eps - 2 * n + HALF - odd, n)
    first, second, third = upper = (s + b, b + HALF, eps + n + odd)
    d, e, f = lower = (s + HALF, -weight + eps + b + n + 1 + odd, weight + b - n)
    assert sum(upper) - n + 1 == sum(lower)
    whipple = rising(e - first, n) * rising(f - first, n) / (rising(e, n) * rising(f, n))
    whipple *= terminating(
        n, (first, d - second, d - third), (d, first - e + 1 - n, first - f + 1 - n)
    )
    found = mellin(eps, weight, 2 * n + odd, b)
    assert found(s) == prefactor * terminating(n, upper, lower) == prefactor * whipple
    assert found == mellin(eps, weight, 2 * n + odd, -b)


@given(blocks(delta12=0))
def test_residues_of_the_mellin_integral(arguments):
    """Eq. (3.18), closed to the right, against the series of the evaluator."""
    eps, delta, spin, _, b = paper(arguments)
    n, odd = divmod(int(spin), 2)
    h, polynomial = (delta + odd) / 2, mellin_polynomial(**arguments)
    assert series_in_big_z(arguments, 6) == [
        polynomial(h + p)
        * prod(rising(x, p) for x in (h - eps, h + b, h - b))
        / prod(rising(x, p) for x in (2 * h - odd - eps, h + n + HALF, 1))
        for p in range(6)
    ]


@given(families, levels)
def test_recursions_in_big_z(family, n):
    """Eqs. (3.16) and (3.17), on series in Z that are divided by (−4Z)^(λ−n)."""
    eps, weight, b = family
    even, odd, lower, same = (
        fmpq_poly(series_in_big_z(arguments_of(eps, weight - k, 2 * n + step, b), 5))
        for k, step in ((0, 0), (0, 1), (1, -1), (0, -1))
    )
    theta, width = (weight - n) * even + S * even.derivative(), 2 * weight - 2 * n - 1
    assert (width - 2 * eps) / (width - eps) * (2 * n + eps) * (
        (weight - n - 1 - eps) * even + theta
    ) == (width - 2 * n - 2 * eps) * (n + eps) * odd + (2 * weight - 1) * n * lower
    ratio = width * (weight - n - eps) / ((width - eps) * (width + 1 - eps))
    ratio *= ((weight - 2 * n - eps) ** 2 - b**2) / (4 * (width - 2 * n + 2 - 2 * eps))
    expected = (weight - HALF) * lower - ratio * (-4 * S) * same
    assert (n - HALF) * even + theta == expected.truncate(5)


def test_degenerate_mellin_polynomials():
    # At Δ = 2b a factor of the denominator vanishes, and the numerator with it or not.
    with pytest.raises(InputError, match="infinite at delta = 4"):
        mellin_polynomial(d=3, delta=4, spin=2, delta34=4)
    tiny = fmpq(1, 10**30)
    at, beside = (mellin_polynomial(d=2, delta=x, spin=2, delta34=1) for x in (3, 3 + tiny))
    assert all(abs(c) < 100 * tiny for c in (at - beside).coeffs())
