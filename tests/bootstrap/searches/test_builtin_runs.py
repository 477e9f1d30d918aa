"""solve and bisect with the built-in solver: the choice, folders, resuming and the commands."""

import json
import os
import pty
import subprocess
import sys
from decimal import Decimal
from pathlib import Path

import pytest
from flint import fmpq

from diagonal_blocks import BlockError, InputError
from diagonal_blocks.bootstrap import (
    Operator,
    Problem,
    bisect,
    certify,
    load_problem,
    single,
    solve,
)
from diagonal_blocks.bootstrap.model.instance import ConditionId
from diagonal_blocks.bootstrap.solvers.builtin.exploring import Explorer
from diagonal_blocks.bootstrap.solvers.driver import Driver
from diagonal_blocks.cli.app import run

ROOT = Path(__file__).parents[3]
SMALL = Problem(single("0.52"), d=3, order=3, spins="0-6")
SCALARS = {"sector": "even", "spin": 0, "solver": "builtin"}
TEXT = 'd = 3\norder = 3\n[system]\nkind = "single"\ndelta_phi = 0.52\n'


@pytest.fixture
def questions(monkeypatch):
    asked, decide = [], Explorer.decide

    def counted(explorer, *question):
        asked.append(explorer.instance.condition(ConditionId("continuum", "even")).first.delta)
        return decide(explorer, *question)

    monkeypatch.setattr(Explorer, "decide", counted)
    return asked


@pytest.mark.solver
def test_a_released_problem_goes_to_sdpb_if_it_is_there(tmp_path, monkeypatch):
    problem = SMALL.with_gap("even", 0, 2)
    assert solve(problem, tmp_path / "a").solver == "sdpb"
    assert solve(problem).solver == "builtin"
    assert solve(problem.replace(spins="all"), tmp_path / "b").solver == "builtin"
    monkeypatch.setenv("PATH", str(tmp_path))
    again = solve(problem, tmp_path / "a")
    assert (again.solver, again.verdict) == ("builtin", "excluded")
    assert certify(tmp_path / "a").proved


@pytest.mark.parametrize(
    "problem",
    [SMALL, SMALL.with_gap("even", 0, 2), SMALL.replace(objective=Operator("even", 2, 3))],
)
def test_a_decided_run_is_checked_again_and_not_repeated(tmp_path, questions, problem):
    first = solve(problem, tmp_path, solver="builtin")
    questions.clear()
    assert solve(problem, tmp_path, solver="builtin") == first and first.proved
    assert questions == []


def test_a_finer_accuracy_or_a_spoilt_functional_is_solved_again(tmp_path):
    problem = SMALL.replace(objective=Operator("even", 2, 3))
    solve(problem, tmp_path, accuracy="1e-3")
    fine = solve(problem, tmp_path, accuracy="1e-15")
    assert fine.bound - fine.attained < Decimal("1e-15")
    assert (certify(tmp_path).bound, certify(tmp_path, allowed=True).attained) == (
        fine.bound,
        fine.attained,
    )
    path = tmp_path / "functional.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | {"alpha": ["1", "0", "0"]}))
    assert solve(problem, tmp_path, accuracy="1e-15") == fine


def test_the_gap_of_pycftboot_with_both_ends_proved(tmp_path):
    problem = load_problem(ROOT / "examples/scalar-gap.toml")
    found = bisect(problem, tmp_path, between=(1, 2), width="1e-9", **SCALARS)
    assert fmpq(144114, 10**5) < found.allowed < found.excluded < fmpq(144163, 10**5)
    assert found.proved and found.excluded - found.allowed <= fmpq(1, 10**9)
    assert certify(found.directory).problem.threshold("even", 0) == found.excluded
    allowed = json.loads((tmp_path / "bisection.json").read_text())["allowed"]["folder"]
    assert certify(tmp_path / allowed, allowed=True).proved


def test_the_free_scalar_has_the_gap_one(tmp_path):
    problem = Problem(single("1/2"), d=3, order=5)
    found = bisect(problem, tmp_path, between=("0.8", "1.3"), width="0.01", **SCALARS)
    assert found.allowed <= 1 < found.excluded
    assert found.boundary and not found.proved and "boundary" in str(found)


