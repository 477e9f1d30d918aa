"""Problems that look like a boundary and are none, and long solves that are cut short."""

import runpy
import signal

import pytest

from diagonal_blocks import LimitError
from diagonal_blocks.bootstrap import (
    Gap,
    Operator,
    Problem,
    load_problem,
    o_n,
    single,
    solve,
    z2_mixed,
)
from diagonal_blocks.bootstrap.solvers import state_file
from diagonal_blocks.bootstrap.solvers.builtin import cone, dense, sizes
from diagonal_blocks.cli.app import run
from tests.bootstrap.solvers.builtin.test_verdicts import ROOT, case, proved
from tests.runs import commands
from tests.runs.processes import linux_only


@pytest.mark.parametrize(
    ("name", "verdict"),
    [
        pytest.param("false-boundary-ising", "allowed", marks=pytest.mark.slow),
        ("false-boundary-mixed", "excluded"),
        ("false-boundary-near-free", "allowed"),
        ("o1", "excluded"),
        ("scalars-only", "excluded"),
    ],
)
def test_ordinary_progress_is_no_boundary(name, verdict):
    assert proved(case(name)).verdict == verdict


@pytest.mark.slow
def test_the_central_charge_near_a_free_theory():
    problem = case("false-boundary-near-free").replace(objective="central-charge", gaps=[])
    assert float(proved(problem, accuracy="1e-6").bound) == pytest.approx(1.0213, abs=1e-4)


@pytest.mark.slow
def test_large_n_in_five_dimensions_holds_its_generalised_free_field():
    problem = Problem(o_n(1000, "1.5001"), d=5, order=15, gaps=[Gap("singlet", 0, 3)])
    assert proved(problem).verdict == "allowed"


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_the_first_problems_of_the_benchmark(seed, tmp_path):
    (path := tmp_path / "drawn.toml").write_text(
        runpy.run_path(str(ROOT / "benchmarks/problem_draws.py"))["problem"](seed)
    )
    found = solve(load_problem(path), solver="builtin")
    assert found.proved or "at this order, which is proved" in found.reason


@pytest.fixture
def rounds(monkeypatch):
    seen, report = [], cone.Cone._report
    monkeypatch.setattr(cone.Cone, "_report", lambda *x: seen.append(report(*x)))
    return seen


@linux_only
@pytest.mark.parametrize("action", [commands.kill, commands.press_ctrl_c])
def test_a_solve_that_is_stopped_goes_on_where_it_was(action, tmp_path, monkeypatch, rounds):
    def command(name):
        problem = ROOT / "examples/theorems/ising-gap.toml"
        return ["solve", str(problem), "--jobs", "1", "-o", str(tmp_path / name)]

    assert run(command("whole")) == 0
    whole, folder = len(rounds), tmp_path / "cut"
    with monkeypatch.context() as patch:
        patch.setattr(state_file, "INTERVAL", 0)
        status = commands.run_until(whole, action, command("cut"), folder, events="os.rename")
    assert status in (-signal.SIGKILL, 130) and (folder / state_file.STATE).exists()
    assert run(command("cut")) == 0
    assert len(rounds) - whole < whole / 2 and not (folder / state_file.STATE).exists()


def test_a_damaged_state_is_as_good_as_none(tmp_path):
    problem = Problem(single("0.52"), d=3, order=5, gaps=[Gap("even", 0, 2)])
    alpha = solve(problem, tmp_path).alpha
    (tmp_path / "functional.json").unlink()
    (tmp_path / state_file.STATE).write_bytes(b"PK\x03\x04 cut short")
    assert solve(problem, tmp_path).alpha == alpha


def test_the_number_of_jobs_changes_no_digit(monkeypatch):
    monkeypatch.setattr(dense, "_WORTH_THREADS", 0)
    problem = case("false-boundary-mixed").with_parameters(delta_epsilon="1.3", order=7)
    one, three = (solve(problem, jobs=jobs).alpha for jobs in (1, 3))
    assert one is not None and one == three


def test_a_problem_that_would_not_fit_is_refused_at_once(monkeypatch, rounds):
    monkeypatch.setattr(sizes, "machine_memory", lambda: 10**9)
    large = case("false-boundary-mixed").with_parameters(order=43)
    with pytest.raises(LimitError, match=r"need about \d.\d GB .* has 1.0 GB.* SDPB"):
        solve(large)
    assert rounds == [] and solve(large.with_parameters(order=3)).proved


def test_two_sectors_that_cancel_at_infinity():
    """For N = 1 the traceless and antisymmetric vectors differ by a sign in F₋."""
    problem = Problem(o_n(1, "0.52"), d=3, order=5, gaps=[Gap("traceless", 0, 4)])
    assert proved(problem).verdict == proved(problem.with_parameters(n="1.001")).verdict


@pytest.mark.slow
@pytest.mark.parametrize("order", [5, 6])
def test_an_optimum_that_one_correlator_of_a_mixed_system_decides(order):
    """The functional is zero on all but ⟨σσσσ⟩, and the solution needs that cone's samples."""
    gaps = [Gap("even", 0, 4), Gap("odd", 0, "1.6")]
    both = z2_mixed("1.1", "2.1", isolate_externals=True)
    problem = Problem(both, d=4, order=order, gaps=gaps, objective="central-charge")
    alone = problem.replace(
        system=single("1.1"), gaps=gaps[:1], operators=[Operator("even", 0, "2.1")]
    )
    assert float(proved(problem).bound) == pytest.approx(float(proved(alone).bound), rel=1e-11)
