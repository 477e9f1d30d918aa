"""The proof of "allowed" accepts true solutions, and nothing else."""

import json
import shutil
from decimal import Decimal

import mpmath
import pytest
from flint import ctx, fmpq

from diagonal_blocks import InputError, to_mpmath
from diagonal_blocks.bootstrap import Gap, Operator, Problem, certify, single, solve, z2_mixed
from diagonal_blocks.bootstrap.certifying import prove_allowed, prove_unbounded
from diagonal_blocks.bootstrap.records import problem_record
from diagonal_blocks.cli.app import run
from diagonal_blocks.formats.allowed_json import (
    UNBOUNDED,
    Contribution,
    read_allowed,
    write_allowed,
)
from diagonal_blocks.formats.problem_record import write_record

PROBLEM = Problem(single("0.52"), d=3, order=5, spins="0-10", gaps=[Gap("even", 0, "1.2")])
# One component. Light scalars have the sign of the identity there, and heavy ones the other.
FIRST = Problem(single(1), d=3, order=1, spins="0")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return solve(PROBLEM, tmp_path_factory.mktemp("allowed"), solver="builtin").directory


def scalar(delta, solved=True, weight="1", kind="continuum"):
    return Contribution(0, kind, "even", 0, fmpq(delta), (fmpq(1),), weight, solved)


def test_the_stored_spectrum_solves_the_equations_of_the_public_crossing_vector(folder):
    ctx.prec, listed = 300, read_allowed(folder / "allowed.json")
    with mpmath.workprec(200):
        total = mpmath.matrix(to_mpmath(PROBLEM.crossing_vector("even", 0, 0)[0][0]))
        for each in listed:
            vector = PROBLEM.crossing_vector(each.sector, each.spin, each.delta)[0][0]
            total += mpmath.matrix(to_mpmath(vector)) * mpmath.mpf(each.weight)
        assert mpmath.norm(total) < 1e-10
    assert len(listed) <= 2 * len(PROBLEM.components)
    assert all(each.delta >= PROBLEM.threshold("even", each.spin) for each in listed)


def test_the_signs_decide():
    assert prove_allowed(FIRST, [scalar(3)]).proved
    assert "negative lambda^2" in prove_allowed(FIRST, [scalar(1)]).failure
    # The listed weight of a solved operator is a mere guess, and that of another counts in full.
    assert prove_allowed(FIRST, [scalar(3, weight="1e-40")]).proved
    assert prove_allowed(FIRST, [scalar(3), scalar(4, False, "1e-3")]).proved
    assert not prove_allowed(FIRST, [scalar(3), scalar(4, False, "1e3")]).proved


def test_a_singular_system_proves_nothing():
    listed = [scalar(3), scalar(3), scalar(4)]
    assert "singular" in prove_allowed(FIRST.replace(order=3), listed).failure


def test_every_equation_needs_an_unknown():
    assert "1 weights" in prove_allowed(FIRST.replace(order=3), [scalar(3)]).failure


@pytest.mark.parametrize(
    ("problem", "listed"),
    [
        (FIRST.with_gap("even", 0, 4), scalar(3)),
        (FIRST, scalar(3)._replace(spin=2)),
        (FIRST.replace(spins="all"), scalar(3)._replace(spin=1)),
        (FIRST, scalar(3)._replace(direction=(fmpq(1), fmpq(1)))),
        (FIRST, scalar(3, kind="isolated")),
        (FIRST, scalar(3, kind="normalization")),
        (FIRST.replace(operators=[Operator("even", 0, 5)]), scalar(3, kind="isolated")),
        (FIRST.replace(operators=[Operator("even", 0, [4, 5])]), scalar(3, kind="interval")),
    ],
)
def test_an_operator_that_the_problem_does_not_admit(problem, listed):
    assert "does not admit" in prove_allowed(problem, [listed]).failure


def test_the_attained_value_is_the_weight_of_the_objective():
    problem = FIRST.replace(objective=Operator("even", 0, 4))
    target = scalar(4, False, "1.5e-3", "objective")
    assert prove_allowed(problem, [target, scalar(3)]).attained == Decimal("0.0015")
    for listed in [scalar(3)], [target, target, scalar(3)], [target._replace(solved=True)]:
        assert prove_allowed(problem, listed).attained is None


