"""How solve and bisect drive a solver, against stand-ins that end in every way SDPB can."""

import json
import os
import select
import signal
import subprocess
import sys
import time

import pytest
from flint import fmpq

from diagonal_blocks import BlockError, InputError
from diagonal_blocks.bootstrap import (
    Operator,
    Problem,
    Sdpb,
    bisect,
    read_functional,
    single,
    solve,
)
from diagonal_blocks.bootstrap.functionals import load_solution

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the stand-ins are shell scripts")

PROBLEM = Problem(single("0.52"), d=3, order=3, spins="0-2", poles=2, prec=128)
TEXT = 'd = 3\norder = 3\nspins = "0-2"\npoles = 2\n[system]\nkind = "single"\ndelta_phi = 0.52\n'
COMMAND = [sys.executable, "-c", "from diagonal_blocks.cli.app import main; main()"]
DUAL, PRIMAL = "found dual feasible solution", "found primal feasible solution"
OPTIMAL = "found primal-dual optimal solution"


def report(reason, primal="-1"):
    return f'terminateReason = "{reason}";\nprimalObjective = {primal};\ndualObjective   = -0.25;\n'


def answer(reason, primal="-1"):
    return f"cat > \"$4\" <<'END'\n{report(reason, primal)}y = {{1.5, -2e-3}};\nEND\n"


def script(path, body, usage="--sdpFile --precision --maxIterations --paramFile"):
    path.write_text(
        f'#!/bin/sh\n[ "$1" = --help ] && echo "{usage}" && exit\n'
        f'printf "%s\\n" "${{0##*/}} $*" >> "{path.parent}/calls"\n{body}\n'
    )
    path.chmod(0o755)
    return path


def calls(folder):
    return (folder / "calls").read_text().splitlines()


@pytest.mark.parametrize(
    ("body", "verdict"),
    [
        (answer(DUAL), "excluded"),
        (answer(OPTIMAL), "excluded"),
        (answer(PRIMAL), "allowed"),
        (answer(PRIMAL, primal="3"), "undecided"),
        (answer("maxIterations exceeded"), "undecided"),
        (answer("maxRuntime exceeded"), "undecided"),
        (answer("maxComplementarity exceeded"), "undecided"),
        (answer("dual feasible jump detected"), "undecided"),
        (answer("SIGTERM signal received"), "undecided"),
        (answer(DUAL) + "exit 3", "undecided"),
        (answer(DUAL).replace("-2e-3};", "-2"), "undecided"),
        ("kill -SEGV $$", "undecided"),
        ("exit 0", "undecided"),
    ],
)
def test_only_a_clean_ending_decides(tmp_path, body, verdict):
    # An earlier run in the same folder leaves an answer, which must not be read again.
    solve(PROBLEM, tmp_path / "run", solver=Sdpb(script(tmp_path / "first", answer(DUAL))))
    solution = solve(PROBLEM, tmp_path / "run", solver=Sdpb(script(tmp_path / "sdpb", body)))
    assert solution.verdict == verdict
    assert (tmp_path / "run/functional.json").exists() == (verdict != "undecided")


def test_an_objective_needs_the_optimum(tmp_path):
    problem = PROBLEM.replace(objective=Operator("even", 2, 3))
    found = solve(problem, tmp_path / "a", solver=Sdpb(script(tmp_path / "sdpb", answer(OPTIMAL))))
    assert (found.verdict, str(found.bound)) == ("optimal", "0.25")
    assert load_solution(tmp_path / "a") == (problem, found.alpha)
    found = solve(problem, tmp_path / "b", solver=Sdpb(script(tmp_path / "sdpb", answer(DUAL))))
    assert (found.verdict, found.bound) == ("undecided", None)


def test_options_reach_the_solver_and_a_decided_run_is_kept(tmp_path):
    path, run = script(tmp_path / "sdpb", answer(DUAL)), tmp_path / "a b; $(c)"
    (tmp_path / "options").write_text("precision = 999\n")
    for options in {}, {}, {"maxiterations": 7, "paramFile": tmp_path / "options"}:
        assert solve(PROBLEM, run, solver=Sdpb(path, options)).verdict == "excluded"
    first, second = calls(tmp_path)
    assert "--precision=320" in first and "--maxThreads=1" in first
    assert "--maxIterations=7" in second and "--precision" not in second
    with pytest.raises(InputError, match="other parameters"):
        solve(PROBLEM.with_gap("even", 0, 2), run, solver=Sdpb(path))


