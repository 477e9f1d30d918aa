"""Many points in one folder: the workers, the points that are finished, and scan.csv."""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path

from flint import fmpq

from diagonal_blocks.bootstrap.searches import errands, ownership, points, rows
from diagonal_blocks.bootstrap.searches.errands import Errand
from diagonal_blocks.bootstrap.searches.points import UNANSWERED, Plan, Point, Site
from diagonal_blocks.formats import scan_json
from diagonal_blocks.formats.scan_csv import TABLE, number_cell, write_table
from diagonal_blocks.formats.scan_json import SUMMARY, Outline
from diagonal_blocks.runs.engine import Engine
from diagonal_blocks.runs.folder import output_folder, remove
from diagonal_blocks.runs.workers import WorkerPool, available_cores


class Survey:
    """The points so far. scan.csv is in rising order of the first name, then of the second."""

    def __init__(self, plan: Plan, names: Sequence[str], engine: Engine) -> None:
        self.plan, self.names, self.engine = plan, tuple(names), engine
        self.points: dict[Site, Point] = {}
        self.hints: dict[Site, object] = {}
        self._rows: list[tuple[Site, list[str], dict[str, str]]] = []

    def values(self, site: Site) -> dict[str, fmpq]:
        return dict(zip(self.names, site, strict=True))

    @property
    def in_order(self) -> tuple[Point, ...]:
        return tuple(self.points[site] for site in sorted(self.points))

    def recall(self, sites: Sequence[Site]) -> list[Site]:
        """Take in the points that an earlier run has finished, and return the others."""
        for site in sites:
            blank = self.plan.blank(self.values(site))
            if (point := points.finished(self.plan, blank, self.plan.settings)) is not None:
                self._add(site, point)
            elif blank.directory.is_dir() and self.plan.is_foreign(blank):
                ownership.set_aside(blank.directory)
        self._write()
        return [site for site in sites if site not in self.points]

    def solve(self, neighbours: Mapping[Site, Site | None], guiding: bool) -> Iterator[Point]:
        """Solve each site, starting from its neighbour, and yield the points as they finish.

        Only points that are `guiding` can be neighbours later, since hints take memory.
        """
        tasks = [
            Errand(self.plan, self.values(site), self.hints.get(neighbour or ()))
            for site, neighbour in neighbours.items()
        ]
        for errand, (point, hints) in self.engine.completed(errands.work, tasks):
            site = tuple(errand.values.values())
            if guiding:
                self.hints[site] = hints
            self._add(site, point)
            self._write()
            yield point

    def finish(self, outline: Outline | None = None) -> None:
        """Write what the table and the folders of the points do not say."""
        found = {
            site: (point.verdict, point.reason if point.verdict in UNANSWERED else "")
            for site, point in sorted(self.points.items())
        }
        scan_json.write_summary(self.plan.folder / SUMMARY, found, outline)

    def _add(self, site: Site, point: Point) -> None:
        self.points[site] = point
        self._rows.append((site, list(map(number_cell, site)), rows.cells(point)))

    def _write(self) -> None:
        self._rows.sort(key=lambda row: row[0])
        columns = rows.columns(self.plan, {point.verdict for point in self.points.values()})
        table = ([*site, *map(cells.__getitem__, columns)] for _, site, cells in self._rows)
        write_table(self.plan.folder / TABLE, [*self.names, *columns], table)


@contextmanager
def surveying(
    plan: Plan, names: Sequence[str], identity: dict[str, object], engine: Engine, most: int
) -> Iterator[Survey]:
    """Lock the folder, and keep at most `most` workers, with their blocks, until the end.

    The ranges are no part of the folder's identity, so a later run can extend or refine a scan.
    """
    identity = identity | {"vary": sorted(names)}
    with ExitStack() as stack:
        folder = stack.enter_context(output_folder(plan.folder, identity, (TABLE, SUMMARY, "*=*")))
        remove(folder / SUMMARY)
        is_local = engine.executor is None and engine.scheduler is None
        if is_local and (jobs := min(engine.jobs or available_cores(), most)) > 1:
            pool = WorkerPool(jobs)
            stack.callback(pool.kill)
            engine = replace(engine, executor=pool)
        yield Survey(replace(plan, folder=folder), names, replace(engine, progress=False))


def absolute(directory: str | os.PathLike[str]) -> Path:
    """A cluster's workers start in another directory."""
    return Path(directory).expanduser().absolute()
