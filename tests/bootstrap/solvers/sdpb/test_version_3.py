"""Driving SDPB 2 and 3, against a stand-in that keeps checkpoints and fails as they do."""

import os
import signal
import sys
from contextlib import contextmanager

import pytest

from diagonal_blocks import BlockError, InputError
from diagonal_blocks.bootstrap import Sdpb, solve
from diagonal_blocks.bootstrap.solvers.driver import Driver
from diagonal_blocks.bootstrap.solvers.sdpb import attempts, installation
from diagonal_blocks.bootstrap.solvers.sdpb.rounds import SdpbSession
from diagonal_blocks.cli.app import run
from diagonal_blocks.runs.engine import Engine
from tests.bootstrap.solvers.sdpb.stand_ins import (
    JUNK,
    PROBLEM,
    TEXT,
    executable,
    mpirun,
    runs,
    version_1,
    version_3,
)
from tests.runs.processes import COMMAND, linux_only, living_members, started
from tests.runs.tasks import wait_until

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the stand-ins are scripts")


def starts(folder):
    """How many iterations each run of sdpb found in a checkpoint."""
    return [entry["start"] for entry in runs(folder)]


def arguments(folder, *flags):
    (folder / "problem.toml").write_text(TEXT)
    line = "solve", folder / "problem.toml", "-o", folder / "run", "--sdpb", folder / "sdpb"
    return [*map(str, line), "-j", "1", *flags]


def test_the_parameter_file_sets_the_precision_and_counts_by_its_contents(tmp_path):
    file = tmp_path / "my options"
    solver = Sdpb(version_3(tmp_path), {"paramFile": file})
    for text in "precision=1024 # bits", "# again\nprecision = 1024", "precision=768":
        file.write_text(text)
        assert solve(PROBLEM, tmp_path / "run", solver=solver).proved
    for program in "sdpb", "pmp2sdp":
        assert [each["options"]["precision"] for each in runs(tmp_path, program)] == ["1024", "768"]
    assert runs(tmp_path)[0]["options"]["dualErrorThreshold"] == "1e-128"
    file.write_text("precision=768\nmaxIterations=2")
    assert "maxIterations exceeded" in solve(PROBLEM, tmp_path / "run", solver=solver).reason


def test_empty_values_and_options_of_the_converter(tmp_path):
    version_3(tmp_path)
    flags = "--sdpb-option checkpointDir= --sdpb-option writeSolution= --pmp2sdp-option"
    for option in "outputFormat=json", "zip":
        assert run(arguments(tmp_path, *flags.split(), option)) == 0
    assert (
        runs(tmp_path)[0]["options"].items() >= {"checkpointDir": "", "writeSolution": ""}.items()
    )
    first, second = (entry["options"] for entry in runs(tmp_path, "pmp2sdp"))
    assert (first["outputFormat"], second["zip"]) == ("json", True)
    assert not (tmp_path / "run/sdp.ck").exists()


@pytest.mark.parametrize(("name", "message"), [("zap", "no option 'zap'"), ("output", "is set by")])
def test_a_wrong_option_of_the_converter(tmp_path, name, message):
    with pytest.raises(InputError, match=message):
        installation.locate(Sdpb(version_3(tmp_path), pmp2sdp_options={name: "x"}))


def test_a_folder_with_a_space_in_its_name(tmp_path):
    assert solve(PROBLEM, tmp_path / "my run", solver=Sdpb(version_3(tmp_path))).proved


@pytest.mark.parametrize(
    ("plan", "reason"),
    [
        ({"crash_at": 2}, "sdpb ended with status 1: Error when computing Cholesky decomposition"),
        ({"converter_error": "Unknown key"}, "pmp2sdp ended with status 1: Unknown key"),
    ],
)
def test_an_error_is_reported_by_its_message(tmp_path, plan, reason):
    assert (
        solve(PROBLEM, tmp_path / "run", solver=Sdpb(version_3(tmp_path, **plan))).reason == reason
    )


@pytest.mark.parametrize("on_host", [False, True])
def test_a_solver_that_only_the_launcher_can_reach(tmp_path, monkeypatch, on_host):
    inside = version_3(tmp_path / "image").parent
    enter = executable(tmp_path / "host/enter", f'#!/bin/sh\nPATH={inside} exec "$@"\n')
    if on_host:
        version_1(tmp_path / "host/sdpb", "")
    monkeypatch.setenv("PATH", str(enter.parent))
    assert installation.is_installed() == on_host
    assert solve(PROBLEM, tmp_path / "run", solver=Sdpb(launcher="enter")).proved
    (inside / "pmp2sdp").unlink()
    with pytest.raises(BlockError, match=r"pmp2sdp.*not found"):
        installation.locate(Sdpb(launcher="enter"))


def test_a_run_that_met_a_limit_goes_on_from_there(tmp_path):
    solver = Sdpb(version_3(tmp_path), {"maxIterations": 4})
    verdicts = [solve(PROBLEM, tmp_path / "run", solver=solver).verdict for _ in range(4)]
    assert verdicts == ["undecided", "undecided", "excluded", "excluded"]
    assert starts(tmp_path) == [0, 4, 6]


@pytest.mark.parametrize(("bits", "ranks", "start"), [(320, 4, 4), (512, 4, 0), (320, 2, 0)])
def test_a_checkpoint_is_used_only_if_it_fits(tmp_path, bits, ranks, start):
    path, launcher = version_3(tmp_path), mpirun(tmp_path)
    solve(PROBLEM, tmp_path / "run", solver=Sdpb(path, {"maxIterations": 4}, f"{launcher} -n 4"))
    solver = Sdpb(path, {"precision": bits}, f"{launcher} -n {ranks}")
    assert solve(PROBLEM, tmp_path / "run", solver=solver).proved
    assert starts(tmp_path) == [0, start]
    assert ("Incompatible" in (tmp_path / "run/sdpb.log").read_text()) == (ranks == 2)


