import json
import pickle
from decimal import Decimal

import pytest
from flint import arb, ctx, fmpq
from hypothesis import given
from hypothesis import strategies as st

from diagonal_blocks import InputError, PoleError
from diagonal_blocks.arithmetic.balls import exact_value, precision
from diagonal_blocks.arithmetic.numbers import rational
from diagonal_blocks.bootstrap import (
    F_minus,
    Gap,
    Operator,
    Problem,
    Sector,
    System,
    certify,
    o_n,
    single,
    z2_mixed,
)
from diagonal_blocks.bootstrap.certifying import prove
from diagonal_blocks.bootstrap.checker.action import at_point, on_half_line
from diagonal_blocks.bootstrap.model.reduction import instance_of
from diagonal_blocks.bootstrap.vectors import operator_matrix
from diagonal_blocks.conventions.crossing_point import crossing_rho
from diagonal_blocks.runs.engine import Engine
from tests.enclosure.helpers import (
    action_at,
    assert_holds_the_action,
    assert_witness,
    claims_of,
    dimensions,
    example,
    forms_of,
    half_line,
    offsets,
    without_tails,
)

pytestmark = pytest.mark.filterwarnings("ignore:an external dimension is below")
F = F_minus(*["0.52"] * 4)


def continuum(certificate, sector=None):
    return [c for c in certificate.checks if c.role == "continuum" and sector in (None, c.sector)]


def small(**changes):
    """At order 1 the functional 1 is ∂ₜF: negative on the identity, positive on heavy operators."""
    arguments = {"d": 3, "order": 1, "spins": "0-2", "gaps": [Gap("even", 0, 2)], "prec": 64}
    return Problem(single("0.52"), **(arguments | changes))


@pytest.mark.parametrize("name", ["gap-excluded", "mixed-excluded"])
def test_the_exclusions_are_proved(name):
    problem, alpha = example(name)
    certificate = certify(problem, alpha)
    assert certificate.proved and certificate.bound is None
    claimed = {(c.sector, c.spin, c.delta) for c in continuum(certificate)}
    assert claimed == {
        (sector.name, spin, problem.threshold(sector.name, spin))
        for spin in problem.spins
        for sector in problem.sectors_at(spin)
    }
    assert len(certificate.checks) == len(claimed) + len(problem.operators) + 1
    assert "PROVED: there is no unitary solution of the crossing equations" in str(certificate)
    assert "are not covered" in " ".join(str(certificate).split())


def test_the_ope_bound_is_proved_and_rounded_up():
    problem, alpha = example("stress-tensor")
    certificate = certify(problem, [7 * value for value in alpha])
    # SDPB's own test of this problem has 0.283884666328349913, with fewer poles and no margin.
    assert abs(certificate.bound - Decimal("0.283884666328349913")) < Decimal("1e-13")
    with precision(400):
        ratio = -action_at(problem, alpha, "even", 0, 0) / action_at(problem, alpha, "even", 2, 3)
        assert 0 < rational(certificate.bound, "bound") - ratio < 1.01e-40


def test_too_few_poles_give_a_functional_that_is_refuted():
    problem, alpha = example("few-poles")
    certificate = certify(problem, alpha)
    assert [check.spin for check in certificate.failures] == [0, 4, 6]
    for check in certificate.failures:
        assert_witness(problem, alpha, check)
    assert certificate.bound is None and "bound" not in certificate.as_json()
    assert "--margin" in str(certificate)


@pytest.mark.parametrize(("place", "percent"), [(0, 99), (10, 101), (20, -100)])
def test_one_changed_component_is_violated(place, percent):
    problem, alpha = example("gap-excluded")
    alpha[place] *= fmpq(percent, 100)
    problem = problem.replace(spins="0-4")
    failures = [check for check in certify(problem, alpha).failures if check.role == "continuum"]
    assert failures
    for check in failures:
        assert_witness(problem, alpha, check)


