"""Named numbers and exact expressions, in problems, systems, files and records."""

import json
import pickle
import warnings
from fractions import Fraction

import pytest
import sympy
from flint import fmpq
from hypothesis import given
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
    load_problem,
    o_n,
    single,
    spin_sign,
    z2_mixed,
)
from diagonal_blocks.bootstrap.model.expressions import evaluate, read_value
from diagonal_blocks.bootstrap.records import problem_from_record, problem_record

FILE = """
d = "4 - eps"
order = 5
[parameters]
eps = 1
gamma = 0.018
Second = 3.5
[system]
kind = "single"
delta_phi = "d/2 - 1 + gamma"
[[gap]]
sector = "even"
spin = 0
delta = "second"
[[operator]]
sector = "even"
spin = 0
delta = 2*delta_phi + 0.376
"""


def one(**arguments):
    return Problem(single("0.52"), **{"d": 3, "order": 3} | arguments)


def by_hand(**parameters):
    minus, plus = F_minus(*"xxxx"), F_plus(*"xxxx")
    sectors = [
        Sector("singlet", spins="even", vector=[0, minus, plus]),
        Sector(
            "traceless", spins="even", vector=[minus, minus - 2 * minus / "N", "-1 - 2/N" * plus]
        ),
        Sector("antisymmetric", spins="odd", vector=[-minus, minus, -plus]),
    ]
    return System(sectors, identity=Operator("singlet", 0, 0), parameters=parameters)


@pytest.fixture
def linked(tmp_path):
    (tmp_path / "linked.toml").write_text(FILE)
    return load_problem(tmp_path / "linked.toml")


def _joined(parts):
    (left, x), sign, (right, y) = parts
    if sign == "/" and y == 0:
        return left, x
    value = {"+": x + y, "-": x - y, "*": x * y, "/": y and x / y}[sign]
    return f"({left}) {sign} ({right})", value


LEAVES = st.sampled_from(
    [("x", 3), ("-X", -3), ("0.5", "1/2"), ("2e1", 20), ("1 - 2 - x/4*2", "-5/2")]
)
TREES = st.recursive(
    LEAVES.map(lambda leaf: (leaf[0], Fraction(leaf[1]))),
    lambda tree: st.tuples(tree, st.sampled_from("+-*/"), tree).map(_joined),
    max_leaves=10,
)


@given(TREES)
def test_expressions_are_exact(tree):
    text, value = tree
    found = evaluate(read_value(text, "it"), {"x": fmpq(3)})
    assert found == fmpq(value.numerator, value.denominator)


def test_everything_follows_a_parameter(linked):
    assert linked.parameters["delta_phi"] == fmpq(259, 500) and linked.d == 3
    assert linked.formulas == {"d": "4 - eps", "delta_phi": "d/2 - 1 + gamma"}
    moved = linked.with_parameters(EPS="1/2", second=4)
    assert moved.system == single("0.768") and moved.d == fmpq(7, 2)
    assert moved.isolated == ((Operator("even", 0, "1.912"),),)
    assert (moved.threshold("even", 0), moved.parameters["Second"]) == (4, 4)


def test_a_value_takes_the_place_of_a_formula(linked):
    fixed = linked.with_parameters(delta_phi="0.6", d=3).with_parameters(eps=0, gamma=1)
    assert (fixed.system, fixed.d, fixed.formulas) == (single("0.6"), 3, {})


def test_the_default_settings_follow_the_order():
    assert one().with_parameters(order=11) == one(order=11)
    assert one(prec=128, poles=4).with_parameters(order=11) == one(order=11, prec=128, poles=4)


def test_entries_of_ope_and_ends_of_intervals():
    operators = [Operator("even", 0, "delta_epsilon", [1, "t"]), Operator("odd", 1, ["d", "d + t"])]
    system = z2_mixed("0.52", "1.4", isolate_externals=True)
    problem = Problem(system, d=3, order=3, operators=operators, parameters={"t": 1})
    moved = problem.with_parameters(t=2)
    assert [each.ope for each in moved.isolated[0]] == [((1,), (2,)), ((1,),)]
    assert moved.intervals == (("odd", 1, 3, 5, None),)


def test_a_number_of_the_system_may_be_the_parameter_of_its_name():
    problem = Problem(o_n("N", "0.52"), d=3, order=3, parameters={"N": 3})
    assert problem.with_parameters(n=10).system == o_n(10, "0.52")
    assert list(problem.parameters) == ["d", "N", "delta_phi"]


@pytest.mark.parametrize("n", [2, 3, "7/2"])
def test_a_system_written_by_hand_follows_its_names(n):
    problem = Problem(by_hand(x="d/2 - 0.9", N=5), d=2, order=3).with_parameters(d=3, N=n)
    assert problem.system.sectors == o_n(n, "0.6").sectors
    assert problem.system.terms[0].externals == ("x",) * 4


