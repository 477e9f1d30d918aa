"""functional.json: the components of a functional, and the run that found it."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from flint import fmpq

from diagonal_blocks.arithmetic.numbers import exact_text, rational
from diagonal_blocks.errors import InputError
from diagonal_blocks.formats.problem_record import read_record, write_record


def write_functional(
    path: Path,
    alpha: Sequence[fmpq],
    components: Sequence[tuple[int, int, int]],
    origin: Mapping[str, object],
) -> None:
    record = {
        **origin,
        "alpha": [exact_text(value) for value in alpha],
        "components": [f"{equation}:{m},{n}" for equation, m, n in components],
    }
    write_record(path, record, "functional")


def read_alpha(path: Path) -> list[fmpq]:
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
