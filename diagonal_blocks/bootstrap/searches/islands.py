"""The allowed region around one point, in the plane of two parameters."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

from flint import fmpq

from diagonal_blocks.arithmetic.numbers import integer, rational, short_text
from diagonal_blocks.bootstrap.model.problem import Problem
from diagonal_blocks.bootstrap.model.validation import externals_below_unitarity
from diagonal_blocks.bootstrap.records import problem_record
from diagonal_blocks.bootstrap.reports import pictures
from diagonal_blocks.bootstrap.searches import captions, ranges
from diagonal_blocks.bootstrap.searches.points import Plan, Point, Site
from diagonal_blocks.bootstrap.searches.solving import chosen_solver
from diagonal_blocks.bootstrap.searches.survey import Survey, absolute, surveying
from diagonal_blocks.bootstrap.searches.sweeps import moved
from diagonal_blocks.display.notebook import summary_html, summary_text
from diagonal_blocks.errors import BlockError, InputError
from diagonal_blocks.formats.scan_csv import TABLE
from diagonal_blocks.formats.scan_json import Outline
from diagonal_blocks.runs.engine import Engine, RunOptions
from diagonal_blocks.runs.progress import status_line

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from diagonal_blocks.bootstrap.searches.tracing import Trace

Window = Mapping[str, tuple[fmpq, fmpq]]

MAX_POINTS = 2000
_DEFAULT_POINTS = 400
_DEFAULT_RESOLUTION = fmpq(1, 20)
_FIRST_STEP = fmpq(1, 128)  # of the range
_MOST_WORKERS = 32  # few rounds have more points


@dataclass(frozen=True, repr=False)
class Island:
    """A traced region. ``closed`` if excluded points surround it; ``reason`` says it in words.

    ``boundary`` holds pairs of proved points, (allowed, excluded), in their order round the region.
    Nothing is proved between points. ``points`` are all that were solved, as in a `Scan`.

    >>> from diagonal_blocks.bootstrap import Gap, single
    >>> from tempfile import TemporaryDirectory
    >>> problem = Problem(single("0.52"), d=3, order=3, gaps=[Gap("even", 0, 2)])
    >>> with TemporaryDirectory() as folder:
    ...     found = island(problem, folder, vary=["delta_phi", "d"])
    >>> found.closed, found.reason
    (False, 'there is no island to trace: the start, delta_phi = 0.52, d = 3, is excluded')
    """

    names: tuple[str, ...]
    start: Point
    points: tuple[Point, ...]
    boundary: tuple[tuple[Point, Point], ...]
    closed: bool
    reason: str
    directory: Path
    # For the picture. An island that release 0.2 pickled has neither.
    _problem: Problem | None = field(default=None, compare=False)
    # The pairs of each ring, with None for an outer point that could not be solved.
    _rings: tuple[tuple[tuple[Point, Point | None], ...], ...] = field(default=(), compare=False)

    def plot(
        self, path: str | os.PathLike[str] | None = None, **options: Unpack[pictures.PictureOptions]
    ) -> "Figure":
        """Draw the points and, if the island closes, a line between them, as ``draw`` does."""
        return pictures.draw_runs([self], path, **options)

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        rows = captions.extent_rows(self.points)
        if self.boundary:
            pairs = f"{len(self.boundary)} pairs of proved points, one allowed and one excluded"
            rows.append(("boundary", f"{pairs}; the line between them is not proved"))
        rows += [*captions.point_rows(self.points), *captions.caveat_rows(self._problem, None)]
        return self.reason, [*rows, ("table", str(self.directory / TABLE))]

    def __repr__(self) -> str:
        return summary_text(*self._summary())

    def _repr_html_(self) -> str:
        return summary_html(*self._summary(), "good" if self.closed else "unsure")


def obstacle_at(problem: Problem, window: Window, values: dict[str, fmpq]) -> str | None:
    """Why this point is not to be solved."""
    for name, (low, high) in window.items():
        if not low <= values[name] <= high:
            return f"the end of the range of {name}, {short_text(low)}:{short_text(high)}"
    try:
        there = moved(problem, values)
    except BlockError as error:
        return f"values that the problem cannot take ({error})"
    was, now = (externals_below_unitarity(each) for each in (problem, there))
    return "the unitarity bound of an external operator" if now and not was else None


def _verdicts(
    survey: Survey, neighbours: dict[Site, Site | None], show: Callable[[str], None]
) -> list[str]:
    left = survey.recall(list(neighbours))
    for _ in survey.solve({place: neighbours[place] for place in left}, guiding=True):
        show(captions.counts_text(survey.points.values()))
    found = (survey.points[place] for place in neighbours)
    return [point.verdict if point.proved else "undecided" for point in found]


def _reason(trace: "Trace", obstacles: Sequence[str], max_points: int) -> str:
    if trace.ending == "closed":
        return "the island closes: excluded points surround the start"
    if trace.ending == "coarse":
        return (
            "the island closes, but undecided points or the limit on points leave some pairs "
            "wider than the resolution"
        )
    causes = [f"it reaches {' and '.join(obstacles)}"] if obstacles else []
    if trace.ending == "points":
        causes.append(f"the limit of {max_points} points was reached")
    if trace.ending == "undecided":
        causes.append("undecided points leave a part of its boundary open")
    return f"the region does not close: {'; '.join(causes)}"


def _traced(
    survey: Survey, window: Window, resolution: fmpq, max_points: int, show: Callable[[str], None]
) -> Outline:
    from diagonal_blocks.bootstrap.searches.tracing import Tracer

    problem = survey.plan.problem
    start = tuple(problem.parameters[name] for name in window)
    if (verdict := _verdicts(survey, {start: None}, show)[0]) != "allowed":
        place = captions.place_text(survey.values(start))
        return Outline([], False, f"there is no island to trace: the start, {place}, is {verdict}")

    def obstacle(place: Site) -> str | None:
        return obstacle_at(problem, window, survey.values(place))

    def ask(places: Sequence[Site]) -> list[str]:
        return _verdicts(survey, {place: tracer.nearest(place) for place in places}, show)

    scale = tuple((high - low) * _FIRST_STEP for low, high in window.values())
    tracer = Tracer(ask, lambda p: obstacle(p) is None, start, scale, float(resolution), max_points)
    trace = tracer.run()
    met = (obstacle(outer) for ring in trace.rings for _, outer in ring)
    # One of each kind: the brackets differ from point to point.
    obstacles = {each.partition(" (")[0]: each for each in met if each}
    reason = _reason(trace, list(obstacles.values()), max_points)
    return Outline(trace.rings, trace.ending in ("closed", "coarse"), reason)


def outlined(
    problem: Problem,
    names: Sequence[str],
    points: Mapping[Site, Point],
    outline: Outline,
    directory: Path,
) -> Island:
    rings = tuple(tuple((points[a], points.get(b)) for a, b in ring) for ring in outline.rings)
    return Island(
        names=tuple(names),
        start=points[tuple(problem.parameters[name] for name in names)],
        points=tuple(points[site] for site in sorted(points)),
        boundary=tuple((a, b) for ring in rings for a, b in ring if b is not None),
        closed=outline.closed,
        reason=outline.reason,
        directory=directory,
        _problem=problem,
        _rings=rings,
    )


def _resolution(value: object) -> fmpq:
    resolution = _DEFAULT_RESOLUTION if value is None else rational(value, "resolution")
    if not fmpq(1, 1000) <= resolution <= fmpq(1, 2):
        raise InputError(
            f"resolution is a share of the island's size, from 0.001 to 0.5, "
            f"not {short_text(resolution)}"
        )
    return resolution


def island(
    problem: Problem,
    directory: str | os.PathLike[str],
    *,
    vary: Sequence[str] | Mapping[str, object],
    resolution: object = None,
    max_points: object = None,
    **run: Unpack[RunOptions],
) -> Island:
    """Trace the allowed region around the problem's own point, with the built-in solver.

    ``vary`` is two names of ``problem.parameters``. Each stays within a quarter of its value,
    unless ``vary`` maps it to ``(low, high)``. The points of a pair end up at most ``resolution``
    (0.05) times the island's size apart, and at most ``max_points`` (400) are solved. Running again
    repeats only the points that are undecided or unfinished.

    A closed island takes a hundred points or more. This search stops after a few:

    >>> from diagonal_blocks.bootstrap import Gap, single
    >>> from tempfile import TemporaryDirectory
    >>> problem = Problem(single("0.6"), d=3, order=3, gaps=[Gap("even", 0, "1.5")])
    >>> with TemporaryDirectory() as folder:
    ...     found = island(problem, folder, vary=["delta_phi", "d"], max_points=10)
    >>> found.closed, {point.verdict for point in found.points}
    (False, {'allowed'})
    """
    engine = Engine(**run)
    chosen_solver(problem, "builtin", engine)
    if problem.objective is not None:
        raise InputError("island asks which points are allowed: remove the problem's objective")
    window, fineness = ranges.read_window(problem, vary), _resolution(resolution)
    most = integer(
        _DEFAULT_POINTS if max_points is None else max_points, "max_points", 1, MAX_POINTS
    )
    plan = Plan(problem, absolute(directory), cache=engine.cache)
    identity = {**problem_record(problem), "scan": "island"}
    with (
        surveying(plan, list(window), identity, engine, _MOST_WORKERS) as survey,
        status_line("island", engine.progress) as show,
    ):
        outline = _traced(survey, window, fineness, most, show)
        survey.finish(outline)
    return outlined(problem, survey.names, survey.points, outline, Path(directory))