def test_records_and_pickles_keep_the_formulas(linked):
    own = Problem(by_hand(x="0.52"), d=3, order=3, parameters={"N": 3})
    for problem, change in (linked, {"eps": "1/2"}), (own, {"N": 4, "x": 1}):
        record = json.loads(json.dumps(problem_record(problem)))
        assert record["version"] == 3 and not problem.released_only
        for copy in problem_from_record(record), pickle.loads(pickle.dumps(problem)):
            assert copy == problem and problem_record(copy) == record
            assert copy.with_parameters(**change) == problem.with_parameters(**change)


def test_a_record_with_other_equations_is_not_of_its_kind(linked):
    record = problem_record(linked)
    record["system"]["sectors"][0]["vector"][0][0][0][0]["power"] = "0.6"
    system = problem_from_record(record).system
    assert (system.origin, system.name, system.terms[0].power) == (None, "custom", fmpq(3, 5))


def gap(text, **parameters):
    return one(gaps=[Gap("even", 0, text)], parameters=parameters)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: gap("2*y", x=1), r"unknown name 'y' in '2\*y'; this problem has d, delta_phi, x"),
        (lambda: gap(1, x="y"), "the parameter x: unknown name 'y'"),
        (lambda: gap(1, a="b", b="c + 1", c="2*a"), "circle: (a -> b|b -> c|c -> a)"),
        (lambda: gap(1, a="a"), "circle: a -> a"),
        (lambda: gap(1, x="1/(d - 3)"), "the parameter x: .* divides by zero at d = 3"),
        (lambda: gap("1/(1 - 1)"), "divides by zero"),
        (lambda: gap(1, Delta_Phi=1), "Delta_Phi is defined twice"),
        (lambda: gap(1, x=1, X=2), "defined twice"),
        (lambda: gap(1, d=1), "'d' is taken"),
        (lambda: gap(1, verdict=1), "'verdict' is taken"),
        (lambda: gap(1, **{"../x": 1}), "cannot name a parameter"),
        (lambda: gap("__import__('os').getcwd()"), "no function __import__"),
        (lambda: gap("sqrt(2)"), "no function sqrt"),
        (lambda: gap("d^2"), "no powers"),
        (lambda: gap("d**2"), "no powers"),
        (lambda: gap("2*(d"), "a closing bracket, but found its end"),
        (lambda: gap("d +"), "a number or a name"),
        (lambda: gap("d 2"), r"expected \+ - \* or /"),
        (lambda: gap("1,5"), "decimal comma"),
        (lambda: gap("inf"), "not finite"),
        (lambda: Problem(single("1 - d"), d=3, order=3), "delta_phi must be positive, not -2"),
        (lambda: Problem(by_hand(x=1), d=3, order=3), "unknown name 'N'"),
        (lambda: Problem(by_hand(x=1, n="d - 3"), d=3, order=3), "divides by zero at N = 0"),
        (lambda: F_minus(1, 1, 1, 1) * sympy.sqrt(2), "rescale"),
        (lambda: F_minus(1, 1, 1, 1) / "sqrt(2)", "rescale an equation"),
    ],
)
def test_refusals(build, message):
    with pytest.raises(InputError, match=message):
        build()


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: gap("d" + " + 0" * 125), "500 characters"),
        (lambda: gap("(" * 21 + "d" + ")" * 21), "limit of 20"),
        (lambda: gap("-" * 400 + "d"), "limit of 20"),
        (lambda: gap(1, **{f"x{k}": 1 for k in range(101)}), "limit of 100"),
        (
            lambda: gap(1, x0=3, **{f"x{k + 1}": f"x{k}*x{k}" for k in range(99)}),
            "x17 is too large",
        ),
    ],
)
def test_limits(build, message):
    with pytest.raises(LimitError, match=message):
        build()
    assert gap("(" * 20 + "d" + ")" * 20 + " + 0" * 114).threshold("even", 0) == 3


def test_a_fortran_exponent_that_looks_like_a_product_is_pointed_out():
    with pytest.warns(UserWarning, match="2d-1 is read as 0.2"):
        Gap("even", 0, "2d-1")


def test_a_rounded_float_as_a_coefficient_warns_in_the_callers_file():
    f = F_minus(1, 1, 1, 1)
    for build in lambda: (1 - 2 / 3) * f, lambda: f / 2**0.5, lambda: spin_sign / (1 / 3):
        with pytest.warns(UserWarning, match="exactly that decimal") as caught:
            build()
        assert caught[0].filename == __file__
    with warnings.catch_warnings(action="error"):
        assert 0.1 * f == f / 10


def test_spin_sign_takes_factors_on_either_side():
    f = F_minus(1, 2, 1, 2)
    assert -spin_sign * f == -(f * spin_sign) == f * -spin_sign
    assert 2 * spin_sign * f == spin_sign * 4 * f / 2 == spin_sign / "1/2" * f


def test_a_normalization_below_the_gap_warns():
    light = Operator("even", 0, "1.3")
    with pytest.warns(UserWarning, match="normalization admits its operator"):
        gap(3).replace(normalization=light)
    with warnings.catch_warnings(action="error"):
        gap(1).replace(normalization=light)
        gap(3).replace(normalization=light, operators=[light])
