"""The one driver: it asks a solver, lets the referee ask the checkers, and stores the proofs."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Protocol

from flint import fmpq

from diagonal_blocks.bootstrap.functionals import FUNCTIONAL, read_proof
from diagonal_blocks.bootstrap.model.instance import ConditionId
from diagonal_blocks.bootstrap.model.problem import Problem
from diagonal_blocks.bootstrap.model.reduction import instance_of
from diagonal_blocks.bootstrap.records import RECORD, problem_record
from diagonal_blocks.bootstrap.solvers.referee import Referee
from diagonal_blocks.bootstrap.solvers.solution import Finding, Solution, SolverName, Step
from diagonal_blocks.bootstrap.solvers.state_file import STATE, StateFile
from diagonal_blocks.bootstrap.solvers.verdict import is_settled, verdict
from diagonal_blocks.errors import BlockError
from diagonal_blocks.formats import functional
from diagonal_blocks.formats.allowed_json import ALLOWED, UNBOUNDED, read_allowed, write_allowed
from diagonal_blocks.formats.problem_record import write_record
from diagonal_blocks.runs.engine import Engine
from diagonal_blocks.runs.folder import output_folder


class Solver(Protocol):
    """It proposes functionals or solutions to a referee, and declares what else it can do."""

    name: SolverName
    files: Sequence[str]  # patterns of the names that it needs in a folder, for its own work

    @property
    def accuracy(self) -> fmpq | None:
        """Within which it attains a bound. None if it proposes functionals only."""

    def check_size(self, problem: Problem) -> None:
        """Refuse a problem that is past its limits."""

    def search(self, referee: Referee, folder: Path | None) -> Finding:
        """Make proposals until the referee has proved an answer, or there is no hope of one."""

    def guess(self, referee: Referee) -> Step:
        """The verdict that a search would probably prove."""

    def hints(self) -> Any:
        """What the last problem can teach a solver of the same kind. It pickles."""

    def start_from(self, hints: Any) -> None:
        """Begin the next problem with the `hints` of a similar one, or with none."""


@dataclass
class Driver:
    solver: Solver
    engine: Engine

    @property
    def name(self) -> SolverName:
        return self.solver.name

    @property
    def guesses(self) -> bool:
        """Whether there is a `guess`, and whether "allowed" can be proved."""
        return self.solver.accuracy is not None

    def hints(self) -> Any:
        return self.solver.hints()

    def start_from(self, hints: Any) -> None:
        self.solver.start_from(hints)

    def keep_blocks_in(self, folder: Path) -> None:
        """Let the coming solves share their rational blocks, unless they have a cache already."""
        self.engine = replace(self.engine, cache=self.engine.cache or folder)

    def guess(self, problem: Problem) -> Step:
        return self.solver.guess(self._referee(problem))

    def solve(self, problem: Problem, directory: Path | None) -> Solution:
        """A decided run is read from the folder, proved again, and not repeated."""
        return self._solve(self._referee(problem), directory)

    def solve_without(
        self, problem: Problem, keys: Collection[ConditionId], directory: Path | None
    ) -> bool:
        """Whether a solution is proved, and stored, that has no operator in these conditions."""
        referee = self._referee(problem, keys)
        if not self.guesses or self.solver.guess(referee) != "allowed":
            return False
        self._solve(referee, directory)
        return referee.allowing is not None

    def _referee(self, problem: Problem, without: Collection[ConditionId] = ()) -> Referee:
        self.solver.check_size(problem)
        return Referee(problem, instance_of(problem).without(without), self.engine)

    def _solve(self, referee: Referee, directory: Path | None) -> Solution:
        if directory is None:
            return self._verdict(referee, self.solver.search(referee, None), None)
        record = problem_record(referee.problem)
        owned = (RECORD, FUNCTIONAL, ALLOWED, UNBOUNDED, STATE, *self.solver.files)
        with output_folder(directory, record, owned) as folder:
            write_record(folder / RECORD, record)
            referee.state_file = StateFile(folder)
            if self._is_stored(referee, folder):
                referee.state_file.remove()
                return self._verdict(referee, Finding(), folder)
            finding = self.solver.search(referee, folder)
            solution = self._verdict(referee, finding, folder)
            _store(referee, solution, finding.method or _method(self.name), folder)
            referee.state_file.remove()
            return solution

    def _verdict(self, referee: Referee, finding: Finding, folder: Path | None) -> Solution:
        found = verdict(referee, finding, self.solver.accuracy)
        return replace(found, directory=folder, solver=self.name)

    def _is_stored(self, referee: Referee, folder: Path) -> bool:
        """Whether an earlier run has left the answer. A solver with no guess reads its own."""
        with suppress(BlockError):
            if functional.found_by(folder / FUNCTIONAL) == _method(self.name):
                proof = read_proof(folder / FUNCTIONAL, referee.problem)
                if isinstance(proof, functional.Cover):
                    referee.cover(proof)
                else:
                    referee.certificate(proof)
            if self.guesses and (folder / ALLOWED).exists():
                referee.solution(read_allowed(folder / ALLOWED))
        if is_settled(referee, self.solver.accuracy):
            return True
        referee.excluding = referee.allowing = None
        return False


def _method(name: SolverName) -> dict[str, object]:
    return {"program": name}


def _store(
    referee: Referee, solution: Solution, method: Mapping[str, object], folder: Path
) -> None:
    if referee.allowing is not None and solution.proved:
        write_allowed(folder / ALLOWED, referee.allowing.operators)
    if referee.boundless is not None and referee.instance.sign > 0:
        write_allowed(folder / UNBOUNDED, referee.boundless)
    covering = solution.proved and referee.excluding and referee.excluding._cover
    if proof := covering.cover if covering else solution.alpha:
        origin: dict[str, object] = {"verdict": solution.verdict, "solver": method}
        origin |= {} if solution.bound is None else {"bound": f"{solution.bound:f}"}
        components = referee.instance.components
        functional.write_functional(folder / FUNCTIONAL, proof, components, origin)
