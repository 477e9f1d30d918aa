"""Generalised free fields, summed back from their double-twist blocks."""

from math import factorial, prod

import pytest
from flint import ctx, fmpq
from hypothesis import given

from diagonal_blocks import Block
from tests.closed_forms import as_acb
from tests.strategies import dimensions, fractions, points


def rising(x, n):
    return prod((x + k for k in range(n)), start=fmpq(1))


def squared_coefficient(d, first, second, n, spin):
    """Fitzpatrick and Kaplan's λ² of [φ1 φ2]_(n, ℓ), for blocks that start as u^(τ/2) (1 − v)^ℓ."""
    h, total = d / 2, first + second
    top = prod(rising(x - h + 1, n) * rising(x, spin + n) for x in (first, second))
    if top == 0:  # a free field; the denominator can vanish too, but to a lower order
        return top
    bottom = factorial(n) * factorial(spin) * rising(spin + h, n) * rising(total + n - d + 1, n)
    return top / (bottom * rising(total + 2 * n + spin - 1, spin) * rising(total + n + spin - h, n))


def mismatch(d, first, second, z, zbar, levels):
    """The block expansion of ⟨φ1 φ2 φ2 φ1⟩ over the correlator u^((Δ1+Δ2)/2) / v^Δ2, minus 1."""
    ctx.prec = 120
    total = 0
    for n in range(levels // 2 + 1):
        for spin in range(levels - 2 * n + 1):
            block = Block(
                d=d,
                delta=first + second + 2 * n + spin,
                spin=spin,
                delta12=first - second,
                delta34=second - first,
                normalization="dolan-osborn",
            )
            weight = (-2) ** spin * squared_coefficient(d, first, second, n, spin)
            total += weight * block(z, zbar, 60)
    x, y = as_acb(z), as_acb(zbar)
    half = (first + second) / 2
    return abs(total * ((1 - x) * (1 - y)) ** second / (x**half * y**half) - 1)


@pytest.mark.slow
@given(dimensions, fractions(0, 2, 7), fractions(0, 2, 11), points(1), points(1))
def test_near_the_origin(d, first, second, z, zbar):
    assert mismatch(d, d / 2 - fmpq(1, 2) + first, d / 2 + second, z, zbar, 7) < 1e-7


@pytest.mark.parametrize(("z", "zbar"), [("0.3+0.2j", "0.3-0.2j"), ("-0.4", "-0.4")])
def test_at_a_finite_distance(z, zbar):
    arguments = fmpq(3), fmpq(13, 25), fmpq(7, 5), z, zbar
    assert mismatch(*arguments, 16) < 1e-11
    assert mismatch(*arguments, 3) > 1e-5  # the higher blocks do matter


def test_the_free_scalar_with_its_conserved_currents():
    # At Δφ = d/2 − 1 only the leading twist is left, all of it at the unitarity bound.
    assert mismatch(fmpq(5), fmpq(3, 2), fmpq(3, 2), "0.1", "0.05j", 11) < 1e-12
