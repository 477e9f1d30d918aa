"""Verdicts of the built-in solver, against published results, free fields and SDPB."""

import random
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import pytest
from flint import fmpq
from hypothesis import given, settings
from hypothesis import strategies as st

from diagonal_blocks import InputError, LimitError
from diagonal_blocks.bootstrap import (
    F_minus,
    F_plus,
    Gap,
    Operator,
    Problem,
    Sector,
    System,
    certify,
    load_problem,
    o_n,
    single,
    solve,
    z2_mixed,
)
from tests.enclosure.helpers import listed_example as example

ROOT = Path(__file__).parents[4]
SMALL = Problem(single("0.52"), d=3, order=5, spins="0-10")


def case(name):
    return load_problem(ROOT / f"tests/bootstrap/cases/{name}.toml")


def proved(problem, **options):
    solution = solve(problem, solver="builtin", **options)
    assert solution.proved and solution.solver == "builtin", solution
    return solution


@pytest.mark.parametrize(
    ("name", "gap", "verdict"),
    [
        ("ising", "1.4", "allowed"),  # SDPB's own test
        ("ising", "1.5", "excluded"),
        ("scalar-gap", "1.44114", "allowed"),  # PyCFTBoot
        ("scalar-gap", "1.44163", "excluded"),
        ("mixed-allowed", 3, "allowed"),
        ("mixed-excluded", 3, "excluded"),
    ],
)
def test_published_points(name, gap, verdict):
    assert proved(example(name).with_gap("even", 0, gap)).verdict == verdict


@pytest.mark.parametrize("name", ["large-spins", "mixed-low-order"])
def test_the_hard_cases_are_excluded(name):
    problem = case(name)
    solution = proved(problem)
    assert solution.verdict == "excluded" and certify(problem, solution.alpha).proved


def test_the_free_scalar_lies_on_the_boundary():
    solution = solve(case("free-scalar"), solver="builtin")
    assert (solution.verdict, solution.proved, solution.alpha) == ("undecided", False, None)
    assert "boundary" in solution.reason


@pytest.mark.parametrize("order", [3, 5])
def test_a_mixed_system_whose_samples_alone_have_no_interior(order):
    assert proved(example("mixed-allowed").replace(order=order)).verdict == "allowed"


@pytest.mark.parametrize("accuracy", [None, pytest.param("1e-25", marks=pytest.mark.slow)])
def test_the_stress_tensor_bound_of_sdpbs_own_test(accuracy):
    solution = proved(example("stress-tensor"), accuracy=accuracy)
    assert solution.verdict == "optimal"
    assert (
        0 < solution.bound - solution.attained <= Decimal(accuracy or "1e-12") * solution.attained
    )
    published = Decimal("0.283884666328349913")  # good to 13 digits
    assert solution.attained - Decimal("1e-14") < published < solution.bound + Decimal("1e-14")


def test_an_objective_on_an_excluded_spectrum():
    solution = proved(SMALL.with_gap("even", 0, 2).replace(objective=Operator("even", 2, 3)))
    assert (solution.verdict, solution.bound, solution.attained) == ("excluded", None, None)


def test_a_coefficient_without_a_bound():
    # At this order light scalars and heavy ones cancel each other, with no help from the identity.
    problem = Problem(single(3), d=3, order=1, spins="0-2", objective=Operator("even", 0, 1))
    solution = solve(problem, solver="builtin")
    assert (solution.verdict, solution.proved) == ("undecided", False)
    assert "no bound on this lambda^2" in solution.reason


def test_a_coefficient_that_may_vanish_has_no_lower_bound():
    spare = Operator("even", 0, "0.7")
    problem = SMALL.with_gap("even", 0, 1).replace(
        operators=[spare], objective=spare, direction="lower"
    )
    assert "no lower bound" in solve(problem).reason


@pytest.mark.parametrize(
    "changes",
    [{"margin": "1e-5"}, {"poles": 2}, {"prec": 64}, {"tolerance": "1e-60"}, {"order": 6},
     {"normalization": Operator("even", 2, 3)}, {"d": "2.5"}, {"spins": "0-300"}],
)  # fmt: skip
def test_settings_that_change_no_verdict(changes):
    problem = SMALL.replace(**changes)
    assert proved(problem.with_gap("even", 0, "1.04")).verdict == "allowed"
    assert proved(problem.with_gap("even", 0, 4)).verdict == "excluded"


