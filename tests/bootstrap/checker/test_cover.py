"""The proof that quadratic forms leave no direction, against their values at random directions."""

from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from flint import arb, arb_mat, fmpq

from diagonal_blocks.bootstrap import load_problem
from diagonal_blocks.bootstrap.checker import cover
from diagonal_blocks.bootstrap.checker.cover import halves, orthants, uncovered
from diagonal_blocks.bootstrap.model.reduction import instance_of
from diagonal_blocks.bootstrap.solvers.unique import tiling


def balls(forms):
    return [arb_mat(each.tolist()) for each in forms]


def cones(size, width):
    """For each axis, a form that is positive near it. They cover if the width exceeds size - 1."""
    return np.array([np.diag(np.eye(size)[k] * (width + 1) - 1) for k in range(size)])


@pytest.mark.parametrize("size", [2, 3, 4])
def test_a_cover_is_proved_and_needs_each_of_its_forms(size):
    turn = np.linalg.qr(np.random.default_rng(size).normal(size=(size, size)))[0]
    forms = turn @ cones(size, size - 0.5) @ turn.T
    cells = tiling.tile(forms)
    assert uncovered(size, balls(forms), cells) is None
    assert uncovered(size, balls(forms), cells[:-1]) is not None
    for k in range(size):
        fewer = forms * (np.arange(size) != k)[:, None, None]
        assert uncovered(size, balls(fewer), cells) is not None


@pytest.mark.parametrize("size", [2, 3, 4])
def test_no_steps_prove_forms_that_leave_a_small_hole(size):
    cells = tiling.tile(cones(size, size - 0.5))
    forms = cones(size, size - 1 - 1e-6)
    assert (tiling.values(forms, np.ones(size)) < 0).all()
    assert uncovered(size, balls(forms), cells) is not None
    assert (tiling.values(forms, tiling.tile(forms)) <= 0).all()


def test_many_forms_come_one_by_one_and_are_thinned_out():
    draw, forms, tiles = np.random.default_rng(0), np.empty((0, 3, 3)), tiling.Tiling(3)
    while isinstance(hole := tiles.hole(forms), np.ndarray):
        near = [hole, hole + draw.normal(size=3) / 100]
        forms = np.array([*forms, *(np.outer(x, x) - 0.8 * np.eye(3) for x in near)])
    kept, cells = tiles.reduced()
    assert 12 < len(forms) > len(kept) and uncovered(3, balls(forms[kept]), cells) is None


@pytest.mark.parametrize(
    ("side", "on_identity", "added"), [("upper", 3, 0), ("upper", -3, -1.5), ("lower", 3, 1.5)]
)
def test_the_identity_s_share_of_a_level(side, on_identity, added):
    """For an upper bound a positive identity must not grow with the coefficient."""
    problem = load_problem(Path(__file__).parents[3] / "examples/unique-coefficient.toml")
    claims = SimpleNamespace(matrix=lambda _: [[1, 0], [0, -1]], value=lambda _: arb(on_identity))
    found = cover.form(instance_of(problem.replace(direction=side)), claims, fmpq(2))
    assert found == arb_mat([[1, 0], [0, added - 1]])


def test_the_corners_of_a_cell_are_not_enough():
    form, steps = arb_mat([[1, -2], [-2, 1]]), [{0: fmpq(1)}] * 2
    assert uncovered(2, [form], steps).tolist() == [[1, 0], [0, 1]]


def test_a_weight_is_not_negative_and_a_zero_is_not_positive():
    unit = arb_mat([[1]])
    assert uncovered(1, [unit], [{0: fmpq(1)}]) is None
    for form, weights in (-unit, {0: -1}), (-unit, {}), (unit * arb(1, 1), {0: 1}), (unit, {-1: 1}):
        assert uncovered(1, [form], [{k: fmpq(x) for k, x in weights.items()}]) is not None


@pytest.mark.parametrize("seed", range(5))
def test_the_cells_hold_every_direction_up_to_its_sign(seed):
    draw, cells = np.random.default_rng(seed), orthants(3)
    for _ in range(12):
        cells += halves(cells.pop(draw.integers(len(cells))), *sorted(draw.permutation(3)[:2]))
    corners = np.array([each.tolist() for each in cells], dtype=float)
    for direction in draw.normal(size=(50, 3)):
        shares = direction @ np.linalg.inv(corners)
        assert ((shares >= 0).all(axis=1) | (shares <= 0).all(axis=1)).sum() == 1