def test_a_gap_is_proved_down_to_the_functionals_zero_and_no_further():
    problem, alpha = example("gap-excluded")
    low, high = fmpq(14, 10), fmpq(143, 100)
    while high - low > fmpq(1, 10**12):
        middle = (low + high) / 2
        positive = action_at(problem, alpha, "even", 0, middle) > 0
        low, high = (low, middle) if positive else (middle, high)
    scalars = problem.replace(spins="0")
    assert certify(scalars.with_gap("even", 0, high), alpha).proved
    lowered = scalars.with_gap("even", 0, low)
    (check,) = certify(lowered, alpha).failures
    assert_witness(lowered, alpha, check)
    assert check.at < high


def dip(width):
    """A functional that is negative only between two scalars, and one lifted just above zero."""
    problem = small(order=3, spins="0", gaps=[Gap("even", 0, 6)], prec=256)
    first = fmpq(7123456789, 10**9)
    u, v = (
        operator_matrix(problem, [Operator("even", 0, delta)], 600)[0][0]
        for delta in (first, first + width)
    )
    with precision(600):
        cross = [u[i - 2] * v[i - 1] - u[i - 1] * v[i - 2] for i in range(3)]
        alpha = [exact_value((c / cross[1]).mid()) for c in cross]
    return problem, first, alpha, [alpha[0] + 1000 * width**2, *alpha[1:]]


@pytest.mark.parametrize("digits", [8, 30])
def test_a_dip_narrower_than_any_grid_is_violated(digits):
    width = fmpq(1, 10**digits)
    problem, first, alpha, lifted = dip(width)
    (check,) = continuum(certify(problem, alpha))
    assert_witness(problem, alpha, check)
    assert first < check.at < first + width
    assert continuum(certify(problem, lifted))[0].status == "proved"


def test_without_the_tail_a_dip_is_misjudged(monkeypatch):
    problem, _, alpha, lifted = dip(fmpq(1, 10**17))
    without_tails(monkeypatch)
    statuses = [continuum(certify(problem, each))[0].status for each in (alpha, lifted)]
    assert statuses != ["violated", "proved"]


def test_a_small_prec_or_hint_does_not_limit_the_accuracy():
    problem, first, alpha, _ = dip(fmpq(1, 10**30))
    (check,) = continuum(prove(problem.replace(prec=64), alpha, Engine(), bits=8))
    assert check.status == "violated" and 0 < check.at - first < fmpq(1, 10**30)


def test_a_sign_change_at_huge_delta_is_violated():
    problem = small(order=3, spins="0")
    (check,) = continuum(certify(problem, [1, "-1e-40", 0]))
    assert check.status == "violated" and check.at > 10**19 and check.value < 0


def test_an_even_order_is_decided_at_infinity():
    problem = Problem(
        o_n(3, "0.52"), d=3, order=2, spins="0-1", gaps=[Gap("singlet", 0, 9)], prec=64
    )
    weights = {(1, 1, 0): 1, (2, 0, 1): "0.01"}  # F₊ has no component (2, 0) to outgrow (0, 1)
    alpha = [weights.get(component, 0) for component in problem.components]
    assert alpha.count(0) == len(alpha) - 2
    assert continuum(certify(problem, alpha), "singlet")[0].status == "proved"


@given(
    dimensions,
    st.sampled_from([z2_mixed("0.6", "1.3"), o_n(3, "0.7")]),
    st.integers(0, 5),
    offsets,
    st.randoms(use_true_random=False),
)
def test_the_action_on_a_continuum_encloses_that_on_each_operator(d, system, spin, x, random):
    problem = Problem(system, d=d, order=3, spins="0-5")
    alpha = [fmpq(random.randint(-9, 9)) + fmpq(1, 2) for _ in problem.components]
    sector = random.choice(problem.sectors_at(spin))
    line = half_line(problem, sector.name, spin)
    forms, delta = forms_of(problem, alpha, line), line.first.delta + x
    with precision(200):
        denominator, matrix = on_half_line(problem.d, forms, line.first, 50)
        values = [[entry(arb(x)) for entry in row] for row in matrix]
        assert_holds_the_action(values, denominator(x), problem, alpha, sector.name, spin, delta)
        values = at_point(problem.d, forms, line.first._replace(delta=delta), 50)
        scale = (4 * crossing_rho()) ** arb(delta)
        assert_holds_the_action(values, scale, problem, alpha, sector.name, spin, delta)


