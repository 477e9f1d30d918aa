"""The built-in solver as the driver uses it."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from flint import fmpq
from threadpoolctl import ThreadpoolController

from diagonal_blocks.bootstrap.model.problem import Problem
from diagonal_blocks.bootstrap.solvers.builtin.cone import (
    Combination,
    Cone,
    Functional,
    Hint,
    Question,
)
from diagonal_blocks.bootstrap.solvers.builtin.proposals import feasibility, optimum
from diagonal_blocks.bootstrap.solvers.builtin.samples import MAX_BITS
from diagonal_blocks.bootstrap.solvers.referee import Referee
from diagonal_blocks.bootstrap.solvers.solution import Finding, SolverName, Step
from diagonal_blocks.errors import LimitError
from diagonal_blocks.runs.progress import status_line

MAX_ORDER = 55
MAX_COMPONENTS = 400


class Session:
    """Solves problems in turn. Those that differ in their gaps alone share one cone."""

    name: SolverName = "builtin"
    files: Sequence[str] = ()

    def __init__(self, accuracy: fmpq) -> None:
        self.accuracy = accuracy
        self._cone: Cone | None = None
        self._show: Callable[[str], None] = lambda _text: None
        self._hints: Sequence[Hint] = ()
        self._threads = ThreadpoolController()

    @staticmethod
    def check_size(problem: Problem) -> None:
        if problem.order > MAX_ORDER or len(problem.components) > MAX_COMPONENTS:
            raise LimitError(
                f"this problem has order {problem.order} and {len(problem.components)} components, "
                f"and the built-in solver's limits are {MAX_ORDER} and {MAX_COMPONENTS}. Larger "
                "problems go to SDPB: use --solver sdpb, or write its input with pmp"
            )

    @contextmanager
    def _working_on(self, referee: Referee) -> Iterator[Cone]:
        problem, progress = referee.problem, referee.engine.progress
        # The matrices are too small to gain from threads, whose number would change the rounding.
        with self._threads.limit(limits=1), status_line("solver", progress) as show:
            self._show, cone, self._cone = show, self._cone, None
            if cone and cone.model.problem.replace(gaps=problem.gaps) == problem:
                cone.move(problem)
            else:
                cone = Cone(problem, self._first_bits(problem), lambda text: self._show(text))
            cone.take_hints(self._hints)
            self._hints = ()
            yield cone
            self._cone = cone  # not after an interruption, which may leave it half changed

    def _first_bits(self, problem: Problem) -> int:
        """A guess, or more if the problem asks for more. The cone raises it when it must."""
        bits = 48 + 2 * problem.order
        if problem.target is not None:
            bits += (1 / self.accuracy).ceil().bit_length()
        if problem.tolerance not in (None, problem.replace(tolerance=None).tolerance):
            bits = max(bits, (1 / problem.tolerance).ceil().bit_length())
        return min(8 * -(-max(bits, 2 * (problem.poles or 0)) // 8), MAX_BITS)

    def hints(self) -> tuple[Hint, ...]:
        """The samples that shaped the last answer. They pickle."""
        tight = self._cone.tight if self._cone else []
        return tuple((each.channel.source, each.delta, each.direction) for each in tight)

    def start_from(self, hints: Sequence[Hint] | None) -> None:
        """Begin the next problem with the `hints` of a similar one."""
        self._hints = hints or ()

    def guess(self, referee: Referee) -> Step:
        """The verdict that a solve would probably prove."""
        with self._working_on(referee) as cone:
            answer = cone.decide(Question())
        if isinstance(answer, Functional | Combination):
            return "excluded" if isinstance(answer, Functional) else "allowed"
        # The blocks have become more accurate, and slower, than the next problem needs.
        self._hints, self._cone = self.hints(), None
        return "boundary" if answer.boundary else "undecided"

    def search(self, referee: Referee, folder: Path | None) -> Finding:
        progress = referee.engine.progress
        with self._working_on(referee) as cone, status_line("optimum", progress) as show:
            referee.quiet()
            if referee.instance.target is None:
                left = feasibility(cone, referee)
            else:
                left = optimum(cone, referee, self.accuracy, show)
        return Finding() if left is None else Finding(left.reason, boundary=left.boundary)
