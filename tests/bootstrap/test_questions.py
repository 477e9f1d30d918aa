"""Each kind of question through the solver, against exact theories and other programs."""

from decimal import Decimal
from pathlib import Path

import pytest

from diagonal_blocks.bootstrap import (
    Gap,
    Operator,
    Problem,
    bisect,
    load_problem,
    o_n,
    single,
    solve,
)

EXAMPLES = Path(__file__).parents[2] / "examples"
BUILTIN = {"solver": "builtin", "jobs": 1}


def proved(problem, **options):
    solution = solve(problem, **BUILTIN, **options)
    assert solution.proved, solution.reason
    return solution


def bound(problem):
    return proved(problem, accuracy="1e-6").bound


def test_two_bounds_hold_the_coefficient_of_the_2d_ising_model():
    problem = load_problem(EXAMPLES / "ising-2d-lower.toml")
    lower, upper = bound(problem), bound(problem.replace(direction="upper"))
    assert Decimal("0.249") < lower < Decimal("0.25") < upper < Decimal("0.251")


def test_the_central_charge_of_the_3d_ising_model():
    """SDPB's test SingletScalar_cT_test_nmax6 has λ² ≤ 0.283884666328, with the spins 0-20."""
    problem = load_problem(EXAMPLES / "central-charge.toml").replace(spins="0-20")
    assert float(bound(problem)) == pytest.approx(0.5181489**2 / 0.283884666328, rel=2e-6)


def test_the_central_charge_of_o_n_nears_n_at_the_free_point():
    gaps = [Gap("singlet", 0, 1), Gap("traceless", 0, 1)]
    problem = Problem(o_n(3, "0.501"), d=3, order=7, spins="0-16", gaps=gaps)
    assert 2.9 < bound(problem.replace(objective="central-charge")) < 3.01


def test_the_gap_on_a_line_falls_towards_the_free_fermion(tmp_path):
    line, where = load_problem(EXAMPLES / "line.toml"), {"sector": "even", "spin": 0}
    ends = [
        bisect(
            line.replace(order=order),
            tmp_path / str(order),
            **where,
            between=(2, 3),
            width="0.001",
            **BUILTIN,
        )
        for order in (3, 11, 27)
    ]
    low, middle, high = (float(each.excluded) for each in ends)
    assert all(each.proved for each in ends)
    assert low > middle > high and 2 < high < 2.07


@pytest.mark.parametrize(
    ("ends", "verdict"),
    [(("0.8", "1.2"), "allowed"), (("0.6", "0.9"), "excluded"), (("1.1", "1.5"), "excluded")],
)
def test_an_interval_must_hold_epsilon_of_the_2d_ising_model(ends, verdict):
    spectrum = {"gaps": [Gap("even", 0, 3)], "operators": [Operator("even", 0, ends)]}
    assert proved(Problem(single("1/8"), d=2, order=7, **spectrum)).verdict == verdict


def test_a_twist_gap_above_the_double_twist_operators_is_excluded():
    """At large spin the twists tend to 2Δφ, as those of the generalised free field do."""
    problem = Problem(single("0.6"), d=3, order=7)
    for twist, verdict in ("1.19", "allowed"), ("2.5", "excluded"):
        gaps = [Gap("even", spins="2-", twist=twist)]
        assert proved(problem.replace(gaps=gaps)).verdict == verdict


@pytest.mark.slow
def test_the_island_holds_the_3d_ising_model():
    island = load_problem(EXAMPLES / "island.toml")
    assert proved(island).verdict == "allowed"
    assert proved(island.with_parameters(delta_epsilon="1.35")).verdict == "excluded"
