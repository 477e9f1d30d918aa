"""What SDPB writes: one .out file in 1.0, and a folder with out.txt and y.txt from version 2 on."""

import re
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

from flint import fmpq

from diagonal_blocks.arithmetic.numbers import rational
from diagonal_blocks.errors import InputError
from diagonal_blocks.files import read_text

_NUMBER = r"[-+]?\d+\.?\d*(?:[eE][-+]?\d{1,9})?"

# The values of terminateReason.
OPTIMAL = "found primal-dual optimal solution"
PRIMAL_FEASIBLE = ("found primal feasible solution", "primal feasible jump detected")
FEASIBLE = (*PRIMAL_FEASIBLE, "found dual feasible solution", "dual feasible jump detected")
OUT_OF_TIME = ("maxRuntime exceeded", "SIGTERM signal received")
OUT_OF_ITERATIONS = "maxIterations exceeded"
LIMITS = (*OUT_OF_TIME, OUT_OF_ITERATIONS)


@dataclass(frozen=True)
class Result:
    reason: str
    primal_objective: Decimal
    dual_objective: Decimal
    primal_error: Decimal


def _field(path: Path, text: str, name: str, pattern: str) -> str:
    found = re.search(rf"(?m)^{name}\s*=\s*{pattern}\s*;", text)
    if found is None:
        raise InputError(f"{path} has no readable {name}: it is cut short, or not from SDPB")
    return found[1]


def read_result(path: Path) -> Result:
    file = path / "out.txt" if path.is_dir() else path
    text = read_text(file)
    return Result(
        _field(file, text, "terminateReason", '"([^"]*)"'),
        Decimal(_field(file, text, "primalObjective", f"({_NUMBER})")),
        Decimal(_field(file, text, "dualObjective", f"({_NUMBER})")),
        Decimal(_field(file, text, "primalError", f"({_NUMBER})")),
    )


def read_vector(path: Path) -> tuple[list[fmpq], bool]:
    """The solution, and whether it is z, which has every component, rather than y."""
    if path.is_dir():
        path /= "y.txt" if (path / "y.txt").exists() or not (path / "z.txt").exists() else "z.txt"
    text = read_text(path)
    if header := re.match(r"\s*(\d{1,9}) +1 *\n", text):
        numbers = text[header.end() :].split()
        if len(numbers) != int(header[1]) or not text.endswith("\n"):
            raise InputError(f"{path} is cut short: it should hold {header[1]} numbers, one a line")
        complete = path.name.lower().startswith("z")
    else:
        numbers = _field(path, text, "y", r"\{([^}]*)\}").replace(",", " ").split()
        complete = False
    return [rational(number, f"a number in {path}") for number in numbers], complete