@pytest.mark.parametrize(
    ("d", "spin", "delta", "differences", "is_pole"),
    [
        (3, 2, 3, (0, 0), False),  # a conserved current
        (3, 2, 3, (0, "0.3"), False),
        (3, 2, 3, ("0.3", "0.3"), True),
        (3, 0, "1/2", (0, 0), True),  # the free scalar
        (3, 0, "1/2", ("1/2", "1/2"), False),
        (3, 0, 1, ("0.3", "0.1"), False),  # only the recursion is singular
        (2, 0, 0, (0, 0), False),
        (2, 0, 0, ("0.3", "0.3"), True),
        ("1.5", 0, "1/4", ("0.3", "0.1"), False),
        (1, 0, 0, (0, "0.3"), False),
    ],
)
def test_one_operator_where_the_recursion_is_singular(d, spin, delta, differences, is_pole):
    left, right = (rational(each, "difference") for each in differences)
    entry = F_minus(1 + left, 1, 1 + right, 1)
    sectors = [Sector("one", spins="even", vector=[F]), Sector("m", spins="even", vector=[entry])]
    system = System(sectors, identity=Operator("one", 0, 0))
    problem = Problem(system, d=d, order=3, spins="0", objective=Operator("m", spin, delta))
    alpha = [1 + k for k in range(len(problem.components))]
    claims, target = claims_of(problem, alpha), instance_of(problem).target
    if is_pole:
        with pytest.raises(PoleError, match="pole"):
            claims.value(target)
    else:
        value = claims.value(target)
        assert value.rel_accuracy_bits() > 200
        assert value.overlaps(action_at(problem, alpha, "m", spin, delta))


def matrix_problem(matrix, **changes):
    sectors = [Sector("one", spins="even", vector=[F]), Sector("m", spins="odd", vector=[matrix])]
    system = System(sectors, identity=Operator("one", 0, 0))
    return Problem(system, d=3, order=1, spins="1-2", prec=64, **changes)


POLE = F_minus("0.6", "0.4", "0.4", "0.6")  # infinite at the unitarity bound, where F is finite


@pytest.mark.parametrize(
    ("matrix", "status", "rows"),
    [
        ([[F, F / 2], [F / 2, F]], "proved", None),
        ([[F, 2 * F], [2 * F, F]], "violated", (0, 1)),
        ([[-F, 0], [0, -F]], "violated", (0,)),  # a positive determinant is not enough
        ([[0, F], [F, F]], "violated", (0, 1)),
        ([[0, 0], [0, F]], "proved", None),
        ([[0, 0], [0, -F]], "violated", (1,)),
        ([[F, F], [F, F]], "proved", None),  # singular for every Δ
        ([[F, F, 0], [F, F, 0], [0, 0, F]], "proved", None),  # and so is a smaller minor
        ([[F, F, 0], [F, F, 0], [0, 0, -F]], "violated", (0, 2)),
        ([[0, F], [F, 0]], "violated", (0, 1)),
        ([[F, F, F], [F, 2 * F, F], [F, F, F / 2]], "violated", (0, 1, 2)),
        # Singular at the threshold once the pole is cleared.
        ([[F, F / 2], [F / 2, POLE]], "proved", None),
        ([[POLE, F / 2], [F / 2, F]], "proved", None),
        ([[F, POLE / 10**9], [POLE / 10**9, F]], "violated", (0, 1)),
    ],
)
def test_matrices(matrix, status, rows):
    problem = matrix_problem(matrix)
    (check,) = continuum(certify(problem, [1]), "m")
    assert check.status == status
    assert check.pole == any(POLE.terms[0].delta12 == t.delta12 for t in terms_of(problem))
    if rows:
        assert check.rows == rows
        assert_witness(problem, [1], check)


def terms_of(problem):
    return [t for row in problem.system.sector("m").vector[0] for e in row for t in e.terms]


@pytest.mark.parametrize(("alpha", "status"), [(-1, "proved"), (1, "violated"), (0, "violated")])
def test_the_identity_must_be_strictly_positive(alpha, status):
    certificate = certify(small(), [alpha])
    assert (certificate.checks[0].role, certificate.checks[0].status) == ("identity", status)
    assert not certificate.proved


def test_the_objective_must_be_strictly_positive():
    assert certify(small(objective=Operator("even", 0, 2)), [1]).bound > 0
    (check,) = certify(small(objective=Operator("even", 0, "0.6")), [1]).failures
    assert (check.role, check.status) == ("objective", "violated")


