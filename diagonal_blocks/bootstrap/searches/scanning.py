"""A solve or a bisection at every point of a grid."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

from flint import fmpq

from diagonal_blocks.arithmetic.numbers import rational
from diagonal_blocks.bootstrap.model.problem import Problem
from diagonal_blocks.bootstrap.records import problem_record
from diagonal_blocks.bootstrap.reports import pictures
from diagonal_blocks.bootstrap.searches import captions, ranges
from diagonal_blocks.bootstrap.searches.brackets import Bracket, read_bisected, read_bracket
from diagonal_blocks.bootstrap.searches.errands import refusal
from diagonal_blocks.bootstrap.searches.points import Plan, Point, Site
from diagonal_blocks.bootstrap.searches.solving import chosen_solver
from diagonal_blocks.bootstrap.searches.survey import absolute, surveying
from diagonal_blocks.bootstrap.searches.sweeps import Bisected, without_doubts
from diagonal_blocks.bootstrap.solvers.sdpb.installation import Sdpb
from diagonal_blocks.bootstrap.solvers.solution import SOLVERS, SolverName
from diagonal_blocks.display.notebook import summary_html, summary_text
from diagonal_blocks.errors import InputError
from diagonal_blocks.formats.scan_csv import TABLE
from diagonal_blocks.runs.engine import Engine, RunOptions
from diagonal_blocks.runs.progress import progress_bar

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_STRIDE = 5  # one value in so many on each axis starts from nothing, and guides those around it


@dataclass(frozen=True, repr=False)
class Scan:
    """The ``points`` of a scan in the order of its scan.csv. ``proved`` if all of them are.

    A point has ``values``, ``verdict``, ``proved``, ``reason`` and ``directory``; with an objective
    also ``bound`` and ``attained``; after a bisection ``allowed`` and ``excluded``.

    >>> from diagonal_blocks.bootstrap import Gap, single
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
    _bisected: Bisected | None = field(default=None, compare=False)

    @property
    def proved(self) -> bool:
        return all(point.proved for point in self.points)

    def plot(
        self, path: str | os.PathLike[str] | None = None, **options: Unpack[pictures.PictureOptions]
    ) -> "Figure":
        """Draw a scan over one or two names, as ``draw`` does."""
        return pictures.draw_runs([self], path, **options)

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        proved, count = sum(point.proved for point in self.points), len(self.points)
        headline = f"{proved} of {count} points proved, over {' and '.join(self.names)}"
        rows = [*captions.point_rows(self.points), ("solver", SOLVERS[self.solver])]
        rows += captions.caveat_rows(self._problem, self._bisected)
        return headline, [*rows, ("table", str(self.directory / TABLE))]

    def __repr__(self) -> str:
        return summary_text(*self._summary())

    def _repr_html_(self) -> str:
        return summary_html(*self._summary(), "good" if self.proved else "unsure")


def _bisection(
    problem: Problem, name: object, sector: object, spin: object, between: object, width: object
) -> tuple[Bisected | None, Bracket | None]:
    what = sector if name is None else name
    needed = {"a sector or a parameter": what, "between": between, "width": width}
    missing = [key for key, value in needed.items() if value is None]
    if len(missing) == len(needed) and spin is None:
        return None, None
    if missing:
        raise InputError(f"a scan that bisects also needs {' and '.join(missing)}")
    bisected = read_bisected(problem, name, sector, spin)
    return bisected, read_bracket(bisected, between, width)


def _check_grid(plan: Plan, axes: Mapping[str, list[fmpq]]) -> None:
    """Voice the doubts about its corners, and refuse it if the problem can take no point at all."""
    if plan.bisected in axes:
        raise InputError(f"{plan.bisected} is both varied and bisected")
    for corner in product(*(dict.fromkeys([axis[0], axis[-1]]) for axis in axes.values())):
        refusal(plan, dict(zip(axes, corner, strict=True)))
    grid = (dict(zip(axes, site, strict=True)) for site in product(*axes.values()))
    first = next(grid)
    with without_doubts():
        if (error := refusal(plan, first)) and all(refusal(plan, values) for values in grid):
            raise type(error)(f"at {captions.place_text(first)}: {error}") from error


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
    bisect: str | None = None,
    between: tuple[object, object] | None = None,
    width: object = None,
    solver: Sdpb | str | None = None,
    accuracy: object = None,
    **run: Unpack[RunOptions],
) -> Scan:
    """Solve on a grid or, given ``sector``, ``between`` and ``width``, bisect at each point.

    ``vary`` gives each parameter that varies, or ``"order"``, the tuple ``(low, high, count)`` or
    values, as in ``"2,3,10"``. ``bisect`` names a parameter to bisect on, in place of a gap. The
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
    name = chosen_solver(problem, solver, engine, accuracy).name
    axes = ranges.read_axes(problem, vary)
    plan = Plan(
        problem,
        absolute(directory),
        *_bisection(problem, bisect, sector, spin, between, width),
        solver=solver if isinstance(solver, Sdpb) else name,
        accuracy=None if accuracy is None else rational(accuracy, "accuracy"),
        cache=engine.cache,
    )
    _check_grid(plan, axes)
    task = {"name": plan.bisected} if isinstance(plan.bisected, str) else plan.bisected or "solve"
    identity = {**problem_record(problem), "scan": task}
    sites = list(product(*axes.values()))
    with (
        surveying(plan, list(axes), identity, engine, len(sites)) as survey,
        progress_bar("scan", len(left := survey.recall(sites)), engine.progress) as advance,
    ):
        for wave, guiding in zip(_waves(list(axes.values()), left), (True, False), strict=True):
            for _ in survey.solve(wave, guiding):
                advance(1)
        survey.finish()
    return Scan(tuple(axes), survey.in_order, Path(directory), name, problem, plan.bisected)
