import os
import re
import sys
from contextlib import suppress

import pytest

from diagonal_blocks import InputError
from diagonal_blocks.runs.progress import progress_bar, status_line


def nested(enabled=True):
    with status_line("outer", enabled) as show, progress_bar("bar", 2, enabled) as advance:
        show("1.4 to 1.5")
        with status_line("inner", enabled) as inner:
            for step in range(10_000):
                inner(f"round {step}")
        advance(1)


def on_a_terminal(monkeypatch, enabled):
    screen, terminal = os.openpty()
    with open(terminal, "w") as stream, monkeypatch.context() as patch:
        patch.setattr(sys, "stderr", stream)
        patch.setattr("diagonal_blocks.runs.progress._PAUSE", 1e9)
        nested(enabled)
    shown = b""
    with suppress(OSError):  # how a terminal says that its last writer has gone
        while chunk := os.read(screen, 4096):
            shown += chunk
    os.close(screen)
    return [frame.strip() for frame in shown.decode().split("\r") if frame]


@pytest.mark.skipif(sys.platform != "linux", reason="reads a pseudo-terminal")
def test_nested_tasks_share_one_line_and_clear_it(monkeypatch):
    frames = on_a_terminal(monkeypatch, True)
    assert any(re.match(r"outer ..:.. 1.4 to 1.5 \| bar", frame) for frame in frames)
    assert any("1/2" in frame and "inner" not in frame for frame in frames)
    assert len(frames) < 20 and frames[-1] == "" and max(map(len, frames)) < 80
    assert on_a_terminal(monkeypatch, False) == []


def test_a_pipe_gets_nothing(capfd):
    nested()
    assert capfd.readouterr() == ("", "")


def test_a_log_gets_whole_lines_as_often_as_it_asks(capfd, monkeypatch):
    monkeypatch.setenv("DIAGONAL_BLOCKS_PROGRESS", "60")
    now = [0]
    monkeypatch.setattr("diagonal_blocks.runs.progress.monotonic", lambda: now[0])
    with status_line("solver", True) as show:
        for now[0] in range(0, 200, 25):
            show(f"round {now[0] // 25}")
    out, err = capfd.readouterr()
    assert not out and [line[-7:] for line in err.splitlines()] == ["round 3", "round 6"]
    nested(enabled=False)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("setting", ["yes", "-1", "nan"])
def test_a_log_needs_a_number_of_seconds(monkeypatch, setting):
    monkeypatch.setenv("DIAGONAL_BLOCKS_PROGRESS", setting)
    with pytest.raises(InputError, match="DIAGONAL_BLOCKS_PROGRESS is the seconds"):
        nested()
