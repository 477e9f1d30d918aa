"""Run SDPB on the input in a folder: from a checkpoint if there is one, and else from the start."""

import logging
import os
import shlex
import signal
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from diagonal_blocks.bootstrap.model.assumptions import spins_text
from diagonal_blocks.bootstrap.model.problem import Problem
from diagonal_blocks.bootstrap.solvers.sdpb import checkpoints, subprocesses
from diagonal_blocks.bootstrap.solvers.sdpb.installation import LOG, Installation
from diagonal_blocks.errors import InputError
from diagonal_blocks.formats import sdpb_output
from diagonal_blocks.formats.sdpb_log import Transcript
from diagonal_blocks.runs.engine import Engine
from diagonal_blocks.runs.folder import remove
from diagonal_blocks.runs.progress import status_line
from diagonal_blocks.runs.workers import available_cores

_log = logging.getLogger("diagonal_blocks")
# SDPB 3 exits with the number of SIGTERM, and a shell adds 128 to the signal of its child.
_STOPPED = {signal.SIGTERM, *(code for n in (2, 9, 15) for code in (-n, 128 + n))}


@dataclass(frozen=True)
class Ending:
    """How a run ended. There may be both a result and a failure."""

    result: sdpb_output.Result | None
    failure: str | None = None
    stopped: bool = False  # from outside, or by the clock
    iterated: bool = True
    warm: bool = False

    @property
    def broke_down(self) -> bool:
        """Whether SDPB got under way, and was ended by neither a limit nor an option."""
        cut_short = (*sdpb_output.LIMITS, *sdpb_output.FEASIBLE)
        asked_for = self.stopped or (self.result is not None and self.result.reason in cut_short)
        return self.iterated and not asked_for


def read_ending(output: Path) -> Ending:
    try:
        result = sdpb_output.read_result(output)
    except InputError as error:
        return Ending(None, f"SDPB left no usable answer: {error}")
    return Ending(result, stopped=result.reason in sdpb_output.OUT_OF_TIME)


@dataclass(frozen=True)
class Attempts:
    solver: Installation
    problem: Problem
    folder: Path
    engine: Engine
    ladder: tuple[int, ...] | None = None  # the spins that stand for all

    @property
    def method(self) -> dict[str, object]:
        spins = {} if self.ladder is None else {"spins": spins_text(self.ladder)}
        return self.solver.method(self.problem) | spins

    @property
    def output(self) -> Path:
        return self.folder / self.solver.output_name

    @property
    def _checkpoint(self) -> checkpoints.Checkpoint:
        return checkpoints.Checkpoint(self.folder / str(self.solver.checkpoint_name))

    def _execute(self, name: str, command: Sequence[str]) -> tuple[int, Transcript]:
        transcript = Transcript()
        with (
            (self.folder / LOG).open("ab", buffering=0) as log,
            status_line(name, self.engine.progress) as show,
        ):

            def listen(line: bytes) -> None:
                log.write(line)
                transcript.read(line)
                if transcript.iteration:
                    show(f"iteration {transcript.iteration}, duality gap {transcript.gap}")

            log.write(os.fsencode(f"$ {shlex.join(command)}\n"))
            place = self.solver.working_folder(self.folder)
            return subprocesses.run(command, listen, place), transcript

    def _convert(self) -> str | None:
        if command := self.solver.conversion(self.problem, self.folder):
            remove(self.folder / "sdp")
            status, transcript = self._execute("pmp2sdp", command)
            if status:
                return transcript.failure("pmp2sdp", status)
        return None

    def _iterate(self) -> Ending:
        remove(self.output)
        threads = self.engine.jobs or available_cores()
        command = self.solver.command(self.problem, self.folder, threads)
        status, transcript = self._execute("SDPB", command)
        ending = read_ending(self.output)
        if status and ending.result and ending.result.reason == sdpb_output.OUT_OF_ITERATIONS:
            # That is no error. Under MPI, a timing run of two iterations leaves its answer first.
            remove(self.output)
            ending = Ending(None)
        ending = replace(ending, iterated=bool(transcript.iteration or ending.result))
        if status:
            failure = transcript.failure("sdpb", status)
            return replace(ending, failure=failure, stopped=status in _STOPPED)
        return ending if self._measured_its_error(ending, transcript) else _unmeasured(ending)

    def _measured_its_error(self, ending: Ending, transcript: Transcript) -> bool:
        """Version 1.0 leaves the crossing equations out of its primal error.

        From a cold start that is harmless. Another problem's checkpoint violates them, and only
        a full step is sure to mend that.
        """
        note = checkpoints.read_note(self.folder)
        foreign = self.solver.checkpoint_name is None or (note is not None and note.warm)
        return (
            self.solver.pmp2sdp is not None
            or ending.result is None
            or ending.result.reason not in sdpb_output.PRIMAL_FEASIBLE
            or not (foreign and (transcript.loaded_checkpoint or not transcript.iteration))
            or transcript.full_primal_step
        )

    def _fits(self) -> dict[str, object]:
        return {
            "shape": checkpoints.shape(self.folder / self.solver.input_name),
            "precision": self.solver.precision(self.problem),
            "pmp2sdp_options": self.solver.pmp2sdp_options,
        }

    def _noted(self, ending: Ending, note: checkpoints.Note) -> Ending:
        if ending.result and not ending.failure and ending.result.reason not in sdpb_output.LIMITS:
            replace(note, finished_by=self.method).write(self.folder)
            self._checkpoint.forget_spares()
        return replace(ending, warm=note.warm)

    def run(self, previous: Path | None) -> Ending:
        """Continue an unfinished run, or start from the end of the one in `previous`."""
        # An earlier answer must never be taken for that of a run that dies.
        remove(self.output)
        if failure := self._convert():
            return Ending(None, failure, iterated=False)
        if self.solver.checkpoint_name is None:
            note = checkpoints.Note(None)
            note.write(self.folder)
            return self._noted(self._iterate(), note)
        checkpoint = self._checkpoint
        # An optimum lies on the boundary of the cone, where no path to another one begins.
        note = checkpoint.prepare(self._fits(), None if self.problem.target else previous)
        checkpoint.set_aside()
        for spare in checkpoint.spares():
            spare.replace(checkpoint.path)
            if (ending := self._iterate()).iterated or ending.stopped:
                return self._noted(ending, note)
            # Another number of processes, or damage, may be the cause.
            checkpoint.set_aside()
            _log.warning("trying without the checkpoint %s, as %s", spare, ending.failure)
        if not (ending := self._iterate()).iterated:
            remove(checkpoint.path)  # at most the timings of the blocks
        return replace(self._noted(ending, note), warm=False)

    def run_cold(self) -> Ending:
        self._checkpoint.discard()
        return self.run(None)


def _unmeasured(ending: Ending) -> Ending:
    doubt = "SDPB 1.0 started from a checkpoint, and never solved this problem's own equations"
    return replace(ending, failure=doubt)
