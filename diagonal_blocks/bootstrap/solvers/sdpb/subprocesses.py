"""Run one program so that it never outlives us, and has time to save its state when we stop."""

import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NoReturn

from diagonal_blocks.errors import BlockError

Listener = Callable[[bytes], None]

_STOP_SECONDS = 5
# The read returns only when our end of the pipe closes, which even kill -9 brings about.
_WATCHDOG = 'read _; kill -s TERM -- "-$0" && sleep 1 && kill -s KILL -- "-$0"'


class _Terminated(BaseException):
    """We received SIGTERM."""


def _raise_terminated(*_: object) -> NoReturn:
    raise _Terminated


@contextmanager
def _sigterm_postponed() -> Iterator[None]:
    """Let a batch system's SIGTERM end us only once the block has been left.

    Otherwise SDPB loses its standard output, and dies of that before it saves a checkpoint.
    """
    in_charge = threading.current_thread() is threading.main_thread()
    if not in_charge or signal.getsignal(signal.SIGTERM) != signal.SIG_DFL:
        yield
        return
    signal.signal(signal.SIGTERM, _raise_terminated)
    try:
        yield
    except _Terminated:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        signal.raise_signal(signal.SIGTERM)
        raise
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)


@contextmanager
def _watched(group: int) -> Iterator[None]:
    """End the process group if we die inside the block."""
    if sys.platform == "win32":
        yield
        return
    with subprocess.Popen(
        ["/bin/sh", "-c", _WATCHDOG, str(group)],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
    ) as watchdog:
        try:
            yield
        finally:
            watchdog.kill()


def _stop(process: "subprocess.Popen[bytes]", seconds: float, listen: Listener) -> None:
    """End the program with everything it started, such as the ranks of an MPI job."""
    if sys.platform == "win32":
        process.kill()
        return
    try:
        with suppress(OSError, subprocess.TimeoutExpired):
            os.killpg(process.pid, signal.SIGTERM)
            for line in process.communicate(timeout=seconds)[0].splitlines(keepends=True):
                listen(line)
    finally:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.SIGKILL)


def _start(command: Sequence[str], place: Path | None) -> "subprocess.Popen[bytes]":
    try:
        return subprocess.Popen(
            command,
            cwd=place,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            start_new_session=True,
        )
    except OSError as error:
        raise BlockError(f"cannot run {command[0]}: {error.strerror}") from error


def output_within(command: Sequence[str], seconds: float | None) -> tuple[int, bytes]:
    """The exit status and the output of a short command."""
    with _start(command, None) as process:
        try:
            output = process.communicate(timeout=seconds)[0]
        except BaseException as error:
            _stop(process, _STOP_SECONDS, lambda _line: None)
            if isinstance(error, subprocess.TimeoutExpired):
                raise BlockError(f"{command[0]} gave no answer in {seconds} seconds") from error
            raise
    return process.returncode, output


def run(command: Sequence[str], listen: Listener, place: Path | None = None) -> int:
    """Hand each line of the output to `listen`, and return the exit status."""
    heard, longest_silence = time.monotonic(), 0.0
    with _sigterm_postponed(), _start(command, place) as process, _watched(process.pid):
        try:
            for line in process.stdout or ():
                listen(line)
                longest_silence = max(longest_silence, time.monotonic() - heard)
                heard = time.monotonic()
            return process.wait()
        except BaseException:
            # SDPB 3 finishes its iteration before it saves. A second interruption cuts this short.
            iteration = max(longest_silence, time.monotonic() - heard)
            _stop(process, _STOP_SECONDS + 2 * iteration, listen)
            raise
