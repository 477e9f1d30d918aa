"""The two bounds on tails, with so few terms that the tail is far above the rounding."""

import pytest
from flint import acb, acb_mat, arb, fmpq, fmpq_mat

from diagonal_blocks import Block
from diagonal_blocks.arithmetic.balls import precision
from diagonal_blocks.conventions.parameters import read_parameters
from diagonal_blocks.theory.fuchsian import FuchsianSystem
from diagonal_blocks.theory.integral import Integral


def powers(first, second):
    """The system that x^first (1 − x)^−second solves."""
    return FuchsianSystem(fmpq_mat([[first]]), fmpq_mat([[second]]))


@pytest.mark.parametrize(("first", "second"), [(fmpq(-1, 2), 0), (0, fmpq(5, 2)), (-9, 20)])
@pytest.mark.parametrize("step", [0.166, -0.166, 0.11 + 0.11j])
def test_tail_of_a_step(first, second, step):
    with precision(400):
        found = powers(first, second).transition(acb(0.5), acb(step), 4)[0, 0]
        expected = (1 + 2 * acb(step)) ** acb(first) * (1 - 2 * acb(step)) ** acb(-second)
        assert found.contains(expected)
        assert found.rad() < 0.25


def test_a_step_that_is_too_long_proves_nothing():
    assert not powers(0, 1).transition(acb(0.5), acb(0.17), 30)[0, 0].is_finite()


def test_a_ball_across_the_cut_proves_nothing():
    across = acb(3, arb(1e-9, 1e-8))
    assert not powers(0, fmpq(1, 2)).transport(acb_mat([[1]]), fmpq(1, 2), across)[0, 0].is_finite()


@pytest.mark.parametrize(("delta", "first", "second"), [("1.1", 0, 0), ("0.7", "0.2", "0.5")])
def test_tail_of_the_integral(delta, first, second):
    p, z = read_parameters(3, delta, 0, first, second), fmpq(2, 5)
    block = Block(d=3, delta=delta, spin=0, delta12=first, delta34=second).diagonal(z, 300)
    with precision(400):
        expected = block * arb(z) ** -p.delta * arb(1 - z) ** (p.a + p.b + fmpq(1, 2))
        assert Integral(p).near_origin(acb(z), 0).contains(acb(expected))
