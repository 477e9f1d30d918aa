"""Many points in one folder: the workers, the points that are finished, and scan.csv."""

import os
from collections.abc import Iterator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from decimal import ROUND_CEILING, ROUND_FLOOR
from pathlib import Path

from flint import fmpq

from diagonal_blocks.bootstrap.searches import points
from diagonal_blocks.bootstrap.searches.points import Errand, Plan, Point
from diagonal_blocks.errors import BlockError
from diagonal_blocks.formats.scan_csv import TABLE, number_cell, write_table
from diagonal_blocks.runs.engine import Engine
from diagonal_blocks.runs.folder import output_folder
from diagonal_blocks.runs.workers import WorkerPool, available_cores

Site = tuple[fmpq, ...]


class Survey:
    """The points so far. scan.csv is in rising order of the first name, then of the second."""

    def __init__(self, plan: Plan, names: Sequence[str], engine: Engine) -> None:
        self.plan, self.names, self.engine = plan, tuple(names), engine
        self.points: dict[Site, Point] = {}
        self.hints: dict[Site, object] = {}
        self._rows: list[tuple[Site, list[str]]] = []

    def values(self, place: Site) -> dict[str, fmpq]:
        return dict(zip(self.names, place, strict=True))

    @property
    def in_order(self) -> tuple[Point, ...]:
        return tuple(self.points[place] for place in sorted(self.points))

    def recall(self, places: Sequence[Site]) -> list[Site]:
        """Take in the points that an earlier run has finished, and return the others."""
        for place in places:
            if (point := points.finished(self.plan, self.values(place))) is not None:
                self._add(place, point)
        self._write()
        return [place for place in places if place not in self.points]

    def solve(self, neighbours: dict[Site, Site | None], guiding: bool) -> Iterator[Point]:
        """Solve each place, starting from its neighbour, and yield the points as they finish.

        Only points that are `guiding` can be neighbours later, since hints take memory.
        """
        errands = [
            Errand(self.plan, self.values(place), self.hints.get(neighbour or ()))
            for place, neighbour in neighbours.items()
        ]
        for errand, (point, hints) in self.engine.completed(points.work, errands):
            place = tuple(errand.values.values())
            if guiding:
                self.hints[place] = hints
            self._add(place, point)
            self._write()
            yield point

    def _add(self, place: Site, point: Point) -> None:
        self.points[place] = point
        self._rows.append((place, [*map(number_cell, place), *self._cells(point).values()]))

    def _cells(self, point: Point) -> dict[str, str]:
        cells = {"proved": str(point.proved).lower()}
        if self.plan.search is not None:
            ends = (
                ("allowed", point.allowed, ROUND_FLOOR),
                ("excluded", point.excluded, ROUND_CEILING),
            )
            return cells | {key: "" if x is None else number_cell(x, way) for key, x, way in ends}
        cells["verdict"] = point.verdict
        if self.plan.problem.objective is not None:
            cells["bound"] = "" if point.bound is None else f"{point.bound:f}"
        return cells

    def _write(self) -> None:
        self._rows.sort()
        columns = [*self.names, *self._cells(Point({}, self.plan.folder))]
        write_table(self.plan.folder / TABLE, columns, (row for _, row in self._rows))


@contextmanager
def surveying(
    plan: Plan, names: Sequence[str], identity: dict[str, object], engine: Engine, most: int
) -> Iterator[Survey]:
    """Lock the folder, and keep at most `most` workers, with their blocks, until the end.

    The ranges are no part of the folder's identity, so a later run can extend or refine a scan.
    """
    identity = identity | {"vary": sorted(names)}
    with ExitStack() as stack:
        folder = stack.enter_context(output_folder(plan.folder, identity, (TABLE, "*=*")))
        is_local = engine.executor is None and engine.scheduler is None
        if is_local and (jobs := min(engine.jobs or available_cores(), most)) > 1:
            pool = WorkerPool(jobs)
            stack.callback(pool.kill)
            engine = replace(engine, executor=pool)
        try:
            yield Survey(replace(plan, folder=folder), names, replace(engine, progress=False))
        except BrokenExecutor as error:
            raise BlockError("a worker process died: run the same command again") from error


def absolute(directory: str | os.PathLike[str]) -> Path:
    """A cluster's workers start in another directory."""
    return Path(directory).expanduser().absolute()
