"""Read a small text file however an editor saved it."""

import json
from pathlib import Path

from diagonal_blocks.errors import InputError


def read_text(path: Path) -> str:
    """Decode UTF-8, UTF-16 or UTF-32, marked or not, and end every line with a line feed.

    Bytes of a legacy code page become U+FFFD: harmless in a comment, and an error anywhere else.
    """
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error
    text = data.decode(json.detect_encoding(data), errors="replace")
    return text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n")
