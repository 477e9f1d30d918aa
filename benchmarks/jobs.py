"""Two jobs against one, as wall-clock time of the whole command. Needs two idle cores."""

import argparse
import statistics
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from measure import COMMAND, MIXED_SYSTEM, Cost, measure

WORKLOADS = {
    "table": "table --d 3 --spins 0-50 --order 27 --poles 30 --prec 768 "
    "--delta12 -0.8944761 --delta34 0.8944761 -o {folder}/tables",
    "pmp": "pmp {folder}/mixed.toml -o {folder}/mixed.nsv",
}
PROBLEM = MIXED_SYSTEM.format(order=19, spins="0-26,49,50", poles=25, prec=768)


def once(workload: str, jobs: int) -> Cost:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "mixed.toml").write_text(PROBLEM)
        flags = [word.format(folder=folder) for word in workload.split()]
        return measure([*COMMAND, *flags, "--jobs", jobs])


def side_by_side(workload: str) -> float:
    """The time of each of two separate one-job runs at once: what two cores can give at best."""
    with ThreadPoolExecutor(2) as pool:
        return statistics.mean(cost.wall for cost in pool.map(once, [workload] * 2, [1, 1]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeat", type=int, default=3, help="take the median of this many")
    repeat = parser.parse_args().repeat
    print("| command | one job | two jobs | speed-up | the machine's own |")
    print("| --- | --- | --- | --- | --- |")
    for name, workload in WORKLOADS.items():
        # In turns, so that a drift in the machine's speed falls on all alike.
        runs = [
            (once(workload, 1).wall, once(workload, 2).wall, side_by_side(workload))
            for _ in range(repeat)
        ]
        one, two, both = map(statistics.median, zip(*runs, strict=True))
        figures = f"{one:.2f} s | {two:.2f} s | {one / two:.2f} | {2 * one / both:.2f}"
        print(f"| {name} | {figures} |", flush=True)


if __name__ == "__main__":
    main()
