"""Find SDPB and run it. Version 1.0 reads XML; from 2.7 on, pmp2sdp converts JSON for it."""

import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import BinaryIO

from diagonal_blocks.arithmetic.numbers import integer
from diagonal_blocks.bootstrap.problem import Problem
from diagonal_blocks.errors import BlockError, InputError
from diagonal_blocks.limits import MAX_PREC

LOG = "sdpb.log"
_OURS = {"s", "sdpFile", "sdpDir", "o", "outFile", "outDir"}
_MIN_PRECISION = 320  # SDPB starts from errors near 1e40, whatever the accuracy of its input
_HELP_SECONDS = 60
_STOP_SECONDS = 3
_HINT = (
    "Install it with `apt-get install sdpb` or from github.com/davidsd/sdpb, "
    "or name the program with --sdpb PATH"
)


@dataclass(frozen=True)
class Sdpb:
    """Which SDPB to run, and how.

    ``options`` override ours: ``True`` passes a switch and ``False`` withholds an option.
    ``launcher`` is a command such as ``"mpirun -n 4"``, for versions 2 and 3. These also need
    ``pmp2sdp``, which is looked for beside ``path`` and then on PATH.

    >>> from diagonal_blocks.bootstrap import single, solve
    >>> solve(Problem(single(1), d=3, order=3, spins="0"), "run", solver=Sdpb("no-such-solver"))
    Traceback (most recent call last):
    diagonal_blocks.errors.BlockError: cannot find the program 'no-such-solver'. SDPB is needed ...
    """

    path: str | os.PathLike[str] = "sdpb"
    options: Mapping[str, object] = field(default_factory=dict)
    launcher: str | Sequence[str] = ()
    pmp2sdp: str | os.PathLike[str] | None = None
    pmp2sdp_options: Mapping[str, object] = field(default_factory=dict)


@dataclass(frozen=True)
class Installation:
    """A solver that was found, with checked options."""

    sdpb: str
    pmp2sdp: str | None  # None for version 1.0
    launcher: list[str]
    options: dict[str, object]

    @property
    def input_name(self) -> str:
        return "pmp.nsv" if self.pmp2sdp else "pmp.xml"

    @property
    def output_name(self) -> str:
        return "out" if self.pmp2sdp else "pmp.out"

    def settings(self, problem: Problem) -> dict[str, object]:
        """The options that can change the answer."""
        bits = self.options.get("precision") or max(problem.prec, _MIN_PRECISION)
        # A Newton step of full length takes an error to the level of rounding at once, so a tight
        # threshold costs no time, and keeps an error that merely shrinks from passing for zero.
        threshold = f"1e-{int(str(bits)) // 8}"
        ours: dict[str, object] = {
            "precision": bits,
            "primalErrorThreshold": threshold,
            "dualErrorThreshold": threshold,
            "noFinalCheckpoint": True,
        }
        if problem.objective is None:
            ours |= {"findPrimalFeasible": True, "findDualFeasible": True}
        else:
            ours["dualityGapThreshold"] = "1e-20"
        return self._overridden(ours)

    def _overridden(self, ours: dict[str, object]) -> dict[str, object]:
        # SDPB lets the command line override a parameter file, which our defaults must not do.
        if file := self.options.get("paramFile"):
            text = Path(str(file)).read_text(errors="replace")
            names = re.findall(r"(?m)^\s*(\w+)\s*=", text)
            ours = {name: value for name, value in ours.items() if name not in names}
        return ours | self.options

    def commands(self, problem: Problem, folder: Path, threads: int) -> list[list[str]]:
        folder = folder.absolute()
        source, output = str(folder / self.input_name), str(folder / self.output_name)
        options = self.settings(problem)
        if self.pmp2sdp is None:
            options = self._overridden({"maxThreads": threads}) | options
            return [[self.sdpb, "-s", source, "-o", output, *_flags(options)]]
        sdp = str(folder / "sdp")
        bits = options.setdefault("precision", problem.prec)
        convert = {"precision": bits, "input": source, "output": sdp}
        return [
            [*self.launcher, self.pmp2sdp, *_flags(convert)],
            [*self.launcher, self.sdpb, "-s", sdp, "-o", output, *_flags(options)],
        ]


