"""Problems to and from files."""

import os
from collections.abc import Callable, Mapping
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any

from flint import fmpq

from diagonal_blocks.arithmetic.numbers import exact_text, rational
from diagonal_blocks.bootstrap.model.assumptions import Gap
from diagonal_blocks.bootstrap.model.built_in import KINDS, adopted
from diagonal_blocks.bootstrap.model.operator import Operator
from diagonal_blocks.bootstrap.model.problem import Problem
from diagonal_blocks.bootstrap.model.sector import Sector
from diagonal_blocks.bootstrap.model.system import System
from diagonal_blocks.bootstrap.model.terms import Combination, F_minus, F_plus, Term, spin_sign
from diagonal_blocks.bootstrap.model.versions import record_version
from diagonal_blocks.errors import BlockError, InputError
from diagonal_blocks.formats.problem_record import Record, read_record
from diagonal_blocks.formats.problem_toml import read_problem_file

RECORD = "problem.json"
DAMAGE = (AttributeError, KeyError, TypeError, ValueError)  # what a damaged record raises
_KEYS = ("d", "order", "spins", "gaps", "operators", "objective", "normalization")
_SETTINGS = ("tolerance", "poles", "prec", "margin", "direction")
# Version 1 has no such keys, so they are left out where they have these values.
_UNSTATED = {
    "spins": None,
    "twist": None,
    "direction": "upper",
    "isolate_externals": False,
    "unique_externals": False,
}


def _plain(value: object, spell: Callable[[str], str]) -> Any:
    if isinstance(value, fmpq):
        return exact_text(value)
    if isinstance(value, tuple):
        return [_plain(item, spell) for item in value]
    if isinstance(value, Combination):
        return _plain((*value.terms, *value.named), spell)
    if is_dataclass(value):
        stated = {each.name: getattr(value, each.name) for each in fields(value) if each.compare}
        if (key := "name" if isinstance(value, Sector) else "sector") in stated:
            stated[key] = spell(stated[key])
        return _stated(stated, spell)
    return value


def _stated(items: Mapping[str, object], spell: Callable[[str], str]) -> dict[str, Any]:
    record = {key: _plain(item, spell) for key, item in items.items()}
    return {key: item for key, item in record.items() if (key, item) not in _UNSTATED.items()}


def problem_record(problem: Problem) -> dict[str, Any]:
    """The whole problem, its crossing equations included, as JSON data.

    What an earlier release could state keeps the record that it had, so that its folders resume.
    """
    system, version = problem.system, record_version(problem, bool(problem._stated))
    stated = {key: getattr(problem, key) for key in ("system", *_KEYS, *_SETTINGS)}
    record = Record(_stated(stated, str.lower if version == 1 else str))
    if version == 1:
        record.spelling = [each.name for each in system.sectors if each.name != each.name.lower()]
        return record
    if version == 3:
        own = dict(_plain(problem._stated, str))
        record |= {"d": own.pop("d", record["d"]), "parameters": own}
        record["system"] |= _recipe(system)
    return {"version": version, **record}


def _recipe(system: System) -> dict[str, object]:
    """What gives the equations at other values of the parameters."""
    recipe: dict[str, object] = {"parameters": dict(_plain(system.definitions, str))}
    if system.origin is None:
        return recipe | {"sectors": _plain(system.template or system.sectors, str)}
    return recipe | {"kind": system.origin.kind, "arguments": dict(system.origin.arguments)}


def _term(record: Mapping[str, Any]) -> Combination:
    if record["sign"] not in (-1, 1) or not isinstance(record["alternating"], bool):
        raise InputError("a term needs sign -1 or 1, and alternating true or false")
    if "externals" in record:
        function = (F_plus if record["sign"] == 1 else F_minus)(*record["externals"])
        for factor in (
            record["coefficient"],
            *record["factors"],
            *[spin_sign] * record["alternating"],
        ):
            function *= factor
        return function
    names = ("coefficient", "delta12", "delta34", "power")
    coefficient, delta12, delta34, power = (rational(record[name], name) for name in names)
    numbers = record["sign"], delta12, delta34, power, record["alternating"]
    return Combination.of([Term(coefficient, *numbers)])


def _sector(record: Mapping[str, Any], spelling: Mapping[str, str]) -> Sector:
    vector = [
        [[sum(map(_term, entry), Combination()) for entry in row] for row in matrix]
        for matrix in record["vector"]
    ]
    name = spelling.get(record["name"], record["name"])
    return Sector(name, spins=record["spins"], vector=vector)


def _as_written(record: Mapping[str, Any], spelling: Mapping[str, str]) -> System:
    """The system of the stored equations."""
    for key in "isolate_externals", "unique_externals":
        if not isinstance(record.get(key, False), bool):
            raise InputError(f"{key} is true or false, not {record[key]!r}")
    unique = record.get("unique_externals", False)
    return System(
        [_sector(sector, spelling) for sector in record["sectors"]],
        identity=Operator(**record["identity"]),
        name="custom" if "kind" in record else record["name"],
        parameters=record.get("parameters"),
        _isolate_externals=unique or record.get("isolate_externals", False),
        _unique_externals=unique,
    )


def _of_kind(kind: str, arguments: Mapping[str, Any]) -> System:
    if kind != "group":
        return KINDS[kind](**arguments)
    # Imported here, so that other problems start quickly.
    from diagonal_blocks.bootstrap.symmetry.building import group_system

    return group_system(**arguments)


def problem_from_record(record: Mapping[str, Any]) -> Problem:
    """The inverse of `problem_record`. A damaged record raises one of `DAMAGE`.

    A system counts as built in, or as that of a group, only if it has the stored equations.
    """
    arguments = dict(record)
    arguments.pop("version", None)
    spelling = {str.lower(name): name for name in getattr(record, "spelling", ())}
    stored = arguments.pop("system")
    written = adopted(_as_written(stored, spelling))
    arguments |= {
        "gaps": [Gap(**gap) for gap in record["gaps"]],
        "operators": [[Operator(**each) for each in group] for group in record["operators"]],
        "spins": record["spins"],  # a record that has lost them must not come to mean all
    }
    for role in "objective", "normalization":
        if isinstance(record[role], Mapping):
            arguments[role] = Operator(**record[role])
    if "kind" in stored:
        system = _of_kind(
            stored["kind"], stored["arguments"] | stored["parameters"] | written._flags
        )
        problem = Problem(system, **arguments)
        if (problem.system.sectors, problem.system.identity) == (written.sectors, written.identity):
            return problem
    if written.isolate_externals and written.origin is None:
        raise InputError(
            "isolate_externals is set, but the equations are not those of "
            f"{stored.get('kind', 'z2-mixed')}"
        )
    return Problem(written, **arguments)


def _from_problem_file(document: dict[str, Any]) -> Problem:
    arguments = document.pop("system")
    system = _of_kind(arguments.pop("kind"), arguments)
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
    except DAMAGE as error:
        raise InputError(f"{file} is damaged: {type(error).__name__}: {error}") from error
