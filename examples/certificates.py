"""Prove two exclusions and an OPE bound, and refute a bound that came from too few poles.

With no arguments this checks the functionals in functionals/, which SDPB found, and needs no
solver. They are rounded to 60 digits: a proof does not depend on where a functional came from.

    python examples/certificates.py --solve runs    # find them again first, in about two minutes
"""

import argparse
import sys
from pathlib import Path

from diagonal_blocks.bootstrap import certify, load_problem, solve

HERE = Path(__file__).parent
# The problem, the spins and the margin that SDPB got, and whether the proof should succeed.
CASES = [
    ("gap-excluded", "0-20", 0, True),
    ("mixed-excluded", "0-14", 0, True),
    ("stress-tensor", "0-20", "1e-15", True),
    ("few-poles", "0-12", 0, False),
]

parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
parser.add_argument("--solve", type=Path, metavar="DIR", help="run SDPB in this folder")
arguments = parser.parse_args()

for name, spins, margin, expected in CASES:
    problem = load_problem(HERE / f"{name}.toml").replace(spins=spins, margin=margin)
    if arguments.solve:
        certificate = certify(solve(problem, arguments.solve / name, solver="sdpb").directory)
    else:
        certificate = certify(problem, HERE / "functionals" / f"{name}.json")
    print(f"== {name}\n{certificate}\n", flush=True)
    if certificate.proved != expected:
        sys.exit(f"{name} did not end as it should")
