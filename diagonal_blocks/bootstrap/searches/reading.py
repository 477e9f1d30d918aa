"""The result of a search, read back from its folder without solving or proving anything."""

import os
from dataclasses import replace
from pathlib import Path

from diagonal_blocks.bootstrap.searches import ownership, points, stored
from diagonal_blocks.bootstrap.searches.bisection import Bisection
from diagonal_blocks.bootstrap.searches.islands import Island, outlined
from diagonal_blocks.bootstrap.searches.points import Plan, Point, Site
from diagonal_blocks.bootstrap.searches.rows import claims_nothing
from diagonal_blocks.bootstrap.searches.scanning import Scan
from diagonal_blocks.bootstrap.solvers.sdpb.installation import LOG
from diagonal_blocks.bootstrap.solvers.solution import SolverName
from diagonal_blocks.errors import InputError
from diagonal_blocks.formats import bisection_json
from diagonal_blocks.formats.allowed_json import ALLOWED
from diagonal_blocks.formats.bisection_json import BISECTION, ENDS, STEPS
from diagonal_blocks.formats.scan_json import Outline

_CHANGED = "its proofs are missing, have changed, or are for another problem"
_NO_OUTLINE = Outline(
    [], False, "the folder keeps no outline: the same command draws one from the finished points"
)


def read_run(directory: str | os.PathLike[str]) -> Scan | Island | Bisection:
    """A point whose proofs have changed, or are for another problem, is read as undecided."""
    folder = Path(directory).expanduser()
    if (kind := stored.search_kind(folder)) is None:
        raise InputError(f"{folder} is not the folder of a scan, an island or a bisection")
    if kind == "bisect":
        return _bisection(folder)
    plan, varied = stored.stored_plan(folder)
    table = stored.stored_table(folder, varied)
    found = {site: _point(plan, table, site) for site in sorted(table.rows)}
    if kind == "scan":
        listed = tuple(found.values())
        return Scan(table.names, listed, folder, _solver(folder), plan.problem, plan.bisected)
    outline = table.outline or _NO_OUTLINE
    start = tuple(plan.problem.parameters[name] for name in table.names)
    if start not in found or not stored.bears_out(found, outline):
        raise InputError(f"the island in {folder} lacks some of its points: run it again")
    return outlined(plan.problem, table.names, found, outline, folder)


def _point(plan: Plan, table: stored.Table, site: Site) -> Point:
    blank = table.blank(plan, site)
    if claims_nothing(table.cells(site)):
        return blank
    return points.finished(plan, blank) or replace(blank, reason=_CHANGED)


def _solver(folder: Path) -> SolverName:
    return "sdpb" if any(folder.rglob(LOG)) else "builtin"


def _bisection(folder: Path) -> Bisection:
    if not (folder / BISECTION).is_file():
        raise InputError(f"the bisection in {folder} has not finished")
    sweep, (below, above) = (
        stored.stored_sweep(folder),
        bisection_json.read_ends(folder / BISECTION),
    )
    outcome = bisection_json.read_outcome(folder / BISECTION)
    for end, path in outcome.values():
        if fault := ownership.mismatch(path, sweep.at(end)):
            raise InputError(fault)
    inner, outer = (outcome[name][0] for name in ENDS)
    on_boundary = bisection_json.read_steps(folder / STEPS).get(inner) == "boundary"
    found = above, (below / ALLOWED).is_file(), _solver(above), on_boundary
    return Bisection(inner, outer, *found, _problem=sweep.problem, _bisected=sweep.bisected)
