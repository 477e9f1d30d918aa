"""A folder of the files of scalar_blocks, written so that a second run completes the first."""

import os
import re
from collections.abc import Sequence
from pathlib import Path

from diagonal_blocks.errors import InputError
from diagonal_blocks.files import atomic_writer
from diagonal_blocks.formats.scalar_blocks import POLES_RULE, TableFile, pole_set, table_text
from diagonal_blocks.rational.approximate import block_with_poles
from diagonal_blocks.runs.engine import Engine
from diagonal_blocks.runs.folder import locked_folder, require_same


def write_files(
    files: Sequence[TableFile], path: str | os.PathLike[str], engine: Engine
) -> list[str]:
    """Write the files that the folder lacks. Returns the names of its unrelated entries."""
    with locked_folder(path) as folder:
        model = files[0]
        family = re.compile(re.sub(r"-L[0-9]+", "-L[0-9]+", re.escape(model.name)))
        present = sorted(entry.name for entry in folder.iterdir())
        for name in filter(family.fullmatch, present):
            _require_same_flags(folder / name, model)
        missing = [file for file in files if file.name not in present]
        for file, text in engine.completed(_render, missing, "spins"):
            with atomic_writer(folder / file.name) as stream:
                stream.write(text)
    return [name for name in present if not family.fullmatch(name)]


def _require_same_flags(path: Path, wanted: TableFile) -> None:
    """Compare the two flags that a file's name does not show."""
    text = path.read_bytes().decode("ascii", "replace")
    start = re.match(r"\{[a-z]+Deriv\[0,0\] -> ", text)
    if start is None or not text.rstrip().endswith("}") or text.count("{") != text.count("}"):
        raise InputError(f"{path} is cut short or is not a table of blocks; delete it")
    # The top coefficient of the first entry is never zero, and so it has all its digits.
    top = text[start.end() :].partition(",")[0].rpartition("+")[2].partition("*")[0]
    digits = len(re.sub("[^0-9]", "", top).lstrip("0"))
    if top.rstrip("}\n").endswith("."):  # an integer part that was padded with zeros
        digits = min(digits, wanted.digits)
    require_same(
        path,
        {"digits from --precision": digits, "--output-poles": POLES_RULE in text},
        {"digits from --precision": wanted.digits, "--output-poles": wanted.with_poles},
    )


def _render(file: TableFile) -> str:
    poles = pole_set(file.request.d, file.request.spin, file.kept_pole_order)
    return table_text(file, poles, block_with_poles(file.request, poles, file.kept_pole_order))
