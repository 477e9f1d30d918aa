"""Wall time of `navigate` on the sigma and epsilon system, and what unique operators cost.

python benchmarks/navigator.py walks     a point and the extent, at order 11 and then at 19
python benchmarks/navigator.py unique    a solve with unique operators beside one with copies
"""

import argparse
import statistics
import tempfile
import time
from pathlib import Path

from measure import ISLAND

from diagonal_blocks.bootstrap import Navigation, Problem, load_problem, navigate, solve, z2_mixed

NAMES = ["delta_sigma", "delta_epsilon"]
POINTS = [(7, "0.52", "1.405"), (11, "0.5205", "1.43"), (11, "0.5181489", "1.412625")]


def problem(order: int, sigma: object, epsilon: object, unique: bool) -> Problem:
    system = z2_mixed(sigma, epsilon, isolate_externals=True, unique_externals=unique)
    return load_problem(ISLAND).replace(system=system, order=order)


def walked(start: Problem, folder: Path) -> Navigation:
    """The time of the extent includes that of the first point."""
    begun = time.perf_counter()
    for extent in False, True:
        walk = navigate(start, folder, vary=NAMES, extent=extent, jobs=None)
        print(f"order {start.order}, {time.perf_counter() - begun:.0f} s: {walk}", flush=True)
    return walk


def cost(posed: Problem) -> float:
    begun = time.process_time()
    if not solve(posed).proved:
        raise SystemExit(f"undecided: {posed}")
    return time.process_time() - begun


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("what", choices=["walks", "unique"])
    if parser.parse_args().what == "unique":
        from tables import forget

        for point in POINTS:
            ratios = []
            for _ in range(3):
                forget()
                plain = cost(problem(*point, False))
                forget()
                ratios.append(cost(problem(*point, True)) / plain)
            print(f"{point}: {statistics.median(ratios):.1f} times as long", flush=True)
        return
    with tempfile.TemporaryDirectory() as folder:
        found = walked(problem(11, "0.524", "1.38", False), Path(folder, "11")).point or {}
        walked(problem(19, found[NAMES[0]], found[NAMES[1]], True), Path(folder, "19"))


if __name__ == "__main__":
    main()
