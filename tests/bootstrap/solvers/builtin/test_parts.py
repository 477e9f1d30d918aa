"""The solver's pieces, each against an independent computation."""

import random
from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest
from flint import arb, fmpq
from scipy.optimize import linprog

from diagonal_blocks.bootstrap import Problem, o_n, z2_mixed
from diagonal_blocks.bootstrap.model.instance import ConditionId
from diagonal_blocks.bootstrap.model.reduction import instance_of
from diagonal_blocks.bootstrap.solvers.builtin import dense, digits, symmetric
from diagonal_blocks.bootstrap.solvers.builtin.basis import Basis
from diagonal_blocks.bootstrap.solvers.builtin.channels import Accuracy, Channels
from diagonal_blocks.bootstrap.solvers.builtin.faces import Face, Reduction
from diagonal_blocks.bootstrap.solvers.builtin.interior_point import Newton, scaling


def sign_of(rows):
    """1 if a functional is positive on all these vectors of matrices, and -1 if they cancel."""
    size = symmetric.matrices(rows[..., 0]).shape[-1]
    group = SimpleNamespace(rows=rows, centre=np.ones((len(rows), size)))
    for _ in range(25):
        flat = group.rows.reshape(-1, rows.shape[2])
        newton = Newton([group], dense.whitening(flat.T @ flat))
        if newton.least(newton.split.values) > 0.02:
            return 1
        if newton.least(newton.weights) > 0.02:
            return -1
        change, group.centre = scaling(*newton.step()[0])
        group.rows = symmetric.congruence(change) @ group.rows
    return 0


@pytest.mark.parametrize("seed", range(12))
def test_the_method_finds_the_sign_that_highs_finds(seed):
    rows = np.random.default_rng(seed).normal(size=(60, 8)) + np.eye(8)[0] * seed / 5
    best = linprog([0] * 8 + [-1], np.c_[-rows, np.ones(60)], np.zeros(60), bounds=(-1, 1))
    assert sign_of(rows[:, None]) == (1 if best.x[-1] > 1e-9 else -1)


@pytest.mark.parametrize("size", [2, 3, 6])
@pytest.mark.parametrize(("excess", "sign"), [(1e-4, 1), (-1e-4, -1)])
def test_matrices_are_decided_by_their_least_eigenvalue(size, excess, sign):
    # With a and b positive and b > c·a, a·A + b is definite for b as near to c·a as one likes.
    matrix = np.random.default_rng(size).normal(size=(size, size))
    matrix += matrix.T
    limit, one = -np.linalg.eigvalsh(matrix)[0] + excess, np.eye(size)
    pairs = [(matrix, one), (one, 0 * one), (limit * one, -one)]
    assert sign_of(symmetric.vectors(np.array(pairs)).swapaxes(1, 2)) == sign


def test_a_row_and_its_opposite_leave_no_sign():
    assert sign_of(np.array([[1.0, 0], [-1, 0], [0, 1]])[:, None]) == 0


def test_a_long_product_survives_cancellation():
    length, draw = 9, random.Random(1)
    row = [draw.randrange(-(2**203), 2**203) for _ in range(40)]
    column = [draw.randrange(-(2**190), 2**190) for _ in range(39)]
    column.append(2**75 - sum(map(int.__mul__, row, column)) // row[-1])
    exact = Fraction(sum(map(int.__mul__, row, column)), 2 ** (2 * 23 * (length - 1)))
    left, right = (digits.of_integers(each, length)[..., None] for each in (row, column))
    found = digits.to_floats(digits.product(left, right))[0, 0]
    assert abs(exact) < 2**-80 and found == pytest.approx(float(exact), rel=1e-14, abs=0)


def test_threads_change_no_bit(monkeypatch):
    monkeypatch.setattr(dense, "_WORTH_THREADS", 0)
    rows = np.random.default_rng(0).normal(size=(7000, 20))
    one, three = (dense.gram([rows], dense.Threads(count)) for count in (1, 3))
    assert (one == three).all() and one == pytest.approx(rows.T @ rows)


@pytest.mark.parametrize(
    ("sector", "spin", "delta", "frame"),
    [
        ("even", 0, "1.3", [[1.0, 0.5], [-0.25, 2.0]]),
        ("odd", 3, "7.7", [[1.5]]),
        ("even", 400, 9000, [[0.5, 0.0], [1.0, 1.0]]),
    ],
)
def test_a_sample_is_the_crossing_vector(sector, spin, delta, frame):
    problem, accuracy = Problem(z2_mixed("0.52", "1.4"), d=3, order=7), Accuracy(100, 7)
    count, delta = len(problem.components), fmpq(*Fraction(delta).as_integer_ratio())
    with accuracy.working():
        channels = Channels(Reduction(instance_of(problem), Face()).instance, accuracy, {}, None)
        channel = channels.get(ConditionId("continuum", sector, spin))
        basis, alpha = Basis.plain(count, 7, 7, dense.Threads()), np.cos(np.arange(count))
        rows = basis.rows(channel.form, [channel.blocks.at(delta)[0]], np.array([frame]))
        functional = basis.functional(alpha, channels.scales)
        true = [
            [
                float(sum(map(arb.__mul__, functional, x), arb(0)) / channel.factor(delta))
                for x in row
            ]
            for row in problem.crossing_vector(sector, spin, delta)
        ]
    expected = np.transpose(frame) @ np.array(true) @ frame
    assert symmetric.matrices(rows @ alpha)[0] == pytest.approx(expected, rel=1e-11, abs=0)


def test_a_silent_sector_leaves_the_equation_that_it_does_not_enter():
    # For O(1) the sum of the first two equations is that of a single scalar.
    instance = instance_of(Problem(o_n(1, "0.52"), d=3, order=3))
    face = Reduction(instance, Face(frozenset({(ConditionId("continuum", "traceless"), 0)})))
    alpha = face.functional([fmpq(1), fmpq(2), fmpq(3)])
    assert alpha[:3] == alpha[3:6] and all(alpha[:3]) and not any(alpha[6:])
    assert {each.first.sector for each in face.instance.conditions} == {"singlet"}
