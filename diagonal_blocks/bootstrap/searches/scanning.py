"""A solve or a bisection at every point of a grid."""

import os
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

from flint import fmpq

from diagonal_blocks.arithmetic.numbers import rational
from diagonal_blocks.bootstrap.model.placing import placed_gaps
from diagonal_blocks.bootstrap.model.problem import Gap, Problem
from diagonal_blocks.bootstrap.records import problem_record
from diagonal_blocks.bootstrap.reports import pictures
from diagonal_blocks.bootstrap.searches import ranges
from diagonal_blocks.bootstrap.searches.bisection import read_interval, require_no_objective
from diagonal_blocks.bootstrap.searches.points import Plan, Point, Search
from diagonal_blocks.bootstrap.searches.solving import chosen_solver
from diagonal_blocks.bootstrap.searches.survey import Site, absolute, surveying
from diagonal_blocks.bootstrap.solvers.sdpb.installation import Sdpb
from diagonal_blocks.bootstrap.solvers.solution import SOLVERS, SolverName
from diagonal_blocks.display.notebook import summary_html, summary_text
from diagonal_blocks.errors import BlockError, InputError
from diagonal_blocks.formats.scan_csv import TABLE
from diagonal_blocks.runs.engine import Engine, RunOptions
from diagonal_blocks.runs.progress import progress_bar

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_STRIDE = 5  # one value in so many on each axis starts from nothing, and guides those around it
_LISTED = 5  # undecided points in a summary


@dataclass(frozen=True, repr=False)
class Scan:
    """The ``points`` of a scan in the order of its scan.csv. ``proved`` if all of them are.

    A point has ``values``, ``verdict``, ``proved``, ``reason`` and ``directory``; with an objective
    also ``bound`` and ``attained``; after a bisection ``allowed`` and ``excluded``.

    >>> from diagonal_blocks.bootstrap import single
    >>> from tempfile import TemporaryDirectory
    >>> problem = Problem(single(1), d=3, order=3, gaps=[Gap("even", 0, "1.5")])
    >>> with TemporaryDirectory() as folder:
    ...     found = scan(problem, folder, vary={"delta_phi": ("0.51", "0.6", 2)})
    >>> [(point.values, point.verdict) for point in found.points]
    [({'delta_phi': 51/100}, 'excluded'), ({'delta_phi': 3/5}, 'allowed')]
    """

    names: tuple[str, ...]
    points: tuple[Point, ...]
    directory: Path
    solver: SolverName
    # For the picture. A scan that release 0.2 pickled has neither.
    _problem: Problem | None = field(default=None, compare=False)
    _bisected: tuple[str, object] | str | None = field(default=None, compare=False)

    @property
    def proved(self) -> bool:
        return all(point.proved for point in self.points)

    def plot(self, path: str | os.PathLike[str] | None = None) -> "Figure":
        """Draw a scan over one or two names, and save it if there is a ``path``."""
        return pictures.draw_scan(self, path)

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        proved, count = sum(point.proved for point in self.points), len(self.points)
        headline = f"{proved} of {count} points proved, over {' and '.join(self.names)}"
        rows = [*point_rows(self.points), ("solver", SOLVERS[self.solver])]
        return headline, [*rows, ("table", str(self.directory / TABLE))]

    def __repr__(self) -> str:
        return summary_text(*self._summary())

    def _repr_html_(self) -> str:
        return summary_html(*self._summary(), "good" if self.proved else "unsure")


def point_rows(points: Sequence[Point]) -> list[tuple[str, str]]:
    """The count of each verdict, and why the first few undecided points are so."""
    kinds = Counter(p.verdict + " (not proved)" * _is_unproved(p) for p in points)
    undecided = [point for point in points if point.verdict == "undecided"]
    rows = [("points", ", ".join(f"{kinds[kind]} {kind}" for kind in sorted(kinds)))]
    rows += [("undecided", f"{ranges.place_text(p.values)}: {p.reason}") for p in undecided]
    more = [("undecided", f"and {len(undecided) - _LISTED} more")]
    return rows[: 1 + _LISTED] + more * (len(undecided) > _LISTED)


def _is_unproved(point: Point) -> bool:
    return not point.proved and point.verdict != "undecided"


