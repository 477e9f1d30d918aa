"""The files of a bisection: steps.json, with a verdict for each value, and bisection.json."""

from collections.abc import Mapping
from pathlib import Path

from flint import fmpq

from diagonal_blocks.arithmetic.numbers import exact_text, rational
from diagonal_blocks.errors import InputError
from diagonal_blocks.formats.problem_record import read_record, write_record

STEPS = "steps.json"
BISECTION = "bisection.json"
NO_BOUND = "unbounded"
ENDS = ("allowed", "excluded")

Outcome = Mapping[str, tuple[fmpq, Path]]  # the value and the folder of both ENDS, or of NO_BOUND


def write_steps(path: Path, verdicts: Mapping[fmpq, str]) -> None:
    write_record(path, {"steps": {exact_text(gap): verdicts[gap] for gap in verdicts}}, "steps")


def read_steps(path: Path) -> dict[fmpq, str]:
    """Nothing if there is no such file. The verdicts are notes, which no result rests on."""
    steps = read_record(path, "steps").get("steps") if path.exists() else {}
    if not isinstance(steps, dict):
        raise InputError(f"{path} is damaged: delete it")
    kept = (*ENDS, "boundary")
    return {rational(gap, f"a gap in {path}"): steps[gap] for gap in steps if steps[gap] in kept}


def write_outcome(path: Path, outcome: Outcome, is_gap: bool) -> None:
    record = {
        end: {"gap" if is_gap else "value": exact_text(value), "folder": folder.name}
        for end, (value, folder) in outcome.items()
    }
    write_record(path, record, "bisection")


def read_outcome(path: Path) -> Outcome:
    record = read_record(path, "bisection")

    def end(name: str) -> tuple[fmpq, Path]:
        value = record[name]["gap" if "gap" in record[name] else "value"]
        return rational(value, f"an end in {path}"), path.parent / Path(record[name]["folder"]).name

    try:
        return {name: end(name) for name in ([NO_BOUND] if NO_BOUND in record else ENDS)}
    except (KeyError, TypeError) as error:
        raise InputError(f"{path} is damaged: it does not name both ends") from error


def read_ends(path: Path) -> list[Path]:
    """The folders of the allowed end and of the excluded one."""
    if NO_BOUND in (outcome := read_outcome(path)):
        raise InputError(f"the bisection in {path.parent} found that there is no bound")
    return [outcome[end][1] for end in ENDS]