def test_mistakes_come_before_any_work(tmp_path):
    path = script(tmp_path / "sdpb", "")
    for solver, message in [
        (Sdpb(tmp_path / "absent"), "apt-get install sdpb"),
        (Sdpb(path, {"maxIteratoins": 1}), "no option 'maxIteratoins'"),
        (Sdpb(path, {"outFile": "x"}), "set by the output folder"),
        (Sdpb(path, launcher="mpirun -n 2"), "no MPI launcher"),
        (Sdpb(path, pmp2sdp=tmp_path / "absent"), "2.7 and later"),
    ]:
        with pytest.raises(BlockError, match=message):
            solve(PROBLEM, tmp_path / "run", solver=solver)
    assert not (tmp_path / "run").exists()


def test_later_versions_convert_and_launch(tmp_path):
    body = f'mkdir "$4"; printf \'2 1\\n1.5\\n-2e-3\\n\\n\' > "$4/y.txt"\n{answer(DUAL)}'
    path = script(tmp_path / "sdpb", body.replace('> "$4" ', '> "$4/out.txt" '), "--sdpDir")
    script(tmp_path / "pmp2sdp", "")
    launcher = script(tmp_path / "mpirun", 'shift 2; exec "$@"')
    run = tmp_path / "run"
    found = solve(PROBLEM, run, solver=Sdpb(path, {"precision": 256}, f"{launcher} -n 4"))
    log = calls(tmp_path)
    assert [line.split()[0] for line in log] == ["mpirun", "pmp2sdp", "mpirun", "sdpb"]
    assert log[1] == f"pmp2sdp --precision=256 --input={run}/pmp.nsv --output={run}/sdp"
    assert log[3].startswith(f"sdpb -s {run}/sdp -o {run}/out --precision=256 ")
    assert "maxThreads" not in log[3]
    assert found.verdict == "excluded"
    assert {fmpq(3, 2), fmpq(-1, 500)} < set(found.alpha)


def test_functionals_from_a_users_own_run(tmp_path):
    (tmp_path / "z.txt").write_text("3 1\n1\n2.5\n-3e1\n\n")
    assert read_functional(tmp_path, PROBLEM) == (1, fmpq(5, 2), -30)
    for text, message in ("3 1\n1\n2\n3\n", "3 numbers where 2"), ("2 1\n1\n2.5", "cut short"):
        (tmp_path / "y.txt").write_text(text)
        with pytest.raises(InputError, match=message):
            read_functional(tmp_path / "y.txt", PROBLEM)


def boundary_at(gap, above=DUAL):
    """A solver that reads the gap from the name of its folder."""
    return (
        'gap=${2%/*}; gap=${gap##*/gap-}\nif awk "BEGIN { exit !($gap > ' + gap + ') }"; then\n'
        f"{answer(above)}else\n{answer(PRIMAL)}fi"
    )


def search(tmp_path, body, between=(1, 2)):
    solver = Sdpb(script(tmp_path / "sdpb", body))
    place = {"sector": "even", "spin": 0, "between": between, "width": "0.05"}
    return bisect(PROBLEM, tmp_path / "run", solver=solver, **place)


def command(tmp_path, body, name, *flags):
    (tmp_path / "problem.toml").write_text(TEXT)
    solver = script(tmp_path / "sdpb", body)
    return [*COMMAND, name, tmp_path / "problem.toml", "-o", tmp_path / "run", "-j", "1", *flags,
            "--sdpb", solver]  # fmt: skip


def test_the_commands(tmp_path):
    line = command(tmp_path, answer("maxIterations exceeded"), "solve", "--json")
    done = subprocess.run([*line, "--sdpb-option", "--maxIterations 3"], capture_output=True)
    assert (done.returncode, json.loads(done.stdout)["verdict"]) == (1, "undecided")
    assert b"maxIterations exceeded" in done.stderr and b"Traceback" not in done.stderr
    assert "--maxIterations=3" in calls(tmp_path)[0]

    (tmp_path / "b").mkdir()
    flags = ["--sector", "EVEN", "--spin", "0", "--between", "1", "2", "--width", "1/4", "--json"]
    printed = subprocess.check_output(command(tmp_path / "b", boundary_at("1.3"), "bisect", *flags))
    assert json.loads(printed).items() >= {"allowed": "1.25", "excluded": "1.5"}.items()


def test_ctrl_c_stops_the_solver_and_its_children(tmp_path):
    # The pipe reads as closed once every process that holds it has ended.
    os.mkfifo(tmp_path / "alive")
    line = command(tmp_path, f'exec 3> "{tmp_path}/alive"; sleep 60 & echo >&3; wait', "solve")
    process = subprocess.Popen(line, stderr=subprocess.PIPE)
    with process, open(tmp_path / "alive") as alive:
        assert alive.readline() == "\n"
        time.sleep(0.1)
        process.send_signal(signal.SIGINT)
        assert b"Traceback" not in process.communicate(timeout=30)[1]
        assert select.select([alive], [], [], 30)[0] and alive.read() == ""
    assert process.returncode == 130
    assert not (tmp_path / "run/functional.json").exists()
