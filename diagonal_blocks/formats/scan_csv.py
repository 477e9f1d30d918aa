"""The files of a scan: scan.csv, and in the folder of each finished point its point.json."""

import csv
import hashlib
import io
from collections.abc import Iterable, Mapping, Sequence
from decimal import ROUND_HALF_EVEN, Context
from pathlib import Path
from typing import Any

from flint import fmpq

from diagonal_blocks.arithmetic.numbers import exact_text
from diagonal_blocks.errors import InputError
from diagonal_blocks.files import atomic_writer, read_text
from diagonal_blocks.formats.problem_record import read_record, write_record

TABLE = "scan.csv"
NOTE = "point.json"
_DIGITS = 20


def number_cell(value: fmpq, rounding: str = ROUND_HALF_EVEN) -> str:
    """Exact if there is an exact decimal. No program that reads CSV would take a fraction.

    >>> number_cell(fmpq(13, 25)), number_cell(fmpq(2, 3))
    ('0.52', '0.66666666666666666667')
    """
    if "/" not in (text := exact_text(value)):
        return text
    return f"{Context(_DIGITS, rounding).divide(int(value.p), int(value.q)):f}"


def write_table(path: Path, columns: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    with atomic_writer(path) as stream:
        csv.writer(stream, lineterminator="\n").writerows([columns, *rows])


def read_table(path: Path) -> list[list[str]]:
    """The header and the rows."""
    try:
        rows = [[cell.strip() for cell in row] for row in csv.reader(io.StringIO(read_text(path)))]
    except csv.Error as error:
        raise InputError(f"{path} is damaged: {error}") from error
    if not any(rows):
        raise InputError(f"{path} is empty")
    return list(filter(any, rows))


def _digest(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


def write_note(
    folder: Path, settings: object, answer: Mapping[str, object], proofs: Iterable[Path]
) -> None:
    """Note an answer, with a digest of each file that it rests on."""
    digests = {path.relative_to(folder).as_posix(): _digest(path) for path in proofs}
    write_record(folder / NOTE, {"settings": settings, "answer": answer, "files": digests}, "point")


def read_answer(folder: Path) -> dict[str, Any]:
    """What the note says, true or not."""
    answer = read_record(folder / NOTE, "point").get("answer")
    if not isinstance(answer, dict):
        raise InputError(f"{folder / NOTE} is damaged: it has no answer")
    return answer


def untouched_files(folder: Path, settings: object = None) -> list[Path]:
    """The files that a note rests on. Nothing if one has changed, or these `settings` differ."""
    try:
        note = read_record(folder / NOTE, "point")
        intact = all(_digest(folder / name) == digest for name, digest in note["files"].items())
        is_kept = intact and settings in (None, note["settings"])
        return [folder / name for name in note["files"]] if is_kept else []
    except (InputError, OSError, AttributeError, KeyError, TypeError, ValueError):
        return []