def _search(
    problem: Problem, sector: str | None, spin: object, between: object, width: object
) -> Search | None:
    needed = {"sector": sector, "between": between, "width": width}
    missing = [name for name, value in needed.items() if value is None]
    if len(missing) == len(needed) and spin is None:
        return None
    if missing:
        raise InputError(f"a scan that bisects also needs {' and '.join(missing)}")
    require_no_objective(problem)
    interval = read_interval(between, width)  # type: ignore[arg-type]
    (gap,) = placed_gaps([Gap(str(sector), spin, interval[0])], problem.system, problem.d)
    return Search((gap.sector, gap.spin or 0), interval)


def _check_corners(problem: Problem, axes: Mapping[str, list[fmpq]], search: Search | None) -> None:
    for corner in ranges.corners(problem, axes):
        try:
            if search is not None:
                corner.with_gap(*search.place, search.interval[0])
        except BlockError as error:
            place = ranges.place_text({name: corner.parameters[name] for name in axes})
            raise type(error)(f"at {place}: {error}") from error


def _guides(axis: Sequence[fmpq]) -> dict[fmpq, fmpq]:
    """The middle of each run of `_STRIDE` values guides the others."""
    runs = [axis[k : k + _STRIDE] for k in range(0, len(axis), _STRIDE)]
    return {value: run[len(run) // 2] for run in runs for value in run}


def _waves(axes: Sequence[list[fmpq]], left: Sequence[Site]) -> list[dict[Site, Site | None]]:
    """First the guides, then the rest. The grid alone fixes them, and not the number of jobs."""
    guides = list(map(_guides, axes))
    guide = {place: tuple(map(dict.__getitem__, guides, place)) for place in left}
    return [
        {place: None for place in left if guide[place] == place},
        {place: guide[place] for place in left if guide[place] != place},
    ]


def scan(
    problem: Problem,
    directory: str | os.PathLike[str],
    *,
    vary: Mapping[str, object],
    sector: str | None = None,
    spin: object = None,
    between: tuple[object, object] | None = None,
    width: object = None,
    solver: Sdpb | str | None = None,
    accuracy: object = None,
    **run: Unpack[RunOptions],
) -> Scan:
    """Solve on a grid or, given ``sector``, ``between`` and ``width``, bisect at each point.

    ``vary`` gives each name of ``problem.parameters`` that varies its ``(low, high, count)``. The
    other arguments are those of ``solve`` and ``bisect``. Running again repeats only the points
    that are undecided or unfinished.

    >>> from diagonal_blocks.bootstrap import single
    >>> from tempfile import TemporaryDirectory
    >>> problem = Problem(single(1), d=3, order=3)
    >>> with TemporaryDirectory() as folder:
    ...     curve = scan(problem, folder, vary={"delta_phi": (0.6, 0.7, 2)},
    ...                  sector="even", spin=0, between=(1, 3), width=0.25)
    >>> [float(point.excluded) for point in curve.points]
    [2.25, 2.75]
    """
    engine = Engine(**run)
    by_sdpb = chosen_solver(problem, solver, engine, accuracy).name == "sdpb"
    axes = ranges.read_axes(problem, vary)
    search = _search(problem, sector, spin, between, width)
    _check_corners(problem, axes, search)
    name: SolverName = "sdpb" if by_sdpb else "builtin"
    goal = None if accuracy is None else rational(accuracy, "accuracy")
    plan = Plan(problem, absolute(directory), solver if isinstance(solver, Sdpb) else name, goal)
    cache = engine.cache or (plan.folder / "blocks" if by_sdpb else None)
    identity = {**problem_record(problem), "scan": search.place if search else "solve"}
    places = list(product(*axes.values()))
    plan = replace(plan, search=search, cache=cache)
    with (
        surveying(plan, list(axes), identity, engine, len(places)) as survey,
        progress_bar("scan", len(left := survey.recall(places)), engine.progress) as advance,
    ):
        for wave, guiding in zip(_waves(list(axes.values()), left), (True, False), strict=True):
            for _ in survey.solve(wave, guiding):
                advance(1)
    bisected = search.place if search else None
    return Scan(tuple(axes), survey.in_order, Path(directory), name, problem, bisected)
