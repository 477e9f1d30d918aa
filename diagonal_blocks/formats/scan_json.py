"""scan.json: the exact values of each row of scan.csv, why some have no answer, and an outline.

It is written last, so it also shows that the run has finished.
"""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from flint import fmpq

from diagonal_blocks.arithmetic.numbers import exact_text, rational
from diagonal_blocks.errors import InputError
from diagonal_blocks.formats.problem_record import read_record, write_record

SUMMARY = "scan.json"

Values = tuple[fmpq, ...]  # in the order of the table's columns
Verdicts = Mapping[Values, tuple[str, str]]  # each with its reason, if no note holds that


class Outline(NamedTuple):
    """Rings of pairs (allowed, not allowed), whether they close, and that in words."""

    rings: Sequence[Sequence[tuple[Values, Values]]]
    closed: bool
    reason: str


def _texts(values: Values) -> list[str]:
    return list(map(exact_text, values))


def _values(texts: Any) -> Values:
    return tuple(rational(text, "a value") for text in texts)


def write_summary(path: Path, verdicts: Verdicts, outline: Outline | None) -> None:
    points = [
        {"values": _texts(values), "verdict": verdict} | ({"reason": reason} if reason else {})
        for values, (verdict, reason) in verdicts.items()
    ]
    record: dict[str, object] = {"points": points}
    if outline is not None:
        rings = [[list(map(_texts, pair)) for pair in ring] for ring in outline.rings]
        record["island"] = outline._asdict() | {"rings": rings}
    write_record(path, record, "scan")


def read_summary(path: Path) -> tuple[Verdicts, Outline | None]:
    record = read_record(path, "scan")
    try:
        verdicts = {
            _values(point["values"]): (str(point["verdict"]), str(point.get("reason", "")))
            for point in record["points"]
        }
        if (island := record.get("island")) is None:
            return verdicts, None
        rings = [[(_values(a), _values(b)) for a, b in ring] for ring in island["rings"]]
        return verdicts, Outline(rings, island["closed"] is True, str(island["reason"]))
    except (KeyError, TypeError, ValueError) as error:
        raise InputError(f"{path} is damaged: {type(error).__name__}: {error}") from error