def test_a_solution_without_the_identity_shows_that_there_is_no_bound(tmp_path):
    light, heavy = (FIRST.crossing_vector("even", 0, delta)[0][0][0] for delta in (1, 3))
    assert light < 0 < heavy
    problem = FIRST.replace(objective=Operator("even", 0, 1))
    listed = [scalar(1, False, kind="objective"), scalar(3)]
    write_record(tmp_path / "problem.json", problem_record(problem))
    write_allowed(tmp_path / UNBOUNDED, listed)
    found = certify(tmp_path, allowed=True)
    assert found.proved and found.unbounded and found.attained is None
    assert "no functional of order 1 gives a bound" in found.statement
    assert "does not show that the spectrum is allowed" in found.statement


def test_the_identity_cannot_help_a_solution_that_is_without_it():
    problem = FIRST.replace(objective=Operator("even", 0, 4))
    target = scalar(4, False, "1e-3", "objective")
    assert prove_allowed(problem, [target, scalar(3)]).proved
    assert "negative" in prove_unbounded(problem, [target, scalar(3)]).failure
    assert "admit" in prove_unbounded(problem, [target, scalar(0, kind="identity")]).failure
    assert "objective once" in prove_unbounded(problem, [scalar(1, False), scalar(3)]).failure
    lower = FIRST.with_gap("even", 0, 2).replace(
        objective=Operator("even", 0, 1), direction="lower"
    )
    for other in FIRST, lower:
        listed = [scalar(1, False, kind="objective"), scalar(3)]
        assert "upper bounds" in prove_unbounded(other, listed).failure


def test_tied_externals_and_a_named_normalization():
    tied = z2_mixed("0.7", "1.4", isolate_externals=True)
    gaps = [Gap("even", 0, "2.8"), Gap("odd", 0, "2.1")]
    named = PROBLEM.replace(normalization=Operator("even", 2, "d")).with_gap("even", 2, 5)
    for problem in Problem(tied, d=3, order=3, gaps=gaps), named:
        solution = solve(problem)
        assert (solution.verdict, solution.proved) == ("allowed", True)


def test_the_command_and_an_edited_problem(folder, tmp_path, capsys):
    assert run(["certify", str(folder), "--allowed", "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert printed["proved"] and "does not mean that a conformal" in printed["statement"]
    copy = shutil.copytree(folder, tmp_path / "copy")
    record = copy / "problem.json"
    record.write_text(record.read_text().replace('"1.2"', '"1.9"'))
    assert run(["certify", str(copy), "--allowed"]) == 1
    assert "NOT PROVED" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("change", "message"),
    [({"weight": "-1"}, "positive"), ({"weight": "0.0"}, "positive"), ({"weight": "x"}, "weight"),
     ({"kind": "guess"}, "kind"), ({"solved": "no"}, "true or false"), ({"delta": "x"}, "delta")],
)  # fmt: skip
def test_a_damaged_file(folder, tmp_path, change, message):
    path = shutil.copytree(folder, tmp_path / "copy") / "allowed.json"
    document = json.loads(path.read_text())
    document["operators"][1] |= change
    path.write_text(json.dumps(document))
    with pytest.raises(InputError, match=f"operator number 2.*{message}"):
        certify(path.parent, allowed=True)


def test_a_negative_listed_weight():
    assert "not positive" in prove_allowed(FIRST, [scalar(1, weight="-1")]).failure


def test_a_member_of_a_group_in_the_place_of_the_objective_is_warned_of():
    group = [Operator("even", 2, 3), Operator("even", 0, 1)]
    with pytest.warns(UserWarning, match="member"):
        PROBLEM.replace(operators=[group], objective=group[0])


def test_a_group_brings_the_identity_with_it():
    # In the one component the identity has -1, the operator at 2 has 0.21, and that at 6 has 0.35.
    heavy = Operator("even", 0, 2)
    problem = Problem(single(1), d=1, order=1, gaps=[Gap("even", 0, 6)], operators=[heavy])
    listed = [scalar(6), scalar(2, False, "10", "isolated")]
    assert not prove_allowed(problem, listed).proved
    assert prove_allowed(
        problem.replace(operators=[[heavy, Operator("even", 0, 0)]]), listed
    ).proved
