"""The files of a bisection: steps.json, with a verdict for each gap, and bisection.json."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from flint import fmpq

from diagonal_blocks.arithmetic.numbers import exact_text, rational
from diagonal_blocks.errors import InputError
from diagonal_blocks.formats.problem_record import read_record, write_record

STEPS = "steps.json"
BISECTION = "bisection.json"
_ENDS = ("allowed", "excluded")


def write_steps(path: Path, verdicts: Mapping[fmpq, str]) -> None:
    write_record(path, {"steps": {exact_text(gap): verdicts[gap] for gap in verdicts}}, "steps")


def read_steps(path: Path) -> dict[fmpq, str]:
    """Nothing if there is no such file. The verdicts are notes, which no result rests on."""
    steps = read_record(path, "steps").get("steps") if path.exists() else {}
    if not isinstance(steps, dict):
        raise InputError(f"{path} is damaged: delete it")
    kept = (*_ENDS, "boundary")
    return {rational(gap, f"a gap in {path}"): steps[gap] for gap in steps if steps[gap] in kept}


def write_ends(path: Path, gaps: Sequence[fmpq], folders: Sequence[str]) -> None:
    ends = zip(_ENDS, gaps, folders, strict=True)
    record = {end: {"gap": exact_text(gap), "folder": folder} for end, gap, folder in ends}
    write_record(path, record, "bisection")


def read_ends(path: Path) -> list[Path]:
    """The folders of the allowed end and of the excluded one."""
    record = read_record(path, "bisection")
    try:
        return [path.parent / Path(record[end]["folder"]).name for end in _ENDS]
    except (KeyError, TypeError) as error:
        raise InputError(f"{path} is damaged: it does not name both ends") from error
