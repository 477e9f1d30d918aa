"""However `solve` is stopped, the next run ends with the files of an undisturbed one."""

import itertools
import signal

import pytest

from diagonal_blocks.cli.app import run
from tests.bootstrap.solvers.sdpb import stand_ins
from tests.runs import commands
from tests.runs.processes import contents, linux_only
from tests.support import slowly

pytestmark = linux_only
STATUS = {commands.kill: -signal.SIGKILL, commands.press_ctrl_c: 130, commands.fill_the_disk: 1}


@pytest.fixture
def arguments(version, tmp_path):
    (tmp_path / "problem.toml").write_text(stand_ins.TEXT)
    if version == 1:
        solver = stand_ins.version_1(tmp_path / "sdpb", stand_ins.answer(stand_ins.DUAL))
    else:
        solver = stand_ins.version_3(tmp_path)
    line = ["solve", str(tmp_path / "problem.toml"), "--sdpb", str(solver)]
    return lambda folder, jobs="1": [*line, "-o", str(folder), "--jobs", jobs]


def finish(arguments, folder):
    assert run(arguments(folder)) == 0
    return {name: data for name, data in contents(folder).items() if name != "sdpb.log"}


@pytest.mark.parametrize("version", [*slowly(1), 3])
@pytest.mark.parametrize("action", STATUS)
def test_two_jobs_stopped_midway(action, arguments, tmp_path):
    expected, folder = finish(arguments, tmp_path / "undisturbed"), tmp_path / "out"
    status = commands.run_until(5, action, arguments(folder, "2"), folder, events="os.rename")
    assert status == STATUS[action]
    assert not (folder / "functional.json").exists()
    assert finish(arguments, folder) == expected


@pytest.mark.slow
@pytest.mark.parametrize(
    ("version", "action"), [*((1, each) for each in STATUS), (3, commands.kill)]
)
def test_stopped_before_each_file_operation_in_turn(action, arguments, tmp_path):
    expected = finish(arguments, tmp_path / "undisturbed")
    for step in itertools.count(1):
        folder = tmp_path / f"out-{step}"
        status = commands.run_until(step, action, arguments(folder), folder)
        if status == commands.NEVER_REACHED:
            break
        assert status != 0 or "functional.json" in contents(folder)
        assert contents(folder).get("functional.json") in (None, expected["functional.json"])
        assert finish(arguments, folder) == expected, step
    assert step > 20


@pytest.mark.slow
def test_a_bisection_killed_before_each_rename_keeps_its_warm_starts(tmp_path):
    (tmp_path / "problem.toml").write_text(stand_ins.TEXT)
    solver = stand_ins.version_3(tmp_path, reason=stand_ins.PRIMAL)
    line = ["bisect", str(tmp_path / "problem.toml"), "--sdpb", str(solver), "--jobs", "1"]
    line += ["--sector", "even", "--spin", "0", "--between", "1.5", "1.75", "--width", "1", "-o"]
    for step in itertools.count(1):
        folder = tmp_path / f"out-{step}"
        (tmp_path / "runs").write_text("")
        status = commands.run_until(step, commands.kill, [*line, str(folder)], folder, "os.rename")
        assert run([*line, str(folder)]) == 0
        starts = [entry["start"] for entry in stand_ins.runs(tmp_path)]
        assert starts[0] == 0 and set(starts[1:]) == {6}, step
        if status == commands.NEVER_REACHED:
            break
    assert step > 10


@pytest.mark.parametrize("version", [3])
def test_a_kill_after_the_solver_has_ended_does_not_repeat_its_work(arguments, tmp_path):
    folder = tmp_path / "out"
    status = commands.run_until(1, commands.kill, arguments(folder), folder / ".functional.json")
    assert status == -signal.SIGKILL
    assert "functional.json" in finish(arguments, folder)
    assert len(stand_ins.runs(tmp_path)) == 1
