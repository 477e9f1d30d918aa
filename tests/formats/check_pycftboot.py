"""Load our scalar-blocks output in PyCFTBoot, and compare with PyCFTBoot's own tables.

Run with SDPB on PATH and a Python that has symengine and sympy:

    python check_pycftboot.py PYCFTBOOT_FOLDER PATH_OF_DIAGONAL_BLOCKS

It loads our files (K = 30, nmax = 4, spins 0-3), fails if PyCFTBoot falls back on computing its
own, and compares every entry at three values of Δ. With PyCFTBoot 5a8ed19, the largest relative
difference shrinks as its own table improves:

    d     Δ₁₂, Δ₃₄      its k_max = 10    its k_max = 20
    3     0, 0          5e-6              3e-13
    3     -0.5, 0.75    1e-5              9e-13
    3     0.75, 0.75    1e-4              1e-11
    2.5   0, 0          3e-5              9e-13

In d = 2 and 4 PyCFTBoot's own tables do not converge to the blocks, so there the script compares
what PyCFTBoot read with `derivs`. They agree to 1e-37 or better. Finally PyCFTBoot and SDPB 1.0 use
our files to find the 3d scalar gap bound at Δφ = 0.52 and Λ = 7, which falls in the same interval
as with its own table (with primalErrorThreshold at 1e-60). PyCFTBoot does not read zzb files; the
tests compare those with `Block.derivatives`.
"""

import contextlib
import io
import json
import os
import subprocess
import sys
import tempfile
from functools import partial

NMAX, TOP_SPIN = 4, 3
CASES = [("3", "0", "0"), ("3", "-0.5", "0.75"), ("3", "0.75", "0.75"), ("2.5", "0", "0")]
EVEN_CASES = [("2", "0", "0"), ("2", "0.875", "0.875"), ("4", "-0.5", "0.75")]
TOLERANCE = 1e-9


def load(peer, command, d, delta12, delta34, spins=range(TOP_SPIN + 1), kept=30):
    listed = ",".join(map(str, spins))
    with tempfile.TemporaryDirectory() as folder, io.StringIO() as printed:
        flags = (
            f"--dim {d} --order 60 --max-derivs {NMAX} --spin-ranges {listed} --poles "
            f"{kept} --delta-12 {delta12} --delta-34 {delta34} --precision=660 "
            "--num-threads=1 --output-ab --output-poles"
        )
        subprocess.run([command, "scalar-blocks", *flags.split(), "-o", folder], check=True)
        with contextlib.redirect_stdout(printed):
            table = peer.ConformalBlockTable(3, 1, 0, 0, 0, name=folder)
        # On any failure PyCFTBoot prints a line and computes the table in its arguments.
        assert printed.getvalue() == "", printed.getvalue()
    assert (table.k_max, len(table.table)) == (kept, len(spins))
    return table


def values(peer, table, spin, text):
    """A table's entries at one delta, without the factor rho^delta."""
    vector, delta = table.table[spin], peer.RealMPFR(text, peer.prec)
    denominator = peer.one
    for pole in vector.poles:
        denominator *= delta - pole
    return [entry.subs(peer.delta, delta) / denominator for entry in vector.vector]


def certified(peer, command, case, table, spin, text):
    """The same from the command derivs."""
    flags = "--d {} --delta12 {} --delta34 {} --coords ab --normalization pycftboot".format(*case)
    flags += f" --delta {text} --spin {spin} --order {2 * NMAX - 1} --json"
    output = subprocess.run([command, "derivs", *flags.split()], check=True, capture_output=True)
    balls = json.loads(output.stdout)["derivatives"]
    power = peer.r_cross ** peer.RealMPFR(text, peer.prec)
    keys = zip(table.m_order, table.n_order, strict=True)
    return [peer.RealMPFR(balls[f"{m},{n}"]["mid"], peer.prec) / power for m, n in keys]


def difference(peer, ours, expected):
    """The largest relative difference of any entry, for all spins at three values of delta."""
    ratios = []
    for spin in range(TOP_SPIN + 1):
        for above in (0.3, 2.7, 21.1):
            text = f"{float(peer.unitarity_bound(ours.dim, spin)) + above:.2f}"
            pairs = zip(values(peer, ours, spin, text), expected(spin, text), strict=True)
            ratios += [abs(float(x / y - 1)) for x, y in pairs]
    assert all(ratio >= 0 for ratio in ratios), "a pole was read as NaN"
    return max(ratios)


def check_bound(peer, command):
    """PyCFTBoot's own table puts the largest gap between 1.44114 and 1.44163 here."""
    table = load(peer, command, "3", "0", "0", range(0, 17, 2), kept=8)
    problem = peer.SDP(0.52, peer.ConvolvedBlockTable(table))
    problem.set_option("maxThreads", 1)
    # At the default of 1e-30 a point this close to the edge can pass for primal feasible.
    problem.set_option("primalErrorThreshold", 1e-60)
    verdicts = []
    with tempfile.TemporaryDirectory() as folder:
        for gap in (1.44114, 1.44163):
            problem.set_bound(0, gap)
            verdicts.append(problem.iterate(name=f"{folder}/gap{len(verdicts)}"))
    print("allowed at the two ends:", *verdicts)
    assert verdicts == [True, False]


def main(folder, command):
    os.chdir(folder)
    sys.path.insert(0, ".")
    import bootstrap as peer

    for case in CASES:
        ours = load(peer, command, *case)
        d, delta12, delta34 = (peer.RealMPFR(text, peer.prec) for text in case)
        found = []
        for k_max in (10, 20):
            own = peer.ConformalBlockTable(d, k_max, TOP_SPIN, 1, NMAX - 1, delta12, delta34, True)
            assert (ours.m_order, ours.n_order) == (own.m_order, own.n_order)
            found.append(difference(peer, ours, partial(values, peer, own)))
        print("d, delta12, delta34 =", *case, "differ by {:.0e}, {:.0e}".format(*found), flush=True)
        assert found[-1] < TOLERANCE
    # PyCFTBoot's own tables are not accurate in even d, so there only its reader is checked.
    for case in EVEN_CASES:
        ours = load(peer, command, *case)
        found = difference(peer, ours, partial(certified, peer, command, case, ours))
        print("d, delta12, delta34 =", *case, f"differ from derivs by {found:.0e}", flush=True)
        assert found < TOLERANCE
    check_bound(peer, command)


if __name__ == "__main__":
    main(*map(os.path.abspath, sys.argv[1:]))
