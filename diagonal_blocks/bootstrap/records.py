"""Problems and functionals to and from files."""

import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from flint import fmpq

from diagonal_blocks.bootstrap import program, systems
from diagonal_blocks.bootstrap.crossing import Operator, Sector, System
from diagonal_blocks.bootstrap.problem import Gap, Problem
from diagonal_blocks.bootstrap.terms import Combination, Term
from diagonal_blocks.errors import BlockError, InputError
from diagonal_blocks.formats import functional, sdpb_output
from diagonal_blocks.formats.problem_record import read_record
from diagonal_blocks.formats.problem_toml import read_problem_file
from diagonal_blocks.numbers import exact_text, rational

RECORD = "problem.json"
FUNCTIONAL = "functional.json"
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


def restore_functional(problem: Problem, y: Sequence[fmpq]) -> tuple[fmpq, ...]:
    """Put back the component that α·normalization = 1 eliminated, rounded like the input."""
    unit = program.exact(program.normalization(problem))
    index = program.pivot(unit)
    largest = unit.pop(index)
    value = (1 - sum((a * b for a, b in zip(y, unit, strict=True)), fmpq(0))) / largest
    return (*y[:index], program.rounded(value, problem), *y[index:])


def read_functional(path: str | os.PathLike[str], problem: Problem) -> tuple[fmpq, ...]:
    """Read a functional for ``problem``, exactly, in the order of ``problem.components``.

    ``path`` is a ``functional.json``, or what SDPB wrote for our input: the ``.out`` file of 1.0,
    or the ``y.txt``, ``z.txt`` or output folder of a later version.

    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as out:
    ...     _ = Path(out, "z.txt").write_text("1 1\\n-0.25\\n")
    ...     read_functional(out, Problem(systems.single(1), d=3, order=1, spins="0"))
    (-1/4,)
    """
    file, count = Path(path).expanduser(), len(problem.components)
    if file.suffix.lower() == ".json":
        vector, complete = functional.read_alpha(file), True
    else:
        vector, complete = sdpb_output.read_vector(file)
    if len(vector) != (count if complete else count - 1):
        raise InputError(
            f"{file} has {len(vector)} numbers where {count if complete else count - 1} are "
            f"expected: it is not a functional for this problem at order {problem.order}"
        )
    return tuple(vector) if complete else restore_functional(problem, vector)


def load_solution(directory: str | os.PathLike[str]) -> tuple[Problem, tuple[fmpq, ...]]:
    """The problem and the functional that ``solve`` left in a folder."""
    folder = Path(directory).expanduser()
    for name in RECORD, FUNCTIONAL:
        if not (folder / name).is_file():
            raise InputError(f"{folder} has no {name}: it is not the folder of a finished solve")
    problem = load_problem(folder / RECORD)
    return problem, read_functional(folder / FUNCTIONAL, problem)
