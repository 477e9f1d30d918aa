"""SDPB's options: checking the user's, reading a parameter file, and spelling them for SDPB."""

import os
import re
from collections.abc import Collection, Mapping
from pathlib import Path

from diagonal_blocks.arithmetic.numbers import integer
from diagonal_blocks.errors import InputError
from diagonal_blocks.files import read_text
from diagonal_blocks.limits import MAX_PREC

Options = dict[str, object]


def read_precision(value: object) -> int:
    return integer(value, "SDPB's precision", 64, MAX_PREC)


def checked(
    options: Mapping[str, object], program: str, usage: str, reserved: Collection[str]
) -> Options:
    """The options under the names that the program's `usage` gives them."""
    known = {name.lower(): name for name in re.findall(r"--(\w+)", usage)}
    result: Options = {}
    for typed, value in options.items():
        name = known.get(typed.lstrip("-").lower(), typed.lstrip("-"))
        if name in reserved:
            source = "SDPB's own precision" if name == "precision" else "the output folder"
            raise InputError(f"the option {name} of {program} is set by {source}")
        if not name.isalnum() or ("precision" in known and name not in known.values()):
            raise InputError(f"this {program} has no option {typed!r}: see {program} --help")
        if name == "paramFile":
            if not Path(str(value)).is_file():
                raise InputError(f"SDPB's parameter file {value} does not exist")
            value = os.path.abspath(str(value))
        if name == "precision":
            value = read_precision(value)
        result[name] = value if value is None or isinstance(value, bool) else str(value)
    return result


def read_parameter_file(path: Path) -> Options:
    """Lines of NAME = VALUE, with comments after #."""
    lines = (line.partition("#")[0].partition("=") for line in read_text(path).splitlines())
    found: Options = {name.strip(): value.strip() for name, sign, value in lines if sign}
    if "precision" in found:
        found["precision"] = read_precision(found["precision"])
    return found


def is_given(value: object) -> bool:
    return value is not False and value is not None


def needs_quotes(path: str) -> bool:
    """SDPB reads a path as one word from a stream, unless the argument itself is in quotes."""
    return not re.fullmatch(r'[^"\s]\S*', path)


def flags(options: Mapping[str, object], escape: str) -> list[str]:
    """The arguments for these options. `escape` protects a character inside a quoted path."""
    words = []
    for name, value in options.items():
        text = str(value)
        if not is_given(value):
            continue
        if value is True:
            words.append(f"--{name}")
        elif name.endswith(("Dir", "File")) and needs_quotes(text):
            inside = text.replace(escape, 2 * escape).replace('"', f'{escape}"')
            words.append(f'--{name}="{inside}"')
        else:
            # Nothing after an equals sign is an error, so an empty text is a word of its own.
            words += [f"--{name}={text}"] if text else [f"--{name}", ""]
    return words
