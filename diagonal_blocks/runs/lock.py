"""A lock on a folder that leaves no file behind and that the system frees after kill -9."""

import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_RETRY_SECONDS = 0.05
_held: set[int] = set()


@contextmanager
def folder_lock(path: Path, patience: float = 0) -> Iterator[bool]:
    """Yield False if another run still holds the folder after `patience` seconds, else True.

    Where folders cannot be locked (Windows, some network file systems) the answer is True.
    """
    if sys.platform == "win32":
        yield True
        return
    descriptor = os.open(path, os.O_RDONLY)
    _held.add(descriptor)
    try:
        deadline = time.monotonic() + patience
        while not (acquired := _try_lock(descriptor)) and time.monotonic() < deadline:
            time.sleep(_RETRY_SECONDS)
        yield acquired
    finally:
        if descriptor in _held:
            _held.remove(descriptor)
            os.close(descriptor)


def _try_lock(descriptor: int) -> bool:
    import fcntl

    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        return not isinstance(error, BlockingIOError)
    return True


def _forget_in_child() -> None:
    # A forked worker shares its parent's locks, and would keep them after the parent is gone.
    while _held:
        os.close(_held.pop())


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_in_child)