def test_too_few_spins_to_span_the_components():
    assert proved(SMALL.replace(order=11, spins="0")).verdict == "excluded"


def with_equations(*vectors):
    sectors = [Sector(f"s{k}", spins="even", vector=vector) for k, vector in enumerate(vectors)]
    size = sectors[0].size
    return SMALL.replace(system=System(sectors, identity=Operator("s0", 0, 0, [1] * size)))


def test_equations_that_depend_on_each_other():
    minus = F_minus(*["0.52"] * 4)
    problem = with_equations([minus, 3 * minus])
    assert proved(problem.with_gap("s0", 0, "1.04")).verdict == "allowed"
    assert proved(problem.with_gap("s0", 0, 2)).verdict == "excluded"


def test_a_sector_that_must_be_empty():
    minus, plus = F_minus(*["0.52"] * 4), F_plus(*["0.52"] * 4)
    assert proved(with_equations([minus, 0], [0, plus])).verdict == "allowed"


def test_a_matrix_of_three_rows():
    # Three fields that never meet: the gap of one of them is the gap of all.
    def equation(k, phi):
        return [[F_minus(*[phi] * 4) if i == j == k else 0 for j in range(3)] for i in range(3)]

    problem = with_equations([equation(k, phi) for k, phi in enumerate(["0.52", "0.53", "0.55"])])
    assert proved(problem.with_gap("s0", 0, "1.04")).verdict == "allowed"
    assert proved(problem.with_gap("s0", 0, "1.6")).verdict == "excluded"


@settings(max_examples=max(settings().max_examples // 2, 1))
@given(
    d=st.sampled_from([2, Fraction(5, 2), 3, 4]),
    excess=st.fractions(0, 1, max_denominator=50),
    order=st.integers(2, 7),
    kind=st.sampled_from(["single", "o(n)", "mixed"]),
)
def test_no_generalised_free_field_is_excluded(d, excess, order, kind):
    phi = max(Fraction(d, 2) - 1 + excess, Fraction(1, 50))
    if kind == "mixed":
        system, order = z2_mixed(phi, phi + Fraction(1, 3)), min(order, 4)
        twists = {"even": 2 * phi, "odd": 2 * phi + Fraction(1, 3)}
    else:
        system = single(phi) if kind == "single" else o_n(3, phi)
        twists = {sector.name: 2 * phi for sector in system.sectors}
    gaps = [Gap(name, spins="all", twist=twist) for name, twist in twists.items()]
    solution = solve(Problem(system, d=d, order=order, gaps=gaps))
    assert solution.verdict == "allowed" or "boundary" in solution.reason, solution


@pytest.mark.solver
@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_the_two_solvers_agree(tmp_path, seed):
    draw = random.Random(seed)
    d = draw.choice([2, 3, 4])
    phi = fmpq(d - 2, 2) + fmpq(draw.randint(2, 40), 100)
    system = draw.choice([single(phi), o_n(draw.randint(2, 5), phi)])
    problem = Problem(system, d=d, order=draw.randint(3, 5), spins="0-9")
    problem = problem.with_gap(system.identity.sector, 0, 2 * phi + fmpq(draw.randint(0, 300), 100))
    theirs = solve(problem, tmp_path, solver="sdpb").verdict
    assert proved(problem).verdict == theirs


def test_what_is_refused_at_once():
    with pytest.raises(LimitError, match="SDPB"):
        solve(SMALL.replace(order=101), solver="builtin")
    with pytest.raises(LimitError, match="1e-25"):
        solve(SMALL, accuracy="1e-26")
    for options, message in [
        ({"accuracy": 0}, "between 0 and 1"),
        ({"solver": "mosek"}, "choose from builtin, sdpb"),
        ({"solver": "sdpb", "accuracy": "1e-5"}, "built-in"),
    ]:
        with pytest.raises(InputError, match=message):
            solve(SMALL, **options)
