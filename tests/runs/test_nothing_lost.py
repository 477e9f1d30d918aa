"""However a run is stopped, the next one ends with the bytes of an undisturbed run."""

import itertools
import os
import re
import signal
from functools import cache

import pytest

from diagonal_blocks.cli.app import run
from tests.runs import commands, processes
from tests.runs.commands import command, finish, run_until
from tests.runs.processes import contents, linux_only

# XML takes the same path as JSON.
NAMES = [pytest.param(n, marks=[pytest.mark.slow] * n.endswith(".xml")) for n in commands.NAMES]
pytestmark = [linux_only, pytest.mark.parametrize("name", NAMES)]

STATUS = {commands.kill: -signal.SIGKILL, commands.press_ctrl_c: 130, commands.fill_the_disk: 1}


def spin_files(folder):
    paths = (path for path in folder.rglob("*") if re.match(r"spin|abDeriv", path.name))
    return {path: path.stat().st_ino for path in paths}


def check_resumption(name, folder, expected):
    for file, data in contents(folder).items():
        assert data == expected.get(file, data), f"{file} looks finished and is not"
    assert finish(name, folder) == expected
    assert all(any(path.iterdir()) for path in folder.rglob("*") if path.is_dir())


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    return cache(lambda name: finish(name, tmp_path_factory.mktemp("undisturbed") / "out"))


@pytest.fixture
def expected(name, undisturbed):
    assert len(undisturbed(name)) >= 2
    return undisturbed(name)


@pytest.mark.parametrize("action", STATUS)
def test_two_jobs_stopped_midway(name, action, expected, tmp_path, monkeypatch):
    folder = tmp_path / "out"
    step = 6 if name.startswith("pmp") else 3
    arguments = [*command(name, folder), "--jobs", "2"]
    assert run_until(step, action, arguments, folder, events="os.rename") == STATUS[action]
    assert contents(folder) != expected
    hidden = [file for file in contents(folder) if os.path.basename(file).startswith(".")]
    assert len(hidden) == (action is commands.kill)

    finished, written, replace = spin_files(folder), [], os.replace
    monkeypatch.setattr(os, "replace", lambda old, new: (written.append(new), replace(old, new)))
    check_resumption(name, folder, expected)
    assert finished.keys() - set(written), "no finished spin was kept"


@pytest.mark.slow
@pytest.mark.parametrize("action", STATUS)
def test_stopped_before_each_file_operation_in_turn(name, action, expected, tmp_path):
    for step in itertools.count(1):
        folder = tmp_path / f"out-{step}"
        status = run_until(step, action, [*command(name, folder), "--jobs", "1"], folder)
        if status == commands.NEVER_REACHED:
            break
        assert status in (STATUS[action], 0)
        check_resumption(name, folder, expected)
    assert step > 10


def test_the_system_refuses_a_write_half_way_through_a_file(name, expected, tmp_path):
    import resource

    folder, room = tmp_path / "out", max(map(len, expected.values())) - 100
    result = processes.run(
        *command(name, folder),
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)),
    )
    assert result.returncode == 1
    assert re.fullmatch(rf"diagonal-blocks: {folder}/\S+: File too large\n", result.stderr)
    assert not list(folder.rglob(".*"))
    check_resumption(name, folder, expected)


def test_the_number_of_jobs_changes_nothing(name, expected, tmp_path):
    assert finish(name, tmp_path / "out", "--jobs", "3") == expected


@pytest.mark.parametrize("finished", [True, False])
def test_other_parameters_are_refused_and_nothing_is_touched(name, finished, tmp_path, capsys):
    folder = tmp_path / "out"
    if finished:
        finish(name, folder)
    else:
        run_until(3, commands.press_ctrl_c, command(name, folder), folder, events="os.rename")
    before = contents(folder)
    assert run(command(name, folder, bits=192)) == 2
    assert re.search("other parameters.*prec", capsys.readouterr().err)
    assert contents(folder) == before
