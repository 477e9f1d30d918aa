"""One point of a scan: what is asked there, what a worker does, and the answer."""

import warnings
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple

from flint import fmpq

from diagonal_blocks.arithmetic.numbers import exact_text, rational
from diagonal_blocks.bootstrap.functionals import FUNCTIONAL
from diagonal_blocks.bootstrap.model.problem import Problem
from diagonal_blocks.bootstrap.records import RECORD
from diagonal_blocks.bootstrap.searches.bisection import bisect_with
from diagonal_blocks.bootstrap.searches.solving import chosen_solver
from diagonal_blocks.bootstrap.solvers.driver import Driver
from diagonal_blocks.bootstrap.solvers.sdpb.installation import Sdpb
from diagonal_blocks.errors import BlockError
from diagonal_blocks.formats import bisection_json, scan_csv
from diagonal_blocks.formats.allowed_json import ALLOWED
from diagonal_blocks.runs.engine import Engine
from diagonal_blocks.runs.folder import MANIFEST, remove_partial_files

_NUMBERS = {"bound": Decimal, "attained": Decimal, "allowed": fmpq, "excluded": fmpq}


@dataclass(frozen=True)
class Point:
    """The answer at one set of ``values``, and the ``directory`` of its solve or bisection.

    ``verdict`` is that of a `Solution`, or ``"bisected"``. Numbers that do not apply are None.
    """

    values: dict[str, fmpq]
    directory: Path
    verdict: str = "undecided"
    proved: bool = False
    reason: str = ""
    bound: Decimal | None = None
    attained: Decimal | None = None
    allowed: fmpq | None = None
    excluded: fmpq | None = None


class Search(NamedTuple):
    """The sector and spin of a gap, and the two ends and the width of its bisection."""

    place: tuple[str, object]
    interval: tuple[fmpq, fmpq, fmpq]


@dataclass(frozen=True)
class Plan:
    """All that the points of one scan have in common. It goes to the workers."""

    problem: Problem
    folder: Path
    solver: Sdpb | str
    accuracy: fmpq | None = None
    search: Search | None = None
    cache: str | Path | None = None

    @property
    def settings(self) -> list[str]:
        """A finished point is kept for as long as these stay the same."""
        interval = self.search.interval if self.search else ()
        return [repr(self.solver), str(self.accuracy), *map(str, interval)]

    def directory(self, values: dict[str, fmpq]) -> Path:
        parts = (f"{name}={exact_text(values[name]).replace('/', '_')}" for name in sorted(values))
        return self.folder / ",".join(parts)


class Errand(NamedTuple):
    """`hints` are what the solver learned at a neighbour."""

    plan: Plan
    values: dict[str, fmpq]
    hints: object = None


def quietly_moved(problem: Problem, values: dict[str, fmpq]) -> Problem:
    """A doubt about a range is voiced once, for its corners, and not again at every point."""
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        return problem.with_parameters(**values)


def finished(plan: Plan, values: dict[str, fmpq]) -> Point | None:
    """What an earlier run has left. An undecided point leaves nothing, and is tried again."""
    directory = plan.directory(values)
    if (answer := scan_csv.read_note(directory, plan.settings)) is not None:
        with suppress(BlockError, ArithmeticError, TypeError):
            for name in _NUMBERS.keys() & answer.keys():
                is_exact = _NUMBERS[name] is fmpq
                answer[name] = rational(answer[name], name) if is_exact else Decimal(answer[name])
            return Point(values, directory, **answer)
    return None


def _keep(plan: Plan, point: Point) -> None:
    answer: dict[str, Any] = {key: getattr(point, key) for key in ("verdict", "proved", "reason")}
    answer |= {key: str(value) for key in _NUMBERS if (value := getattr(point, key)) is not None}
    runs = [point.directory]
    if plan.search is not None:
        runs = bisection_json.read_ends(point.directory / bisection_json.BISECTION)
    proofs = [run / name for run in runs for name in (RECORD, FUNCTIONAL, ALLOWED)]
    remove_partial_files(point.directory)
    scan_csv.write_note(point.directory, plan.settings, answer, filter(Path.exists, proofs))


def _answered(solver: Driver, problem: Problem, search: Search | None, blank: Point) -> Point:
    if search is None:
        found = solver.solve(problem, blank.directory)
        kept = ("verdict", "proved", "reason", "bound", "attained")
        return replace(blank, **{name: getattr(found, name) for name in kept})
    ends = bisect_with(solver, problem, blank.directory, *search, progress=False)
    return replace(
        blank, verdict="bisected", proved=ends.proved, allowed=ends.allowed, excluded=ends.excluded
    )


def work(errand: Errand) -> tuple[Point, object]:
    """Answer one point and note the answer. Only trouble with the machine is raised."""
    plan, values, hints = errand
    if not (plan.folder / MANIFEST).exists():
        raise BlockError(f"a worker cannot see {plan.folder}: choose a folder that all nodes share")
    blank = Point(values, plan.directory(values))
    # Each point gets a new solver, so its answer does not depend on the worker's past.
    solver = chosen_solver(plan.problem, plan.solver, Engine(cache=plan.cache), plan.accuracy)
    try:
        solver.start_from(hints)
        point = _answered(solver, quietly_moved(plan.problem, values), plan.search, blank)
    except (OSError, MemoryError):
        raise
    except BlockError as error:
        return replace(blank, reason=str(error)), None
    except Exception as error:  # a fault at one point must not cost the others
        return replace(blank, reason=f"failed with {type(error).__name__}: {error}"), None
    if point.verdict == "undecided":
        return point, None
    _keep(plan, point)
    return point, solver.hints()
