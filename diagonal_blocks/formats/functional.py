"""functional.json: the components of a functional or of a cover's, and the run that found them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from flint import fmpq

from diagonal_blocks.arithmetic.numbers import exact_text, integer, rational
from diagonal_blocks.errors import InputError
from diagonal_blocks.formats.problem_record import read_record, write_record

Halving = tuple[int, int]  # the two corners between which a cell is cut
Mixture = dict[int, fmpq]  # weights of some of a cover's functionals, by their numbers
Cells = Sequence[Halving | Mixture]


@dataclass(frozen=True)
class Cover:
    """Several functionals, and the steps of docs/proofs/unique.md. `level` is a bound on |Cμ|²."""

    functionals: tuple[tuple[fmpq, ...], ...]
    cells: Cells
    level: fmpq | None = None


def cover_record(cover: Cover) -> dict[str, object]:
    """A release that knows no covers refuses the version."""
    cells = [
        list(step) if isinstance(step, tuple) else {str(k): exact_text(x) for k, x in step.items()}
        for step in cover.cells
    ]
    return {
        "version": 2,
        "functionals": [list(map(exact_text, alpha)) for alpha in cover.functionals],
        "cells": cells,
        **({} if cover.level is None else {"level": exact_text(cover.level)}),
    }


def cover_from_record(record: Mapping[str, Any], path: Path) -> Cover:
    try:
        functionals = [
            [rational(x, "alpha") for x in _list(each)] for each in record["functionals"]
        ]
        level = rational(record["level"], "level") if "level" in record else None
        return Cover(tuple(map(tuple, functionals)), tuple(map(_step, record["cells"])), level)
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise InputError(f"{path} is damaged: {type(error).__name__}: {error}") from error


def _list(value: object) -> list[object]:
    if not isinstance(value, list):
        raise TypeError("a functional is a list of numbers")
    return value


def _step(record: Any) -> Halving | Mixture:
    if isinstance(record, list):
        i, j = (integer(corner, "a corner", 0, 1000) for corner in record)
        return i, j
    return {int(number): rational(weight, "a weight") for number, weight in record.items()}


def write_functional(
    path: Path,
    alpha: Sequence[fmpq] | Cover,
    components: Sequence[tuple[int, int, int]],
    origin: Mapping[str, object],
) -> None:
    record = {
        **origin,
        **(
            cover_record(alpha)
            if isinstance(alpha, Cover)
            else {"alpha": [*map(exact_text, alpha)]}
        ),
        "components": [f"{equation}:{m},{n}" for equation, m, n in components],
    }
    write_record(path, record, "functional")


def read_cover(path: Path) -> Cover | None:
    """None if the file holds a single functional."""
    record = read_record(path, "functional")
    return cover_from_record(record, path) if "functionals" in record else None


def read_alpha(path: Path) -> list[fmpq]:
    if read_cover(path) is not None:
        raise InputError(f"{path} holds several functionals, for unique external operators")
    alpha = read_record(path, "functional").get("alpha")
    if not isinstance(alpha, list):
        raise InputError(f'{path} has no list "alpha"')
    return [rational(value, f"alpha[{index}] in {path}") for index, value in enumerate(alpha)]


def found_by(path: Path) -> object:
    """The solver and options of the run that wrote this file, or None without such a file."""
    try:
        return read_record(path, "functional").get("solver")
    except InputError:
        return None
