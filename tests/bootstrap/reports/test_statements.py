"""A certificate says exactly what it checked, for every kind of problem."""

import json
from decimal import Decimal
from pathlib import Path

import pytest
from flint import arb, fmpq

from diagonal_blocks import InputError, __version__
from diagonal_blocks.arithmetic.balls import precision
from diagonal_blocks.arithmetic.numbers import rational
from diagonal_blocks.bootstrap import (
    F_minus,
    Gap,
    Operator,
    Problem,
    Sector,
    System,
    certify,
    from_group,
    load_problem,
    o_n,
    single,
    solve,
    z2_mixed,
)
from diagonal_blocks.bootstrap.checker.exclusion import _bound
from diagonal_blocks.bootstrap.records import problem_record
from diagonal_blocks.bootstrap.reports.theorem import Theorem, assumptions
from diagonal_blocks.formats.problem_record import write_record
from tests.display.test_summaries import run_cells
from tests.enclosure.helpers import action_at, example

GAP = Problem(single("0.52"), d=3, order=3, gaps=[Gap("even", 0, 2)])
ALPHA = ["0.27", 1, "-0.56"]
RELEASED = Path(__file__).parents[2] / "released"


def words(certificate):
    return " ".join(str(certificate).split())


def test_the_theorem_is_one_sentence_and_the_report_is_short():
    certificate = certify(GAP, ALPHA)
    assert certificate.as_json()["statement"] == (
        "PROVED: there is no unitary CFT in d = 3 with a unique vacuum and a real scalar primary "
        "phi of dimension 0.52, in which, apart from the identity, every primary of spin 0 in "
        "phi x phi has delta >= 2; here a block at a singular delta is its limit in delta "
        f"(diagonal-blocks {__version__}, order 3, all spins)."
    )
    assert "not covered" not in words(certificate)
    many = certify(GAP.replace(gaps=[*GAP.gaps, Gap("even", 60, 62)]), ALPHA)
    assert many.proved and len(str(many).splitlines()) < 24
    assert "spins 2, 4, ..., 58, twist >= 1" in words(many)


@pytest.mark.parametrize("spins", ["0-4", "all"])
def test_a_group_is_said_to_share_its_coefficients(spins):
    group = [Operator("even", 0, "1.04"), Operator("even", 2, 4)]
    certificate = certify(GAP.replace(spins=spins, operators=[group]), ALPHA)
    assert (
        certificate.proved and "share their OPE coefficients" in certificate.as_json()["statement"]
    )
    assert not certify(GAP.replace(spins=spins, operators=group), ALPHA).proved


@pytest.mark.parametrize("spins", ["0-4", "all"])
@pytest.mark.parametrize("delta", ["3.04", 3])
def test_a_bound_says_that_it_leaves_out_a_group_in_the_place_of_the_objective(spins, delta):
    """The generalised free field has λ² = 2 at 1.04 and λ² = 0.2686 > 2 · 0.366² at 3.04."""
    heavy = Operator("even", 2, delta)
    group = [Operator("even", 0, "1.04"), Operator("even", 2, delta, ["0.366"])]
    objective = "central-charge" if delta == 3 else heavy
    problem = GAP.replace(spins=spins, gaps=[Gap("even", 0, 3)], objective=objective)
    alpha = ["-0.08", "0.6", "0.44"]
    certificate = certify(problem.replace(operators=[group]), alpha)
    assert certificate.proved
    if objective is heavy:
        assert certificate.bound < Decimal("0.2")  # so it is false of the whole λ²
        assert "lambda^2 leaves out the operators that share" in words(certificate)
    else:
        assert "the stress tensor is assumed to share its OPE" in words(certificate)
    assert "share" not in words(certify(problem, alpha))


def sentence(problem, bound=None):
    return Theorem(problem).sentence(bound)


def test_the_sentence_holds_every_assumption():
    gaps = [
        Gap("even", 0, 3),
        Gap("odd", spins="1,4-", twist="1.5"),
        Gap("odd", 6, 7),
        Gap("even", spins="all", delta="delta_epsilon"),
    ]
    system = z2_mixed("0.52", "1.4", isolate_externals=True)
    text = sentence(Problem(system, d=3, order=3, gaps=gaps, operators=[Operator("even", 2, "d")]))
    for part in [
        "no unitary CFT in d = 3 with a unique vacuum, the symmetry Z2",
        "primary sigma of dimension 0.52 and an even real scalar primary epsilon of dimension 1.4",
        "any number of copies (each with lambda_sigma_sigma_epsilon = lambda_sigma_epsilon_sigma)",
        "primaries of spin 2 in sigma x sigma or epsilon x epsilon at delta = 3",
        "of spin 1 or 4 or more but 6 in sigma x epsilon has delta - spin >= 1.5",
        "of spin 6 in sigma x epsilon has delta >= 7",
        "of any spin but 0 in sigma x sigma or epsilon x epsilon has delta >= 1.4",
    ]:
        assert part in text
    assert text.count(". ") == 0 and text.endswith(".")


