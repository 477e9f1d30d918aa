"""The verdict, against stand-ins for SDPB 1.0 that end in every way it can."""

import json
import subprocess
import sys
from decimal import Decimal

import pytest
from flint import fmpq

from diagonal_blocks import BlockError, InputError
from diagonal_blocks.bootstrap import Operator, Sdpb, certify, read_functional, solve
from diagonal_blocks.bootstrap.functionals import load_solution
from diagonal_blocks.bootstrap.solvers.driver import Driver
from diagonal_blocks.bootstrap.solvers.sdpb import installation
from diagonal_blocks.bootstrap.solvers.sdpb.rounds import SdpbSession
from diagonal_blocks.runs.engine import Engine
from tests.bootstrap.solvers.sdpb.stand_ins import (
    DUAL,
    JUNK,
    OPTIMAL,
    PRIMAL,
    PROBLEM,
    TEXT,
    answer,
    calls,
    executable,
    version_1,
)
from tests.runs.processes import COMMAND

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the stand-ins are shell scripts")

LIMITS = ["maxIterations exceeded", "maxRuntime exceeded", "maxComplementarity exceeded"]
PRIMAL_JUMP, DUAL_JUMP = "primal feasible jump detected", "dual feasible jump detected"


def solve_with(body, folder, problem=PROBLEM, name="sdpb"):
    return solve(problem, folder / "run", solver=Sdpb(version_1(folder / name, body)))


@pytest.mark.parametrize(
    "body",
    [answer(reason) for reason in (DUAL, OPTIMAL, PRIMAL, PRIMAL_JUMP, DUAL_JUMP, *LIMITS)]
    + [answer(DUAL) + "exit 3"],
)
def test_a_functional_that_is_proved_excludes_whatever_the_ending(tmp_path, body):
    found = solve_with(body, tmp_path)
    assert (found.verdict, found.proved, found.solver) == ("excluded", True, "sdpb")
    assert load_solution(tmp_path / "run") == (PROBLEM, found.alpha)


@pytest.mark.parametrize(
    ("body", "verdict", "words"),
    [
        (answer(PRIMAL, JUNK), "allowed", "no proof"),
        (answer(PRIMAL_JUMP, JUNK), "allowed", "no proof"),
        (answer(PRIMAL, JUNK, "-1e-20"), "allowed", "no proof"),
        (answer(PRIMAL, JUNK, "3"), "undecided", "not negative beyond its error"),
        (answer(PRIMAL, JUNK, "0", "0"), "undecided", "not negative beyond its error"),
        (answer(PRIMAL, JUNK, "-5.3e-47", "5.7e-49"), "undecided", "not negative beyond its error"),
        (answer(PRIMAL, JUNK, "-1e-35", "1e-41"), "undecided", "not negative beyond its error"),
        (answer(PRIMAL, ["1e45", "1"], "-1e-20"), "undecided", "not negative beyond its error"),
        (answer(PRIMAL, JUNK) + "exit 3", "undecided", "status 3"),
        *(
            (answer(end, JUNK), "undecided", "checker refuted")
            for end in (DUAL, DUAL_JUMP, OPTIMAL)
        ),
        *((answer(limit, JUNK), "undecided", limit) for limit in LIMITS),
        (answer(DUAL).replace("616};", ""), "undecided", "cut short"),
        ("kill -SEGV $$", "undecided", "signal 11"),
        ("echo ERROR: bad value; echo; echo Options; exit 1", "undecided", "status 1: bad value"),
        ("exit 0", "undecided", "no usable answer"),
    ],
)
def test_without_a_proved_functional(tmp_path, body, verdict, words):
    # An earlier run in the same folder leaves an answer, which must not be read again.
    solve_with(answer(DUAL), tmp_path, name="first")
    found = solve_with(body, tmp_path)
    assert (found.verdict, found.proved) == (verdict, False)
    assert words in found.reason
    assert (tmp_path / "run/functional.json").exists() == (verdict != "undecided")


def test_an_optimum_that_the_checker_refutes_is_an_estimate(tmp_path):
    problem = PROBLEM.replace(objective=Operator("even", 2, 3))
    found = solve_with(answer(OPTIMAL, JUNK), tmp_path, problem)
    assert (found.verdict, found.bound, found.proved) == ("optimal", Decimal("0.25"), False)
    assert "checker refuted" in found.reason and "margin" in found.reason
    assert not certify(found.directory).proved
    found = solve_with(answer(DUAL, JUNK), tmp_path, problem, "other")
    assert (found.verdict, found.bound) == ("undecided", None)


def test_a_stored_verdict_is_checked_again(tmp_path):
    assert solve_with(answer(DUAL), tmp_path).proved
    output = tmp_path / "run/pmp.out"
    output.write_text(output.read_text().replace("190.11", "1.5"))
    assert solve_with(answer(DUAL, JUNK), tmp_path).verdict == "undecided"


def test_a_folder_of_the_first_release_is_not_solved_again(tmp_path):
    solve_with(answer(DUAL), tmp_path)
    (tmp_path / "run/sdpb-state.json").unlink()
    stored = json.loads((tmp_path / "run/functional.json").read_text())
    stored["solver"]["options"]["noFinalCheckpoint"] = True
    (tmp_path / "run/functional.json").write_text(json.dumps(stored))
    for _ in range(2):
        assert solve_with("exit 1", tmp_path).proved
    assert len(calls(tmp_path)) == 1