def test_isolated_operators_are_checked_one_by_one_and_groups_as_sums():
    light, heavy = Operator("even", 0, "0.6"), Operator("even", 2, 4)
    problem = small(objective=Operator("even", 0, 2), operators=[light, heavy])
    (check,) = certify(problem, [1]).failures
    assert (check.role, check.status, check.delta) == ("operator", "violated", light.delta)
    assert check.value.contains(action_at(problem, [1], "even", 0, light.delta))
    together = certify(problem.replace(operators=[[light, heavy]]), [1])
    assert together.proved and "delta = 0.6 together with even, spin 2" in str(together)


@pytest.mark.parametrize(
    ("weight", "ope", "status"),
    [
        (2, None, "violated"),
        (2, [1, 1], "proved"),
        (2, [1, -1], "violated"),
        (1, None, "proved"),
    ],
)
def test_an_isolated_matrix(weight, ope, status):
    matrix = [[F, weight * F], [weight * F, F]]
    problem = matrix_problem(matrix, operators=[Operator("m", 1, 3, ope)])
    assert certify(problem, [1]).checks[1].status == status


def test_further_spins_are_checked_with_the_same_functional():
    problem, alpha = example("gap-excluded")
    problem = problem.replace(spins="0")
    certificate = certify(problem, alpha, spins="23-24,40")
    assert certificate.spins == (0, 23, 24, 40)
    assert [(c.spin, c.status) for c in continuum(certificate)] == [
        (0, "proved"),
        (24, "proved"),
        (40, "violated"),
    ]
    assert_witness(problem, alpha, certificate.failures[0])
    assert not certificate.proved and "Every claim of the problem itself" in str(certificate)


def test_the_result_depends_on_neither_workers_nor_context():
    problem = small(gaps=[])
    expected = certify(problem, [1])
    assert certify(problem, [1], jobs=2) == expected == pickle.loads(pickle.dumps(expected))
    text, data = str(expected), json.dumps(expected.as_json())
    ctx.prec, ctx.cap = 7, 2
    again = certify(problem, [1])
    assert (str(again), json.dumps(again.as_json())) == (text, data)
    assert (ctx.prec, ctx.cap) == (7, 2)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((small(),), "give the functional too"),
        ((small(), [1, 2]), "has 2 numbers, but the problem has 1"),
        ((small(), ["one"]), r"alpha\[0\]"),
        ((small(), 5), "a path or a list"),
        ((5, [1]), "a folder, a file or a Problem"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(InputError, match=message):
        certify(*arguments)


def test_the_plot_has_a_panel_per_spin_and_marks_the_violation():
    certificate = certify(small(gaps=[]), [1])
    violated, proved = certificate.plot().axes
    assert violated.get_title() == "even, spin 0: violated"
    (marker,) = (line for line in violated.lines if line.get_marker() == "X")
    check = continuum(certificate)[0]
    delta = float(check.at)
    assert marker.get_xdata()[0] == pytest.approx(delta)
    scale = (12 - 8 * 2**0.5) ** delta * (1 + delta)
    assert marker.get_ydata()[0] == pytest.approx(float(check.value) / scale)
    assert all(line.get_marker() != "X" for line in proved.lines)


def test_the_report_names_the_system_and_every_restriction():
    problem, alpha = example("stress-tensor")
    scaled = certify(problem.replace(objective=Operator("even", 2, 3, ope=[10]), spins="0"), alpha)
    assert "single with delta_phi = 0.5181489" in str(scaled)
    record = scaled.as_json()
    assert record["statement"].startswith("PROVED: mu^2 <= 0.002838")
    assert record["checks"][0]["claim"].endswith("lambda = [10] mu")
    assert record["problem"]["objective"]["ope"] == [["10"]]


def test_the_normalization_is_an_operator_of_the_spectrum():
    problem = Problem(single("0.52"), d=3, order=3, spins="0-2", gaps=[Gap("even", 0, 2)])
    alpha = ["0.27", 1, "-0.56"]
    assert certify(problem, alpha).proved
    assert not certify(problem.replace(normalization=Operator("even", 0, "1.04")), alpha).proved
