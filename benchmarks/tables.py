"""Time derivative tables on one core, alone or beside a peer.

One table is `derivatives(order)` at t = 1/2 for d = 3, spin 4 and Δ = 5.0226 + 0.37 k, k < 50.
The peer command gets the arguments ORDER PRECISION N_MAX DELTA12 DELTA34, computes the same 50
tables, and prints its CPU seconds per table as its last word.

The two run in turns. The times are medians of CPU time, and the ratio is the median of the ratios
within each repetition, with their range.
"""

from __future__ import annotations

import argparse
import gc
import shlex
import statistics
import subprocess
import sys
import time
from typing import NamedTuple

from measure import COMMAND, one_core

from diagonal_blocks import Block


class Workload(NamedTuple):
    name: str
    order: int
    prec: int
    peer_precision: int  # qboot's cheapest settings for the same accuracy
    peer_terms: int


WORKLOADS = (
    Workload("small", 11, 192, 256, 104),
    Workload("medium", 19, 640, 704, 304),
    Workload("large", 43, 768, 832, 396),
)
EXTERNALS = {"unequal": ("-0.8944761", "0.8944761"), "equal": ("0", "0")}
DELTAS = [f"{50226 + 3700 * k}e-4" for k in range(50)]


def forget() -> None:
    """Empty every cache of the library, so that a repetition starts from nothing."""
    for name, module in list(sys.modules.items()):
        if name.startswith("diagonal_blocks"):
            for value in vars(module).values():
                if hasattr(value, "cache_clear"):
                    value.cache_clear()
    gc.collect()


def ours(workload: Workload, delta12: str, delta34: str) -> float:
    forget()
    start = time.process_time()
    for delta in DELTAS:
        block = Block(d=3, delta=delta, spin=4, delta12=delta12, delta34=delta34)
        list(block.derivatives(workload.order, prec=workload.prec).values())
    return (time.process_time() - start) / len(DELTAS)


def theirs(command: str, workload: Workload, delta12: str, delta34: str) -> float:
    settings = map(str, (workload.order, workload.peer_precision, workload.peer_terms))
    arguments = [*shlex.split(command), *settings, delta12, delta34]
    return float(subprocess.check_output(arguments, text=True).split()[-1])


def whole_process() -> float:
    """Wall-clock seconds for one `eval`, interpreter start included."""
    command = "eval --d 3 --delta 1.412625 --spin 0 --z 1/2".split()  # noqa: SIM905
    start = time.perf_counter()
    subprocess.check_output([*COMMAND, *command])
    return time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer", default="", help="a command that times the peer")
    parser.add_argument("--repeat", type=int, default=21, help="repetitions")
    arguments = parser.parse_args()
    one_core()
    print("workload  externals  ours/ms" + "  peer/ms  ratio" * bool(arguments.peer))
    for workload in WORKLOADS:
        for name, externals in EXTERNALS.items():
            mine, peer = [], []
            for _ in range(arguments.repeat):  # in turns, so that noise meets both alike
                mine.append(ours(workload, *externals))
                if arguments.peer:
                    peer.append(theirs(arguments.peer, workload, *externals))
            line = f"{workload.name:<9} {name:<9} {1e3 * statistics.median(mine):8.3f}"
            if peer:
                ratios = [p / m for p, m in zip(peer, mine, strict=True)]
                line += f" {1e3 * statistics.median(peer):8.3f}"
                line += f"  {statistics.median(ratios):.2f} ({min(ratios):.2f}-{max(ratios):.2f})"
            print(line, flush=True)
    seconds = statistics.median(whole_process() for _ in range(arguments.repeat))
    print(f"eval, whole process: {seconds:.3f} s")


if __name__ == "__main__":
    main()
