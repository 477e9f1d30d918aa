"""Time `diagonal-blocks pmp` as a whole process.

    python benchmarks/sdp.py                    the SDP workload, as XML on one core
    python benchmarks/sdp.py --peer 'COMMAND'   the same, beside another program that writes it

Every repetition starts in an empty folder, which is deleted afterwards.
"""

import argparse
import resource
import shlex
import subprocess
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from measure import COMMAND, one_core

WORKLOAD = """
d = 3
order = 19
spins = "0-26"
poles = 25
prec = 768
system = { kind = "single", delta_phi = 0.5181489 }
gap = [{ sector = "even", spin = 0, delta = 1.412625 }]
"""


class Cost(NamedTuple):
    wall: float
    cpu: float
    written: int

    def __str__(self) -> str:
        return f"{self.wall:.2f} s wall, {self.cpu:.2f} s CPU, {self.written / 1e6:.1f} MB written"


def _children_cpu() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def measure(command: list[str]) -> Cost:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "problem.toml").write_text(WORKLOAD)
        start, cpu = time.perf_counter(), _children_cpu()
        subprocess.run(command, cwd=folder, check=True, stdout=subprocess.DEVNULL)
        wall, cpu = time.perf_counter() - start, _children_cpu() - cpu
        return Cost(wall, cpu, sum(path.stat().st_size for path in Path(folder).rglob("*")))


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--peer", help="a command, run in a temporary folder: use absolute paths")
    parser.add_argument("--repeat", type=int, default=3, help="keep the best of this many")
    arguments = parser.parse_args()
    one_core()
    ours = [*COMMAND, "pmp", "problem.toml", "--jobs", "1", "-o", "pmp.xml"]
    best = min(measure(ours) for _ in range(arguments.repeat))
    print(f"diagonal-blocks: {best}")
    if arguments.peer:
        peer = min(measure(shlex.split(arguments.peer)) for _ in range(arguments.repeat))
        print(f"peer:            {peer}\nratio:           {peer.wall / best.wall:.1f}")


if __name__ == "__main__":
    main()
