"""Plot the upper bound on the first scalar in φ × φ against Δφ, in three dimensions.

With no arguments this is a coarse sketch that takes seconds. The figure in the README is

    python examples/gap_bound.py --order 11 --points 12 --width 0.005 -o docs/gap-bound.png
"""

import argparse
import shutil
import sys
import tempfile
from fractions import Fraction
from pathlib import Path

from matplotlib.figure import Figure

from diagonal_blocks.bootstrap import Problem, bisect, single

ISING = 0.5181489, 1.412625

parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
parser.add_argument("--order", type=int, default=3, help="the derivative order Λ")
parser.add_argument("--points", type=int, default=2, help="values of Δφ, from 0.5 to 0.56")
parser.add_argument("--width", default="0.2", help="the resolution of each bisection")
parser.add_argument("--runs", type=Path, help="keep the solver's runs here, and resume from them")
parser.add_argument("-o", "--output", default="gap-bound.png")
arguments = parser.parse_args()
if shutil.which("sdpb") is None:
    print("This example needs SDPB: apt-get install sdpb", file=sys.stderr)
    sys.exit()

# A plot needs three digits, so the blocks can be coarse.
settings = {"spins": range(arguments.order + 8), "tolerance": "1e-10", "prec": 320}
bounds, allowed = [], 1
with tempfile.TemporaryDirectory() as scratch:
    runs = arguments.runs or Path(scratch)
    for k in range(1, arguments.points + 1):
        # The points crowd towards the free field, where the curve is steepest.
        delta_phi = Fraction(500 + round(60 * (k / arguments.points) ** 1.5), 1000)
        problem = Problem(single(delta_phi), d=3, order=arguments.order, **settings)
        found = bisect(
            problem,
            runs / f"order{arguments.order}-phi{float(delta_phi)}",
            sector="even",
            spin=0,
            between=(allowed, 2),  # the bound rises with Δφ
            width=arguments.width,
            cache=runs / "blocks",  # the blocks do not depend on Δφ
        )
        allowed = found.allowed
        bounds.append((float(delta_phi), float(found.excluded)))
        print(f"delta_phi = {bounds[-1][0]}: a gap of {bounds[-1][1]} is excluded", flush=True)

x, y = zip((0.5, 1.0), *bounds, strict=True)  # the curve starts at the free field
figure = Figure(figsize=(6, 3.6), layout="constrained")
axes = figure.subplots()
axes.fill_between(x, 1, y, alpha=0.2, label="allowed")
axes.plot(x, y, ".-", label=rf"upper bound, $\Lambda = {arguments.order}$")
axes.plot(*ISING, "r+", markersize=10, label="3d Ising model")
axes.set(xlabel=r"$\Delta_\phi$", ylabel=r"first scalar in $\phi \times \phi$")
axes.set(xlim=(x[0], x[-1]), ylim=(1, None))
axes.legend(loc="lower right")
figure.savefig(arguments.output, dpi=130)
