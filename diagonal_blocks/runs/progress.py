"""One live line on a terminal or in a notebook. A log gets a line now and then, if it asks.

Bars and status lines that are open at once share that line, the outermost first. Nothing here
starts a thread or redirects a stream, because workers are forked while the line is shown.
"""

import math
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from datetime import timedelta
from time import monotonic

from diagonal_blocks.errors import InputError

_LOG = "DIAGONAL_BLOCKS_PROGRESS"  # in the environment: the seconds between two lines of a log
_PAUSE = 0.1  # seconds between two drawings of a status
_BAR = 20  # characters


@dataclass(eq=False)
class _Part:
    label: str
    text: str = ""
    start: float = field(default_factory=monotonic)

    def __str__(self) -> str:
        return " ".join(f"{self.label} {_clock(monotonic() - self.start)} {self.text}".split())


def _clock(seconds: float) -> str:
    return str(timedelta(seconds=int(seconds))).removeprefix("0:")


class _Line:
    def __init__(self, write: Callable[[str], None]) -> None:
        self.write, self.owner, self.drawn = write, os.getpid(), 0.0
        self.parts: list[_Part] = []

    def draw(self) -> None:
        self.drawn = monotonic()
        if self.owner == os.getpid():  # a forked worker leaves the line to its parent
            with suppress(OSError, ValueError):  # a closed terminal must not end the work
                self.write(" | ".join(map(str, self.parts)))


_line: _Line | None = None


def _on_terminal(text: str) -> None:
    """A line that wrapped could not be overwritten, so a long one is cut."""
    room = (os.get_terminal_size(sys.stderr.fileno()).columns or 80) - 1
    sys.stderr.write(f"\r{text[:room].ljust(room)}\r")
    sys.stderr.flush()


def _in_notebook() -> Callable[[str], None]:
    handle = sys.modules["IPython.display"].display({"text/plain": ""}, raw=True, display_id=True)
    return lambda text: handle.update({"text/plain": text}, raw=True)


def _in_log(setting: str) -> Callable[[str], None]:
    try:
        seconds = float(setting)
    except ValueError:
        seconds = math.nan
    if not seconds >= 0:
        raise InputError(f"{_LOG} is the seconds between two lines, such as 60, not {setting!r}")
    written = monotonic()

    def write(text: str) -> None:
        nonlocal written
        if text and monotonic() - written >= seconds:
            written = monotonic()
            print(text, file=sys.stderr, flush=True)

    return write


def _new_line() -> _Line | None:
    if sys.stderr is not None and (setting := os.environ.get(_LOG)):
        return _Line(_in_log(setting))
    shell = sys.modules["IPython"].get_ipython() if "IPython.display" in sys.modules else None
    if hasattr(shell, "kernel"):
        return _Line(_in_notebook())
    return _Line(_on_terminal) if sys.stderr is not None and sys.stderr.isatty() else None


@contextmanager
def _shown(part: _Part, enabled: bool) -> Iterator[_Line | None]:
    global _line
    line = (_line or _new_line()) if enabled else None
    if line is None:
        yield None
        return
    _line = line
    line.parts.append(part)
    try:
        line.draw()
        yield line
    finally:
        line.parts.remove(part)
        line.draw()
        if not line.parts:
            _line = None


@contextmanager
def status_line(label: str, enabled: bool) -> Iterator[Callable[[str], None]]:
    """Yield a function that shows a text after the label and the time elapsed."""
    part = _Part(label)
    with _shown(part, enabled) as line:

        def show(text: str) -> None:
            first, part.text = not part.text, text
            if line is not None and (first or monotonic() - line.drawn >= _PAUSE):
                line.draw()

        yield show


def _bar(done: int, total: int, seconds: float) -> str:
    filled = _BAR * min(done, total) // max(total, 1)
    left = f", {_clock(seconds * (total - done) / done)} left" if 0 < done < total else ""
    return f"[{'#' * filled}{'-' * (_BAR - filled)}] {done}/{total}{left}"


@contextmanager
def progress_bar(label: str, total: int, enabled: bool) -> Iterator[Callable[[int], None]]:
    """Yield a function that takes the number of tasks just finished and redraws the bar."""
    part, done = _Part(label, _bar(0, total, 0)), 0
    with _shown(part, enabled) as line:

        def advance(finished: int) -> None:
            nonlocal done
            done += finished
            if line is not None:
                part.text = _bar(done, total, monotonic() - part.start)
                line.draw()

        yield advance