@pytest.mark.parametrize(("step", "verdict"), [("0.7", "undecided"), ("1", "allowed")])
def test_version_1_must_take_a_full_step_from_another_problems_checkpoint(tmp_path, step, verdict):
    # Its primal error does not show that the checkpoint solves other equations than these.
    row = f"  1  00:00:00  1.0e+40  -1.0e+20  +0.0e+00  1.0e+00  +1.0e-70  +1.7e+21  {step} 0.6 0.3"
    warm = f"echo 'Loading checkpoint from : x'; echo '{row}  2/2'\n{answer(PRIMAL, JUNK)}"
    body = f'if [ -e "${{2%xml}}ck" ]; then\n{warm}else\ntouch "${{2%xml}}ck"\n{answer(DUAL)}fi'
    solver = installation.locate(Sdpb(version_1(tmp_path / "sdpb", body)))
    Driver(SdpbSession(solver), Engine()).solve(PROBLEM, tmp_path / "a")
    lower = PROBLEM.with_gap("even", 0, "1.5")
    assert (
        Driver(SdpbSession(solver, tmp_path / "a"), Engine()).solve(lower, tmp_path / "b").verdict
        == verdict
    )


def test_options_reach_the_solver_and_a_decided_run_is_kept(tmp_path):
    path, run = version_1(tmp_path / "sdpb", answer(DUAL)), tmp_path / "a b; $(c)"
    (tmp_path / "options").write_text("precision = 999\n")
    for options in {}, {}, {"maxiterations": 7, "paramFile": tmp_path / "options"}:
        assert solve(PROBLEM, run, solver=Sdpb(path, options)).verdict == "excluded"
    first, second = calls(tmp_path)
    assert "--precision=320" in first and "--maxThreads=1" in first
    assert "--maxIterations=7" in second and "--precision" not in second
    with pytest.raises(InputError, match="other parameters"):
        solve(PROBLEM.with_gap("even", 0, 3), run, solver=Sdpb(path))


def test_mistakes_come_before_any_work(tmp_path):
    path = version_1(tmp_path / "sdpb", "")
    broken = "#!/bin/sh\necho 'error while loading shared libraries: libEl.so' >&2; exit 127"
    (tmp_path / "options").write_text("precision = many\n")
    for solver, message in [
        (Sdpb(tmp_path / "absent"), "apt-get install sdpb"),
        (Sdpb(executable(tmp_path / "broken", broken)), "status 127: error while.*libEl.so"),
        (Sdpb(executable(tmp_path / "other", "#!/bin/sh\necho hello")), "is not SDPB"),
        (Sdpb(path, {"maxIteratoins": 1}), "no option 'maxIteratoins'"),
        (Sdpb(path, {"outFile": "x"}), "set by the output folder"),
        (Sdpb(path, {"paramFile": tmp_path / "options"}), "SDPB's precision"),
        (Sdpb(path, launcher="env"), "is SDPB 1.0.*no MPI launcher"),
        (Sdpb(path, launcher=f"{tmp_path}/absent -n 2"), "cannot find.*launcher"),
        (Sdpb(path, pmp2sdp=tmp_path / "absent"), "2.7 and later"),
        (Sdpb(path, pmp2sdp_options={"zip": True}), "2.7 and later"),
    ]:
        with pytest.raises(BlockError, match=message):
            solve(PROBLEM, tmp_path / "run", solver=solver)
    assert not (tmp_path / "run").exists()


def test_a_program_that_never_answers(tmp_path, monkeypatch):
    monkeypatch.setattr(installation, "_HELP_SECONDS", 0.1)
    with pytest.raises(BlockError, match="gave no answer"):
        installation.locate(Sdpb(executable(tmp_path / "sdpb", "#!/bin/sh\nsleep 600")))


def test_functionals_from_a_users_own_run(tmp_path):
    (tmp_path / "z.txt").write_text("3 1\n1\n2.5\n-3e1\n\n")
    assert read_functional(tmp_path, PROBLEM) == (1, fmpq(5, 2), -30)
    for text, message in ("3 1\n1\n2\n3\n", "3 numbers where 2"), ("2 1\n1\n2.5", "cut short"):
        (tmp_path / "y.txt").write_text(text)
        with pytest.raises(InputError, match=message):
            read_functional(tmp_path / "y.txt", PROBLEM)


def command(tmp_path, body, name, *flags):
    (tmp_path / "problem.toml").write_text(TEXT)
    solver = version_1(tmp_path / "sdpb", body)
    return [*COMMAND, name, tmp_path / "problem.toml", "-o", tmp_path / "run", "-j", "1", *flags,
            "--sdpb", solver]  # fmt: skip


def test_the_commands(tmp_path):
    line = command(tmp_path, answer("maxIterations exceeded", JUNK), "solve", "--json")
    done = subprocess.run([*line, "--sdpb-option", "--maxIterations 3"], capture_output=True)
    assert (done.returncode, json.loads(done.stdout)["verdict"]) == (1, "undecided")
    assert b"maxIterations exceeded" in done.stderr and b"Traceback" not in done.stderr
    assert "--maxIterations=3" in calls(tmp_path)[0]

    (tmp_path / "b").mkdir()
    flags = ["--sector", "EVEN", "--spin", "0", "--between", "1", "2", "--width", "1/4", "--json"]
    printed = subprocess.check_output(command(tmp_path / "b", answer(PRIMAL), "bisect", *flags))
    assert json.loads(printed).items() >= {"allowed": "1.5", "excluded": "1.75"}.items()
