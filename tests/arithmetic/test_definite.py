"""The bounds on matrices, in balls and in doubles, against exact rational arithmetic."""

from itertools import combinations
from random import Random

import numpy as np
import pytest
from flint import arb, arb_poly, fmpq, fmpq_mat

from diagonal_blocks.arithmetic import definite, float_matrices
from diagonal_blocks.arithmetic.balls import precision
from diagonal_blocks.arithmetic.definite import bounding_minors, is_semidefinite, negative_minor
from diagonal_blocks.arithmetic.float_matrices import factors, halving, rounded_down


def is_exactly_semidefinite(matrix):
    size = range(matrix.nrows())
    subsets = (rows for k in size for rows in combinations(size, k + 1))
    return all(fmpq_mat([[matrix[i, j] for j in s] for i in s]).det() >= 0 for s in subsets)


def exact(floats):
    return fmpq_mat([[fmpq(*value.as_integer_ratio()) for value in row] for row in floats])


@pytest.mark.parametrize("size", range(1, 7))
def test_elimination_gives_the_leading_minors(size):
    random = Random(size)
    upper = {pair: [random.randint(1, 9), 1] for pair in combinations(range(size + 1), 2)}
    matrix = [[upper[min(i, j), max(i, j) + 1] for j in range(size)] for i in range(size)]
    for i in range(size):
        matrix[i][i] = [97 + i, 3]
    minors = list(bounding_minors([list(map(arb_poly, row)) for row in matrix], above=False))
    at_five = [[a + 5 * b for a, b in row] for row in matrix]
    assert [p(5) for p in minors] == [
        fmpq_mat([row[:k] for row in at_five[:k]]).det() for k in range(1, size + 1)
    ]


def signs(off_diagonal, above):
    one, huge = arb_poly([arb(1, 1e-9)]), arb_poly([arb(1, 1e-9) * 2**200])
    across = arb_poly([off_diagonal * 2**100])
    with precision(100):
        return [p[0] > 0 for p in bounding_minors([[one, across], [across, huge]], above)]


def test_the_radii_off_the_diagonal_count_at_any_scale(monkeypatch):
    assert signs(arb(0.9, 0.09), above=False) == [True, True]
    assert signs(arb(0.9, 0.11), above=False) == [True, False]
    assert signs(arb(1.1, 0.11), above=True) == [True, True]
    monkeypatch.setattr(definite, "_diagonal", lambda m: [row[i] for i, row in enumerate(m)])
    assert signs(arb(0.9, 0.11), above=False) == [True, True]


def test_balls_agree_with_all_principal_minors():
    random = Random(1)
    for _ in range(200):
        factor = fmpq_mat(3, 4, [random.choice([0, 0, 1, -1, 2]) for _ in range(12)])
        signature = fmpq_mat(3, 3, [1, 0, 0, 0, 1, 0, 0, 0, random.choice([1, -1])])
        matrix = factor.transpose() * signature * factor
        balls = [list(map(arb, row)) for row in matrix.tolist()]
        assert (negative_minor(balls) is None) == is_exactly_semidefinite(matrix)
        assert is_exactly_semidefinite(matrix) or not is_semidefinite(balls)


def nearly_singular(count):
    """Of rank five, up to rounding, and with rows of very different scales."""
    random = np.random.default_rng(2)
    vectors = random.normal(size=(6, 5, count)) * 2.0 ** (-12 * np.arange(6))[:, None, None]
    matrices = np.einsum("ikc,jkc->ijc", vectors, vectors)
    return np.minimum(matrices, matrices.swapaxes(0, 1))[..., None]


def false_successes(matrices):
    passed = np.flatnonzero(factors(rounded_down(matrices)))
    return sum(not is_exactly_semidefinite(exact(matrices[:, :, k, 0])) for k in passed)


def test_a_factorization_after_rounding_down_is_a_proof(monkeypatch):
    matrices = nearly_singular(200)
    assert false_successes(matrices) == 0
    lifted = float_matrices.plus_diagonal(matrices, 1e-10 * float_matrices.diagonal(matrices))
    assert factors(rounded_down(lifted)).all()
    monkeypatch.setattr(float_matrices, "_SLACK", 0)
    assert false_successes(matrices) > 0


def half_is_below(matrices):
    weights = halving(matrices.shape[2] - 1)[0]
    half, wholes = weights @ rounded_down(matrices), list(map(exact, matrices[..., 0].T))
    totals = (
        sum((m * w for m, w in zip(wholes, row, strict=True)), fmpq_mat(6, 6))
        for row in exact(weights).tolist()
    )
    computed = np.minimum(half, half.swapaxes(0, 1))[..., 0].T
    return all(is_exactly_semidefinite(t - exact(c)) for t, c in zip(totals, computed, strict=True))


def test_a_half_is_below_the_exact_one(monkeypatch):
    assert half_is_below(nearly_singular(12))
    monkeypatch.setattr(float_matrices, "_SLACK", 0)
    assert not half_is_below(nearly_singular(12))


@pytest.mark.parametrize(
    ("matrix", "radius", "succeeds"),
    [
        ([[1, 0], [0, 0]], 0, True),
        ([[1, 1e-200], [1e-200, 0]], 0, False),
        ([[1, 0], [0, 0]], 1e-100, False),
        ([[1, 0.9], [0.9, 1]], 0.09, True),
        ([[1, 0.9], [0.9, 1]], 0.11, False),
        ([[1, 0], [0, float("nan")]], 0, False),
    ],
)
def test_zero_rows_underflow_and_radii(matrix, radius, succeeds):
    radii = radius * (1 - np.eye(2))
    assert factors(rounded_down(np.array(matrix, float), radii)) == succeeds
