"""problem.json: a whole problem as exact data, in the versioned envelope of functional.json too."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from diagonal_blocks.errors import InputError
from diagonal_blocks.files import atomic_writer, read_text

VERSION = 1


def write_record(path: Path, record: Mapping[str, object], kind: str = "problem") -> None:
    document = {"format": f"diagonal-blocks {kind}", "version": VERSION, **record}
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
    if (version := document.pop("version", None)) != VERSION:
        raise InputError(f"{path} has format version {version}, and this release reads {VERSION}")
    return document
