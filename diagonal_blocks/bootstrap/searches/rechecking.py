"""`certify` for a folder: every proof afresh, and the table against the proofs."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path

from diagonal_blocks.bootstrap.reports.allowed_report import AllowedCertificate
from diagonal_blocks.bootstrap.reports.report import Certificate
from diagonal_blocks.bootstrap.searches import captions, ownership, points, rows, stored
from diagonal_blocks.bootstrap.searches.evidence import Audit, Evidence, agree, bisection_answer
from diagonal_blocks.bootstrap.searches.points import UNANSWERED, Plan, Point, Site
from diagonal_blocks.bootstrap.searches.run_report import RunCertificate
from diagonal_blocks.bootstrap.searches.solve_report import recheck_solve
from diagonal_blocks.bootstrap.searches.stored import SearchKind, Table
from diagonal_blocks.bootstrap.searches.sweeps import moved
from diagonal_blocks.errors import BlockError, InputError
from diagonal_blocks.formats.bisection_json import BISECTION
from diagonal_blocks.formats.scan_csv import NOTE, TABLE
from diagonal_blocks.formats.scan_json import SUMMARY
from diagonal_blocks.runs.engine import Engine


def recheck(
    folder: Path, spins: str | Iterable[object], engine: Engine
) -> Certificate | AllowedCertificate | RunCertificate:
    """Each proof is checked for the problem that run.json and its folder's name call for."""
    if (kind := stored.search_kind(folder)) is None:
        return recheck_solve(folder, spins, engine)
    if spins != ():
        raise InputError(
            "further spins are checked for one functional: give the folder of its solve"
        )
    return _bisection(folder, engine) if kind == "bisect" else _survey(folder, kind, engine)


def _bisection(folder: Path, engine: Engine) -> RunCertificate:
    sweep, audit = stored.stored_sweep(folder), Audit()
    found = bisection_answer(sweep, Point(dict(sweep.values), folder), audit, engine)
    if not (folder / BISECTION).exists():
        audit.faults.append(f"{folder} has no {BISECTION}: the bisection has not finished")
    return RunCertificate((found,), "bisect", Plan(sweep.problem, folder, sweep.bisected), audit)


def _survey(folder: Path, kind: SearchKind, engine: Engine) -> RunCertificate:
    (plan, varied), audit = stored.stored_plan(folder), Audit()
    table = audit.attempt(stored.stored_table, folder, varied) or Table(tuple(varied), [], {})
    solved = stored.solved_points(folder, table.names)
    audit.skip([*(path for path in solved if not solved[path]), *folder.glob(ownership.SET_ASIDE)])
    sites = sorted({*table.rows, *(tuple(each.values()) for each in solved.values() if each)})
    blanks = [plan.blank(dict(zip(table.names, site, strict=True))) for site in sites]
    checked = engine.map(partial(_proved, plan), blanks, "certifying")
    listed = {}
    for site, (found, findings) in zip(sites, checked, strict=True):
        audit.add(findings)
        if site in table.rows:
            listed[site] = _borne_out(plan, table, site, found, audit)
    if others := len(sites) - len(listed):
        audit.remarks.append(
            f"the proofs of {others} points that are not in {TABLE} were checked too"
        )
    if table.columns:
        _check_whole(plan, table, listed, audit)
    return RunCertificate(tuple(listed.values()), kind, plan, audit, table.outline)


def _proved(plan: Plan, blank: Point) -> tuple[Point, Audit]:
    """What the proofs at one point show. A worker runs this."""
    audit = Audit()
    try:
        sweep = plan.sweep(blank)
        problem = sweep.problem if sweep else moved(plan.problem, blank.values)
    except BlockError as error:
        audit.skip(filter(Path.exists, [blank.directory]))
        return replace(blank, verdict="invalid", reason=str(error)), audit
    if sweep:
        return bisection_answer(sweep, blank, audit, Engine()), audit
    return Evidence(blank.directory, problem, audit).gather(Engine()).answer(blank), audit


def _borne_out(plan: Plan, table: Table, site: Site, found: Point, audit: Audit) -> Point:
    """As much of a row as the proofs show. The row repeats the point's note, to the letter."""
    row, blank = dict(zip(table.columns, table.rows[site], strict=True)), table.blank(plan, site)
    where = f"at {captions.place_text(blank.values)}"
    claim = blank if rows.claims_nothing(row) else audit.attempt(points.noted, blank)
    if claim is None:
        return blank
    cells = rows.cells(claim)
    if any(cells.get(key) != cell for key, cell in row.items()):
        said = ", ".join(f"{key} = {cell or 'nothing'}" for key, cell in row.items())
        audit.faults.append(
            f"{where}, {TABLE} has {said}, but the proofs show: {_shown(plan, found)}"
        )
    elif (
        table.verdicts is not None
        and table.verdicts.get(site, (claim.verdict,))[0] != claim.verdict
    ):
        audit.faults.append(f"{where}, {TABLE} and {SUMMARY} have different verdicts")
    elif not _supports(found, claim):
        audit.faults.append(
            f"{where}, {TABLE} and {NOTE} say: {_shown(plan, claim)}; "
            f"but the proofs show: {_shown(plan, found)}"
        )
    else:
        return claim if claim.verdict in UNANSWERED or found.verdict in UNANSWERED else found
    return replace(blank, verdict="undecided", reason="its row is not borne out")


def _shown(plan: Plan, point: Point) -> str:
    return "nothing" if point.verdict == "undecided" else captions.result_text(plan, point)


def _supports(found: Point, claim: Point) -> bool:
    if claim.verdict in UNANSWERED:
        # The ends of a bisection are not kept, and may be what the problem could not take.
        return (
            claim.verdict == "undecided"
            or found.verdict in UNANSWERED
            or found.verdict == "bisected"
        )
    if found.verdict == "undecided":  # then only an opinion of SDPB may stand
        return claim.verdict in ("allowed", "optimal") and not (claim.proved or claim.bound_proved)
    # Release 0.2 called an optimum of SDPB proved if its bound was.
    is_half = claim.verdict == "optimal" and claim.attained is None
    return (
        (claim.verdict, claim.allowed, claim.excluded)
        == (found.verdict, found.allowed, found.excluded)
        and agree(claim.bound, found.bound)
        and (is_half or (claim.proved == found.proved and agree(claim.attained, found.attained)))
    )


def _check_whole(plan: Plan, table: Table, listed: Mapping[Site, Point], audit: Audit) -> None:
    """The table's columns and set of rows, and an island's outline."""
    folder, verdicts = plan.folder, {row[-1] for row in table.rows.values()}
    if table.columns != rows.columns(plan, verdicts):
        audit.faults.append(f"{folder / TABLE} does not have the columns of this run")
    if table.verdicts is None:
        audit.remarks.append(
            f"without a {SUMMARY}, nothing shows that the run finished and no row is missing"
        )
    elif table.verdicts.keys() != table.rows.keys():
        audit.faults.append(f"{folder / TABLE} does not have the rows that {SUMMARY} lists")
    if table.outline is not None and not stored.bears_out(listed, table.outline):
        audit.faults.append(f"the proofs do not bear out the outline in {folder / SUMMARY}")
