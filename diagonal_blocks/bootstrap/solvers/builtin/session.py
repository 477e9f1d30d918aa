"""The built-in solver as the driver uses it."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from flint import fmpq

from diagonal_blocks.bootstrap.model.problem import Problem
from diagonal_blocks.bootstrap.solvers.builtin.cone import Workshop
from diagonal_blocks.bootstrap.solvers.builtin.dense import Threads
from diagonal_blocks.bootstrap.solvers.builtin.exploring import Explorer
from diagonal_blocks.bootstrap.solvers.builtin.memory import Arrays
from diagonal_blocks.bootstrap.solvers.builtin.proposals import feasibility, optimum
from diagonal_blocks.bootstrap.solvers.builtin.questions import Functional, Unresolved
from diagonal_blocks.bootstrap.solvers.builtin.sizes import require_size
from diagonal_blocks.bootstrap.solvers.referee import Referee
from diagonal_blocks.bootstrap.solvers.solution import Finding, SolverName, Step
from diagonal_blocks.runs.progress import status_line
from diagonal_blocks.runs.workers import available_cores


class Session:
    """Solves problems in turn, each from where the last one ended."""

    name: SolverName = "builtin"
    files: Sequence[str] = ()

    def __init__(self, accuracy: fmpq) -> None:
        self.accuracy = accuracy
        self._workshop = Workshop()
        self._hints: Arrays | None = None

    @staticmethod
    def check_size(problem: Problem) -> None:
        require_size(problem)

    @contextmanager
    def _exploring(self, referee: Referee) -> Iterator[Explorer]:
        workshop, state_file = self._workshop, referee.state_file
        workshop.threads = Threads(referee.engine.jobs or available_cores())
        workshop.keep, workshop.pause = state_file.keep, state_file.pause
        with status_line("solver", referee.engine.progress) as workshop.show:
            hints, bits = state_file.read() or self._hints, _least_bits(referee.problem)
            yield Explorer(referee.instance, hints, self.accuracy, bits, workshop)

    def hints(self) -> Arrays | None:
        """The samples and the basis of the last answer. They pickle."""
        return self._hints

    def start_from(self, hints: Arrays | None) -> None:
        """Begin the next problem with the `hints` of a similar one."""
        self._hints = hints

    def guess(self, referee: Referee) -> Step:
        """The verdict that a solve would probably prove."""
        with self._exploring(referee) as explorer:
            answer = explorer.decide()
        if isinstance(answer, Unresolved):
            return "boundary" if answer.boundary else "undecided"
        self._hints = explorer.hints()
        return "excluded" if isinstance(answer, Functional) else "allowed"

    def search(self, referee: Referee, folder: Path | None) -> Finding:
        with self._exploring(referee) as explorer:
            referee.quiet()
            if referee.instance.target is None:
                left = feasibility(explorer, referee)
            else:
                left = optimum(explorer, referee, self.accuracy)
        if left is not None:
            return Finding(left.reason, boundary=left.boundary)
        self._hints = explorer.hints()
        return Finding()


def _least_bits(problem: Problem) -> int:
    """What the problem's own settings ask of its blocks."""
    bits = 2 * (problem.poles or 0)
    if problem.tolerance not in (None, problem.replace(tolerance=None).tolerance):
        bits = max(bits, (1 / problem.tolerance).ceil().bit_length())
    return bits
