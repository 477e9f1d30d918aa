"""`navigate`, against verdicts, bisections and differences of the navigator function."""

import json
import signal
from pathlib import Path

import pytest
from flint import fmpq

from diagonal_blocks import InputError, LimitError
from diagonal_blocks.bootstrap import (
    Gap,
    Operator,
    Problem,
    certify,
    from_group,
    load_problem,
    navigate,
    single,
    solve,
    z2_mixed,
)
from diagonal_blocks.bootstrap.searches.navigator import function
from diagonal_blocks.bootstrap.searches.navigator.function import NavigatorFunction, Station
from diagonal_blocks.bootstrap.solvers.builtin.cone import Workshop
from diagonal_blocks.cli.app import run
from tests.runs import commands
from tests.runs.processes import linux_only

ROOT = Path(__file__).parents[4]
FILE = """
d = 3
order = 5
parameters = { s = 2 }
system = { kind = "single", delta_phi = 0.52 }
gap = [{ sector = "even", spin = 0, delta = 3 }]
operator = [{ sector = "even", spin = 0, delta = "s" }]
"""
SCALAR = Problem(
    single("0.52"),
    d=3,
    order=5,
    gaps=[Gap("even", 0, 3)],
    operators=[Operator("even", 0, "s")],
    parameters={"s": 2},
)
SPINNING = Problem(
    single("0.52"), d=3, order=5, gaps=[Gap("even", 2, "t")], parameters={"t": "3.6"}
)
MIXED = Problem(
    z2_mixed("0.53", "1.3", unique_externals=True),
    d=3,
    order=3,
    gaps=[Gap("even", 0, 3), Gap("odd", 0, 3)],
)


@pytest.fixture(scope="module")
def walk(tmp_path_factory):
    return navigate(SCALAR, tmp_path_factory.mktemp("walk"), vary={"s": "0.6:2.5"}, extent=True)


def test_the_extent_is_that_of_the_verdicts(walk):
    low, high = walk.extent["s"]
    assert walk.complete and "true extent is at least this large" in repr(walk)
    beyond = (high - low) / 100
    ends = low - beyond, low, high, high + beyond
    verdicts = [solve(SCALAR.with_parameters(s=s)).verdict for s in ends]
    assert verdicts == ["excluded", "allowed", "allowed", "excluded"]


def test_certify_rechecks_the_points(walk):
    found = certify(walk.directory)
    assert found.proved and len(found.as_json()["points"]) == len(walk.points)


def test_the_picture_has_the_proved_points(walk):
    assert walk.plot().axes[0].get_ylabel() == "navigator function (not proved)"


@pytest.mark.parametrize(
    ("problem", "values", "direction"),
    [
        (SCALAR, {"s": fmpq(2), "delta_phi": fmpq(13, 25), "d": fmpq(3)}, None),
        (SPINNING, {"t": fmpq(18, 5)}, None),
        pytest.param(
            MIXED, {"delta_sigma": fmpq(53, 100)}, (fmpq(1), fmpq(1, 2)), marks=pytest.mark.slow
        ),
    ],
)
def test_the_gradient_is_that_of_the_values(problem, values, direction, monkeypatch):
    monkeypatch.setattr(function, "_RELATIVE", fmpq(1, 10**6))
    at, step = NavigatorFunction(problem, Workshop()).at, fmpq(1, 2000)
    pairs = [
        [Station(values | {name: values[name] + h}, direction) for h in (step, -step)]
        for name in values
    ]
    if direction:
        pairs += [
            [
                Station(values, tuple(x + h * (i == k) for i, x in enumerate(direction)))
                for h in (step, -step)
            ]
            for k in range(2)
        ]
    slopes = [(at(one).value - at(other).value) / float(2 * step) for one, other in pairs]
    assert at(Station(values, direction)).gradient == pytest.approx(slopes, rel=0.02)


