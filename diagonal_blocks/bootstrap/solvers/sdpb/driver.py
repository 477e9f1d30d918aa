"""Solve a problem with SDPB."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from diagonal_blocks.bootstrap.certifying import prove
from diagonal_blocks.bootstrap.functionals import FUNCTIONAL, read_functional
from diagonal_blocks.bootstrap.model.problem import Problem
from diagonal_blocks.bootstrap.model.system import Operator
from diagonal_blocks.bootstrap.pmp import spin_ladder
from diagonal_blocks.bootstrap.pmp.writer import write_program
from diagonal_blocks.bootstrap.records import RECORD, problem_record
from diagonal_blocks.bootstrap.reports.report import Certificate
from diagonal_blocks.bootstrap.solvers.sdpb import checkpoints
from diagonal_blocks.bootstrap.solvers.sdpb.attempts import Attempts, Ending, read_ending
from diagonal_blocks.bootstrap.solvers.sdpb.installation import LOG, Installation
from diagonal_blocks.bootstrap.solvers.sdpb.judgement import judge, undecided
from diagonal_blocks.bootstrap.solvers.solution import Solution
from diagonal_blocks.errors import InputError
from diagonal_blocks.formats import functional, sdpb_output
from diagonal_blocks.formats.problem_record import write_record
from diagonal_blocks.runs.engine import Engine
from diagonal_blocks.runs.folder import output_folder, remove

_LADDER = "spins.json"
_SPECTRUM = "without-objective"
_OWNED = (
    RECORD,
    FUNCTIONAL,
    LOG,
    checkpoints.NOTE,
    _LADDER,
    _SPECTRUM,
    "pmp.*",
    "sdp",
    "sdp.*",
    "sdp_temp",
    "out",
)
_MAX_ROUNDS = 20


class _Outcome(NamedTuple):
    solution: Solution
    ending: Ending
    certificate: Certificate | None = None


def _outcome(run: Attempts, ending: Ending) -> _Outcome:
    """Whatever the reason for ending, the functional goes to the checker."""
    if ending.result is None:
        return _Outcome(undecided(str(ending.failure), run.folder), ending)
    try:
        alpha = read_functional(run.output, run.problem)
    except InputError as error:
        reason = ending.failure or f"SDPB left no usable answer: {error}"
        return _Outcome(undecided(reason, run.folder), ending)
    certificate = prove(run.problem, alpha, run.engine)
    return _Outcome(judge(ending, ending.result, certificate, run.folder), ending, certificate)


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
    if not settled or outcome.solution.verdict == "allowed":
        return set()
    failing = (check.spin for check in certificate.failures if check.role == "continuum")
    return spin_ladder.rungs(run.problem, failing) - set(run.ladder)


def _is_useful(run: Attempts, outcome: _Outcome) -> bool:
    return outcome.solution.verdict != "undecided" or bool(_missing_spins(run, outcome))


def _solve_once(run: Attempts, previous: Path | None) -> _Outcome:
    if _is_finished(run) and _is_useful(run, outcome := _outcome(run, read_ending(run.output))):
        return outcome
    write_program(run.problem, run.folder / run.solver.input_name, run.engine, run.ladder)
    remove(run.folder / FUNCTIONAL)
    outcome = _outcome(run, run.run(previous))
    if outcome.ending.warm and not (_is_useful(run, outcome) or outcome.ending.stopped):
        # An interior-point method can stall when it starts near the boundary.
        return _outcome(run, run.run_cold())
    return outcome


def _solve_all_spins(run: Attempts, previous: Path | None) -> _Outcome:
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
        outcome = _solve_once(run, previous)
        if not (missing := _missing_spins(run, outcome)):
            return outcome
        ladder = tuple(sorted({*ladder, *missing}))
        spin_ladder.write_ladder(run.folder / _LADDER, ladder)
    reason = (
        f"the functional still fails at further spins after {_MAX_ROUNDS} rounds of adding them: "
        "the same command goes on"
    )
    return _Outcome(undecided(reason, run.folder), outcome.ending)


def _excluded_outright(run: Attempts) -> Solution | None:
    """The exclusion, if the spectrum alone has been solved and its functional proves one."""
    path = run.folder / _SPECTRUM / FUNCTIONAL
    if not path.exists():
        return None
    certificate = prove(run.problem, read_functional(path, run.problem), run.engine)
    if not certificate.proved or certificate.bound is not None:
        return None
    reason = "SDPB found a functional for the spectrum alone, and the checker proved it"
    return Solution("excluded", reason, run.folder, None, certificate.alpha, True, solver="sdpb")


def _without_optimum(run: Attempts, target: Operator, solution: Solution) -> Solution:
    """SDPB diverges both when the spectrum is excluded and when there is no bound. Ask which."""
    problem = run.problem
    spectrum = problem.replace(objective=None, operators=[*problem.operators, target])
    verdict = solve(run.solver, spectrum, run.folder / _SPECTRUM, run.engine).verdict
    if verdict == "allowed":
        cause = f"the spectrum seems allowed, so {problem.quantity.name} may have no such bound"
        return replace(solution, reason=f"{cause} at this order. {solution.reason}")
    return _excluded_outright(run) or solution


def _decide(run: Attempts, previous: Path | None) -> Solution:
    method = _solve_all_spins if run.problem.all_spins else _solve_once
    solution, ending, _ = method(run, previous)
    if solution.verdict == "undecided" and run.problem.target and ending.broke_down:
        return _without_optimum(run, run.problem.target, solution)
    return solution


def _store(run: Attempts, solution: Solution) -> None:
    path = run.folder / FUNCTIONAL
    if solution.alpha is None:
        remove(path)
        return
    origin: dict[str, object] = {
        "verdict": solution.verdict,
        "solver": run.method,
    }
    if solution.bound is not None:
        origin["bound"] = str(solution.bound)
    functional.write_functional(path, solution.alpha, run.problem.components, origin)


def solve(
    solver: Installation,
    problem: Problem,
    directory: Path,
    engine: Engine,
    previous: Path | None = None,
) -> Solution:
    """Solve in `directory`. `previous` is the folder of a nearby problem, for a warm start."""
    record = problem_record(problem)
    with output_folder(directory, record, _OWNED) as folder:
        write_record(folder / RECORD, record)
        run = Attempts(solver, problem, folder, engine)
        solution = _excluded_outright(run) or _decide(run, previous)
        _store(run, solution)
        return solution
