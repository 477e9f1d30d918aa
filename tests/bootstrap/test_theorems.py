"""The theorems in examples/ hold for all spins, and their sentences name their numbers."""

from pathlib import Path

import pytest

from diagonal_blocks.bootstrap import certify, load_problem, solve

FOLDER = Path(__file__).parents[2] / "examples/theorems"
WORDS = {
    "ising-gap": ["no unitary CFT in d = 3", "0.5181489", "delta >= 1.413"],
    "ising-2d-gap": ["no unitary CFT in d = 2", "0.125", "delta >= 1.0001"],
    "stress-tensor": ["lambda^2 <= 0.28388466632", "0.5181489", "delta >= 1.412625"],
    "mixed": ["Z2", "0.5181489", "1.39", "lambda_sigma_sigma_epsilon =", "delta >= 3"],
    "o3": ["O(3)", "0.519", "singlet", "delta >= 1.62"],
}
NAMES = sorted(path.stem for path in FOLDER.glob("*.toml"))


@pytest.mark.parametrize("name", NAMES)
def test_a_stored_theorem(name):
    found = certify(FOLDER / f"{name}.toml", FOLDER / f"{name}.json").as_json()
    assert found["proved"] and found["all_spins"]
    assert [words for words in WORDS[name] if words not in found["statement"]] == []


@pytest.mark.parametrize(("name", "gap"), [("ising-gap", "1.412625"), ("ising-2d-gap", 1)])
def test_its_functional_does_not_exclude_the_ising_model(name, gap):
    problem = load_problem(FOLDER / f"{name}.toml").with_gap("even", 0, gap)
    assert [c.status for c in certify(problem, FOLDER / f"{name}.json").failures] == ["violated"]


@pytest.mark.slow
@pytest.mark.parametrize("name", NAMES)
def test_the_solver_finds_it_again(name):
    solution = solve(load_problem(FOLDER / f"{name}.toml"))
    assert solution.proved and solution.verdict in ("excluded", "optimal")
