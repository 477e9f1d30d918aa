"""Growth of time and memory at ten times the precision, spin and Δ, and at order 100.

Each case runs in a fresh process. Time is CPU time. Memory is the rise of the peak resident size
over that of the process before the case, or for a command the whole peak.
"""

import argparse
import multiprocessing
import os
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from typing import Any

from measure import COMMAND, measure, resident_peak

from diagonal_blocks import Block, rational_block

FAMILY: dict[str, Any] = {"d": 3, "delta12": "-0.8944761", "delta34": "0.8944761"}
Settings = dict[str, Any]


def derivatives(*, order: int, prec: int, spin: int, twist: int) -> None:
    block = Block(delta=f"{spin + twist}.0226", spin=spin, **FAMILY)
    list(block.derivatives(order, prec=prec).values())


def rational(**settings: Any) -> None:
    rational_block(**FAMILY, **settings)


# Each computation with its usual settings, and the changes to try one at a time.
CASES: dict[Callable[..., None], tuple[Settings, list[Settings]]] = {
    derivatives: (
        {"order": 43, "prec": 768, "spin": 50, "twist": 1},
        [{"prec": 7680}, {"spin": 500}, {"twist": 460}, {"twist": 5050}, {"order": 100}],
    ),
    rational: (
        {"order": 19, "prec": 768, "spin": 50, "poles": 25},
        [{"prec": 7680}, {"spin": 500}, {"delta_min": 510}, {"order": 43}, {"order": 100}],
    ),
}


def in_this_process(compute: Callable[..., None], settings: Settings) -> tuple[float, float]:
    before, start = resident_peak(os.getpid()), time.process_time()
    compute(**settings)
    return time.process_time() - start, resident_peak(os.getpid()) - before


def in_a_fresh_process(compute: Callable[..., None], settings: Settings) -> tuple[float, float]:
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as pool:
        return pool.submit(in_this_process, compute, settings).result()


def table_command(spins: str) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as folder:
        flags = f"table --d 3 --spins {spins} --order 19 --poles 25 --prec 768 --jobs 1 -o"
        cost = measure([*COMMAND, *flags.split(), folder])
    return cost.cpu, cost.peak


def report(name: str, settings: Settings, cost: tuple[float, float], usual: float) -> None:
    text = ", ".join(f"{key} {value}" for key, value in settings.items())
    seconds, memory = cost
    print(f"| {name} | {text} | {seconds:.3g} s | {seconds / usual:.1f} | {memory:.1f} MB |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeat", type=int, default=3, help="keep the best of this many")
    repeats = range(parser.parse_args().repeat)
    print("| computation | settings | time | over the usual | memory |")
    print("| --- | --- | --- | --- | --- |")
    for compute, (usual, changes) in CASES.items():
        base = min(in_a_fresh_process(compute, usual) for _ in repeats)
        report(compute.__name__, usual, base, base[0])
        for change in changes:
            cost = min(in_a_fresh_process(compute, usual | change) for _ in repeats)
            report(compute.__name__, change, cost, base[0])
    base = table_command("0-26")
    report("table command", {"spins": "0-26"}, base, base[0])
    report("table command", {"spins": "0-269"}, table_command("0-269"), base[0])


if __name__ == "__main__":
    main()
