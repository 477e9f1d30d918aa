"""walk.json: each evaluation of the navigator function, so that a walk resumes."""

from collections.abc import Mapping
from math import isfinite
from pathlib import Path
from typing import Any, NamedTuple

from diagonal_blocks.errors import InputError
from diagonal_blocks.formats.problem_record import read_record, write_record

WALK = "walk.json"
_KIND = "walk"


class Reading(NamedTuple):
    """There is no value after a `failure`. `likely` is a direction for unique externals."""

    value: float | None
    gradient: tuple[float, ...] = ()
    likely: tuple[float, ...] = ()
    failure: str = ""


def write_walk(path: Path, readings: Mapping[str, Reading]) -> None:
    write_record(path, {"readings": {at: each._asdict() for at, each in readings.items()}}, _KIND)


def read_walk(path: Path) -> dict[str, Reading]:
    """By their places. Empty without a file."""
    if not path.exists():
        return {}
    record = read_record(path, _KIND)
    try:
        return {at: _reading(each) for at, each in record["readings"].items()}
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise InputError(f"{path} is damaged: remove it, and the walk starts again") from error


def _reading(record: Mapping[str, Any]) -> Reading:
    value = None if record["value"] is None else _number(record["value"])
    lists = (tuple(map(_number, record[key])) for key in ("gradient", "likely"))
    return Reading(value, next(lists), next(lists), str(record["failure"]))


def _number(text: Any) -> float:
    if not isfinite(number := float(text)):
        raise ValueError(text)
    return number
