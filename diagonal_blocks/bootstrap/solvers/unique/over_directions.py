"""A solver for unique external operators, made of one for plain instances."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from flint import fmpq

from diagonal_blocks.bootstrap.checker.cover import unique_condition
from diagonal_blocks.bootstrap.model.instance import Instance
from diagonal_blocks.bootstrap.model.problem import Problem
from diagonal_blocks.bootstrap.solvers.driver import Solver
from diagonal_blocks.bootstrap.solvers.referee import Referee
from diagonal_blocks.bootstrap.solvers.solution import Finding, SolverName, Step
from diagonal_blocks.bootstrap.solvers.unique.directions import Direction, without_question
from diagonal_blocks.bootstrap.solvers.unique.gathering import Covering
from diagonal_blocks.runs.progress import status_line

PLAIN_SHARE = fmpq(1, 5)  # of the accuracy, for the optimum in one direction


class Expectation(NamedTuple):
    """Hints, with a direction that the next problem probably allows."""

    hints: Any
    direction: Direction


class OverDirections:
    name: SolverName = "builtin"
    files: Sequence[str] = ()

    def __init__(self, plain: Solver, accuracy: fmpq) -> None:
        self.plain, self.accuracy = plain, accuracy
        self._first: Direction | None = None
        self._guessed: tuple[Instance, Direction | None] | None = None

    def check_size(self, problem: Problem) -> None:
        self.plain.check_size(problem)

    def hints(self) -> Any:
        return self.plain.hints()

    def start_from(self, hints: Any) -> None:
        hints, self._first = hints if isinstance(hints, Expectation) else (hints, None)
        self.plain.start_from(hints)

    def _searcher(self, size: int) -> Callable[[Referee], Finding]:
        """With more than two coefficients, each solve starts from the first that had an answer.

        A functional that started from the last one would barely move.
        """
        home = None

        def search(referee: Referee) -> Finding:
            nonlocal home
            if home is not None and size > 2:
                self.plain.start_from(home)
            finding = self.plain.search(referee, None)
            home = home or self.plain.hints()
            return finding

        return search

    def _run(self, referee: Referee, proving: bool) -> tuple[Covering, Finding | None]:
        first, self._first = self._first, None
        if self._guessed and self._guessed[0] == referee.instance:
            first = self._guessed[1]
        search = self._searcher(unique_condition(referee.instance).size)
        covering = Covering(search, referee, self.accuracy, proving)
        with status_line("directions", referee.engine.progress) as covering.show:
            return covering, covering.run(first)

    def search(self, referee: Referee, folder: Path | None) -> Finding:
        if referee.instance.unique is None:
            return self.plain.search(referee, folder)
        return self._run(referee, True)[1] or Finding()

    def guess(self, referee: Referee) -> Step:
        if referee.instance.unique is None:
            return self.plain.guess(referee)
        covering, stop = self._run(
            replace(referee, instance=without_question(referee.instance)), False
        )
        if stop is not None:
            return "boundary" if stop.boundary else "undecided"
        self._guessed = referee.instance, covering.allowed
        return "excluded" if covering.allowed is None else "allowed"
