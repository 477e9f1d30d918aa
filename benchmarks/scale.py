"""Write the mixed system of the 3d Ising island as .nsv: order 43, 40 poles, 960 bits.

The output takes about 3 GB in a temporary folder, and is deleted afterwards.
"""

import argparse
import tempfile
from pathlib import Path

from measure import COMMAND, MIXED_SYSTEM, measure, megabytes

SPINS = "0-64,67,68,71,72,75,76,79,80,83,84,87,88"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--spins", default=SPINS, help="a shorter list, which must have spin 0")
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--under", type=Path, help="where to put the temporary folder")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory(dir=arguments.under) as name:
        folder = Path(name)
        problem = folder / "island.toml"
        problem.write_text(MIXED_SYSTEM.format(order=43, spins=arguments.spins, poles=40, prec=960))
        output = folder / "island.nsv"
        cost = measure([*COMMAND, "pmp", problem, "-o", output, "--jobs", arguments.jobs])
        print(f"spins {arguments.spins}, --jobs {arguments.jobs}")
        print(f"time:    {cost.wall:.1f} s wall, {cost.cpu:.1f} s CPU")
        each = ", ".join(f"{peak:.0f}" for peak in cost.peaks)
        print(f"memory:  {cost.peak:.0f} MB at most (command, then workers: {each})")
        print(f"written: {megabytes(folder):.0f} MB")


if __name__ == "__main__":
    main()
