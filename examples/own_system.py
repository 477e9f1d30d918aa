"""A scan and an island search for a system written by hand: python examples/own_system.py."""

from pathlib import Path
from tempfile import TemporaryDirectory

from diagonal_blocks.bootstrap import (
    F_minus,
    Gap,
    Operator,
    Problem,
    Sector,
    System,
    certify,
    island,
    scan,
)

even = Sector("even", spins="even", vector=[F_minus("delta_x", "delta_x", "delta_x", "delta_x")])
system = System([even], identity=Operator("even", 0, 0), parameters={"delta_x": "0.52"})
problem = Problem(
    system,
    d=3,
    order=5,
    gaps=[Gap("even", 0, 3)],
    operators=[Operator("even", 0, "scalar")],
    parameters={"scalar": "1.4"},
)

with TemporaryDirectory() as out:
    print(scan(problem, Path(out, "scan"), vary={"delta_x": "0.505,0.52"}))
    print(certify(Path(out, "scan")))
    # One correlator leaves the region open towards large delta_x, so a few points will do here.
    print(island(problem, Path(out, "island"), vary=["delta_x", "scalar"], max_points=8))
