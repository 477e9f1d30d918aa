"""Rational blocks kept on disk between runs, any number of which may share the folder."""

import hashlib
import json
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from diagonal_blocks import __version__
from diagonal_blocks.errors import InputError
from diagonal_blocks.files import atomic_writer
from diagonal_blocks.formats import table_json
from diagonal_blocks.rational import RationalBlock, rational_block
from diagonal_blocks.rational.request import Request, read_request
from diagonal_blocks.runs.folder import remove_partial_files
from diagonal_blocks.runs.lock import folder_lock

# Waiting for another run saves computing its table twice, but that run may be suspended.
_PATIENCE_SECONDS = 60

_log = logging.getLogger("diagonal_blocks")


def cached_rational_block(cache: str | Path | None, **arguments: object) -> RationalBlock:
    """`rational_block(**arguments)`, read from the folder `cache` if it is there and whole."""
    request = read_request(**arguments)
    if cache is None:
        return rational_block(**request._asdict())
    path = entry_path(Path(cache), request)
    try:
        return table_json.load_requested(path, request)
    except InputError:
        pass
    with _claim(path) as claimed:
        try:
            # The run that we waited for may have written it.
            return table_json.load_requested(path, request)
        except InputError as error:
            if claimed and path.exists():
                _log.warning("recomputing a cache entry: %s", error)
        block = rational_block(**request._asdict())
        if claimed:
            _store(path, table_json.table_text(request, block))
        return block


def entry_path(cache: Path, request: Request) -> Path:
    """Each entry has a folder of its own, which is what its writer locks."""
    # Another release may choose other poles, and output must not depend on what is cached.
    key = json.dumps(
        [table_json.VERSION, __version__, table_json.parameters(request)], sort_keys=True
    )
    return (
        cache / hashlib.sha256(key.encode()).hexdigest()[:32] / table_json.file_name(request.spin)
    )


@contextmanager
def _claim(path: Path) -> Iterator[bool]:
    """Yield whether this run is the one to write the entry."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        _warn_unwritable(error)
        yield False
        return
    with folder_lock(path.parent, _PATIENCE_SECONDS) as acquired:
        yield acquired


def _store(path: Path, text: str) -> None:
    try:
        remove_partial_files(path.parent)
        with atomic_writer(path) as stream:
            stream.write(text)
    except OSError as error:
        _warn_unwritable(error)


def _warn_unwritable(error: OSError) -> None:
    _log.warning("not cached: %s: %s", error.filename, error.strerror)