@pytest.mark.parametrize(
    ("between", "message"), [((1, "1.1"), "still allowed"), ((3, 4), "already excluded")]
)
def test_an_interval_that_misses_the_bound(tmp_path, between, message):
    with pytest.raises(BlockError, match=message):
        bisect(SMALL, tmp_path, between=between, width="0.05", **SCALARS)


def test_an_interrupted_bisection_keeps_its_steps(tmp_path, questions, monkeypatch):
    options = {"between": (1, 2), "width": "0.001", **SCALARS}
    whole, step = bisect(SMALL, tmp_path / "whole", **options), Driver.guess
    steps = questions[:-2]

    def interrupted(session, problem):
        if problem.threshold("even", 0) == steps[4]:
            raise KeyboardInterrupt
        return step(session, problem)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Driver, "guess", interrupted)
        bisect(SMALL, tmp_path / "cut", **options)
    questions.clear()
    found = bisect(SMALL, tmp_path / "cut", **options)
    assert (found.allowed, found.excluded) == (whole.allowed, whole.excluded)
    assert questions[:-2] == steps[4:]


@pytest.mark.parametrize("wrong", ["allowed", "excluded"])
def test_no_result_rests_on_a_noted_step(tmp_path, wrong):
    options = {"between": (1, 2), "width": "0.01", **SCALARS}
    right = bisect(SMALL, tmp_path, **options)
    document = json.loads((tmp_path / "steps.json").read_text())
    document["steps"] = dict.fromkeys(document["steps"], wrong)
    (tmp_path / "steps.json").write_text(json.dumps(document))
    assert bisect(SMALL, tmp_path, **options) == right


def test_the_commands(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("gap.toml").write_text(TEXT)
    Path("bound.toml").write_text(TEXT + '[objective]\nkind = "central-charge"\n')
    assert run(["solve", "bound.toml", "-o", "a", "--json", "--accuracy", "1e-6", "-j", "2"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert printed.items() >= {"verdict": "optimal", "proved": True, "solver": "builtin"}.items()
    assert 0 < Decimal(printed["attained"]) - Decimal(printed["bound"]) < Decimal("1e-6")
    assert run(["solve", "bound.toml", "-o", "a"]) == 0
    assert capsys.readouterr().out.startswith("optimal: C_T/C_free >= 0.")
    assert (
        run(
            [
                "bisect",
                "gap.toml",
                "--sector",
                "even",
                "--spin",
                "0",
                "--between",
                "1",
                "2",
                "--width",
                "0.2",
                "-o",
                "b",
                "--json",
            ]
        )
        == 0
    )
    assert (
        json.loads(capsys.readouterr().out).items() >= {"excluded": "1.5", "proved": True}.items()
    )
    assert (
        run(
            [
                "solve",
                "gap.toml",
                "-o",
                "c",
                "--solver",
                "builtin",
                "--sdpb-option",
                "maxIterations=3",
            ]
        )
        == 2
    )
    Path("free.toml").write_text(TEXT.replace("0.52", "0.5").replace("order = 3", "order = 5"))
    assert run(["solve", "free.toml", "-o", "d"]) == 1
    assert "boundary" in capsys.readouterr().err


def test_a_terminal_shows_the_interval(tmp_path):
    (tmp_path / "gap.toml").write_text(TEXT)
    line = "bisect gap.toml --sector even --spin 0 --between 1 2 --width 0.2 -o b"
    screen, terminal = pty.openpty()
    command = [sys.executable, "-m", "diagonal_blocks", *line.split()]
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    with subprocess.Popen(command, cwd=tmp_path, stderr=terminal, env=environment) as process:
        os.close(terminal)
        shown = b""
        with open(screen, "rb", buffering=0) as stream, pytest.raises(OSError):
            while True:  # until the terminal closes
                shown += stream.read(4096)
    assert process.returncode == 0 and b"between 1 and 2" in shown and b"solver" in shown


def test_a_path_in_place_of_a_problem(tmp_path):
    with pytest.raises(InputError, match="load_problem"):
        solve("problem.toml")
    with pytest.raises(InputError, match="load_problem"):
        bisect("problem.toml", tmp_path, between=(1, 2), width=1, **SCALARS)
