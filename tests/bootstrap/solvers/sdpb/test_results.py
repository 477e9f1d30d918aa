"""Known bounds, with the real solver."""

import re
import subprocess
from decimal import Decimal

import pytest
from flint import fmpq

from diagonal_blocks.arithmetic.balls import precision
from diagonal_blocks.arithmetic.numbers import rational
from diagonal_blocks.bootstrap import (
    Operator,
    Problem,
    Sdpb,
    bisect,
    o_n,
    read_functional,
    single,
    solve,
    write_pmp,
    z2_mixed,
)
from diagonal_blocks.bootstrap.solvers.driver import Driver
from diagonal_blocks.bootstrap.solvers.sdpb import installation
from diagonal_blocks.bootstrap.solvers.sdpb.rounds import SdpbSession
from diagonal_blocks.bootstrap.vectors import operator_matrix
from diagonal_blocks.runs.engine import Engine
from tests.bootstrap.readers import dot
from tests.enclosure.helpers import listed_example

pytestmark = pytest.mark.solver

SMALL = Problem(single("0.52"), d=3, order=3, spins="0-6", poles=4, prec=256)


def action(problem, alpha, operator):
    with precision(problem.prec):
        return dot(alpha, operator_matrix(problem, [operator], problem.prec)[0][0])


def test_the_free_field_is_allowed_and_a_large_gap_is_not(tmp_path):
    assert solve(SMALL.with_gap("even", 0, "1.04"), tmp_path / "free").verdict == "allowed"
    problem = SMALL.with_gap("even", 0, 2)
    found = solve(problem, tmp_path / "large")
    assert found.verdict == "excluded"
    assert float(action(problem, found.alpha, problem.system.identity)) == pytest.approx(1)
    assert action(problem, found.alpha, Operator("even", 0, "2.5")) > 0
    assert action(problem, found.alpha, Operator("even", 0, "1.04")) < 0


@pytest.mark.parametrize("system", [o_n(2, "0.52"), z2_mixed("0.52", "1.04")])
def test_an_even_order_with_poles_at_the_thresholds(tmp_path, system):
    problem = SMALL.replace(system=system, order=4, spins="0-7", poles=3)
    assert solve(problem, tmp_path / "any").verdict == "allowed"
    gapped = problem.with_gap(system.identity.sector, 0, 5)
    assert solve(gapped, tmp_path / "gapped").verdict == "excluded"


def test_a_free_field_and_its_square_are_allowed_with_related_coefficients(tmp_path):
    # σ × σ² holds σ and then σ³, and σ × σ holds σ²; the next even scalar is σ⁴.
    group = [Operator("even", 0, "1.4"), Operator("odd", 0, "0.7", ope=[[1, 0]])]
    problem = SMALL.replace(system=z2_mixed("0.7", "1.4"), operators=[group])
    problem = problem.with_gap("even", 0, "2.8").with_gap("odd", 0, "2.1")
    assert solve(problem, tmp_path).verdict == "allowed"


def iterations(folder):
    """How many each run of SDPB in the folder took."""
    runs = (folder / "sdpb.log").read_text().split("$ ")[1:]
    return [len(re.findall(r"(?m)^ *\d+  \d\d:", text)) for text in runs]


def test_a_limit_decides_nothing_and_the_next_run_goes_on(tmp_path):
    problem, solver = (
        SMALL.replace(objective=Operator("even", 2, 3)),
        Sdpb(options={"maxIterations": 100}),
    )
    found = solve(problem, tmp_path, solver=solver)
    assert found.verdict == "undecided" and "maxIterations exceeded" in found.reason
    assert solve(problem, tmp_path, solver=solver).verdict == "optimal"
    assert iterations(tmp_path)[0] == 100


@pytest.mark.parametrize("damage", [False, True])
def test_a_warm_start_in_folders_with_spaces(tmp_path, damage):
    solver, near, far = installation.locate(Sdpb()), tmp_path / "a b", tmp_path / "c d"
    problem = SMALL.replace(order=5, spins="0-8")
    assert (
        Driver(SdpbSession(solver), Engine()).solve(problem.with_gap("even", 0, "1.5"), near).proved
    )
    if damage:
        (near / "pmp.ck").write_bytes((near / "pmp.ck").read_bytes()[:10])
    found = Driver(SdpbSession(solver, near), Engine()).solve(
        problem.with_gap("even", 0, "1.495"), far
    )
    assert (found.verdict, len(iterations(far))) == ("excluded", 1 + damage)
    assert (2 * sum(iterations(far)) < sum(iterations(near))) != damage


def test_a_users_own_run_on_our_input(tmp_path):
    problem = SMALL.with_gap("even", 0, 2)
    path = write_pmp(problem, tmp_path / "own.xml")
    flags = ["--findDualFeasible", "--maxThreads=1", "--noFinalCheckpoint"]
    subprocess.run(["sdpb", "-s", path, *flags], check=True, capture_output=True)
    alpha = read_functional(tmp_path / "own.out", problem)
    assert action(problem, alpha, Operator("even", 4, 6)) > 0


def test_a_margin_weakens_an_ope_bound_slightly(tmp_path):
    problem = SMALL.replace(objective=Operator("even", 2, 3))
    tight = solve(problem, tmp_path / "tight").bound
    loose = solve(problem.replace(margin="1e-8"), tmp_path / "loose").bound
    assert Decimal("1e-10") < loose - tight < Decimal("1e-4")


@pytest.mark.slow
def test_the_stress_tensor_bound_of_sdpbs_own_test(tmp_path):
    found = solve(listed_example("stress-tensor"), tmp_path)
    assert found.verdict == "optimal"
    assert abs(found.bound - Decimal("0.283884666328349913")) < Decimal("5e-14")


@pytest.mark.slow
def test_the_scalar_gap_of_pycftboot(tmp_path):
    between = rational("1.44114", "low"), rational("1.44163", "high")
    problem = listed_example("scalar-gap")
    found = bisect(problem, tmp_path, sector="even", spin=0, between=between, width="0.0003")
    assert (found.allowed, found.excluded) == (between[0], rational("1.441385", "high"))


@pytest.mark.slow
@pytest.mark.parametrize("verdict", ["allowed", "excluded"])
def test_the_mixed_system_of_pycftboot(tmp_path, verdict):
    assert solve(listed_example(f"mixed-{verdict}"), tmp_path).verdict == verdict


@pytest.mark.slow
def test_the_heisenberg_model_is_allowed(tmp_path):
    # Its first singlet has dimension 1.595.
    problem = listed_example("o3")
    found = bisect(
        problem, tmp_path, sector="singlet", spin=0, between=("1.625", "1.675"), width="0.025"
    )
    assert (found.allowed, found.excluded) == (fmpq(1625, 1000), fmpq(165, 100))