def test_a_ratio_of_the_externals_coefficients_is_an_assumption():
    system, epsilon = (
        z2_mixed("0.52", "1.4", isolate_externals=True),
        Operator("even", 0, "1.4", [2, 3]),
    )
    text = sentence(Problem(system, d=3, order=3, gaps=[Gap("even", 0, 3)], operators=[epsilon]))
    assert "lambda_sigma_sigma_epsilon = lambda_sigma_epsilon_sigma and" in text
    assert "(lambda_sigma_sigma, lambda_epsilon_epsilon) = [2, 3] mu" in text


def test_the_sentence_speaks_of_a_cft_only_where_there_can_be_one():
    gaps = [Gap("singlet", 0, 2)]
    assert "CFT in d = 2 with a unique vacuum, the symmetry O(3)" in sentence(
        Problem(o_n(3, 1), d=2, order=1, gaps=gaps)
    )
    assert "quasi-primary" in sentence(Problem(o_n(3, 1), d=2, order=1, gaps=gaps))
    assert "CFT" not in sentence(Problem(o_n(3, 1), d="2.5", order=1))
    assert "CFT" not in sentence(Problem(o_n("2.5", 1), d=3, order=1))


def test_what_leads_from_a_theory_to_the_sum_rule_is_said_where_it_applies():
    line = Problem(single(1), d=1, order=3)
    assert "a parity under which" in sentence(line) and "parity" not in sentence(GAP)
    charge = GAP.replace(objective="central-charge")
    assert "harmonic mean of c and cbar" in sentence(charge.replace(d=2), Decimal(1))
    assert "cbar" not in sentence(charge, Decimal(1))
    vector = Problem(o_n(3, 1), d=3, order=1, objective=Operator("traceless", 0, 2))
    text = sentence(vector, Decimal(1))
    assert "d_il d_jk + d_ik d_jl - (2/N) d_ij d_kl" in text and "certificate.md" in text


@pytest.mark.filterwarnings("ignore:normalization admits")
def test_a_normalization_is_named_as_admitted():
    problem = GAP.replace(normalization=Operator("even", 0, "1.95"))
    statement = certify(problem, ALPHA).as_json()["statement"]
    assert "at delta = 1.95 (admitted as the normalization)" in statement


def test_a_generated_system_words_itself():
    system = from_group("O(3)", v=("vector", "0.52"), s=("singlet", "1.6"), isolate_externals=True)
    text = sentence(Problem(system, d=3, order=1, gaps=[Gap("vector", 0, 3)]))
    assert "v of dimension 0.52 in the vector representation" in text
    assert "v and s themselves" in text and "in the vector part of v x s has delta >= 3" in text


def test_a_system_written_by_hand_shows_its_equations_in_a_list():
    even = Sector("mine", spins="even", vector=[3 * F_minus(*["delta_x"] * 4)])
    system = System([even], identity=Operator("mine", 0, 0), parameters={"delta_x": "0.52"})
    certificate = certify(Problem(system, d=3, order=3, gaps=[Gap("mine", 0, 2)]), ALPHA)
    equation = "0 = 3 sum[mine, even l] lambda^2 F-(delta_x, delta_x, delta_x, delta_x)"
    record = certificate.as_json()
    assert f"\n  - equation (0) {equation}\n  - delta_x = 0.52\n" in str(certificate)
    assert equation in record["statement"] and "\n" not in record["statement"]
    assert {"d = 3", "order 3", "all spins may occur"} < set(record["assumptions"])


def test_a_solution_names_the_release_and_every_assumption(tmp_path):
    system = z2_mixed("0.7", "1.4", isolate_externals=True)
    problem = Problem(system, d=3, order=3, spins="0-8", gaps=[Gap("odd", 0, 2)])
    found = certify(solve(problem, tmp_path, solver="builtin").directory, allowed=True)
    for text in found.statement, words(found):
        for part in __version__, "d = 3", "only the spins 0-8", "delta >= 2", "several copies":
            assert part in text


