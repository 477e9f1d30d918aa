"""The built-in solver as `solve` and `bisect` use it, with its run folders."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from flint import fmpq
from threadpoolctl import ThreadpoolController

from diagonal_blocks.bootstrap.certifying import prove
from diagonal_blocks.bootstrap.checker.allowed import prove_allowed
from diagonal_blocks.bootstrap.functionals import FUNCTIONAL, read_functional
from diagonal_blocks.bootstrap.model.problem import Problem
from diagonal_blocks.bootstrap.records import RECORD, problem_record
from diagonal_blocks.bootstrap.solvers.builtin.cone import (
    Combination,
    Cone,
    Functional,
    Hint,
    Question,
)
from diagonal_blocks.bootstrap.solvers.builtin.samples import MAX_BITS
from diagonal_blocks.bootstrap.solvers.builtin.verdicts import Proofs, feasibility, optimum
from diagonal_blocks.bootstrap.solvers.solution import Solution, Step
from diagonal_blocks.errors import BlockError, LimitError
from diagonal_blocks.formats import functional
from diagonal_blocks.formats.allowed_json import ALLOWED, read_allowed, write_allowed
from diagonal_blocks.formats.problem_record import write_record
from diagonal_blocks.runs.engine import Engine
from diagonal_blocks.runs.folder import output_folder
from diagonal_blocks.runs.progress import status_line

MAX_ORDER = 55
MAX_COMPONENTS = 400
_METHOD = {"program": "builtin"}
_OWNED = (RECORD, FUNCTIONAL, ALLOWED)


def require_size(problem: Problem) -> None:
    if problem.order > MAX_ORDER or len(problem.components) > MAX_COMPONENTS:
        raise LimitError(
            f"this problem has order {problem.order} and {len(problem.components)} components, and "
            f"the built-in solver's limits are {MAX_ORDER} and {MAX_COMPONENTS}. Larger problems "
            "go to SDPB: use --solver sdpb, or write its input with pmp"
        )


class Session:
    """Solves problems in turn. Those that differ in their gaps alone share one cone."""

    def __init__(self, engine: Engine, accuracy: fmpq) -> None:
        self.engine, self.accuracy = engine, accuracy
        self._cone: Cone | None = None
        self._show: Callable[[str], None] = lambda _text: None
        self._hints: Sequence[Hint] = ()
        self._threads = ThreadpoolController()

    @contextmanager
    def _working_on(self, problem: Problem) -> Iterator[Cone]:
        # The matrices are too small to gain from threads, whose number would change the rounding.
        with self._threads.limit(limits=1), status_line("solver", self.engine.progress) as show:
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

    def step(self, problem: Problem) -> Step:
        """The verdict that a solve would probably prove."""
        with self._working_on(problem) as cone:
            answer = cone.decide(Question())
        if isinstance(answer, Functional | Combination):
            return "excluded" if isinstance(answer, Functional) else "allowed"
        # The blocks have become more accurate, and slower, than the next problem needs.
        self._hints, self._cone = self.hints(), None
        return "boundary" if answer.boundary else "undecided"

    def solve(self, problem: Problem, directory: Path | None) -> Solution:
        require_size(problem)
        if directory is None:
            return _solution(self._proofs(problem), None)
        record = problem_record(problem)
        with output_folder(directory, record, _OWNED) as folder:
            write_record(folder / RECORD, record)
            proofs = self._stored(problem, folder)
            if proofs is None:
                proofs = self._proofs(problem)
                _store(problem, proofs, folder)
            return _solution(proofs, folder)

    def _proofs(self, problem: Problem) -> Proofs:
        with self._working_on(problem) as cone:
            quiet = replace(self.engine, progress=False)
            if problem.target is None:
                return feasibility(cone, quiet)
            with status_line("optimum", self.engine.progress) as show:
                return optimum(cone, quiet, self.accuracy, show)

    def _stored(self, problem: Problem, folder: Path) -> Proofs | None:
        """What an earlier run left, if it passes the checkers again and answers the question."""
        proofs = Proofs()
        with suppress(BlockError):
            if functional.found_by(folder / FUNCTIONAL) == _METHOD:
                alpha = read_functional(folder / FUNCTIONAL, problem)
                if (excluding := prove(problem, alpha, self.engine)).proved:
                    proofs = Proofs(alpha, excluding)
            if (folder / ALLOWED).exists():
                allowing = prove_allowed(problem, read_allowed(folder / ALLOWED), self.engine)
                proofs = proofs._replace(allowing=allowing if allowing.proved else None)
        bound = None if proofs.excluding is None else proofs.excluding.bound
        attained = None if proofs.allowing is None else proofs.allowing.attained
        if bound is None and attained is None:
            return proofs if proofs.excluding or proofs.allowing else None
        if bound is None or attained is None:
            return None
        close = abs(bound - attained) * int(self.accuracy.q) <= int(self.accuracy.p) * min(
            bound, attained
        )
        return proofs if close else None


def _store(problem: Problem, proofs: Proofs, folder: Path) -> None:
    """An earlier run's files are replaced only by proved ones."""
    solution = _solution(proofs, folder)
    if proofs.allowing is not None:
        write_allowed(folder / ALLOWED, proofs.allowing.operators)
    if proofs.alpha is not None:
        origin: dict[str, object] = {"verdict": solution.verdict, "solver": _METHOD}
        origin |= {} if solution.bound is None else {"bound": f"{solution.bound:f}"}
        functional.write_functional(folder / FUNCTIONAL, proofs.alpha, problem.components, origin)


def _solution(proofs: Proofs, folder: Path | None) -> Solution:
    alpha, excluding, allowing, unresolved = proofs
    found = Solution("undecided", "", folder, alpha=alpha, proved=not unresolved, solver="builtin")
    if unresolved is not None:
        return replace(found, reason=unresolved.reason, _boundary=unresolved.boundary)
    if allowing is None:
        reason = "a functional is positive on the identity and on every operator that is admitted"
        return replace(found, verdict="excluded", reason=reason)
    order = allowing.problem.order
    if excluding is None:
        reason = (
            f"{len(allowing.operators)} operators solve the equations up to order {order}, so no "
            "functional of that order exists; that does not show that a theory does"
        )
        return replace(found, verdict="allowed", reason=reason)
    return replace(
        found,
        verdict="optimal",
        reason=f"the best bound at order {order} lies between the attained value and the bound",
        bound=excluding.bound,
        attained=allowing.attained,
    )
