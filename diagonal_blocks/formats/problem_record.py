"""problem.json: a whole problem as exact data, in the versioned envelope of functional.json too."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from diagonal_blocks.errors import InputError
from diagonal_blocks.files import atomic_writer, read_text

VERSION = 1
_NEWEST = {"problem": 3, "functional": 2, "certificate": 2}


class Record(dict[str, Any]):
    """A record, and the sector names in it that have capital letters.

    Version 1 has them in lower case, and folders are matched by that. So their ``spelling`` is
    in the file's envelope, and takes no part in a comparison.
    """

    spelling: Sequence[str] = ()


def write_record(path: Path, record: Mapping[str, object], kind: str = "problem") -> None:
    """A record of a later version than the first holds its own ``version``."""
    document = {"format": f"diagonal-blocks {kind}", "version": VERSION, **record}
    if isinstance(record, Record) and record.spelling:
        document["spelling"] = record.spelling
    with atomic_writer(path) as stream:
        stream.write(json.dumps(document, indent=1) + "\n")


def read_record(path: Path, kind: str = "problem") -> dict[str, Any]:
    """The record without its envelope. Bare decimals stay text, so that they stay exact."""
    text = read_text(path)
    try:
        document = json.loads(text, parse_float=str)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is cut short or is not JSON: {error}") from error
    if not isinstance(document, dict) or document.pop("format", 0) != f"diagonal-blocks {kind}":
        raise InputError(f"{path} is not a {kind} written by diagonal-blocks")
    version, known = document.get("version"), range(VERSION, _NEWEST.get(kind, VERSION) + 1)
    if version not in known:
        reads = " to ".join(map(str, sorted({known[0], known[-1]})))
        raise InputError(f"{path} has format version {version}, and this release reads {reads}")
    record = Record(document)
    record.spelling = record.pop("spelling", ())
    if version == VERSION:
        del record["version"]
    return record
