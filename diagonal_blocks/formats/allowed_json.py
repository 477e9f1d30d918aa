"""allowed.json: operators whose positive λ² solve the truncated equations. See docs/solver.md."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from flint import fmpq

from diagonal_blocks.arithmetic.numbers import exact_text, integer, rational
from diagonal_blocks.errors import BlockError, InputError
from diagonal_blocks.formats.problem_record import read_record, write_record

ALLOWED = "allowed.json"
UNBOUNDED = "unbounded.json"  # the same format, for a solution without the identity
KINDS = ("continuum", "interval", "isolated", "normalization", "objective")
MAX_SPIN_IN_FILE = 10**100
_KIND = "allowed spectrum"
_POSITIVE = re.compile(r"(?=[0-9.]*[1-9])[0-9]{1,200}(\.[0-9]{1,200})?(e[+-]?[0-9]{1,110})?")


class Contribution(NamedTuple):
    """One operator, with the OPE coefficients √weight · direction.

    The weight is decimal text, since it may have an exponent in the millions. It is exact unless
    `solved`: then it is only near the number that the equations fix.
    """

    number: int
    kind: str
    sector: str
    spin: int
    delta: fmpq
    direction: tuple[fmpq, ...]
    weight: str
    solved: bool


def contribution_record(each: Contribution) -> dict[str, object]:
    numbers = {"delta": exact_text(each.delta), "direction": list(map(exact_text, each.direction))}
    return each._asdict() | numbers


def write_allowed(path: Path, contributions: Sequence[Contribution]) -> None:
    write_record(path, {"operators": list(map(contribution_record, contributions))}, _KIND)


def read_allowed(path: Path) -> list[Contribution]:
    records = read_record(path, _KIND).get("operators")
    if not isinstance(records, list):
        raise InputError(f'{path} has no list "operators"')
    found = []
    for place, record in enumerate(records, 1):
        try:
            found.append(_contribution(record))
        except (BlockError, KeyError, TypeError) as error:
            cause = f"it lacks {error}" if isinstance(error, KeyError) else error
            raise InputError(f"{path}: operator number {place} is damaged: {cause}") from error
    return found


def _contribution(record: Any) -> Contribution:
    if record["kind"] not in KINDS:
        raise InputError(f"its kind must be one of {', '.join(KINDS)}")
    if not _POSITIVE.fullmatch(str(record["weight"])):
        raise InputError(f"its weight must be a positive decimal, not {record['weight']!r}")
    if not (isinstance(record["solved"], bool) and isinstance(record["direction"], list)):
        raise InputError("solved must be true or false, and direction a list")
    return Contribution(
        integer(record["number"], "number", 0, 10**6),
        record["kind"],
        str(record["sector"]),
        integer(record["spin"], "spin", 0, MAX_SPIN_IN_FILE),
        rational(record["delta"], "delta"),
        tuple(rational(value, "direction") for value in record["direction"]),
        str(record["weight"]),
        record["solved"],
    )
