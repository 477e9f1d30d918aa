"""What a worker does at one point of a scan."""

from dataclasses import replace
from typing import NamedTuple

from flint import fmpq

from diagonal_blocks.bootstrap.searches import points
from diagonal_blocks.bootstrap.searches.bisection import bisect_with
from diagonal_blocks.bootstrap.searches.brackets import legal
from diagonal_blocks.bootstrap.searches.missed_ends import NoBoundError
from diagonal_blocks.bootstrap.searches.points import UNANSWERED, Plan, Point
from diagonal_blocks.bootstrap.searches.solving import chosen_solver
from diagonal_blocks.bootstrap.searches.sweeps import sweep_of, without_doubts
from diagonal_blocks.bootstrap.solvers.driver import Driver
from diagonal_blocks.errors import BlockError
from diagonal_blocks.formats.bisection_json import NO_BOUND
from diagonal_blocks.runs.engine import Engine
from diagonal_blocks.runs.folder import MANIFEST


class Errand(NamedTuple):
    """`hints` are what the solver learned at a neighbour."""

    plan: Plan
    values: dict[str, fmpq]
    hints: object = None


def refusal(plan: Plan, values: dict[str, fmpq]) -> BlockError | None:
    """Why the problem cannot take these values. Doubts about them are voiced."""
    try:
        if plan.bisected is None or plan.bracket is None:
            plan.problem.with_parameters(**values)
        else:
            legal(sweep_of(plan.problem, plan.bisected, values), plan.bracket)
    except BlockError as error:
        return error
    return None


def _answered(driver: Driver, plan: Plan, blank: Point) -> Point:
    if plan.bisected is None or plan.bracket is None:
        found = driver.solve(plan.problem.with_parameters(**blank.values), blank.directory)
        kept = ("verdict", "proved", "reason", "bound", "attained", "bound_proved")
        return replace(blank, **{name: getattr(found, name) for name in kept})
    sweep = sweep_of(plan.problem, plan.bisected, blank.values)
    bracket, note = legal(sweep, plan.bracket)
    try:
        ends = bisect_with(driver, sweep, blank.directory, bracket, progress=False)
    except NoBoundError as error:
        return replace(blank, verdict=NO_BOUND, proved=True, reason=error.args[0])
    point = replace(blank, verdict="bisected", proved=ends.proved, reason=note)
    return replace(point, allowed=ends.allowed, excluded=ends.excluded)


def _attempted(driver: Driver, plan: Plan, blank: Point) -> Point:
    if (error := refusal(plan, blank.values)) is not None:
        return replace(blank, verdict="invalid", reason=str(error))
    try:
        return _answered(driver, plan, blank)
    except (OSError, MemoryError):
        raise
    except BlockError as error:
        return replace(blank, reason=str(error))
    except Exception as error:  # a fault at one point must not cost the others
        return replace(blank, reason=f"failed with {type(error).__name__}: {error}")


def work(errand: Errand) -> tuple[Point, object]:
    """Answer one point and note the answer. Only trouble with the machine is raised."""
    plan, values, hints = errand
    if not (plan.folder / MANIFEST).exists():
        raise BlockError(f"a worker cannot see {plan.folder}: choose a folder that all nodes share")
    # Each point gets a new solver, so its answer does not depend on the worker's past.
    driver = chosen_solver(plan.problem, plan.solver, Engine(cache=plan.cache), plan.accuracy)
    driver.keep_blocks_in(plan.folder / "blocks")
    driver.start_from(hints)
    with without_doubts():
        point = _attempted(driver, plan, plan.blank(values))
    if point.verdict in UNANSWERED:
        return point, None
    points.keep(plan, point)
    return point, driver.hints()
