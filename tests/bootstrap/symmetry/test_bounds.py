"""Derived systems give the verdicts and bounds of the built-in ones, in every search."""

from itertools import islice

import pytest
from flint import fmpq

from diagonal_blocks import InputError
from diagonal_blocks.bootstrap import (
    Gap,
    Operator,
    Problem,
    bisect,
    certify,
    from_group,
    o_n,
    scan,
    solve,
    spectrum,
    write_pmp,
    z2_mixed,
)
from tests.bootstrap.model.test_free_fields import double_traces

slow = pytest.mark.slow
PHI, SIGMA, EPSILON = "0.519", "0.518", "1.412"


def bound(system, objective, order=3, **more):
    problem = Problem(system, d=3, order=order, objective=objective, **more)
    solution = solve(problem, accuracy="1e-6", jobs=1)
    assert solution.verdict == "optimal" and solution.proved
    return float(solution.bound)


def ising(epsilon=EPSILON):
    externals = {"sigma": ("odd", SIGMA), "epsilon": ("singlet", epsilon)}
    return from_group("Z(2)", **externals, isolate_externals=True)


@pytest.mark.parametrize(
    ("n", "objective"),
    [
        (3, "current-central-charge"),
        pytest.param("5/2", "central-charge", marks=slow),
        pytest.param(1000, Operator("traceless", 0, "1.1"), marks=slow),
    ],
)
def test_the_bounds_of_o_n(n, objective):
    derived = bound(from_group(f"O({n})", phi=("vector", PHI)), objective)
    assert derived == pytest.approx(bound(o_n(n, PHI), objective), rel=1e-5)


def test_z2_is_the_built_in_system():
    derived, built_in = ising(), z2_mixed(SIGMA, EPSILON, isolate_externals=True)
    for one, two in zip(derived.sectors, built_in.sectors, strict=True):
        assert [one.vector[k] for k in (0, 4, 1, 2, 3)] == list(two.vector)
    one, two = (Problem(x, d=3, order=3, objective="central-charge") for x in (derived, built_in))
    assert one.target.ope == two.target.ope and one.quantity.of(2) == two.quantity.of(2)
    ties = [
        {each.delta: problem.system.ope_matrix(each) for each in problem.isolated[0]}
        for problem in (one, two)
    ]
    assert ties[0] == ties[1]


@slow
@pytest.mark.parametrize(("epsilon", "verdict"), [(EPSILON, "allowed"), ("1.9", "excluded")])
def test_the_verdicts_of_z2(epsilon, verdict):
    built_in = z2_mixed(SIGMA, epsilon, isolate_externals=True)
    for system in ising(epsilon), built_in:
        gaps = [Gap(sector.name, 0, 3) for sector in system.sectors]
        assert solve(Problem(system, d=3, order=5, gaps=gaps), jobs=1).verdict == verdict


@slow
@pytest.mark.parametrize(
    ("group", "rep", "n"),
    [
        ("SU(3)", "fundamental", 6),
        ("cubic(3)", "vector", 3),
        ("U(1)", 1, 2),
        ("SU(2)", "fundamental", 4),
    ],
)
def test_a_singlet_does_not_tell_a_subgroup_from_o_n(group, rep, n):
    derived = bound(from_group(group, phi=(rep, PHI)), "central-charge")
    assert derived == pytest.approx(bound(o_n(n, PHI), "central-charge"), rel=1e-5)


@pytest.mark.parametrize("n", [2, 3, 7])
def test_free_scalars_have_the_free_central_charges(n):
    phi = fmpq(1, 2)
    squares = [square for *_, square in islice(double_traces(phi, phi), 3)]  # of spins 0, 1 and 2
    for system in o_n(n, phi), from_group(f"O({n})", phi=("vector", phi)):
        current, tensor = (
            Problem(system, d=3, order=3, objective=kind)
            for kind in ("current-central-charge", "central-charge")
        )
        assert current.target == Operator("antisymmetric", 1, 2)
        assert current.quantity.of(squares[1]) == 1
        assert tensor.quantity.of(2 * squares[2] / n) == n


@pytest.mark.parametrize("n", [2, 3, 7])
@pytest.mark.parametrize(("rep", "shift"), [("traceless", 2), ("antisymmetric", -2)])
def test_the_current_couples_as_the_index_of_a_representation(n, rep, shift):
    """tr(T T) of these tensors is N ± 2 times the vector's, and w λ² is proportional to it."""
    system = from_group(f"O({n})", t=(rep, 1))
    if n + shift == 0:
        with pytest.raises(InputError, match="current-central-charge is known for"):
            Problem(system, d=3, order=1, objective="current-central-charge")
        return
    problem = Problem(system, d=3, order=1, objective="current-central-charge")
    stated = system.origin.convention.partition(" for lambda_t_t in antisymmetric at odd")
    weight = fmpq(stated[0].rpartition("w = ")[2]) if stated[1] else 2
    assert problem.quantity.of(fmpq(n + shift) / weight) == 1


def test_the_current_needs_more_than_two_dimensions():
    with pytest.raises(InputError, match="needs d > 2"):
        Problem(o_n(3, 1), d=2, order=3, objective="current-central-charge")


def test_an_irrational_tie_is_a_sum_of_rational_ones():
    """In SO(3), an antisymmetric tensor is a vector: the two systems are one."""

    def shares(rep):
        externals = {"a": ("vector", 1), "b": (rep, 2), "s": ("singlet", 3)}
        system = from_group("SO(3)", **externals, isolate_externals=True)
        row = system.origin.contents["vector"].coefficients.index("lambda_b_s")
        weight = 2 if "w = 2 for lambda_b_s in vector at even" in system.origin.convention else 1
        own = [each for each in system.origin.exchanged if each.delta == "delta_b"]
        (singlet,) = (each for each in system.origin.exchanged if each.delta == "delta_s")
        through_s = singlet.ope[system.origin.contents["singlet"].coefficients.index("lambda_b_b")]
        column = next(k for k, x in enumerate(through_s) if x)
        return len(own), weight * sum(each.ope[row][column] ** 2 for each in own) / through_s[
            column
        ] ** 2

    assert (shares("vector"), shares("antisymmetric")) == ((1, 1), (2, 1))


@slow
def test_the_searches_and_the_files(tmp_path):
    system = from_group("O(N)", n=3, phi=("vector", PHI))
    problem = Problem(system, d=3, order=3, gaps=[Gap("singlet", 0, "2.1")])
    found = scan(problem, tmp_path / "scan", vary={"n": [2, 1000]}, jobs=1)
    assert [point.verdict for point in found.points] == ["excluded", "allowed"]
    place = {"sector": "singlet", "spin": 0, "between": (1, 3), "width": "0.1", "jobs": 1}
    derived = bisect(problem, tmp_path / "bisect", **place)
    built_in = bisect(problem.replace(system=o_n(3, PHI)), tmp_path / "built-in", **place)
    assert (derived.allowed, derived.excluded) == (built_in.allowed, built_in.excluded)
    assert "O(3)" in str(certify(tmp_path / "bisect", jobs=1))
    solve(problem.replace(gaps=[], objective="current-central-charge"), tmp_path / "bound", jobs=1)
    assert "antisymmetric" in str(spectrum(tmp_path / "bound"))
    assert write_pmp(problem.replace(spins="0-4"), tmp_path / "pmp.json").stat().st_size
