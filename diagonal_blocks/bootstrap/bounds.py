"""Solve a problem with SDPB, and bisect for the largest allowed gap."""

import os
import shutil
from dataclasses import dataclass, replace
from decimal import ROUND_CEILING, Context, Decimal
from pathlib import Path
from typing import Literal, Unpack

from flint import fmpq

from diagonal_blocks.bootstrap import sdpb
from diagonal_blocks.bootstrap.pmp import RunOptions, write_program
from diagonal_blocks.bootstrap.problem import Gap, Problem
from diagonal_blocks.bootstrap.records import (
    FUNCTIONAL,
    RECORD,
    problem_record,
    read_functional,
)
from diagonal_blocks.errors import BlockError, InputError
from diagonal_blocks.formats import functional, sdpb_output
from diagonal_blocks.formats.problem_record import write_record
from diagonal_blocks.numbers import exact_text, rational
from diagonal_blocks.runs.engine import Engine
from diagonal_blocks.runs.folder import output_folder
from diagonal_blocks.runs.progress import progress_bar
from diagonal_blocks.runs.workers import available_cores

Verdict = Literal["allowed", "excluded", "optimal", "undecided"]

_BOUND_DIGITS = 30
_MAX_STEPS = 200
_OWNED = (RECORD, FUNCTIONAL, "pmp.*", "sdp", "out", sdpb.LOG)


@dataclass(frozen=True)
class Solution:
    """What SDPB found. It is numerical evidence: ``certify(solution.directory)`` makes it a proof.

    ``verdict`` is ``"allowed"``, ``"excluded"``, ``"optimal"`` or ``"undecided"``, and ``reason``
    says how the solver ended. ``bound`` is the upper bound on λ² of an optimal solution.

    >>> Solution("undecided", "maxIterations exceeded", Path("run")).bound is None
    True
    """

    verdict: Verdict
    reason: str
    directory: Path
    bound: Decimal | None = None
    alpha: tuple[fmpq, ...] | None = None


@dataclass(frozen=True)
class Bisection:
    """The two ends of the last interval, each confirmed by a solve.

    ``directory`` is the folder of the solve at ``excluded``, for ``certify``.

    >>> Bisection(fmpq(7, 5), fmpq(3, 2), Path("run/gap-1.5")).allowed
    7/5
    """

    allowed: fmpq
    excluded: fmpq
    directory: Path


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


def _solve(
    problem: Problem, directory: Path, solver: sdpb.Installation, engine: Engine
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
            if failure := sdpb.run(commands, folder):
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


def solve(
    problem: Problem,
    directory: str | os.PathLike[str],
    *,
    solver: sdpb.Sdpb | None = None,
    **run: Unpack[RunOptions],
) -> Solution:
    """Write the input into ``directory``, run SDPB and read its answer.

    The folder keeps ``problem.json``, ``functional.json`` and ``sdpb.log``. A decided run is not
    repeated unless the solver's options change. ``run`` is as for ``write_pmp``. With SDPB::

        solve(load_problem("examples/stress-tensor.toml"), "run").bound  # 0.28388466632835...
    """
    return _solve(problem, Path(directory), sdpb.locate(solver or sdpb.Sdpb()), Engine(**run))


def _short_midpoint(low: fmpq, high: fmpq) -> fmpq:
    """A decimal with few digits, off the middle by at most 1/100 of the interval."""
    scale = 1
    while (high - low) * scale < 50:
        scale *= 10
    return fmpq(((low + high) * scale / 2 + fmpq(1, 2)).floor(), scale)


def _interval(between: tuple[object, object], width: object) -> tuple[fmpq, fmpq, fmpq]:
    if not isinstance(between, tuple | list) or len(between) != 2:
        raise InputError(f"between is a pair (low, high), not {between!r}")
    low, high = (rational(end, "an end of the interval") for end in between)
    goal = rational(width, "width")
    if low >= high:
        raise InputError(f"the interval needs {exact_text(low)} below {exact_text(high)}")
    if goal * 2**_MAX_STEPS < high - low:
        raise InputError(f"width must be positive, and reached in at most {_MAX_STEPS} steps")
    return low, high, goal


def bisect(
    problem: Problem,
    directory: str | os.PathLike[str],
    *,
    sector: str,
    spin: object,
    between: tuple[object, object],
    width: object,
    solver: sdpb.Sdpb | None = None,
    **run: Unpack[RunOptions],
) -> Bisection:
    """Narrow down the largest allowed gap on one spin of a sector, to ``width`` or less.

    Each step is a ``solve`` in a folder of its own, so running again repeats none. A step that is
    undecided, or an interval that does not hold the boundary, raises ``BlockError``. With SDPB::

        problem = load_problem("examples/scalar-gap.toml")
        bisect(problem, "run", sector="even", spin=0, between=(1, 2), width=0.1).excluded  # 3/2
    """
    if problem.objective is not None:
        raise InputError("bisect asks which gaps are allowed: remove the problem's objective")
    low, high, goal = _interval(between, width)
    lowest = problem.with_gap(sector, spin, low)
    installation, engine = sdpb.locate(solver or sdpb.Sdpb()), Engine(**run)
    # The ends are left out of the folder's identity, so that one folder can serve a second search.
    moving = Gap(sector, spin, low)
    fixed = lowest.replace(gaps=[gap for gap in lowest.gaps if gap != moving])
    identity = problem_record(fixed) | {"bisect": f"{moving.sector}, spin {moving.spin}"}
    steps = int(((high - low) / goal).ceil() - 1).bit_length()
    with (
        output_folder(directory, identity, ("gap-*", "blocks")) as folder,
        progress_bar("bisection", max(steps, 1), engine.progress) as advance,
    ):
        engine = replace(engine, progress=False, cache=engine.cache or folder / "blocks")
        verdicts: dict[fmpq, Solution] = {}

        def excludes(gap: fmpq) -> bool:
            if gap not in verdicts:
                place = folder / f"gap-{exact_text(gap).replace('/', '_')}"
                step = problem.with_gap(sector, spin, gap)
                verdicts[gap] = _solve(step, place, installation, engine)
            if verdicts[gap].verdict == "undecided":
                raise BlockError(
                    f"the gap {exact_text(gap)} is undecided ({verdicts[gap].reason}), so the "
                    f"bisection stops between {exact_text(low)} and {exact_text(high)}. "
                    f"See {verdicts[gap].directory / sdpb.LOG}"
                )
            return verdicts[gap].verdict == "excluded"

        while high - low > goal:
            middle = _short_midpoint(low, high)
            low, high = (low, middle) if excludes(middle) else (middle, high)
            advance(1)
        # An end that never moved has not been solved yet.
        if excludes(low):
            raise BlockError(f"the lower end {exact_text(low)} is already excluded: start lower")
        if not excludes(high):
            raise BlockError(f"the upper end {exact_text(high)} is still allowed: end higher")
        return Bisection(low, high, verdicts[high].directory)
