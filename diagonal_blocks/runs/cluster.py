"""An executor on a running Dask scheduler."""

import logging
import pkgutil
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor
from contextlib import ExitStack, contextmanager
from typing import Any

from diagonal_blocks import __version__
from diagonal_blocks.errors import BlockError, InputError

_log = logging.getLogger("diagonal_blocks")
# Resolved by a function of the standard library, which a node has even if it lacks this package.
_VERSION_NAME = "diagonal_blocks.runs.engine:__version__"
_POLL_SECONDS = 0.5


def _require_package(node: str, answer: object) -> None:
    """`answer` is the version that the node has imported, or the error that it met."""
    if isinstance(answer, BaseException):
        cause = f"cannot import diagonal-blocks ({type(answer).__name__}: {answer})"
    elif answer != __version__:
        cause = f"has diagonal-blocks {answer}"
    else:
        return
    raise BlockError(f"the Dask {node} {cause}: install version {__version__} there and restart it")


def _check_scheduler(client: Any, address: str) -> None:
    # It runs no task, but it unpickles them all.
    try:
        answer = client.run_on_scheduler(pkgutil.resolve_name, _VERSION_NAME)
    except (ImportError, AttributeError) as error:
        answer = error
    _require_package(f"scheduler at {address}", answer)


def _check_workers(client: Any, checked: set[str]) -> None:
    """Check those that have joined since the last call."""
    if new := sorted(set(client.nthreads()) - checked):
        answers = client.run(pkgutil.resolve_name, _VERSION_NAME, workers=new, on_error="return")
        for worker, answer in answers.items():
            if not isinstance(answer, OSError):  # one that has left does no harm
                _require_package(f"worker at {worker}", answer)
                checked.add(worker)


def _checked_cluster(client: Any, address: str) -> Callable[[], None]:
    """Wait for a sound worker. Return the check to repeat for those that come later."""
    checked: set[str] = set()
    _check_scheduler(client, address)
    _check_workers(client, checked)
    if not checked:
        _log.warning("the scheduler at %s has no workers yet; waiting for one", address)
    while not checked:
        time.sleep(_POLL_SECONDS)
        _check_workers(client, checked)
    return lambda: _check_workers(client, checked)


def _connected(dask: Any, address: str) -> Any:
    try:
        dask.comm.get_address_host_port(address)
    except (ValueError, NotImplementedError) as error:
        raise InputError(
            f"{address!r} is not a scheduler's address, which reads tcp://HOST:PORT"
        ) from error
    try:
        return dask.Client(address, set_as_default=False)
    except (OSError, RuntimeError) as error:
        raise BlockError(f"no Dask scheduler answers at {address}: {error}") from error


@contextmanager
def cluster_executor(client: Any) -> Iterator[tuple[Executor, Callable[[], None]]]:
    """Use a client, or an address for one. Dask itself reruns the tasks of a lost worker.

    Yields an executor, and a check of new workers to call while waiting for it.
    """
    dask = _import_dask()
    with _without_logged_tracebacks(), ExitStack() as stack:
        if isinstance(client, str):
            client = _connected(dask, client.strip())
            stack.callback(client.close)
        if client.scheduler is None:
            raise InputError("the Dask client that was given as executor is closed")
        address = client.scheduler.address
        try:
            check = _checked_cluster(client, address)
            # Tasks may write to a cache, so Dask must not merge two that look alike.
            yield client.get_executor(pure=False), check
        except dask.KilledWorker as error:
            raise BlockError(
                "one task killed several workers in turn, perhaps for lack of memory, "
                "or because workers that joined late lack diagonal-blocks"
            ) from error
        except Exception as error:
            gone = CancelledError | dask.comm.CommClosedError
            if client.status == "running" and not isinstance(error, gone):
                raise
            raise BlockError(
                f"lost the scheduler at {address}. Finished files are kept: "
                "run the same command again"
            ) from error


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