@pytest.mark.parametrize("crash_at", [1, 2])
def test_a_failure_with_another_cause_does_not_cost_the_checkpoint(tmp_path, crash_at):
    solve(PROBLEM, tmp_path / "run", solver=Sdpb(version_3(tmp_path), {"maxIterations": 4}))
    found = solve(PROBLEM, tmp_path / "run", solver=Sdpb(version_3(tmp_path, crash_at=crash_at)))
    assert "Cholesky" in found.reason
    assert solve(PROBLEM, tmp_path / "run", solver=Sdpb(version_3(tmp_path))).proved
    assert starts(tmp_path)[-1] == 4


@pytest.mark.parametrize("iterations", [0, 1])
@pytest.mark.parametrize("ranks", [4, 2])
def test_an_interrupted_retry_costs_no_checkpoint(tmp_path, monkeypatch, iterations, ranks):
    def solver(ranks, **options):
        return Sdpb(version_3(tmp_path), options, f"{mpirun(tmp_path)} -n {ranks}")

    def interrupt_the_retry(self):
        is_retry = not (tmp_path / "run/sdp.ck").exists()
        ending = iterate(self) if iterations or not is_retry else None
        if is_retry:
            raise KeyboardInterrupt
        return ending

    solve(PROBLEM, tmp_path / "run", solver=solver(4, maxIterations=4))
    iterate = attempts.Attempts._iterate
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(attempts.Attempts, "_iterate", interrupt_the_retry)
        solve(PROBLEM, tmp_path / "run", solver=solver(2, maxIterations=iterations))
    assert solve(PROBLEM, tmp_path / "run", solver=solver(ranks)).proved
    assert starts(tmp_path)[-1] == (4 if ranks == 4 else iterations)
    assert not list(tmp_path.glob("run/*spare*"))


@pytest.mark.parametrize("crash_at", [1, 3])
def test_a_crash_is_not_hidden_by_the_answer_of_the_timing_run(tmp_path, crash_at):
    solver = Sdpb(version_3(tmp_path, crash_at=crash_at), launcher=f"{mpirun(tmp_path)} -n 2")
    reason = solve(PROBLEM, tmp_path / "run", solver=solver).reason
    assert reason == "sdpb ended with status 1: Error when computing Cholesky decomposition"
    assert not (tmp_path / "run/out").exists()


def test_a_checkpoint_of_unknown_origin_is_refused(tmp_path):
    (tmp_path / "run/sdp.ck").mkdir(parents=True)
    with pytest.raises(InputError, match=r"already holds sdp\.ck"):
        solve(PROBLEM, tmp_path / "run", solver=Sdpb(version_3(tmp_path)))


@pytest.mark.parametrize(
    ("warm", "changes", "expected"),
    [
        ({}, {}, [0, 6]),
        ({}, {"poles": 3}, [0, 0]),
        ({"reason": "maxComplementarity exceeded", "y": JUNK}, {}, [0, 6, 0]),
        ({"crash_at": 2}, {}, [0, 6, 0]),
    ],
)
def test_a_warm_start_never_costs_the_verdict(tmp_path, warm, changes, expected):
    solver = installation.locate(Sdpb(version_3(tmp_path, warm=warm)))
    Driver(SdpbSession(solver), Engine()).solve(PROBLEM, tmp_path / "a")
    nearby = PROBLEM.with_gap("even", 0, "1.9").replace(**changes)
    assert (
        Driver(SdpbSession(solver, tmp_path / "a"), Engine()).solve(nearby, tmp_path / "b").proved
    )
    assert starts(tmp_path) == expected


def test_the_iteration_and_the_gap_are_shown(tmp_path, monkeypatch):
    shown = []
    line = contextmanager(lambda _label, enabled: (yield shown.append if enabled else None))
    monkeypatch.setattr(attempts, "status_line", line)
    solve(PROBLEM, tmp_path / "run", solver=Sdpb(version_3(tmp_path)), progress=True)
    assert shown[:2] == ["iteration 1, duality gap 0.999", "iteration 2, duality gap 0.998"]


@linux_only
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_signal_ends_the_solver_too_and_the_same_command_goes_on(tmp_path, number):
    version_3(tmp_path, pause_at=5)
    paused = tmp_path / "paused"
    with started([*COMMAND, *arguments(tmp_path)]) as process:
        wait_until(lambda: paused.exists() and paused.read_text())
        process.send_signal(number)
        assert "Traceback" not in process.communicate(timeout=60)[1]
    assert process.returncode == (130 if number == signal.SIGINT else -number)
    wait_until(lambda: not living_members(int(paused.read_text())))
    assert not (tmp_path / "run/functional.json").exists()
    version_3(tmp_path)
    assert run(arguments(tmp_path)) == 0
    # After kill -9 the solver saves its state only if it does so before its output closes.
    assert starts(tmp_path) == [0, 5] or (number == signal.SIGKILL and starts(tmp_path) == [0, 0])


@linux_only
def test_ctrl_c_stops_the_children_of_the_solver(tmp_path):
    body = f'sleep 600 & echo $$ > "{tmp_path}/group"; wait'
    version_1(tmp_path / "sdpb", body)
    group = tmp_path / "group"
    with started([*COMMAND, *arguments(tmp_path)]) as process:
        wait_until(lambda: group.exists() and group.read_text())
        assert len(living_members(int(group.read_text()))) == 2
        os.kill(process.pid, signal.SIGINT)
        assert process.wait(timeout=60) == 130
    wait_until(lambda: not living_members(int(group.read_text())))
