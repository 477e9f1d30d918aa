"""Time and memory of a whole command, for the scripts beside this file. Memory needs Linux."""

import os
import subprocess
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

COMMAND = [sys.executable, "-c", "from diagonal_blocks.cli.app import main; main()"]

ISLAND = Path(__file__).parents[1] / "examples/island.toml"
MIXED_SYSTEM = """
d = 3
order = {order}
spins = "{spins}"
poles = {poles}
prec = {prec}
system = {{ kind = "z2-mixed", delta_sigma = 0.5181489, delta_epsilon = 1.412625 }}
gap = [{{ sector = "even", spin = 0, delta = 3 }}, {{ sector = "odd", spin = 0, delta = 3 }}]
operator = [
    {{ sector = "even", spin = 0, delta = 1.412625 }},
    {{ sector = "odd", spin = 0, delta = 0.5181489 }},
]
"""


class Cost(NamedTuple):
    wall: float
    cpu: float  # of the command and its workers together
    peak: float  # megabytes resident in the largest process, as the kernel reports at its end
    peaks: list[float]  # the same for the command and then each worker, sampled while they run


def ising(order: int, epsilon: str = "1.412625") -> str:
    """The problem of the island, at another order or dimension of epsilon."""
    return ISLAND.read_text().replace("order = 11", f"order = {order}").replace("1.412625", epsilon)


def one_core() -> None:
    """Keep this process, and any peer that it starts, on one and the same core."""
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, [max(os.sched_getaffinity(0))])


def measure(arguments: Sequence[object]) -> Cost:
    start = time.perf_counter()
    peaks: dict[int, float] = {}
    command = list(map(str, arguments))
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        while not (ended := os.wait4(process.pid, os.WNOHANG))[0]:
            _sample(process.pid, peaks)
            time.sleep(min(0.1, (time.perf_counter() - start) / 200))
        wall = time.perf_counter() - start
    _, status, usage = ended
    if status:
        raise subprocess.CalledProcessError(os.waitstatus_to_exitcode(status), command)
    cpu = usage.ru_utime + usage.ru_stime
    return Cost(wall, cpu, usage.ru_maxrss * 1024 / 1e6, list(peaks.values()))


def _sample(pid: int, peaks: dict[int, float]) -> None:
    with suppress(OSError):  # the process may have just ended
        if peak := resident_peak(pid):
            peaks[pid] = peak
        for child in Path(f"/proc/{pid}/task/{pid}/children").read_text().split():
            _sample(int(child), peaks)


def resident_peak(pid: int) -> float:
    """Megabytes, or zero for a process that has ended."""
    found = Path(f"/proc/{pid}/status").read_text().partition("VmHWM:")[2].split()
    return int(found[0]) * 1024 / 1e6 if found else 0


def megabytes(folder: Path) -> float:
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file()) / 1e6
