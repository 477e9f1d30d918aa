"""Exact random inputs. Odd denominators keep Δ away from poles and degenerate closed forms."""

from flint import fmpq
from hypothesis import strategies as st

from diagonal_blocks.arithmetic.numbers import Complex


def fractions(low, high, denominator):
    """Multiples of 1/denominator between two whole numbers, other than the whole ones."""
    numerators = st.integers(low * denominator, high * denominator)
    return numerators.filter(lambda p: p % denominator).map(lambda p: fmpq(p, denominator))


differences = st.just(fmpq(0)) | fractions(-2, 2, 7)
dimensions = st.sampled_from([2, 3, 4, 5]).map(fmpq) | fractions(1, 6, 5)
low_precisions = st.integers(2, 70)


@st.composite
def blocks(draw, d=dimensions, spin=st.integers(0, 6), twist=fractions(0, 6, 11)):  # noqa: B008
    """Keywords of a block; `twist` counts from the unitarity bound of spinning operators."""
    d, spin = draw(d), draw(spin)
    return {
        "d": d,
        "delta": spin + d - 2 + draw(twist),
        "spin": spin,
        "delta12": draw(differences),
        "delta34": draw(differences),
    }


@st.composite
def points(draw, most):
    """z = 4ρ/(1 + ρ)² for a real or complex ρ, each part of which is at most most/100."""
    x = fmpq(draw(st.integers(-most, most).filter(bool)), 100)
    y = fmpq(draw(st.just(0) | st.integers(-most, most)), 100)
    real, imag, norm = (1 + x) ** 2 - y**2, -2 * y * (1 + x), ((1 + x) ** 2 + y**2) ** 2
    z = Complex(4 * (x * real - y * imag) / norm, 4 * (x * imag + y * real) / norm)
    return z if y else z.real
