"""Time blocks on arrays on one core, alone or beside a peer.

There are 100 operators with d = 3, Δ12 = −Δ34 = −0.89, spins 0 to 10 and twists from 1.05 to 11.
"values" takes each at 100 points z̄ = z*, and "tables" takes its derivatives to order 11. The peer
command gets one of these two words as its argument and the workload as JSON on standard input, and
prints its CPU seconds as its last word. A cold call starts with all of the library's caches empty.
"""

from __future__ import annotations

import argparse
import json
import shlex
import statistics
import subprocess
import time
from collections.abc import Callable
from typing import Any

from measure import one_core
from tables import forget

one_core()  # before NumPy counts the cores for its threads

import numpy as np  # noqa: E402

from diagonal_blocks import Block, arrays  # noqa: E402

ORDER = 11
SHARED: dict[str, Any] = {"d": 3, "delta12": -0.89, "delta34": 0.89}
SPINS = np.arange(100) % 11
DELTAS = SPINS + np.linspace(1.05, 11, 100)
POINTS = (np.linspace(0.4, 0.6, 10)[:, None] + 1j * np.linspace(0, 0.3, 10)).ravel()


def values() -> Any:
    delta, spin = DELTAS[:, None], SPINS[:, None]
    return arrays.values(delta=delta, spin=spin, z=POINTS, zbar=POINTS.conj(), **SHARED)


def tables() -> Any:
    return arrays.derivatives(delta=DELTAS, spin=SPINS, order=ORDER, **SHARED)


def largest_error(name: str, found: Any) -> float:
    """Against the balls, relative to each number itself: all tables, and one point an operator."""
    errors = []
    for k, (delta, spin, z) in enumerate(zip(DELTAS, SPINS, POINTS[::-1], strict=True)):
        block = Block(delta=delta, spin=spin, **SHARED)
        if name == "values":
            errors.append(found[k, -1 - k] / complex(block(z, z.conjugate(), 60)) - 1)
        else:
            errors.extend(found[k] / list(map(float, block.derivatives(ORDER).values())) - 1)
    return float(np.abs(errors).max())


def seconds(workload: Callable[[], object]) -> float:
    start = time.process_time()
    workload()
    return time.process_time() - start


def theirs(command: str, name: str) -> float:
    given = {"delta": DELTAS.tolist(), "spin": SPINS.tolist(), "order": ORDER}
    text = json.dumps(SHARED | given | {"z": [[z.real, z.imag] for z in POINTS.tolist()]})
    output = subprocess.check_output([*shlex.split(command), name], input=text, text=True)
    return float(output.split()[-1])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer", default="", help="a command that times the peer")
    parser.add_argument("--repeat", type=int, default=7, help="repetitions; medians are shown")
    arguments = parser.parse_args()
    print(
        "workload   error   cold/ms   warm/ms" + "   peer/ms   ratio, warm" * bool(arguments.peer)
    )
    for name, workload in {"values": values, "tables": tables}.items():
        error = largest_error(name, workload())
        cold, warm, peer = [], [], []
        for _ in range(arguments.repeat):  # in turns, so that noise meets both alike
            forget()
            cold.append(seconds(workload))
            warm.append(statistics.median(seconds(workload) for _ in range(9)))
            if arguments.peer:
                peer.append(theirs(arguments.peer, name))
        medians = (f"{1e3 * statistics.median(x):9.2f}" for x in (cold, warm, peer) if x)
        line = f"{name:<8} {error:7.0e} {' '.join(medians)}"
        if peer:
            ratios = [p / m for p, m in zip(peer, warm, strict=True)]
            line += f" {statistics.median(ratios):7.0f} ({min(ratios):.0f}-{max(ratios):.0f})"
        print(line, flush=True)


if __name__ == "__main__":
    main()
