"""Find SDPB and say how to call it. Version 1.0 reads XML; from 2.7 on, pmp2sdp converts JSON."""

import os
import shlex
import shutil
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from diagonal_blocks.bootstrap.model.problem import Problem
from diagonal_blocks.bootstrap.solvers.sdpb import settings, subprocesses
from diagonal_blocks.bootstrap.solvers.sdpb.settings import Options
from diagonal_blocks.errors import BlockError, InputError
from diagonal_blocks.formats.sdpb_log import Transcript

LOG = "sdpb.log"
_OURS = {"s", "sdpFile", "sdpDir", "o", "outFile", "outDir"}
_CONVERTER_OURS = {"i", "input", "o", "output", "p", "precision"}
_CHECKPOINT_PLACES = ("checkpointFile", "checkpointDir", "initialCheckpointDir")
_MIN_PRECISION = 320  # SDPB starts from errors near 1e40, whatever the accuracy of its input
_HELP_SECONDS = 60
_HINT = (
    "SDPB is needed to solve. Install it with `apt-get install sdpb` or from "
    "github.com/davidsd/sdpb, or name the program with --sdpb PATH"
)
_CONVERTER_HINT = "It comes with SDPB 2.7 and later: name it with --pmp2sdp PATH"


@dataclass(frozen=True)
class Sdpb:
    """Which SDPB to run, and how.

    ``options`` override ours: ``True`` passes a switch and ``False`` withholds an option.
    ``launcher`` is a command such as ``"mpirun -n 4"``, for versions 2 and 3. These also need
    ``pmp2sdp``, which is looked for beside ``path`` and then on PATH, and which takes
    ``pmp2sdp_options``.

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
    options: Options
    pmp2sdp_options: Options = field(default_factory=dict)

    @property
    def input_name(self) -> str:
        return "pmp.nsv" if self.pmp2sdp else "pmp.xml"

    @property
    def output_name(self) -> str:
        return "out" if self.pmp2sdp else "pmp.out"

    @property
    def checkpoint_name(self) -> str | None:
        """SDPB's default place for checkpoints, or None if the user looks after them."""
        stated = self._file_options() | self.options
        if any(settings.is_given(stated.get(name)) for name in _CHECKPOINT_PLACES):
            return None
        return "sdp.ck" if self.pmp2sdp else "pmp.ck"

    def _file_options(self) -> Options:
        file = self.options.get("paramFile")
        return settings.read_parameter_file(Path(str(file))) if file else {}

    def _overridden(self, ours: Options) -> Options:
        # SDPB lets the command line override a parameter file, which our defaults must not do.
        in_file = self._file_options()
        return {name: value for name, value in ours.items() if name not in in_file} | self.options

    def precision(self, problem: Problem) -> int:
        stated = (self._file_options() | self.options).get("precision")
        return settings.read_precision(stated or max(problem.prec, _MIN_PRECISION))

    def deciding_options(self, problem: Problem) -> Options:
        bits = self.precision(problem)
        # A Newton step of full length takes an error to the level of rounding at once, so a tight
        # threshold costs no time, and keeps an error that merely shrinks from passing for zero.
        threshold = f"1e-{bits // 8}"
        ours: Options = {
            "precision": bits,
            "primalErrorThreshold": threshold,
            "dualErrorThreshold": threshold,
        }
        if problem.target is None:
            ours |= {"findPrimalFeasible": True, "findDualFeasible": True}
        else:
            ours["dualityGapThreshold"] = "1e-20"
        return self._overridden(ours)

    def method(self, problem: Problem) -> dict[str, object]:
        """All that can change the answer, as JSON data."""
        further = {"parameter_file": self._file_options(), "pmp2sdp_options": self.pmp2sdp_options}
        return {"program": self.sdpb, "options": self.deciding_options(problem)} | {
            name: options for name, options in further.items() if options
        }

    def working_folder(self, folder: Path) -> Path | None:
        """Where the programs start: in the run's folder, if they could not read its path."""
        return folder if settings.needs_quotes(str(folder.absolute())) else None

    def _path(self, folder: Path, name: str) -> str:
        return name if self.working_folder(folder) else str(folder.absolute() / name)

    def conversion(self, problem: Problem, folder: Path) -> list[str] | None:
        """The command that runs pmp2sdp, if this version needs it."""
        if self.pmp2sdp is None:
            return None
        options: Options = {
            "precision": self.precision(problem),
            "input": self._path(folder, self.input_name),
            "output": self._path(folder, "sdp"),
        }
        return [*self.launcher, self.pmp2sdp, *settings.flags(options | self.pmp2sdp_options, "\\")]

    def command(self, problem: Problem, folder: Path, threads: int) -> list[str]:
        # Version 1.0 saves nothing when it is stopped, so it has to save often.
        ours: Options = {} if self.pmp2sdp else {"maxThreads": threads, "checkpointInterval": 60}
        if self.checkpoint_name is None:
            ours["noFinalCheckpoint"] = True  # the next problem would start from it
        options = self._overridden(ours) | self.deciding_options(problem)
        source = self._path(folder, "sdp" if self.pmp2sdp else self.input_name)
        files = ["-s", source, "-o", self._path(folder, self.output_name)]
        escape = "\\" if self.pmp2sdp else "&"
        return [*self.launcher, self.sdpb, *files, *settings.flags(options, escape)]