def _flags(options: Mapping[str, object]) -> list[str]:
    return [
        f"--{name}" if value is True else f"--{name}={value}"
        for name, value in options.items()
        if value is not False and value is not None
    ]


def _which(name: str | os.PathLike[str], hint: str) -> str:
    found = shutil.which(os.path.expanduser(name))
    if found is None:
        raise BlockError(f"cannot find the program {os.fspath(name)!r}. {hint}")
    return os.path.abspath(found)


def _help_text(program: str) -> str:
    try:
        done = subprocess.run(
            [program, "--help"],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=_HELP_SECONDS,
            check=False,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise BlockError(f"cannot run {program}: {error}") from error
    return (done.stdout + done.stderr).decode(errors="replace")


def _checked_options(options: Mapping[str, object], help_text: str) -> dict[str, object]:
    known = {name.lower(): name for name in re.findall(r"--(\w+)", help_text)}
    checked: dict[str, object] = {}
    for typed, value in options.items():
        name = known.get(typed.lstrip("-").lower(), typed.lstrip("-"))
        if name in _OURS:
            raise InputError(f"SDPB's option {name} is set by the output folder")
        if not name.isalnum() or ("precision" in known and name not in known.values()):
            raise InputError(f"this SDPB has no option {typed!r}: see sdpb --help")
        if name == "paramFile" and not Path(str(value)).is_file():
            raise InputError(f"SDPB's parameter file {value} does not exist")
        if name == "precision":
            value = integer(value, "SDPB's precision", 64, MAX_PREC)
        checked[name] = value if value is None or isinstance(value, bool) else str(value)
    return checked


def is_installed() -> bool:
    """Whether the default program is on PATH. Nothing is run."""
    return shutil.which(Sdpb().path) is not None


def locate(solver: Sdpb) -> Installation:
    """Find the programs and check the options, before any long work."""
    program = _which(solver.path, f"SDPB is needed to solve. {_HINT}")
    help_text = _help_text(program)
    options = _checked_options(solver.options, help_text)
    try:
        words = solver.launcher
        launcher = shlex.split(words) if isinstance(words, str) else list(words)
    except ValueError as error:
        raise InputError(f"cannot read the launcher {solver.launcher!r}: {error}") from error
    if "sdpDir" not in help_text and solver.pmp2sdp is None:
        if launcher:
            raise InputError(f"{program} is SDPB 1.0, which uses threads and takes no MPI launcher")
        return Installation(program, None, [], options)
    if launcher:
        launcher[0] = _which(launcher[0], "It was given as the MPI launcher")
    beside = shutil.which("pmp2sdp", path=os.path.dirname(program))
    hint = "It comes with SDPB 2.7 and later: name it with --pmp2sdp PATH"
    return Installation(
        program, _which(solver.pmp2sdp or beside or "pmp2sdp", hint), launcher, options
    )


def _stop(process: "subprocess.Popen[bytes]") -> None:
    """End the solver with everything it started, such as the ranks of an MPI job."""
    if sys.platform == "win32":
        process.kill()
        return
    try:
        with suppress(ProcessLookupError, PermissionError, subprocess.TimeoutExpired):
            os.killpg(process.pid, signal.SIGTERM)
            process.wait(_STOP_SECONDS)
    finally:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.SIGKILL)


def _run(command: Sequence[str], log: BinaryIO) -> str | None:
    # The output passes through a pipe so that, even if we are killed outright, the solver ends
    # at the next line that it prints.
    last = b""
    with subprocess.Popen(
        command,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        start_new_session=True,
    ) as process:
        try:
            for line in process.stdout or ():
                log.write(line)
                last = line.strip(b"- \r\n") or last
            status = process.wait()
        except BaseException:
            _stop(process)
            raise
    if status == 0:
        return None
    ending = f"signal {-status}" if status < 0 else f"status {status}"
    return f"{Path(command[0]).name} ended with {ending}: {last.decode(errors='replace')[:200]}"


def run(commands: Sequence[Sequence[str]], folder: Path) -> str | None:
    """Run the commands in turn, into the folder's log. Return what went wrong, if anything."""
    with (folder / LOG).open("wb", buffering=0) as log:
        for command in commands:
            log.write(os.fsencode(f"$ {shlex.join(command)}\n"))
            if failure := _run(command, log):
                return failure
    return None
