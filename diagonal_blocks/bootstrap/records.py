"""Problems to and from files."""

import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from flint import fmpq

from diagonal_blocks.arithmetic.numbers import exact_text, rational
from diagonal_blocks.bootstrap import systems
from diagonal_blocks.bootstrap.crossing import Operator, Sector, System
from diagonal_blocks.bootstrap.problem import Gap, Problem
from diagonal_blocks.bootstrap.terms import Combination, Term
from diagonal_blocks.errors import BlockError, InputError
from diagonal_blocks.formats.problem_record import read_record
from diagonal_blocks.formats.problem_toml import read_problem_file

RECORD = "problem.json"
_SYSTEMS: dict[str, Callable[..., System]] = {
    "single": systems.single,
    "o(n)": systems.o_n,
    "z2-mixed": systems.z2_mixed,
}


def _plain(value: object) -> Any:
    if isinstance(value, fmpq):
        return exact_text(value)
    if isinstance(value, tuple):
        return [_plain(item) for item in value]
    if isinstance(value, Combination):
        return _plain(value.terms)
    if hasattr(value, "__dataclass_fields__"):
        return {name: _plain(getattr(value, name)) for name in value.__dataclass_fields__}
    return value


def problem_record(problem: Problem) -> dict[str, object]:
    """The whole problem, its crossing equations included, as JSON data."""
    return dict(_plain(problem))


def _term(record: Mapping[str, Any]) -> Term:
    if record["sign"] not in (-1, 1) or not isinstance(record["alternating"], bool):
        raise InputError("a term needs sign -1 or 1, and alternating true or false")
    names = ("coefficient", "delta12", "delta34", "power")
    coefficient, delta12, delta34, power = (rational(record[name], name) for name in names)
    return Term(coefficient, record["sign"], delta12, delta34, power, record["alternating"])


def _sector(record: Mapping[str, Any]) -> Sector:
    vector = [
        [[Combination.of(map(_term, entry)) for entry in row] for row in matrix]
        for matrix in record["vector"]
    ]
    return Sector(record["name"], spins=record["spins"], vector=vector)


def _from_record(record: Mapping[str, Any]) -> Problem:
    system = record["system"]
    identity = Operator(**system["identity"])
    parts: dict[str, Any] = {
        "system": System(map(_sector, system["sectors"]), identity=identity, name=system["name"]),
        "gaps": [Gap(**gap) for gap in record["gaps"]],
        "operators": [[Operator(**each) for each in group] for group in record["operators"]],
    } | {role: record[role] and Operator(**record[role]) for role in ("objective", "normalization")}
    return Problem(**(dict(record) | parts))


def _from_problem_file(document: dict[str, Any]) -> Problem:
    arguments = document.pop("system")
    system = _SYSTEMS[arguments.pop("kind")](**arguments)
    gaps = [Gap(**gap) for gap in document.pop("gap")]
    operators = [Operator(**each) for each in document.pop("operator")]
    if "objective" in document:
        document["objective"] = Operator(**document["objective"])
    return Problem(system, gaps=gaps, operators=operators, **document)


def load_problem(path: str | os.PathLike[str]) -> Problem:
    """Read a problem file, or the ``problem.json`` that ``solve`` and ``write_pmp`` leave.

    >>> load_problem("absent.toml")
    Traceback (most recent call last):
    diagonal_blocks.errors.InputError: cannot read absent.toml: No such file or directory
    """
    file = Path(path).expanduser()
    is_record = file.suffix.lower() == ".json"
    document = read_record(file) if is_record else read_problem_file(file)
    try:
        return _from_record(document) if is_record else _from_problem_file(document)
    except BlockError as error:
        raise type(error)(f"{file}: {error}") from error
    except (KeyError, TypeError, ValueError) as error:
        raise InputError(f"{file} is damaged: {type(error).__name__}: {error}") from error
