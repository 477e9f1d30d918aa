"""Run independent tasks in this process, in worker processes, or on any executor."""

import os
import socket
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent import futures
from concurrent.futures import Executor, Future
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TypedDict, TypeVar

from diagonal_blocks import __version__
from diagonal_blocks.arithmetic.numbers import integer
from diagonal_blocks.errors import BlockError, InputError
from diagonal_blocks.runs.folder import make_folder
from diagonal_blocks.runs.progress import progress_bar
from diagonal_blocks.runs.workers import WorkerPool, available_cores

Task = TypeVar("Task")
Result = TypeVar("Result")

_REDRAW_SECONDS = 0.5
_UNKNOWN_WORKERS = 128
_LOST_WORKER = (
    "a worker process died, perhaps for lack of memory. Finished files are kept: "
    "run the same command again, with fewer jobs if it recurs"
)
_NO_START = (
    "the worker processes could not start. Each first imports your script, so put its work under "
    '`if __name__ == "__main__":`, or use jobs=1'
)

# FLINT's working precision belongs to the process, so two tasks must never overlap in one.
_one_task_at_a_time = threading.RLock()


def _renew_lock() -> None:
    global _one_task_at_a_time
    _one_task_at_a_time = threading.RLock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_renew_lock)


class RunOptions(TypedDict, total=False):
    """Where the blocks are computed. None of these changes a byte of the output."""

    jobs: int | None
    executor: Executor | None
    scheduler: str | None
    cache: str | Path | None
    progress: bool


@dataclass(frozen=True, kw_only=True)
class Engine:
    """Where tasks run. It holds no resources: workers last for one call of `map` or `completed`.

    `jobs` is a number of processes (None: every core that this process may use). `executor` is
    any `concurrent.futures.Executor` or a Dask client, which is left open, and `scheduler` the
    address of a Dask scheduler; either replaces `jobs`. Functions, tasks and results must pickle.

    >>> list(Engine().map(abs, [-1, 2]))
    [1, 2]
    """

    jobs: int | None = 1
    executor: Executor | None = None
    scheduler: str | None = None
    progress: bool = False
    cache: str | Path | None = None

    def __post_init__(self) -> None:
        if self.jobs is not None:
            object.__setattr__(self, "jobs", integer(self.jobs, "jobs", 1, 4096))
        if self.executor is not None and not callable(getattr(self.executor, "submit", None)):
            raise _not_an_executor(self.executor)
        if self.executor is not None and self.scheduler is not None:
            raise InputError("give an executor or a scheduler, not both")
        if self.cache is not None:
            # Absolute, because a cluster's workers start in another directory.
            object.__setattr__(self, "cache", make_folder(self.cache).absolute())

    def map(
        self, function: Callable[[Task], Result], tasks: Iterable[Task], label: str = "working"
    ) -> Iterator[Result]:
        """Yield `function(task)` in the order of `tasks`, holding only a few results at a time."""
        for _, result in self._results(function, list(tasks), label, ordered=True):
            yield result

    def completed(
        self, function: Callable[[Task], Result], tasks: Iterable[Task], label: str = "working"
    ) -> Iterator[tuple[Task, Result]]:
        """Yield `(task, function(task))` as each finishes, so that it can be saved at once."""
        return self._results(function, list(tasks), label, ordered=False)

    def _results(
        self, function: Callable[[Task], Result], tasks: Sequence[Task], label: str, ordered: bool
    ) -> Iterator[tuple[Task, Result]]:
        if not tasks:
            return
        with (
            self._workers(len(tasks)) as workers,
            progress_bar(label, len(tasks), self.progress) as advance,
        ):
            if workers is not None:
                yield from _stream(workers, function, tasks, ordered, advance)
                return
            for task in tasks:
                yield task, function(task)
                advance(1)

    @contextmanager
    def _workers(self, count: int) -> Iterator["_Workers | None"]:
        with ExitStack() as stack:
            executor, check = self.executor, lambda: _require_all_alive(executor)
            if self.scheduler is not None or hasattr(executor, "get_executor"):
                from diagonal_blocks.runs.cluster import cluster_executor

                executor, check = stack.enter_context(cluster_executor(executor or self.scheduler))
            elif executor is None and (jobs := min(self.jobs or available_cores(), count)) > 1:
                executor = pool = WorkerPool(jobs)
                stack.callback(pool.kill)
            try:
                yield None if executor is None else _Workers(executor, _window(executor), check)
            except futures.BrokenExecutor as error:
                raise _lost_worker(executor) from error


@dataclass(frozen=True)
class _Workers:
    executor: Executor
    window: int  # tasks submitted and not yet handed on, which bounds the memory held in results
    check: Callable[[], None]  # raises if waiting for them is in vain


def _not_an_executor(given: object) -> InputError:
    return InputError(
        f"executor must be a concurrent.futures.Executor or a Dask client, not {given!r}"
    )


def _lost_worker(executor: Executor | None) -> BlockError:
    if isinstance(executor, WorkerPool):
        return BlockError(_NO_START if executor.could_not_start() else _LOST_WORKER)
    return BlockError(f"{_LOST_WORKER}. Or else {_NO_START}")


def _require_all_alive(executor: Executor | None) -> None:
    if isinstance(executor, WorkerPool) and executor.lost_a_worker():
        raise _lost_worker(executor)


def _process() -> tuple[str, int]:
    return socket.gethostname(), os.getpid()


def _window(executor: Executor) -> int:
    if not isinstance(executor, WorkerPool):
        if not isinstance(probe := executor.submit(_process), Future):
            raise _not_an_executor(executor)
        # Threads of this process share its precision with the caller too, so the caller must not
        # handle one result while the next is being computed.
        if probe.result() == _process():
            return 1
    return 2 * int(getattr(executor, "_max_workers", _UNKNOWN_WORKERS))


def _run(function: Callable[[Task], Result], task: Task, version: str) -> Result:
    if version != __version__:
        raise BlockError(
            f"a worker on {socket.gethostname()} has diagonal-blocks "
            f"{__version__}, and this run has {version}: install the same on both"
        )
    with _one_task_at_a_time:
        return function(task)


def _stream(
    workers: _Workers,
    function: Callable[[Task], Result],
    tasks: Sequence[Task],
    ordered: bool,
    advance: Callable[[int], None],
) -> Iterator[tuple[Task, Result]]:
    pending: dict[Future[Result], Task] = {}
    try:
        for index, task in enumerate(tasks, start=1):
            pending[workers.executor.submit(_run, function, task, __version__)] = task
            while len(pending) >= (workers.window if index < len(tasks) else 1):
                future = _next_done(workers, list(pending)[: 1 if ordered else None], advance)
                yield pending.pop(future), future.result()
                del future
                advance(1)
    finally:
        # The local pool is about to be killed, and then fails its own futures: in Python 3.11
        # it raises in a thread if one of them was cancelled first.
        if not isinstance(workers.executor, WorkerPool):
            for future in pending:
                future.cancel()


def _next_done(
    workers: _Workers, candidates: list[Future[Result]], advance: Callable[[int], None]
) -> Future[Result]:
    while True:
        futures.wait(candidates, _REDRAW_SECONDS, futures.FIRST_COMPLETED)
        if done := [future for future in candidates if future.done()]:
            # Hand on finished work before an error ends the run.
            return min(done, key=lambda future: future.cancelled() or bool(future.exception()))
        workers.check()
        advance(0)
