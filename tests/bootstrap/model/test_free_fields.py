"""Generalised free fields satisfy each system. This fixes every sign without a solver."""

from functools import cache
from math import factorial

import pytest
from flint import arb, fmpq

from diagonal_blocks.arithmetic.balls import precision
from diagonal_blocks.bootstrap import Operator, Problem, Sector, System, o_n, single, z2_mixed
from diagonal_blocks.bootstrap.vectors import operator_matrix

D, ORDER, LEVELS = fmpq(3), 3, 20
SIGMA, EPSILON = fmpq(7, 10), fmpq(13, 10)


def rising(x, n):
    return rising(x, n - 1) * (x + n - 1) if n else fmpq(1)


def double_traces(one, two):
    """(spin, delta, λ²) in the product of two different free fields, from arXiv:1112.4845."""
    h, total = D / 2, one + two
    for n in range(LEVELS // 2 + 1):
        for spin in range(LEVELS - 2 * n + 1):
            top = rising(one - h + 1, n) * rising(two - h + 1, n)
            top *= rising(one, spin + n) * rising(two, spin + n)
            bottom = factorial(n) * factorial(spin) * rising(spin + h, n)
            bottom *= rising(total + n - 2 * h + 1, n) * rising(total + 2 * n + spin - 1, spin)
            bottom *= rising(total + n + spin - h, n)
            to_diagonal = rising(D - 2, spin) / rising(h - 1, spin)
            yield spin, total + 2 * n + spin, top / bottom * to_diagonal


def tower(sector, one, two, weight, parities=(0,), ope=None):
    return [
        (Operator(sector, spin, delta, ope), weight * square)
        for spin, delta, square in double_traces(one, two)
        if spin % 2 in parities
    ]


def residuals(system, spectrum):
    """For each equation, what is left of the sum rule over the largest of its terms."""
    problem = Problem(system, d=D, order=ORDER, spins="0-1")
    with precision(64):
        terms = [
            [value * arb(square) for value in operator_matrix(problem, [operator], 64)[0][0]]
            for operator, square in [(system.identity, 1), *spectrum]
        ]
        worst = {}
        for component, column in zip(problem.components, zip(*terms, strict=True), strict=True):
            ratio = abs(float(sum(column))) / max(abs(float(value)) for value in column)
            worst[component.equation] = max(worst.get(component.equation, 0), ratio)
    return list(worst.values())


@cache
def mixed_spectrum():
    return [
        *tower("even", SIGMA, SIGMA, 2, ope=[1, 0]),
        *tower("even", EPSILON, EPSILON, 2, ope=[0, 1]),
        *tower("odd", SIGMA, EPSILON, 1, parities=(0, 1)),
    ]


def test_one_free_field():
    assert max(residuals(single(SIGMA), tower("even", SIGMA, SIGMA, 2))) < 1e-7


def test_n_free_fields():
    n = 5
    spectrum = [
        *tower("singlet", SIGMA, SIGMA, fmpq(2, n)),
        *tower("traceless", SIGMA, SIGMA, 1),
        *tower("antisymmetric", SIGMA, SIGMA, 1, parities=(1,)),
    ]
    found = residuals(o_n(n, SIGMA), spectrum)
    assert len(found) == 3
    assert max(found) < 1e-7


def test_two_free_fields():
    found = residuals(z2_mixed(SIGMA, EPSILON), mixed_spectrum())
    assert len(found) == 5
    assert max(found) < 1e-7


def test_a_wrong_sign_is_noticed():
    system = z2_mixed(SIGMA, EPSILON)
    even, odd = system.sectors
    vector = [matrix[0][0] for matrix in odd.vector]
    vector[2] = vector[2].at_spin(0)
    vector[4] = -vector[4]
    wrong = System([even, Sector("odd", spins="all", vector=vector)], identity=system.identity)
    broken = [residual > 0.01 for residual in residuals(wrong, mixed_spectrum())]
    assert broken == [False, False, True, False, True]


def test_identity_is_v_to_the_p_minus_u_to_the_p():
    import sympy

    a, b = sympy.symbols("a b")
    p = sympy.Rational(7, 10)
    function = (((2 - a) ** 2 - b) / 4) ** p - ((a**2 - b) / 4) ** p
    problem = Problem(single(SIGMA), d=3, order=5, spins="0")
    vector = operator_matrix(problem, [problem.system.identity], 64)[0][0]
    for (_, m, n), value in zip(problem.components, vector, strict=True):
        expected = function.diff(a, m).diff(b, n).subs({a: 1, b: 0}) / factorial(m) / factorial(n)
        assert float(value) == pytest.approx(float(expected), rel=1e-13)


def free_stress_tensor(d):
    """λ² of the spin 2 current in φ×φ for one free real scalar, with G(z, z) ~ z^Δ."""
    phi = d / 2 - 1
    return rising(phi, 2) ** 2 / rising(2 * phi + 1, 2) * rising(d - 2, 2) / rising(phi, 2)


def test_that_is_the_coefficient_which_solves_crossing():
    square = next(square for spin, _, square in double_traces(D / 2 - 1, D / 2 - 1) if spin == 2)
    assert 2 * square == free_stress_tensor(D)


@pytest.mark.parametrize("d", [fmpq(5, 2), fmpq(3), fmpq(4), fmpq(6), fmpq(22, 7)])
def test_the_central_charge_counts_free_scalars(d):
    phi, square = d / 2 - 1, free_stress_tensor(d)
    one, five, two = (
        Problem(system, d=d, order=3, objective="central-charge")
        for system in (single(phi), o_n(5, phi), z2_mixed(phi, 2 * phi))
    )
    assert one.target == Operator("even", 2, d) and one.quantity.of(square) == 1
    assert five.target == Operator("singlet", 2, d) and five.quantity.of(square / 5) == 5
    # σ = φ and ε = φ²/√2. Either φ in ε meets the current, so λ_εεT = 2 λ_σσT.
    (sigma,), (epsilon,) = two.target.ope
    assert epsilon == 2 * sigma and two.quantity.of(square / sigma**2) == 1


def test_the_central_charge_of_the_2d_ising_model():
    problem = Problem(single("1/8"), d=2, order=3, objective="central-charge")
    assert problem.quantity.of(fmpq(1, 32)) == fmpq(1, 2)