def test_what_follows_a_varied_parameter_is_not_given_a_value():
    gaps = [Gap("singlet", 0, "2*delta_phi + x"), Gap("traceless", 0, "x"), Gap("traceless", 2, 4)]
    parameters, system = {"gamma": "0.02", "x": "1.25"}, o_n(3, "d/2 - 1 + gamma")
    problem = Problem(system, d=3, order=5, gaps=gaps, parameters=parameters)
    text = "\n".join(assumptions(problem, ["d", "n", "order"], ("traceless", 2))) + "\n"
    for part in (
        ">= 2*delta_phi + x",
        ">= 1.25",
        ">= gap",
        "delta_phi = d/2 - 1 + gamma",
        "x = 1.25",
    ):
        assert f"{part}\n" in text
    assert not any(part in text for part in ("0.52", "O(3)", "d = 3", "order 5", ">= 4"))


def test_an_edited_name_is_not_repeated(tmp_path):
    record = problem_record(GAP)
    record["system"]["name"] = "single with delta_phi = 0.6"
    write_record(tmp_path / "problem.json", record)
    certificate = certify(load_problem(tmp_path / "problem.json"), ALPHA)
    assert certificate.proved and "NOT those of the built-in" in words(certificate)
    texts = str(certificate), json.dumps(certificate.as_json()), certificate._repr_html_()
    assert not any("= 0.6" in text or "CFT" in text for text in texts)


@pytest.mark.parametrize(
    ("own", "further", "covers_all"),
    [
        ("0-2", (), False),
        ("0-2", "8,9", False),
        ("0", "6-", False),
        ("0", "2-", True),
        ("all", (), True),
    ],
)
def test_its_json_is_enough_to_check_it_again(tmp_path, own, further, covers_all):
    first = certify(GAP.replace(spins=own), ALPHA, spins=further)
    record = first.as_json()
    assert record["all_spins"] is covers_all is first.all_spins
    assert record["alpha"] == ["0.27", "1", "-0.56"]
    (tmp_path / "saved.json").write_text(json.dumps(record))
    again = certify(tmp_path / "saved.json").as_json()
    assert again["proved"] and again["checks"] == record["checks"]
    assert (again["statement"], again["not_covered"]) == (
        record["statement"],
        record["not_covered"],
    )


def test_no_verdict_is_taken_from_a_saved_certificate(tmp_path):
    record, path = certify(GAP, ALPHA).as_json(), tmp_path / "saved.json"
    path.write_text(json.dumps(record | {"alpha": ["0.27", "1", "-0.9"]}))
    assert not certify(path).proved
    for damage, message in [({"alpha": ["1"]}, "has 1 numbers"), ({"problem": {}}, "damaged")]:
        path.write_text(json.dumps(record | damage))
        with pytest.raises(InputError, match=message):
            certify(path)


def test_a_certificate_of_the_first_release_needs_its_functional():
    with pytest.raises(InputError, match="give the functional too"):
        certify(RELEASED / "certificate.json")
    assert certify(RELEASED / "certificate.json", RELEASED / "run/functional.json").proved


@pytest.mark.parametrize(("low", "high", "status"), [("1.9", 2, "proved"), (1, "1.2", "violated")])
def test_an_interval(low, high, status):
    problem = GAP.replace(operators=[Operator("even", 0, [low, high])])
    certificate = certify(problem, ALPHA)
    (check,) = (each for each in certificate.checks if each.role == "interval")
    assert check.status == status and certificate.proved == (status == "proved")
    if certificate.proved:
        assert "at 1.9 <= delta <= 2" in words(certificate)
    else:
        assert check.delta < check.at <= check.high
        assert check.value.contains(action_at(problem, fmpqs(ALPHA), "even", 0, check.at))


def fmpqs(values):
    return [rational(value, "alpha") for value in values]


@pytest.mark.parametrize(
    ("ope", "high", "status"),
    [([1, 1], 3, "violated"), ([1, -1], 3, "proved"), (None, 3, "violated")],
)
def test_an_interval_along_its_ope(ope, high, status):
    f = F_minus(1, 1, 1, 1)
    sectors = [
        Sector("one", spins="even", vector=[f]),
        Sector("m", spins="even", vector=[[[f, -2 * f], [-2 * f, f]]]),
    ]
    system = System(sectors, identity=Operator("one", 0, 0))
    interval = Operator("m", 0, ["2.5", high], ope)
    problem = Problem(system, d=3, order=1, spins="0", operators=[interval])
    assert certify(problem, [1]).checks[1].status == status


