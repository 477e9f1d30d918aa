"""An executor on a running Dask scheduler."""

import logging
from collections.abc import Iterator
from concurrent.futures import CancelledError, Executor
from contextlib import contextmanager
from typing import Any

from diagonal_blocks.errors import BlockError, InputError

_log = logging.getLogger("diagonal_blocks")


@contextmanager
def cluster_executor(address: str) -> Iterator[Executor]:
    """Connect to the scheduler at `address`. Dask itself reruns the tasks of a lost worker."""
    dask = _import_dask()
    address = address.strip()
    try:
        dask.comm.get_address_host_port(address)
    except (ValueError, NotImplementedError) as error:
        raise InputError(
            f"{address!r} is not a scheduler's address, which reads tcp://HOST:PORT"
        ) from error
    with _without_logged_tracebacks():
        try:
            client = dask.Client(address, set_as_default=False)
        except (OSError, RuntimeError) as error:
            raise BlockError(f"no Dask scheduler answers at {address}: {error}") from error
        try:
            if not client.nthreads():
                _log.warning("the scheduler at %s has no workers yet; waiting for one", address)
            # Tasks may write to a cache, so Dask must not merge two that look alike.
            yield client.get_executor(pure=False)
        except dask.KilledWorker as error:
            raise BlockError(
                "one task killed several workers in turn, perhaps for lack of memory"
            ) from error
        except Exception as error:
            gone = CancelledError | dask.comm.CommClosedError
            if client.status == "running" and not isinstance(error, gone):
                raise
            raise BlockError(
                f"lost the scheduler at {address}. Finished files are kept: "
                "run the same command again"
            ) from error
        finally:
            client.close()


def _import_dask() -> Any:
    try:
        import distributed
    except ImportError as error:
        raise BlockError('--scheduler needs Dask distributed: pip install ".[cluster]"') from error
    return distributed


@contextmanager
def _without_logged_tracebacks() -> Iterator[None]:
    # Dask logs pages of traceback for a broken connection, which we report in one line.
    loggers = [logging.getLogger(name) for name in ("distributed", "distributed.client")]
    levels = [logger.level for logger in loggers]
    for logger in loggers:
        logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        for logger, level in zip(loggers, levels, strict=True):
            logger.setLevel(level)
