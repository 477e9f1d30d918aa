"""Strategies and comparisons that the tests of the paper's results share."""

import mpmath
import sympy as sp
from flint import acb, arb, fmpq, fmpq_poly
from hypothesis import strategies as st

from diagonal_blocks import to_mpmath
from diagonal_blocks.arithmetic.balls import precision

HALF = fmpq(1, 2)


def fractions(low, high, denominator):
    return st.integers(low * denominator, high * denominator).map(lambda k: fmpq(k, denominator))


def generic(low, high, prime):
    """Never whole. Numbers drawn with different primes satisfy no accidental relation."""
    return fractions(low, high, prime).map(lambda x: x + fmpq(1, prime) if x.q == 1 else x)


dimensions = fractions(2, 6, 2) | fractions(1, 6, 5)
deltas = generic(0, 9, 13)
spins = st.integers(0, 7)
first_differences = generic(-3, 3, 7)
second_differences = generic(-3, 3, 11)
precs = st.integers(2, 90)
real_points = st.integers(1, 96).map(lambda k: fmpq(k, 100))
complex_points = st.tuples(fractions(-3, 4, 4), generic(-2, 2, 3)).map(
    lambda xy: f"{xy[0]}{'+' if xy[1] > 0 else ''}{xy[1]}j"
)
points = real_points | complex_points


def blocks(**overrides):
    """Keyword arguments of a block with no pole."""
    return st.fixed_dictionaries(
        {
            "d": dimensions,
            "delta": deltas,
            "spin": spins,
            "delta12": first_differences,
            "delta34": second_differences,
        }
        | {
            name: value if isinstance(value, st.SearchStrategy) else st.just(value)
            for name, value in overrides.items()
        }
    )


def paper(arguments):
    """(ε, Δ, ℓ, a, b)."""
    d, delta, spin, first, second = (
        fmpq(arguments[name]) for name in ("d", "delta", "spin", "delta12", "delta34")
    )
    return d / 2 - 1, delta, spin, -first / 2, second / 2


def without(arguments, *names):
    return {name: value for name, value in arguments.items() if name not in names}


def symbolic(value):
    value = fmpq(value)
    return sp.Rational(int(value.p), int(value.q))


def mp(value):
    """An exact number, or a point of `points`, at mpmath's current precision."""
    if isinstance(value, str):
        cut = max(value.rfind("+"), value.rfind("-"))
        return mpmath.mpc(mp(fmpq(value[:cut])), mp(fmpq(value[cut:-1].lstrip("+"))))
    return mpmath.mpf(int(fmpq(value).p)) / int(fmpq(value).q)


def binomial_series(exponent, count, sign=-1):
    """(1 + sign x)^exponent."""
    terms = [fmpq(1)]
    for k in range(count - 1):
        terms.append(terms[-1] * sign * (exponent - k) / (k + 1))
    return fmpq_poly(terms)


def assert_encloses(ball, reference, prec):
    """`reference` is a far better ball, so `ball` has to hold nearly all of it."""
    assert reference.rel_accuracy_bits() > prec + 40 or reference.contains(0)
    assert acb(ball).overlaps(acb(reference))
    assert ball.rel_accuracy_bits() >= prec or reference.contains(0)


def assert_matches_mpmath(ball, expected, prec):
    """mpmath has no error bound: its value is trusted to 30 bits short of its precision."""
    with precision(mpmath.mp.prec):
        radius = to_mpmath(arb(acb(ball).rad().upper()))
    slack = abs(expected) * mpmath.mpf(2) ** (30 - mpmath.mp.prec)
    assert abs(to_mpmath(ball) - expected) <= radius + slack
    assert radius <= 2 * abs(expected) * mpmath.mpf(2) ** -prec