@pytest.mark.parametrize(
    ("problem", "name"),
    [
        (SPINNING, "t"),
        (SCALAR.replace(order=6, parameters={"s": "1.7"}), "s"),
        (
            Problem(
                from_group("O(N)", phi=("vector", "0.52")),
                d=3,
                order=3,
                gaps=[Gap("singlet", 0, "x")],
                parameters={"N": 3, "x": "2.2"},
            ),
            "x",
        ),
        pytest.param(
            load_problem(ROOT / "examples/unique.toml"), "delta_epsilon", marks=pytest.mark.slow
        ),
    ],
    ids=["spinning gap", "even order", "group", "unique"],
)
def test_it_walks_from_an_excluded_point_to_an_allowed_one(problem, name, tmp_path):
    assert solve(problem).verdict == "excluded"
    found = navigate(problem, tmp_path, vary=[name])
    assert solve(problem.with_parameters(**found.point)).verdict == "allowed"
    assert "copies" not in repr(found)


def test_a_dead_end_claims_nothing(tmp_path):
    found = navigate(SCALAR, tmp_path, vary={"s": "1.9:2.1"})
    assert not found.found and found.as_json()["point"] is None
    assert "does not show that nothing is allowed" in found.reason


def test_an_extent_that_meets_its_range_says_so(tmp_path):
    found = navigate(
        SCALAR.with_parameters(s="1.4"), tmp_path, vary={"s": "1.39:1.41"}, extent=True
    )
    assert found.found and not found.complete and "reach the end of the range" in found.reason


def command(folder, *flags):
    (path := folder.with_name("problem.toml")).write_text(FILE)
    return ["navigate", str(path), "--vary=s=0.6:2.5", "--extent", "-o", str(folder), *flags]


@linux_only
def test_a_walk_that_is_killed_or_limited_loses_nothing(walk, tmp_path, monkeypatch, capsys):
    folder, seen, at = tmp_path / "out", [], NavigatorFunction.at
    status = commands.run_until(6, commands.kill, command(folder), folder, events="os.rename")
    done = len(json.loads((folder / "walk.json").read_text())["readings"])
    assert status == -signal.SIGKILL and done > 1
    monkeypatch.setattr(NavigatorFunction, "at", lambda *x: seen.append(x) or at(*x))
    assert run(command(folder, "--max-evaluations", str(done + 1))) == 1
    assert f"limit of {done + 1} evaluations" in capsys.readouterr().err and len(seen) == 1
    assert run(command(folder, "--json", "--jobs", "1")) == 0
    data = json.loads(capsys.readouterr().out)
    assert data["found"] and len(seen) == data["evaluations"] - done
    ends = [float(x) for x in walk.extent["s"]]
    assert list(map(float, data["extent"]["s"])) == pytest.approx(ends, abs=0.01)
    assert certify(folder).proved


@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [
        ({"vary": []}, InputError, "vary lists names"),
        ({"vary": ["x"]}, InputError, "cannot vary"),
        ({"vary": ["order"]}, InputError, "whole values"),
        ({"vary": list("abcdefg")}, LimitError, "at most 6"),
        ({"vary": {"s": "3:4"}}, InputError, "must hold the start"),
        ({"vary": ["s"], "max_evaluations": 10**6}, LimitError, "max_evaluations"),
    ],
)
def test_bad_input_is_refused_before_any_work(arguments, error, words, tmp_path):
    with pytest.raises(error, match=words):
        navigate(SCALAR, tmp_path / "out", **arguments)
    assert not (tmp_path / "out").exists()


@pytest.mark.slow
def test_the_ising_model_is_found(tmp_path):
    problem = load_problem(ROOT / "examples/navigate.toml")
    point = navigate(problem, tmp_path, vary=["delta_sigma", "delta_epsilon"]).point
    assert (
        0.517 < float(point["delta_sigma"]) < 0.522 and 1.4 < float(point["delta_epsilon"]) < 1.44
    )
