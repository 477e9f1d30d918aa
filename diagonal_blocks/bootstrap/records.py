"""Problems to and from files."""

import os
from collections.abc import Callable, Mapping
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any

from flint import fmpq

from diagonal_blocks.arithmetic.numbers import exact_text, rational
from diagonal_blocks.bootstrap.model import built_in as systems
from diagonal_blocks.bootstrap.model.problem import Gap, Problem
from diagonal_blocks.bootstrap.model.system import Operator, Sector, System
from diagonal_blocks.bootstrap.model.terms import Combination, Term
from diagonal_blocks.errors import BlockError, InputError
from diagonal_blocks.formats.problem_record import Record, read_record
from diagonal_blocks.formats.problem_toml import read_problem_file

RECORD = "problem.json"
# Version 1 has no such keys, so they are left out where they have these values.
_UNSTATED = {"spins": None, "twist": None, "direction": "upper", "isolate_externals": False}


def _plain(value: object, spell: Callable[[str], str]) -> Any:
    if isinstance(value, fmpq):
        return exact_text(value)
    if isinstance(value, tuple):
        return [_plain(item, spell) for item in value]
    if isinstance(value, Combination):
        return _plain(value.terms, spell)
    if not is_dataclass(value):
        return value
    record = {field.name: _plain(getattr(value, field.name), spell) for field in fields(value)}
    if (key := "name" if isinstance(value, Sector) else "sector") in record:
        record[key] = spell(record[key])
    return {key: item for key, item in record.items() if (key, item) not in _UNSTATED.items()}


def problem_record(problem: Problem) -> dict[str, object]:
    """The whole problem, its crossing equations included, as JSON data.

    What release 0.1 could state has the record that it had there, so that its folders resume.
    """
    if not problem.released_only:
        return {"version": 2, **_plain(problem, str)}
    record = Record(_plain(problem, str.lower))
    record.spelling = [s.name for s in problem.system.sectors if s.name != s.name.lower()]
    return record


def _term(record: Mapping[str, Any]) -> Term:
    if record["sign"] not in (-1, 1) or not isinstance(record["alternating"], bool):
        raise InputError("a term needs sign -1 or 1, and alternating true or false")
    names = ("coefficient", "delta12", "delta34", "power")
    coefficient, delta12, delta34, power = (rational(record[name], name) for name in names)
    return Term(coefficient, record["sign"], delta12, delta34, power, record["alternating"])


def _sector(record: Mapping[str, Any], spelling: Mapping[str, str]) -> Sector:
    vector = [
        [[Combination.of(map(_term, entry)) for entry in row] for row in matrix]
        for matrix in record["vector"]
    ]
    name = spelling.get(record["name"], record["name"])
    return Sector(name, spins=record["spins"], vector=vector)


def _system(record: Mapping[str, Any], spelling: Mapping[str, str]) -> System:
    sectors = [_sector(sector, spelling) for sector in record["sectors"]]
    system = System(sectors, identity=Operator(**record["identity"]), name=record["name"])
    if "isolate_externals" not in record:
        return system
    if (built_in := systems.recognize(system)) is None:
        raise InputError("isolate_externals is set, but the equations are not those of z2-mixed")
    return built_in.build(record["isolate_externals"])


def problem_from_record(record: Mapping[str, Any]) -> Problem:
    """The inverse of `problem_record`. Damage may raise KeyError, TypeError or ValueError."""
    arguments = dict(record)
    arguments.pop("version", None)
    spelling = {str.lower(name): name for name in getattr(record, "spelling", ())}
    arguments |= {
        "system": _system(record["system"], spelling),
        "gaps": [Gap(**gap) for gap in record["gaps"]],
        "operators": [[Operator(**each) for each in group] for group in record["operators"]],
        "spins": record["spins"],  # a record that has lost them must not come to mean all
    }
    for role in "objective", "normalization":
        if isinstance(record[role], Mapping):
            arguments[role] = Operator(**record[role])
    return Problem(**arguments)


def _from_problem_file(document: dict[str, Any]) -> Problem:
    arguments = document.pop("system")
    system = systems.KINDS[arguments.pop("kind")](**arguments)
    gaps = [Gap(**gap) for gap in document.pop("gap")]
    operators = [Operator(**each) for each in document.pop("operator")]
    if (objective := document.get("objective")) is not None:
        kind, document["direction"] = objective.pop("kind"), objective.pop("direction", None)
        document["objective"] = Operator(**objective) if kind == "ope" else kind
    return Problem(system, gaps=gaps, operators=operators, **document)


def load_problem(path: str | os.PathLike[str]) -> Problem:
    """Read a problem file, or the ``problem.json`` that ``solve`` and ``write_pmp`` leave.

    >>> from pathlib import Path
    >>> from tempfile import TemporaryDirectory
    >>> lines = ["d = 3", "order = 7", "[system]", 'kind = "single"', "delta_phi = 0.52"]
    >>> with TemporaryDirectory() as folder:
    ...     path = Path(folder, "problem.toml")
    ...     _ = path.write_text("\\n".join(lines))
    ...     print(load_problem(path))
    Problem: is this spectrum allowed?
      system   single with delta_phi = 0.52
      setting  d = 3, order 7, all spins...
    """
    file = Path(path).expanduser()
    is_record = file.suffix.lower() == ".json"
    document = read_record(file) if is_record else read_problem_file(file)
    try:
        return problem_from_record(document) if is_record else _from_problem_file(document)
    except BlockError as error:
        raise type(error)(f"{file}: {error}") from error
    except (KeyError, TypeError, ValueError) as error:
        raise InputError(f"{file} is damaged: {type(error).__name__}: {error}") from error
