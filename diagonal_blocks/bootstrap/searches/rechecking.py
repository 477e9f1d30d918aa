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
from diagonal_blocks.formats.bisection_json import BISECTION, ENDS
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
        audit.remarks.append(f"the folders of further points were checked too ({others})")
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
    """As much of a row as the proofs show."""
    blank = table.blank(plan, site)
    claim = blank if rows.claims_nothing(table.cells(site)) else audit.attempt(points.noted, blank)
    if claim is None:
        return blank
    if fault := _fault(plan, table, site, claim, found):
        audit.faults.append(f"at {captions.place_text(blank.values)}, {fault}")
        return replace(blank, verdict="undecided", reason=fault)
    return claim if claim.verdict in UNANSWERED or found.verdict in UNANSWERED else found


def _fault(plan: Plan, table: Table, site: Site, claim: Point, found: Point) -> str | None:
    """The row has to repeat the point's note to the letter, and the note has to be true."""
    row, noted = table.cells(site), rows.cells(claim)
    shown = "nothing" if found.verdict in UNANSWERED else captions.result_text(plan, found)
    if any(noted.get(key) != cell for key, cell in row.items()):
        said = ", ".join(f"{key} = {cell or 'nothing'}" for key, cell in row.items())
        return f"{TABLE} has {said}, but the proofs show: {shown}"
    if table.verdicts and site in table.verdicts and table.verdicts[site][0] != claim.verdict:
        return f"{TABLE} and {SUMMARY} have different verdicts"
    if claim.verdict not in UNANSWERED and not _supports(found, claim):
        said = captions.result_text(plan, claim)
        return f"{TABLE} and {NOTE} say: {said}; but the proofs show: {shown}"
    return None


def _supports(found: Point, claim: Point) -> bool:
    """The proofs may show more, if the built-in solver has run in a folder before SDPB."""
    if found.verdict == "undecided":  # then only an opinion of SDPB may stand
        return claim.verdict in ("allowed", "optimal") and not (claim.proved or claim.bound_proved)
    is_same = all(getattr(claim, key) == getattr(found, key) for key in ("verdict", *ENDS))
    if not (is_same and agree(claim.bound, found.bound)):
        return False
    # Release 0.2 called an optimum of SDPB proved if its bound was.
    if not claim.proved or (claim.verdict == "optimal" and claim.attained is None):
        return True
    return found.proved and agree(claim.attained, found.attained)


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
