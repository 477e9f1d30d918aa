"""SDPB as the driver uses it: one run, or rounds of them with more and more spins."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from diagonal_blocks.bootstrap.functionals import FUNCTIONAL, read_functional
from diagonal_blocks.bootstrap.model.operator import Operator
from diagonal_blocks.bootstrap.model.problem import Problem
from diagonal_blocks.bootstrap.pmp import spin_ladder
from diagonal_blocks.bootstrap.pmp.writer import write_program
from diagonal_blocks.bootstrap.reports.report import Certificate
from diagonal_blocks.bootstrap.solvers.driver import Driver
from diagonal_blocks.bootstrap.solvers.referee import Referee
from diagonal_blocks.bootstrap.solvers.sdpb import checkpoints
from diagonal_blocks.bootstrap.solvers.sdpb.attempts import Attempts, Ending, read_ending
from diagonal_blocks.bootstrap.solvers.sdpb.installation import LOG, Installation
from diagonal_blocks.bootstrap.solvers.sdpb.judgement import judge
from diagonal_blocks.bootstrap.solvers.solution import Finding, SolverName, Step
from diagonal_blocks.errors import InputError
from diagonal_blocks.formats import functional, sdpb_output
from diagonal_blocks.runs.folder import remove

_LADDER = "spins.json"
_SPECTRUM = "without-objective"
_FILES = (LOG, checkpoints.NOTE, _LADDER, _SPECTRUM, "pmp.*", "sdp", "sdp.*", "sdp_temp", "out")
_MAX_ROUNDS = 20


class _Outcome(NamedTuple):
    finding: Finding
    ending: Ending
    certificate: Certificate | None = None


def _outcome(run: Attempts, referee: Referee, ending: Ending) -> _Outcome:
    """Whatever the reason for ending, the functional goes to the checker."""
    if ending.result is None:
        return _Outcome(Finding(str(ending.failure)), ending)
    try:
        alpha = read_functional(run.output, run.problem)
    except InputError as error:
        reason = ending.failure or f"SDPB left no usable answer: {error}"
        return _Outcome(Finding(reason), ending)
    certificate = referee.certificate(alpha)
    return _Outcome(judge(ending, ending.result, certificate), ending, certificate)


def _is_finished(run: Attempts) -> bool:
    """Whether the folder holds the last word of this method."""
    if note := checkpoints.read_note(run.folder):
        return note.finished_by == run.method and run.output.exists()
    # The first release kept no note, and counted one more option.
    stored = functional.found_by(run.folder / FUNCTIONAL)
    options = {"noFinalCheckpoint": True} | run.solver.deciding_options(run.problem)
    return stored in (run.method, run.method | {"options": options}) and run.output.exists()


def _missing_spins(run: Attempts, outcome: _Outcome) -> set[int]:
    """The spins that SDPB has not seen, and at which the functional that it settled on fails."""
    result, certificate = outcome.ending.result, outcome.certificate
    if run.ladder is None or result is None or certificate is None:
        return set()
    feasible = run.problem.target is None and result.reason in sdpb_output.FEASIBLE
    settled = feasible or result.reason == sdpb_output.OPTIMAL
    if not settled or outcome.finding.verdict == "allowed":
        return set()
    failing = (check.spin for check in certificate.failures if check.role == "continuum")
    return spin_ladder.rungs(run.problem, failing) - set(run.ladder)


def _is_useful(run: Attempts, outcome: _Outcome) -> bool:
    return outcome.finding.verdict != "undecided" or bool(_missing_spins(run, outcome))


def _solve_once(run: Attempts, referee: Referee, previous: Path | None) -> _Outcome:
    if _is_finished(run) and _is_useful(
        run, outcome := _outcome(run, referee, read_ending(run.output))
    ):
        return outcome
    write_program(run.problem, run.folder / run.solver.input_name, run.engine, run.ladder)
    remove(run.folder / FUNCTIONAL)
    outcome = _outcome(run, referee, run.run(previous))
    if outcome.ending.warm and not (_is_useful(run, outcome) or outcome.ending.stopped):
        # An interior-point method can stall when it starts near the boundary.
        return _outcome(run, referee, run.run_cold())
    return outcome


def _solve_all_spins(run: Attempts, referee: Referee, previous: Path | None) -> _Outcome:
    """Solve on a ladder of spins, and again with each spin at which the functional fails."""
    ladder = (
        spin_ladder.read_ladder(run.folder / _LADDER)
        or (previous and spin_ladder.read_ladder(previous / _LADDER))
        or spin_ladder.first_ladder(run.problem)
    )
    engine = replace(run.engine, cache=run.engine.cache or run.folder / "blocks")
    spin_ladder.write_ladder(run.folder / _LADDER, ladder)
    for _ in range(_MAX_ROUNDS):
        run = replace(run, engine=engine, ladder=ladder)
        outcome = _solve_once(run, referee, previous)
        if not (missing := _missing_spins(run, outcome)):
            return outcome
        ladder = tuple(sorted({*ladder, *missing}))
        spin_ladder.write_ladder(run.folder / _LADDER, ladder)
    reason = (
        f"the functional still fails at further spins after {_MAX_ROUNDS} rounds of adding them: "
        "the same command goes on"
    )
    return _Outcome(Finding(reason), outcome.ending)


def _excluded_outright(run: Attempts, referee: Referee) -> Finding | None:
    """The exclusion, if the spectrum alone has been solved and its functional proves one."""
    path = run.folder / _SPECTRUM / FUNCTIONAL
    if not path.exists():
        return None
    certificate = referee.certificate(read_functional(path, run.problem))
    if not certificate.proved or certificate.bound is not None:
        return None
    reason = "SDPB found a functional for the spectrum alone, and the checker proved it"
    return Finding(reason, "excluded")


def _without_optimum(run: Attempts, referee: Referee, target: Operator, found: Finding) -> Finding:
    """SDPB diverges both when the spectrum is excluded and when there is no bound. Ask which."""
    problem, driver = run.problem, Driver(SdpbSession(run.solver), run.engine)
    spectrum = problem.replace(objective=None, operators=[*problem.operators, target])
    if driver.solve(spectrum, run.folder / _SPECTRUM).verdict == "allowed":
        cause = f"the spectrum seems allowed, so {problem.quantity.name} may have no such bound"
        return found._replace(reason=f"{cause} at this order. {found.reason}")
    return _excluded_outright(run, referee) or found


def _decide(run: Attempts, referee: Referee, previous: Path | None) -> Finding:
    method = _solve_all_spins if run.problem.all_spins else _solve_once
    found, ending, _ = method(run, referee, previous)
    if found.verdict == "undecided" and run.problem.target and ending.broke_down:
        return _without_optimum(run, referee, run.problem.target, found)
    return found


@dataclass
class SdpbSession:
    """Runs of SDPB in turn, each of which may start from the folder of the one before."""

    installation: Installation
    previous: Path | None = None
    name: SolverName = "sdpb"
    files: Sequence[str] = _FILES
    accuracy: None = None

    def check_size(self, problem: Problem) -> None:
        """It has no limit of its own."""

    def search(self, referee: Referee, folder: Path | None) -> Finding:
        if folder is None:
            raise InputError('SDPB needs a folder: give one, or solver="builtin"')
        run = Attempts(self.installation, referee.problem, folder, referee.engine)
        found = _excluded_outright(run, referee) or _decide(run, referee, self.previous)
        self.previous = folder
        return found._replace(method=run.method)

    def guess(self, referee: Referee) -> Step:
        return "undecided"

    def hints(self) -> Path | None:
        return self.previous

    def start_from(self, hints: Path | None) -> None:
        self.previous = hints
