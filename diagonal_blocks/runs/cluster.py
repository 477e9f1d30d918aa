"""An executor on a running Dask scheduler."""

import logging
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from typing import Any

from diagonal_blocks.errors import BlockError, InputError

_log = logging.getLogger("diagonal_blocks")


@contextmanager
def cluster_executor(address: str) -> Iterator[Executor]:
    """Connect to the scheduler at `address`. Dask itself reruns the tasks of a lost worker."""
    if not address.strip():
        raise InputError("the scheduler's address is empty; it reads tcp://HOST:PORT")
    try:
        import distributed
    except ImportError as error:
        raise BlockError('--scheduler needs Dask distributed: pip install ".[cluster]"') from error

    connect: Any = distributed.Client
    try:
        client = connect(address.strip(), set_as_default=False)
    except ValueError as error:
        raise InputError(
            f"{address!r} is not a scheduler's address, which reads tcp://HOST:PORT ({error})"
        ) from error
    except OSError as error:
        raise BlockError(f"no Dask scheduler answers at {address}: {error}") from error
    try:
        if not client.nthreads():
            _log.warning("the scheduler at %s has no workers yet; waiting for one", address)
        # Tasks may write to a cache, so Dask must not merge two that look alike.
        yield client.get_executor(pure=False)
    finally:
        client.close()
