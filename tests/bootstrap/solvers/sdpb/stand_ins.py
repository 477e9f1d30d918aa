"""Programs that stand in for SDPB, and a problem with a known functional for them to return."""

import json
import sys
from pathlib import Path

from diagonal_blocks.bootstrap import Problem, single

NO_GAP = Problem(single("0.52"), d=3, order=3, spins="0-2", poles=2, prec=128)
PROBLEM = NO_GAP.with_gap("even", 0, 2)
TEXT = """d = 3
order = 3
spins = "0-2"
poles = 2
system = { kind = "single", delta_phi = 0.52 }
gap = [{ sector = "even", spin = 0, delta = 2 }]
"""
# The last two components of (0.27, 1, -0.56), scaled to 1 on the identity. That functional
# excludes every gap from 1.7 on, and none up to 1.6.
GOOD, JUNK = ["190.11", "-106.4616"], ["1.5", "-2e-3"]
DUAL, PRIMAL = "found dual feasible solution", "found primal feasible solution"
OPTIMAL = "found primal-dual optimal solution"


def answer(reason, y=GOOD, primal="-1e20", error="1e-70"):
    """Shell commands that end as SDPB 1.0 does."""
    return (
        f'cat > "$4" <<\'END\'\nterminateReason = "{reason}";\nprimalObjective = {primal};\n'
        f"dualObjective   = -0.25;\nprimalError     = {error};\ny = {{{', '.join(y)}}};\nEND\n"
    )


def executable(path, text):
    path.parent.mkdir(exist_ok=True)
    path.write_text(text)
    path.chmod(0o755)
    return path


def version_1(path, body):
    usage = "--sdpFile --precision --maxIterations --paramFile --checkpointFile"
    return executable(
        path,
        f'#!/bin/sh\n[ "$1" = --help ] && echo "{usage}" && exit\n'
        f'printf "%s\\n" "$*" >> "{path.parent}/calls"\n{body}\n',
    )


def calls(folder):
    return (folder / "calls").read_text().splitlines()


def version_3(folder, **plan):
    """Install both programs, or change their plan. Return the path of sdpb."""
    source = Path(__file__).with_name("version_3.py").read_text()
    for name in "pmp2sdp", "sdpb":
        executable(folder / name, f"#!{sys.executable} -IS\n{source}")
    usual = {"reason": DUAL, "y": GOOD, "primal": "-1e20", "error": "1e-70"}
    (folder / "plan.json").write_text(json.dumps(usual | plan))
    return folder / "sdpb"


def runs(folder, program="sdpb"):
    entries = map(json.loads, (folder / "runs").read_text().splitlines())
    return [entry for entry in entries if entry["program"] == program]


def mpirun(folder):
    return executable(folder / "mpirun", '#!/bin/sh\nexport RANKS=$2; shift 2; exec "$@"\n')