def _on_path(name: str | os.PathLike[str]) -> str | None:
    found = shutil.which(os.path.expanduser(name))
    return found and os.path.abspath(found)


def _required(name: str | os.PathLike[str], hint: str) -> str:
    if found := _on_path(name):
        return found
    raise BlockError(f"cannot find the program {os.fspath(name)!r}. {hint}")


def _usage(launcher: Sequence[str], program: str) -> str:
    command = [*launcher, program, "--help"]
    # A launcher may have to wait in a queue, as it will for the solve.
    status, output = subprocesses.output_within(command, None if launcher else _HELP_SECONDS)
    if status:
        transcript = Transcript()
        for line in output.splitlines():
            transcript.read(line)
        raise BlockError(transcript.failure(f"`{shlex.join(command)}`", status))
    return output.decode(errors="replace")


def _first_that_runs(
    names: Sequence[str], launcher: Sequence[str], hint: str, sign: str = ""
) -> tuple[str, str]:
    """The first program that answers --help, if possible with `sign` in it, and that answer.

    A launcher may lead into a container, where the names mean other files than they do here.
    """
    found = [path for name in names if (path := _on_path(name))]
    candidates = [*found, *names] if launcher else found[:1] or [_required(names[-1], hint)]
    answers, failures = [], []
    for program in dict.fromkeys(candidates):
        try:
            answers.append((program, _usage(launcher, program)))
        except BlockError as error:
            failures.append(str(error))
        if answers and sign in answers[-1][1]:
            return answers[-1]
    if not answers:
        raise BlockError(failures[0] if found else f"{failures[-1]}. {hint}")
    return answers[0]


def _read_launcher(words: str | Sequence[str]) -> list[str]:
    try:
        launcher = shlex.split(words) if isinstance(words, str) else list(words)
    except ValueError as error:
        raise InputError(f"cannot read the launcher {words!r}: {error}") from error
    if launcher:
        hint = "It was given as the launcher for SDPB 2 or 3; version 1.0 takes no MPI launcher"
        launcher[0] = _required(launcher[0], hint)
    return launcher


def _converter(solver: Sdpb, program: str, launcher: Sequence[str]) -> tuple[str, Options]:
    names = [os.path.join(os.path.dirname(program), "pmp2sdp"), "pmp2sdp"]
    if solver.pmp2sdp is not None:
        names = [os.fspath(solver.pmp2sdp)]
    converter, usage = _first_that_runs(names, launcher, _CONVERTER_HINT)
    return converter, settings.checked(solver.pmp2sdp_options, "pmp2sdp", usage, _CONVERTER_OURS)


def _first_version(solver: Sdpb, program: str, launcher: Sequence[str], usage: str) -> None:
    """Refuse what cannot be SDPB 1.0, or cannot go with it."""
    if "--sdpFile" not in usage:
        raise BlockError(f"{program} is not SDPB: its --help has neither --sdpDir nor --sdpFile")
    if launcher:
        raise InputError(f"{program} is SDPB 1.0, which uses threads and takes no MPI launcher")
    if solver.pmp2sdp is not None or solver.pmp2sdp_options:
        raise InputError(f"{program} is SDPB 1.0, and pmp2sdp goes with SDPB 2.7 and later")


def is_installed() -> bool:
    """Whether the default program is on PATH. Nothing is run."""
    return _on_path(Sdpb().path) is not None


def locate(solver: Sdpb) -> Installation:
    """Find the programs and check the options, before any long work."""
    launcher = _read_launcher(solver.launcher)
    program, usage = _first_that_runs([os.fspath(solver.path)], launcher, _HINT, "--sdpDir")
    is_first_version = "--sdpDir" not in usage
    if is_first_version:
        _first_version(solver, program, launcher, usage)
    options = settings.checked(solver.options, "sdpb", usage, _OURS)
    if file := options.get("paramFile"):
        settings.read_parameter_file(Path(str(file)))
    if is_first_version:
        return Installation(program, None, [], options)
    converter, converter_options = _converter(solver, program, launcher)
    return Installation(program, converter, launcher, options, converter_options)
