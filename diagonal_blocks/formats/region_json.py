"""The files of a region: one for each finished box, and region.json with what is claimed."""

import hashlib
import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from flint import fmpq

from diagonal_blocks.arithmetic.numbers import exact_text, rational
from diagonal_blocks.errors import InputError
from diagonal_blocks.formats.problem_record import read_record, write_record

CLAIM = "region.json"
BOXES = "boxes"

Ends = Mapping[str, tuple[fmpq, fmpq]]


class Tile(NamedTuple):
    """A box that `alpha` excludes or, without one, why it is not excluded.

    It `is_allowed` if the solver found solutions at its corners and its centre, without proof.
    """

    ends: Ends
    alpha: tuple[fmpq, ...] | None = None
    reason: str = ""
    is_allowed: bool = False


def _texts(ends: Ends) -> dict[str, list[str]]:
    return {name: list(map(exact_text, pair)) for name, pair in ends.items()}


def _ends(texts: Any) -> Ends:
    return {x: (rational(low, x), rational(high, x)) for x, (low, high) in texts.items()}


@contextmanager
def _reading(path: Path, kind: str) -> Iterator[dict[str, Any]]:
    record = read_record(path, kind)
    try:
        yield record
    except (AttributeError, KeyError, TypeError, ValueError, InputError) as error:
        raise InputError(f"{path} is damaged: {error}") from error


def _record(tile: Tile) -> dict[str, object]:
    if tile.alpha is None:
        return {"box": _texts(tile.ends), "reason": tile.reason, "allowed": tile.is_allowed}
    return {"box": _texts(tile.ends), "alpha": list(map(exact_text, tile.alpha))}


def tile_name(tile: Tile, problem: Mapping[str, object]) -> str:
    """It changes with the contents and with the problem's record, so a run knows its own files."""
    digest = hashlib.sha256(json.dumps([problem, _record(tile)], sort_keys=True).encode())
    return f"{'open' if tile.alpha is None else 'excluded'}-{digest.hexdigest()[:16]}.json"


def write_tile(folder: Path, tile: Tile, problem: Mapping[str, object]) -> None:
    write_record(folder / BOXES / tile_name(tile, problem), _record(tile), "box")


def tile_paths(folder: Path) -> list[Path]:
    return sorted((folder / BOXES).glob("[!.]*.json"))


def read_tile(path: Path) -> Tile:
    with _reading(path, "box") as record:
        if "alpha" not in record:
            return Tile(
                _ends(record["box"]), None, str(record["reason"]), record["allowed"] is True
            )
        return Tile(_ends(record["box"]), tuple(rational(x, "alpha") for x in record["alpha"]))


def write_claim(folder: Path, window: Ends, remaining: Ends | None) -> None:
    record = {"window": _texts(window), "remaining": remaining and _texts(remaining)}
    write_record(folder / CLAIM, record, "region")


def read_claim(folder: Path) -> tuple[Ends, Ends | None]:
    """The window, and the range that is said to hold all that remains."""
    with _reading(folder / CLAIM, "region") as record:
        remaining = record["remaining"]
        return _ends(record["window"]), None if remaining is None else _ends(remaining)
