"""The theorems in examples/regions/: their covers, and a seeded sample of their boxes."""

import random
from pathlib import Path

import pytest
from flint import fmpq

from diagonal_blocks.bootstrap import load_problem, solve
from diagonal_blocks.bootstrap.box_checker.gaps import around, uncovered
from diagonal_blocks.bootstrap.regions.region_recheck import box_fault
from diagonal_blocks.formats.region_json import read_claim
from tests.bootstrap.regions.test_covering import agrees_at_points, excluded

EXAMPLES = Path(__file__).parents[3] / "examples"


def box(**ends):
    return {x: tuple(fmpq(each, 1000) for each in pair) for x, pair in ends.items()}


THEOREMS = {
    "ising": (
        "island.toml",
        box(delta_sigma=(510, 526), delta_epsilon=(1350, 1470)),
        box(delta_sigma=(517, 522), delta_epsilon=(1400, 1440)),
    ),
    "below-kink": ("regions/below-kink.toml", box(delta_phi=(501, 515)), None),
    "above-kink": ("regions/above-kink.toml", box(delta_phi=(515, 540)), None),
}


def stored(name):
    folder = EXAMPLES / "regions" / name
    return load_problem(folder / "problem.json"), excluded(folder)


@pytest.mark.parametrize("name", THEOREMS)
def test_the_boxes_cover_what_the_manual_says(name):
    (file, window, remaining), (problem, tiles) = THEOREMS[name], stored(name)
    assert problem == load_problem(EXAMPLES / file)
    assert read_claim(EXAMPLES / "regions" / name) == (window, remaining)
    assert around(uncovered(window, [tile.ends for tile in tiles])) == remaining


@pytest.mark.slow
@pytest.mark.parametrize("name", THEOREMS)
@pytest.mark.parametrize("seed", range(3))
def test_a_sample_of_the_boxes(name, seed):
    problem, tiles = stored(name)
    tile = random.Random(seed).choice(tiles)
    assert box_fault(problem, THEOREMS[name][1], tile) is None
    agrees_at_points(problem, [tile], 2, seed)


def test_no_box_stretches_to_the_ising_model():
    problem, tiles = stored("ising")
    ising = {x: (problem.parameters[x],) * 2 for x in tiles[0].ends}
    wider = tiles[0]._replace(ends=around([tiles[0].ends, ising]))
    assert "is not proved" in box_fault(problem, ising, wider)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "phi"),
    [("below-kink", x) for x in ("0.501", "0.508", "0.515")]
    + [("above-kink", x) for x in ("0.515", "0.526", "0.54")],
)
def test_the_curve_is_within_a_hundredth_of_the_bound_at_a_point(name, phi):
    problem = stored(name)[0].with_parameters(delta_phi=phi)
    lower = problem.with_gap("even", 0, problem.threshold("even", 0) - fmpq(1, 100))
    assert solve(lower).verdict == "allowed"
