"""Local worker processes that never outlive the run that started them."""

import math
import multiprocessing
import os
import signal
import sys
import threading
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any

_MOST_ON_WINDOWS = 61  # it cannot wait for more processes at once


def available_cores() -> int:
    """The cores that this process may use: under SLURM or taskset, fewer than the machine has."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def machine_memory() -> float:
    """In bytes, or a container's limit if that is lower. Infinite where the system does not say."""
    found = [math.inf]
    with suppress(AttributeError, OSError, ValueError):
        found.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    with suppress(OSError, ValueError):
        found.append(int(Path("/sys/fs/cgroup/memory.max").read_text("ascii")))
    return min(each for each in found if each > 0)


class WorkerPool(ProcessPoolExecutor):
    """A process pool that can be stopped at once, and whose workers die with their parent.

    The standard pool waits for running tasks, and waits for ever for the rest of a result whose
    sender was killed. Before Python 3.14 only its private attributes give a way round that.
    """

    def __init__(self, jobs: int) -> None:
        # Forking spares each worker the imports, but is safe only in a process with one thread.
        can_fork = sys.platform == "linux" and threading.active_count() == 1
        context = multiprocessing.get_context("fork" if can_fork else "spawn")
        jobs = min(jobs, _MOST_ON_WINDOWS) if sys.platform == "win32" else jobs
        self._is_spawning, self._greetings = not can_fork, context.Pipe(duplex=False)
        super().__init__(jobs, context, _prepare_worker, self._greetings[1:])

    def could_not_start(self) -> bool:
        """Whether no worker has got through the main script, which a spawned one first imports."""
        return self._is_spawning and not self._greetings[0].poll()

    def lost_a_worker(self) -> bool:
        return any(worker.exitcode is not None for worker in list(self._processes.values()))

    def kill(self) -> None:
        for worker in list(self._processes.values()):
            worker.kill()
        # With the last writer closed, a half-sent result ends in EOF rather than blocking.
        self._result_queue._writer.close()  # type: ignore[attr-defined]
        self.shutdown(cancel_futures=True)
        for end in self._greetings:
            end.close()


def _prepare_worker(greeting: Any) -> None:
    greeting.send_bytes(b"")
    # Ctrl-C reaches the whole process group. The parent alone answers it, by killing the workers.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    parent = multiprocessing.parent_process()
    if parent is not None:
        parent.join()
        os._exit(1)
