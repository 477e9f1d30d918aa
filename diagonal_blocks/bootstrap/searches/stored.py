"""What the folder of a search says, true or not: its problem, what varied, and its table."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal, NamedTuple

from flint import fmpq

from diagonal_blocks.arithmetic.numbers import rational
from diagonal_blocks.bootstrap.model.problem import Problem
from diagonal_blocks.bootstrap.records import RECORD, problem_from_record
from diagonal_blocks.bootstrap.searches import ownership
from diagonal_blocks.bootstrap.searches.points import Plan, Point, Site
from diagonal_blocks.bootstrap.searches.ranges import varied_name
from diagonal_blocks.bootstrap.searches.sweeps import Sweep, sweep_of, without_doubts
from diagonal_blocks.errors import BlockError, InputError
from diagonal_blocks.formats import scan_json
from diagonal_blocks.formats.problem_record import Record, read_record
from diagonal_blocks.formats.scan_csv import TABLE, number_cell, read_table
from diagonal_blocks.formats.scan_json import SUMMARY, Outline, Verdicts
from diagonal_blocks.runs.folder import MANIFEST, read_manifest

SearchKind = Literal["bisect", "scan", "island"]


class Table(NamedTuple):
    """Each row by its exact values. The `verdicts` and the `outline` are those of scan.json."""

    names: tuple[str, ...]
    columns: list[str]
    rows: dict[Site, list[str]]
    verdicts: Verdicts | None = None
    outline: Outline | None = None

    def cells(self, site: Site) -> dict[str, str]:
        return dict(zip(self.columns, self.rows[site], strict=True))

    def blank(self, plan: Plan, site: Site) -> Point:
        """The point as it is if it has no note."""
        blank = plan.blank(dict(zip(self.names, site, strict=True)))
        verdict = "invalid" if self.cells(site).get("verdict") == "invalid" else "undecided"
        _, reason = (self.verdicts or {}).get(site, ("", "the folder keeps no reason"))
        return replace(blank, verdict=verdict, reason=reason)


def _identity(folder: Path) -> dict[str, Any]:
    found = read_manifest(folder / MANIFEST) if (folder / MANIFEST).is_file() else None
    return found if isinstance(found, dict) else {}


def search_kind(folder: Path) -> SearchKind | None:
    identity = _identity(folder)
    if "scan" in identity:
        return "island" if identity["scan"] == "island" else "scan"
    return "bisect" if "bisect" in identity else None


@contextmanager
def _reading(folder: Path) -> Iterator[dict[str, Any]]:
    try:
        with without_doubts():
            yield _identity(folder)
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise InputError(f"{folder / MANIFEST} is damaged: {error}") from error


def _problem(folder: Path, identity: Mapping[str, Any]) -> Problem:
    record = Record({k: v for k, v in identity.items() if k not in ("bisect", "scan", "vary")})
    # A record of version 1 has its sectors in lower case, and only a file has their spelling.
    if "version" not in record and (path := next(folder.rglob(RECORD), None)):
        with suppress(BlockError):
            record.spelling = getattr(read_record(path), "spelling", ())
    return problem_from_record(record)


def stored_sweep(folder: Path) -> Sweep:
    with _reading(folder) as identity:
        problem, stated = _problem(folder, identity), identity["bisect"]
        if not isinstance(stated, str):
            values = {name: rational(text, name) for name, text in stated["at"].items()}
            return sweep_of(problem, varied_name(problem, stated["name"]), values)
        sector, _, spin = stated.rpartition(", spin ")
        one = sweep_of(problem, (sector, int(spin)), {})
        if problem.d > 1 or spin != "0":
            return one
        # A gap on both parities has the same record as one on the even parity alone.
        both = sweep_of(problem, (sector, None), {})
    solved = both.solved_in(folder).items()
    return (
        both if any(each and not ownership.mismatch(path, each) for path, each in solved) else one
    )


def stored_plan(folder: Path) -> tuple[Plan, list[str]]:
    """With the varied names, in alphabetical order."""
    with _reading(folder) as identity:
        problem, task = _problem(folder, identity), identity["scan"]
        names = [varied_name(problem, name) for name in identity["vary"]]
        if isinstance(task, str):
            return Plan(problem, folder), names
        if isinstance(task, dict):
            return Plan(problem, folder, varied_name(problem, task["name"])), names
        sector, spin = task
        return Plan(problem, folder, (problem.system.sector(sector).name, spin)), names


def solved_points(folder: Path, names: Sequence[str]) -> dict[Path, dict[str, fmpq] | None]:
    """The folder of each point, of any run, and the values that its name promises, if it does."""

    def values(path: Path) -> dict[str, fmpq] | None:
        pairs = [part.partition("=")[::2] for part in path.name.split(",")]
        found = {name: ownership.named_value(text) for name, text in pairs}
        exact = {name: value for name in names if (value := found.get(name)) is not None}
        return exact if [name for name, _ in pairs] == sorted(exact) == sorted(names) else None

    return {path: values(path) for path in sorted(filter(Path.is_dir, folder.glob("*=*")))}


def stored_table(folder: Path, varied: Sequence[str]) -> Table:
    header, *listed = read_table(path := folder / TABLE)
    names, columns = tuple(header[: len(varied)]), header[len(varied) :]
    if sorted(names) != sorted(varied) or any(len(row) != len(header) for row in listed):
        raise InputError(f"{path} is damaged, or is not a table over {' and '.join(varied)}")
    has_summary = (folder / SUMMARY).exists()
    verdicts, outline = scan_json.read_summary(folder / SUMMARY) if has_summary else (None, None)
    # The table has rounded any value that is not a decimal.
    known = [tuple(each.values()) for each in solved_points(folder, names).values() if each]
    exact = {tuple(map(number_cell, site)): site for site in [*known, *(verdicts or ())]}
    rows: dict[Site, list[str]] = {}
    for row in listed:
        texts = tuple(row[: len(names)])
        site = exact.get(texts) or tuple(rational(text, f"a value in {path}") for text in texts)
        if site in rows:
            raise InputError(f"{path} has two rows for {', '.join(texts)}")
        rows[site] = row[len(names) :]
    return Table(names, columns, rows, verdicts, outline)


def bears_out(points: Mapping[Site, Point], outline: Outline) -> bool:
    """Whether each pair is (allowed, excluded). Only an open outline has ends that are unsolved."""
    verdicts = {site: point.proved and point.verdict for site, point in points.items()}
    pairs = {(verdicts.get(a), verdicts.get(b)) for ring in outline.rings for a, b in ring}
    if outline.closed:
        return pairs == {("allowed", "excluded")}
    return pairs <= {("allowed", "excluded"), ("allowed", None)}
