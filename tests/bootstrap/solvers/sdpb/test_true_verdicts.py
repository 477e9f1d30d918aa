"""With the real SDPB: problems on which its ending misleads, and every kind of problem."""

from decimal import Decimal

import pytest

from diagonal_blocks.bootstrap import Gap, Operator, Problem, Sdpb, certify, single, solve, z2_mixed
from diagonal_blocks.bootstrap.pmp import spin_ladder
from diagonal_blocks.bootstrap.solvers.sdpb import rounds as sdpb_rounds
from tests.bootstrap.solvers.sdpb.test_results import iterations

pytestmark = pytest.mark.solver

SMALL = Problem(single("0.52"), d=3, order=3, spins="0-4", poles=4, prec=256)
ROOM = {"margin": "1e-6", "tolerance": "1e-12"}
STRESS = Operator("even", 2, 3)


def by_sdpb(problem, folder):
    return solve(problem, folder, solver=Sdpb())


def test_a_large_spin_makes_the_primal_objective_negative_within_its_error(tmp_path):
    found = by_sdpb(SMALL.replace(spins="0-4,200,2000", poles=3).with_gap("even", 0, 2), tmp_path)
    assert "found primal feasible solution" in found.reason
    assert (found.verdict, found.proved) == ("excluded", True)


def test_the_free_scalar_is_not_excluded_through_the_error_of_the_blocks(tmp_path):
    found = by_sdpb(Problem(single("0.5"), d=3, order=5, spins="0-10"), tmp_path)
    assert found.verdict == "undecided"
    assert "found dual feasible solution" in found.reason and "checker refuted" in found.reason


def test_a_proved_bound_is_the_checkers(tmp_path):
    found = by_sdpb(SMALL.replace(objective=STRESS, **ROOM), tmp_path)
    assert (found.verdict, found.bound_proved) == ("optimal", True)
    assert found.bound == certify(tmp_path).bound


def test_a_true_bound_far_from_the_best_is_no_proved_optimum(tmp_path):
    problem = SMALL.replace(objective=STRESS, margin="1e-2", tolerance="1e-12")
    found, best = by_sdpb(problem, tmp_path), solve(problem, solver="builtin", accuracy="1e-6")
    assert best.proved and found.bound > best.bound * Decimal("1.001")
    assert (found.proved, found.bound_proved) == (False, True)
    assert "the bound only" in repr(found) and "not proved to be the best" in found.reason


def test_an_objective_on_an_excluded_spectrum(tmp_path):
    found = by_sdpb(SMALL.replace(objective=STRESS).with_gap("even", 0, 3), tmp_path)
    assert (found.verdict, found.proved, found.bound) == ("excluded", True, None)
    assert certify(tmp_path).proved


@pytest.mark.slow
def test_an_exclusion_that_only_the_spectrum_alone_shows_is_kept(tmp_path):
    problem = SMALL.replace(order=5, objective=STRESS).with_gap("even", 0, 3)
    found = by_sdpb(problem, tmp_path)
    assert found.verdict == "excluded" and "spectrum alone" in found.reason
    assert certify(tmp_path).proved
    assert by_sdpb(problem, tmp_path) == found and len(iterations(tmp_path)) == 1


def test_an_objective_without_a_bound(tmp_path):
    found = by_sdpb(SMALL.replace(system=single(1), objective=Operator("even", 0, "0.6")), tmp_path)
    assert found.verdict == "undecided" and "may have no such bound" in found.reason


def between(low, high):
    return SMALL.replace(operators=[Operator("even", 0, (low, high))]).with_gap("even", 0, 3)


def mixed(sigma, epsilon, even, odd):
    system = z2_mixed(sigma, epsilon, isolate_externals=True)
    gaps = [Gap("even", 0, even), Gap("odd", 0, odd)]
    return SMALL.replace(system=system, spins="0-3", gaps=gaps)


LINE = Problem(single(1), d=1, order=5)
# Each allowed spectrum is that of a generalised free field.
KINDS = {
    "interval": (between("1", "1.1"), between("2", "2.5")),
    "d = 1": (LINE.with_gap("even", 0, 3), LINE.with_gap("even", 0, 4)),
    "twist": tuple(SMALL.replace(gaps=[Gap("even", spins="all", twist=t)]) for t in ("1.04", 3)),
    "externals": (mixed("0.7", "1.4", "2.8", "2.1"), mixed("0.52", "0.7", 3, 3)),
}


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_of_assumption(tmp_path, kind):
    allowed, excluded = KINDS[kind]
    assert by_sdpb(allowed, tmp_path / "allowed").verdict == "allowed"
    assert by_sdpb(excluded, tmp_path / "excluded").verdict == "excluded"


def test_a_lower_bound_agrees_with_the_built_in_solver(tmp_path):
    problem = SMALL.with_gap("even", 0, 2)
    problem = problem.replace(objective=Operator("even", 0, "1.04"), direction="lower")
    found, other = by_sdpb(problem, tmp_path), solve(problem, solver="builtin", accuracy="1e-6")
    assert found.verdict == "optimal" and abs(found.bound - other.bound) < Decimal("1e-4")


def test_the_central_charge_is_estimated_from_the_stress_tensor(tmp_path):
    # In d = 3, C_T / C_free = Δφ² / λ².
    square = by_sdpb(SMALL.replace(objective=STRESS), tmp_path / "square")
    charge = by_sdpb(SMALL.replace(objective="central-charge"), tmp_path / "charge")
    assert not charge.proved
    assert abs(charge.bound * square.bound - Decimal("0.52") ** 2) < Decimal("1e-18")


@pytest.mark.slow
def test_failing_spins_are_added_and_an_interruption_keeps_them(tmp_path, monkeypatch):
    problem = Problem(single("0.52"), d=3, order=5, gaps=[Gap("even", 0, "1.5")])
    monkeypatch.setattr(spin_ladder, "first_ladder", lambda _: (0, 2, 4))
    write = sdpb_rounds.write_program

    def interrupted(*arguments):
        if len(arguments[-1]) > 3:
            raise KeyboardInterrupt
        return write(*arguments)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(sdpb_rounds, "write_program", interrupted)
        by_sdpb(problem, tmp_path)
    assert len(iterations(tmp_path)) == 1 and not (tmp_path / "functional.json").exists()
    monkeypatch.delattr(spin_ladder, "first_ladder", raising=False)
    found = by_sdpb(problem, tmp_path)
    assert (found.verdict, found.proved) == ("excluded", True)
    certificate = certify(tmp_path)
    assert certificate.proved and certificate.problem == problem
    rounds = len(iterations(tmp_path))
    assert by_sdpb(problem, tmp_path) == found and len(iterations(tmp_path)) == rounds


@pytest.mark.slow
def test_the_first_ladder_with_a_gap_in_twist(tmp_path):
    gaps = [Gap("even", 0, 2), Gap("even", spins="4-", twist="1.02")]
    assert by_sdpb(Problem(single("0.52"), d=3, order=3, gaps=gaps), tmp_path).proved
    # Unless the large spins are rescaled, SDPB never takes a full step, and needs over a hundred.
    assert sum(iterations(tmp_path)) < 60
