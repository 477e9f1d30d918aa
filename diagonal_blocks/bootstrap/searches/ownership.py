"""Whether a folder is for the problem that its name promises."""

import json
import warnings
from collections.abc import Mapping
from itertools import count
from pathlib import Path

from flint import fmpq

from diagonal_blocks.arithmetic.numbers import exact_text, rational
from diagonal_blocks.bootstrap.model.problem import Problem
from diagonal_blocks.bootstrap.records import RECORD, problem_record
from diagonal_blocks.errors import BlockError
from diagonal_blocks.formats.problem_record import read_record
from diagonal_blocks.runs.folder import MANIFEST, differences, make_folder, read_manifest

SET_ASIDE = "set-aside"
_SETTINGS = ("tolerance", "poles", "prec", "margin")  # of a solver: no proof depends on them


def file_text(value: fmpq) -> str:
    return exact_text(value).replace("/", "_")


def named_value(text: str) -> fmpq | None:
    """The inverse of `file_text`, or None."""
    try:
        value = rational(text.replace("_", "/"), "a folder's name")
    except BlockError:
        return None
    return value if file_text(value) == text else None


def _difference(found: object, wanted: Mapping[str, object]) -> str | None:
    return next(differences("", found, json.loads(json.dumps(wanted))), None)


def mismatch(folder: Path, problem: Problem) -> str | None:
    """Why the problem.json in a folder is not this problem."""
    try:
        found = read_record(folder / RECORD)
    except BlockError as error:
        return str(error)
    unset = dict.fromkeys(_SETTINGS)
    difference = _difference(found | unset, problem_record(problem) | unset)
    return difference and f"{folder / RECORD} is another problem: {difference}"


def is_of_another_run(folder: Path, identity: Mapping[str, object]) -> bool:
    path = folder / MANIFEST
    try:
        return path.exists() and _difference(read_manifest(path), identity) is not None
    except BlockError:
        return True


def is_of_another_problem(folder: Path, problem: Problem) -> bool:
    """Of a solve's folder, which may be unfinished."""
    if (folder / RECORD).exists() and mismatch(folder, problem):
        return True
    return is_of_another_run(folder, problem_record(problem))


def set_aside(folder: Path) -> None:
    """Make room for the right work, and lose nothing."""
    home = make_folder(folder.parent / SET_ASIDE)
    names = (home / f"{folder.name}.{number}" for number in count(1))
    target = folder.rename(next(path for path in names if not path.exists()))
    warnings.warn(f"{folder} was for another problem, and is now {target}", stacklevel=2)
