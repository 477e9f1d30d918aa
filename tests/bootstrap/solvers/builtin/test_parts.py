"""The solver's pieces, each against an independent computation."""

import random
from fractions import Fraction

import numpy as np
import pytest
from flint import arb, arb_mat, ctx, fmpq
from scipy.optimize import linprog

from diagonal_blocks.bootstrap import Problem, z2_mixed
from diagonal_blocks.bootstrap.model.instance import ConditionId
from diagonal_blocks.bootstrap.solvers.builtin.basis import Basis, Sample, unit_rows
from diagonal_blocks.bootstrap.solvers.builtin.interior_point import alternative
from diagonal_blocks.bootstrap.solvers.builtin.long_products import Factor, packed
from diagonal_blocks.bootstrap.solvers.builtin.model import Model


@pytest.mark.parametrize("seed", range(12))
def test_the_linear_program_has_the_sign_that_highs_finds(seed):
    draw = np.random.default_rng(seed)
    rows = unit_rows(draw.normal(size=(60, 8)) + np.eye(8)[0] * seed / 5)
    best = linprog(
        [0] * 8 + [-1],
        A_ub=np.c_[-rows, np.ones(60)],
        b_ub=np.zeros(60),
        A_eq=[[*rows.mean(axis=0), 0]],
        b_eq=[1],
        bounds=(None, None),
    )
    found = alternative(rows)
    assert found.sign == np.sign(best.x[-1])
    if found.sign > 0:
        assert (rows @ found.alpha).min() > 0
    else:
        assert found.weights.min() > 0 and abs(found.weights @ rows).max() < 1e-10


def test_a_row_and_its_opposite_leave_no_sign():
    assert alternative(np.array([[1.0, 0], [-1, 0], [0, 1]])).sign == 0


def test_a_long_product_survives_cancellation():
    ctx.prec, bits, draw = 400, 200, random.Random(1)
    row = [draw.randrange(-(2**197), 2**197) for _ in range(40)]
    column = [draw.randrange(-(2**190), 2**190) for _ in range(39)]
    column.append(2**70 - sum(map(int.__mul__, row, column)) // row[-1])
    exact = Fraction(sum(map(int.__mul__, row, column)), 2**bits)
    (found,) = Factor(arb_mat([[x] for x in column]), bits).times([packed(row, bits)])[0]
    assert abs(exact) < 2**70 and found == pytest.approx(float(exact), rel=1e-14)


@pytest.mark.parametrize(
    ("sector", "spin", "delta", "direction"),
    [("even", 0, "1.3", (1.0, -0.25)), ("odd", 3, "7.7", (1.0,)), ("even", 400, 9000, (0.5, 1.0))],
)
def test_a_sample_is_the_crossing_vector(sector, spin, delta, direction):
    ctx.prec = 200
    problem = Problem(z2_mixed("0.52", "1.4"), d=3, order=6)
    channel = Model(problem, 100).channel(ConditionId("continuum", sector, spin))
    sample = Sample.at(channel, fmpq(*Fraction(delta).as_integer_ratio()), direction)
    count = len(problem.components)
    (row,) = Basis.of_places(count, range(count)).rows([sample])
    matrix = problem.crossing_vector(sector, spin, delta)
    pairs = [(i, j, x * y) for i, x in enumerate(direction) for j, y in enumerate(direction)]
    true = [sum((matrix[i][j][k] * w for i, j, w in pairs), arb(0)) for k in range(count)]
    assert row == pytest.approx([float(x / sample.factor) for x in true], rel=1e-12, abs=0)
