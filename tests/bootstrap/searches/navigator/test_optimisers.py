"""The descent and the search for tips, on functions whose islands are known."""

import numpy as np
import pytest

from diagonal_blocks.bootstrap.searches.navigator.descent import descend
from diagonal_blocks.bootstrap.searches.navigator.terrain import Sounding, Terrain
from diagonal_blocks.bootstrap.searches.navigator.tips import find_tips


def terrain(function, start):
    def measure(place):
        assert len(found.soundings) < 100 * len(start)
        steps = np.eye(len(place)) * 1e-9
        slopes = [(function(place + h) - function(place - h)) / 2e-9 for h in steps]
        value = function(place)
        return Sounding(place, value, np.array(slopes) if np.isfinite(value) else 0 * place)

    ones = np.ones(len(start))
    found = Terrain(measure, -5 * ones, 5 * ones, ones / 5)
    with np.errstate(invalid="ignore"):
        found.at(np.array(start, dtype=float))
        descend(found)
    return found


def reached(found):
    find_tips(found, len(found.steps), lambda *_: None)
    places = np.array([each.place for each in found.inside])
    return np.array([places.min(axis=0), places.max(axis=0)])


@pytest.mark.parametrize("seed", range(4))
def test_a_bent_sliver_with_kinks_at_its_tips(seed):
    """Its tips are at x = -1 and 1, and its walls differ in steepness as those of Ising do."""

    def sliver(place):
        x, y = place
        across, half = y - x - 0.1 * x * x, 0.01 * (1 - x * x)
        return max(20 * (across - half), -across - half)

    found = terrain(sliver, [2, -1] + np.random.default_rng(seed).normal(size=2) * 10.0**-seed)
    assert np.allclose(reached(found), [[-1, -0.9], [1, 1.1]], atol=0.02)


@pytest.mark.parametrize("size", [1, 3, 6])
def test_a_slanted_ellipsoid(size):
    turn = np.linalg.qr(np.random.default_rng(size).normal(size=(size, size)))[0]
    axes = turn * np.geomspace(1, 0.03, size)
    found = terrain(lambda x: np.linalg.norm(np.linalg.solve(axes, x)) - 1, [2] * size)
    assert found.inside
    if size < 6:
        half = np.linalg.norm(axes, axis=1)
        assert np.allclose(reached(found) / half, [[-1], [1]], atol=0.02)


@pytest.mark.parametrize("norm", [1, 2])
def test_a_minimum_above_zero_ends_the_descent(norm):
    found = terrain(lambda x: 1 + np.linalg.norm(x - [1, 2], norm) ** norm, [-1, 0])
    assert not found.inside and found.lowest.value < 1.01


def test_the_descent_stays_in_its_box():
    assert terrain(lambda x: 7 + x[0], [0]).lowest.place == pytest.approx([-5], abs=0.02)


def test_a_place_without_a_value_is_avoided():
    assert terrain(lambda x: np.inf if x[0] < -0.1 else np.sqrt(x[0] + 0.2) - 0.4, [4]).inside
