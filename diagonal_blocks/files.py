"""Reading text however it was saved, and writing a file so that it is whole or absent."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from diagonal_blocks.errors import InputError

TEMPORARY_SUFFIX = ".partial"


@contextmanager
def atomic_writer(path: str | os.PathLike[str], *, binary: bool = False) -> Iterator[IO[Any]]:
    """Write under a hidden temporary name, which becomes `path` once all is on the disk."""
    target = Path(path)
    temporary = target.with_name(f".{target.name}.{os.urandom(6).hex()}{TEMPORARY_SUFFIX}")
    try:
        with (
            open(temporary, "xb")
            if binary
            else open(temporary, "x", encoding="utf-8", newline="\n")
        ) as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        os.replace(temporary, target)
    except OSError as error:
        if error.filename in (None, str(temporary)) and error.errno is not None:
            # The user knows the file by its final name.
            raise OSError(error.errno, error.strerror, str(target)) from error
        raise
    finally:
        if os.path.lexists(temporary):
            temporary.unlink()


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
