"""Solve a problem with SDPB."""

import shutil
from decimal import ROUND_CEILING, Context
from pathlib import Path

from diagonal_blocks.bootstrap.functionals import FUNCTIONAL, read_functional
from diagonal_blocks.bootstrap.pmp.writer import write_program
from diagonal_blocks.bootstrap.problem import Problem
from diagonal_blocks.bootstrap.records import RECORD, problem_record
from diagonal_blocks.bootstrap.solvers.sdpb import installation
from diagonal_blocks.bootstrap.solvers.solution import Solution, Verdict
from diagonal_blocks.errors import InputError
from diagonal_blocks.formats import functional, sdpb_output
from diagonal_blocks.formats.problem_record import write_record
from diagonal_blocks.runs.engine import Engine
from diagonal_blocks.runs.folder import output_folder
from diagonal_blocks.runs.workers import available_cores

_BOUND_DIGITS = 30
_OWNED = (RECORD, FUNCTIONAL, "pmp.*", "sdp", "out", installation.LOG)


def _verdict(problem: Problem, result: sdpb_output.Result) -> Verdict:
    if result.reason == "found primal-dual optimal solution":
        return "excluded" if problem.objective is None else "optimal"
    if problem.objective is not None:
        return "undecided"
    if result.reason == "found dual feasible solution":
        return "excluded"
    # By weak duality, a primal solution rules out all functionals only if its objective is < 0.
    if result.reason == "found primal feasible solution" and result.primal_objective < 0:
        return "allowed"
    return "undecided"


def _read_solution(problem: Problem, folder: Path, output: Path) -> Solution:
    try:
        result = sdpb_output.read_result(output)
        verdict = _verdict(problem, result)
        if verdict == "undecided":
            return Solution(verdict, result.reason, folder)
        alpha = read_functional(output, problem)
    except InputError as error:
        return Solution("undecided", f"SDPB left no usable answer: {error}", folder)
    bound = None
    if verdict == "optimal":
        upwards = Context(prec=_BOUND_DIGITS, rounding=ROUND_CEILING)
        bound = upwards.minus(result.dual_objective)
    return Solution(verdict, result.reason, folder, bound, alpha)


def _remove(path: Path) -> None:
    if path.is_dir():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)


def solve(
    solver: installation.Installation,
    problem: Problem,
    directory: Path,
    engine: Engine,
    previous: Path | None = None,
) -> Solution:
    record = problem_record(problem)
    method = {"program": solver.sdpb, "options": solver.settings(problem)}
    with output_folder(directory, record, _OWNED) as folder:
        write_record(folder / RECORD, record)
        output = folder / solver.output_name
        if functional.found_by(folder / FUNCTIONAL) != method or not output.exists():
            write_program(problem, folder / solver.input_name, engine)
            # An earlier answer must never be taken for that of a run that dies.
            for stale in folder / FUNCTIONAL, output, folder / "sdp":
                _remove(stale)
            commands = solver.commands(problem, folder, engine.jobs or available_cores())
            if failure := installation.run(commands, folder):
                return Solution("undecided", failure, folder)
        solution = _read_solution(problem, folder, output)
        if solution.alpha is None:
            _remove(folder / FUNCTIONAL)
        else:
            functional.write_functional(
                folder / FUNCTIONAL,
                solution.alpha,
                problem.components,
                {"verdict": solution.verdict, "solver": method}
                | ({} if solution.bound is None else {"bound": str(solution.bound)}),
            )
        return solution
