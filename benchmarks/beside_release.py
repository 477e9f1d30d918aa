"""The built-in solver beside that of release 0.2: wall time of the whole process, on all cores.

The release is taken from git, with its kernel compiled and its limits lifted. The two run in turns,
and the ratio is the median of those within each repetition.
"""

import argparse
import statistics
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from measure import COMMAND, ISLAND, ising, measure

RELEASE = "9fef801"
ROOT = Path(__file__).parents[1]
LIFTED = """
import sys
sys.path.insert(0, sys.argv.pop(1))
from diagonal_blocks.bootstrap.solvers.builtin import cone, session
cone._DIGITS, session.MAX_COMPONENTS = 200, 2000
from diagonal_blocks.cli.app import main
main()
"""
JOBS = {
    "11-excluded": ("solve", ising(11, "1.40")),
    "11-allowed": ("solve", ising(11)),
    "19-excluded": ("solve", ising(19, "1.4135")),
    "19-allowed": ("solve", ising(19)),
    "27-excluded": ("solve", ising(27, "1.4129")),
    "island": ("island --vary delta_sigma --vary delta_epsilon", ISLAND.read_text()),
}


def unpack(folder: Path) -> None:
    subprocess.run(["git", "archive", "-o", folder / "release.tar", RELEASE], cwd=ROOT, check=True)
    with tarfile.open(folder / "release.tar") as archive:
        archive.extractall(folder)
    subprocess.run([sys.executable, "build_kernel.py"], cwd=folder, check=True)


def seconds(program: list[str], command: str, problem: str) -> float:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "problem.toml").write_text(problem)
        arguments = [*command.split(), f"{folder}/problem.toml", "-o", f"{folder}/run"]
        return measure([*program, *arguments]).wall


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("jobs", nargs="*", default=list(JOBS), help=f"of {', '.join(JOBS)}")
    parser.add_argument("--repeat", type=int, default=3, help="repetitions")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as release:
        unpack(Path(release))
        programs = COMMAND, [sys.executable, "-c", LIFTED, release]
        for name in arguments.jobs:
            pairs = [[seconds(x, *JOBS[name]) for x in programs] for _ in range(arguments.repeat)]
            now, then = map(statistics.median, zip(*pairs, strict=True))
            ratio = statistics.median(old / new for new, old in pairs)
            print(f"{name}: {now:.1f} s, the release {then:.1f} s, ratio {ratio:.1f}", flush=True)


if __name__ == "__main__":
    main()
