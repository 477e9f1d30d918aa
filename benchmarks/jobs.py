"""Two jobs against one, as wall-clock time of the whole command. Needs two idle cores."""

import argparse
import statistics
import tempfile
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


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeat", type=int, default=3, help="take the median of this many")
    repeat = parser.parse_args().repeat
    print("| command | one job | two jobs | speed-up | CPU time, two over one |")
    print("| --- | --- | --- | --- | --- |")
    for name, workload in WORKLOADS.items():
        # In turns, so that a drift in the machine's speed falls on both alike.
        pairs = [(once(workload, 1), once(workload, 2)) for _ in range(repeat)]
        one, two = (statistics.median(pair[k].wall for pair in pairs) for k in (0, 1))
        cpu = statistics.median(second.cpu / first.cpu for first, second in pairs)
        print(f"| {name} | {one:.2f} s | {two:.2f} s | {one / two:.2f} | {cpu:.2f} |", flush=True)


if __name__ == "__main__":
    main()
