"""Named parameters, each a number or an expression in the others, and their values."""

from collections.abc import Iterable, Mapping
from graphlib import CycleError, TopologicalSorter

from flint import fmpq

from diagonal_blocks.bootstrap.model.expressions import (
    NAME,
    Value,
    evaluate,
    names_in,
    read_value,
    unknown_name,
)
from diagonal_blocks.errors import InputError, LimitError

MAX_PARAMETERS = 100
# A parameter is a column of a scan's table, beside these.
_COLUMNS = ("proved", "verdict", "reason", "bound", "attained", "allowed", "excluded", "directory")
_TAKEN = ("d", "order", "inf", "infinity", "nan", "snan", *_COLUMNS)

Definitions = tuple[tuple[str, Value], ...]


def read_definitions(parameters: Mapping[str, object] | None) -> Definitions:
    if not isinstance(parameters, Mapping | None):
        raise InputError(f"parameters is a table of names and values, not {parameters!r}")
    stated = [(str(name).strip(), value) for name, value in (parameters or {}).items()]
    if len(stated) > MAX_PARAMETERS:
        raise LimitError(f"{len(stated)} parameters are beyond the limit of {MAX_PARAMETERS}")
    for name, _ in stated:
        if not NAME.fullmatch(name):
            raise InputError(
                f"{name[:60]!r} cannot name a parameter: use up to 46 letters from a to z, digits "
                "and underscores, and start with a letter"
            )
        if name.lower() in _TAKEN:
            cause = "give it at the top" if name.lower() in _TAKEN[:2] else "choose another"
            raise InputError(f"the name {name!r} is taken, and cannot be in parameters: {cause}")
    return tuple((name, read_value(value, f"the parameter {name}")) for name, value in stated)


def joined(*groups: Iterable[tuple[str, Value]]) -> dict[str, Value]:
    """One table. A definition such as n = "N" gives way to that of N."""
    table: dict[str, tuple[str, Value]] = {}
    for name, value in (each for group in groups for each in group):
        key = name.lower()
        if key in table and str(table[key][1]).lower() != key:
            raise InputError(f"the parameter {name} is defined twice")
        table[key] = name, value
    return dict(table.values())


def resolve(definitions: Mapping[str, Value]) -> dict[str, fmpq]:
    """
    >>> resolve({"x": "d/2 + Y", "d": fmpq(3), "y": fmpq(1)})
    {'x': 5/2, 'd': 3, 'y': 1}
    """
    spelled, needs = {name.lower(): name for name in definitions}, {}
    for name, value in definitions.items():
        for used in names_in(value):
            if used.lower() not in spelled:
                raise unknown_name(used, value, list(definitions), f"the parameter {name}")
        needs[name] = [spelled[used.lower()] for used in names_in(value)]
    try:
        in_turn = list(TopologicalSorter(needs).static_order())
    except CycleError as error:
        circle = " -> ".join(reversed(error.args[1]))
        raise InputError(f"the definitions run in a circle: {circle}") from None
    values: dict[str, fmpq] = {}
    for name in in_turn:
        values[name] = evaluate(definitions[name], values, f"the parameter {name}")
    return {name: values[name] for name in definitions}