def test_an_interval_ends_where_it_is_said_to():
    def status(high):
        problem = GAP.replace(order=1, spins="0", operators=[Operator("even", 0, ["0.55", high])])
        return certify(problem, [-1]).checks[1].status

    problem, low, high = GAP.replace(order=1), fmpq(11, 20), fmpq(2)
    while high - low > fmpq(1, 10**9):
        middle = (low + high) / 2
        below = action_at(problem, [-1], "even", 0, middle) > 0
        low, high = (middle, high) if below else (low, middle)
    assert (status(low), status(high)) == ("proved", "violated")


def test_the_central_charge_is_rounded_down():
    problem, alpha = example("stress-tensor")
    certificate = certify(problem.replace(objective="central-charge", spins="0-2"), alpha)
    with precision(400):
        square = -action_at(problem, alpha, "even", 0, 0) / action_at(problem, alpha, "even", 2, 3)
        exact = rational("0.5181489", "phi") ** 2 / square
        assert 0 < exact - rational(certificate.bound, "bound") < 1.01e-40
    assert round(certificate.bound, 5) == Decimal("0.94573")  # as in SDPB's own test
    assert "C_T/C_free >= 0.94573" in repr(certificate)


def test_a_lower_bound_is_rounded_down_and_lies_below_the_free_field():
    problem = GAP.replace(objective=Operator("even", 0, "1.04"), direction="lower")
    certificate = certify(problem, ALPHA)
    with precision(400):
        values = [action_at(problem, fmpqs(ALPHA), "even", 0, delta) for delta in (0, "1.04")]
        assert 0 < values[0] / -values[1] - rational(certificate.bound, "bound") < 1.01e-39
    assert 0 < certificate.bound < 2
    assert "alpha < 0 on the objective" in words(certificate)
    assert "PROVED: lambda^2 >= " in words(certificate)


def test_a_bound_takes_the_outer_end_of_its_ball():
    assert _bound(-arb(2, 1), arb(1), 1) >= 3 and _bound(arb(2, 1), arb(-1), -1) <= 1


@pytest.mark.parametrize("direction", ["upper", "lower"])
def test_an_objective_on_an_excluded_spectrum(direction):
    problem = GAP.replace(objective=Operator("even", 0, "1.95"), direction=direction)
    certificate = certify(problem, ALPHA)
    assert certificate.proved and certificate.bound is None
    assert "there is no unitary CFT" in words(certificate) and "delta = 1.95" in words(certificate)


def test_one_dimension():
    def certificate(gap):
        return certify(Problem(single(1), d=1, order=3, gaps=[Gap("even", delta=gap)]), alpha)

    alpha = solve(Problem(single(1), d=1, order=3, gaps=[Gap("even", delta=4)])).alpha
    assert certificate(4).proved and certificate(4).all_spins
    assert "every primary of even parity in phi x phi has delta >= 4" in words(certificate(4))
    (check,) = certificate("2.9").failures  # the generalised free fermion has the gap 3
    problem = certificate(4).problem
    assert check.value.contains(action_at(problem, alpha, "even", 0, check.at))


def test_the_verdict_comes_first_and_has_its_own_colour():
    proved, refuted = certify(GAP, ALPHA), certify(GAP.with_gap("even", 0, 1), ALPHA)
    assert repr(proved) == "<Certificate: PROVED excluded, for all spins>"
    assert repr(refuted).startswith("<Certificate: NOT PROVED")
    assert "spins 0-2 only" in repr(certify(GAP.replace(spins="0-2"), ALPHA))
    good, bad = (each._repr_html_().partition("<strong>") for each in (proved, refuted))
    assert good[0] != bad[0] and good[2].startswith("PROVED") and bad[2].startswith("NOT PROVED")


def test_a_spin_in_the_thousands_is_drawn_against_its_twist():
    axes = certify(GAP.replace(spins="0"), ALPHA, spins="5000").plot().axes[-1]
    assert r"\Delta - \ell" in axes.get_xlabel() and axes.get_xlim()[1] < 1000


@pytest.mark.slow
def test_the_plot_is_an_image_in_a_live_notebook(tmp_path):
    code = "certify(Problem(single(1), d=3, order=1, spins='0'), [1]).plot()"
    (_, outputs), _ = run_cells(tmp_path, "from diagonal_blocks.bootstrap import *", code)
    assert len(outputs[-1]["data"]["image/png"]) > 5000
