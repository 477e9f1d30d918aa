"""Proofs for all spins, with a violation planted in each region of the quadrant."""

from functools import cache

import pytest
from flint import arb, arb_mat, arb_poly, fmpq
from hypothesis import given
from hypothesis import strategies as st

from diagonal_blocks.arithmetic import square
from diagonal_blocks.arithmetic.balls import exact_value, precision
from diagonal_blocks.arithmetic.numbers import rational
from diagonal_blocks.bootstrap import (
    F_minus,
    F_plus,
    Gap,
    Operator,
    Problem,
    Sector,
    System,
    certify,
    o_n,
    single,
    solve,
    spin_sign,
    z2_mixed,
)
from diagonal_blocks.bootstrap.checker import large_spins
from diagonal_blocks.bootstrap.checker.action import on_quadrant
from diagonal_blocks.bootstrap.checker.checks import claim
from diagonal_blocks.bootstrap.checker.claims import Claims
from diagonal_blocks.bootstrap.vectors import operator_matrix
from diagonal_blocks.conventions.crossing_point import HALF
from diagonal_blocks.enclosure.quadrant import Quadrant
from tests.enclosure.helpers import (
    action_at,
    assert_holds_the_action,
    assert_witness,
    claims_of,
    example,
    forms_of,
    half_line,
    offsets,
    tail_from,
    without_tails,
)

pytestmark = pytest.mark.filterwarnings("ignore:an external dimension is below")
FIFTH = Problem(single("0.52"), d=3, order=5)
F, POLE = F_minus(*["0.52"] * 4), F_minus("0.6", "0.4", "0.4", "0.6")


def tail(problem, alpha, sector="even", first=10):
    return large_spins.check_tail(claims_of(problem, alpha), tail_from(problem, sector, first))


def statuses(checks):
    return {check.status for check in checks}


@given(
    st.sampled_from([3, 2, 4, "2.5"]),
    st.sampled_from([z2_mixed("0.6", "1.3"), o_n(3, "0.7")]),
    st.integers(2, 4),
    st.integers(7, 40) | st.integers(7, 5000),
    offsets,
    st.randoms(use_true_random=False),
)
def test_the_entries_on_a_quadrant_enclose_those_of_each_operator(
    d, system, order, spin, x, random
):
    problem = Problem(system, d=d, order=order)
    alpha = tuple(fmpq(random.randint(-9, 9)) + fmpq(1, 2) for _ in problem.components)
    sector = random.choice(problem.sectors_at(spin)).name
    assert_enclosed(problem, alpha, sector, spin, x)


def test_an_entry_keeps_its_highest_powers_of_the_twist():
    problem = custom([[F, F / 2], [F / 2, POLE]])
    assert_enclosed(problem, (fmpq(1),), "m", 8, fmpq(10**4))


def assert_enclosed(problem, alpha, sector, spin, x):
    quadrant = Quadrant(problem.d - 2, 6 + spin % 2)
    y = spin - quadrant.spin
    delta = quadrant.labels(x, y)[0]
    with precision(120):
        forms = forms_of(problem, alpha, half_line(problem, sector, spin))
        denominator, matrix = on_quadrant(problem.d, forms, quadrant, 40)
        scale = sum(c * x**i * fmpq(y) ** j for (i, j), c in denominator.terms())
        values = [[arb_poly([p(arb(x)) for p in entry])(arb(y)) for entry in row] for row in matrix]
        assert_holds_the_action(values, scale, problem, alpha, sector, spin, delta)


def at_infinity(top, lower=10**20):
    """A functional of order 5 that tends to Δ⁵ Σ top[n] (ℓ/Δ)^2n, with a positive term in Δ³.

    As ℓ grows, c[m, n] tends to a multiple of Δ^m ℓ^2n.
    """
    weights = {(5 - 2 * n, n): value / leading(5 - 2 * n, n) for n, value in enumerate(top)}
    weights |= {(3, 0): lower / leading(3, 0), (1, 0): fmpq(lower) ** 2}
    return [weights.get((m, n), fmpq(0)) for _, m, n in FIFTH.components]


@cache
def leading(m, n):
    """c[m, n] / Δ^m ℓ^2n at large Δ and ℓ, up to a factor that all share."""
    # In d = 3, G ~ r^Δ P_ℓ(cos θ) with ρ = r e^(iθ), P_ℓ(cos θ) ~ J₀(ℓθ), and (log ρ)′ = √8.
    with precision(300):
        size = arb(2).sqrt() ** (m + 2 * n - 1) / arb.fac_ui(m) / (2**n * arb.fac_ui(n)) ** 2
        return exact_value(size.mid())


TINY = fmpq(1, 10**12)
# Where it is negative; the top coefficients with a sign on TINY; the boxes that hold that place.
FAR = {
    "infinite spin": (lambda t: [1 + t, 0, -1], lambda across, up: up >= 8),
    "infinite twist": (lambda t: [t, 1, 0], lambda across, up: across >= 8),
    "one ray": (lambda t: [1 + t, -18, 81], lambda across, up: across >= 8 and up >= 0.25),
}


@pytest.mark.parametrize("region", FAR)
def test_a_violation_far_out_is_named_and_its_absence_is_proved(region):
    top = FAR[region][0]
    assert statuses(tail(FIFTH, at_infinity(top(TINY)))) == {"proved"}
    failures = tail(FIFTH, at_infinity(top(-TINY)))
    assert statuses(failures) == {"violated"}
    for check in failures:
        assert check.value < 0 and check.spin % 2 == 0 and check.at > 10**8
        ratio = float(check.spin / check.at)
        if region == "one ray":
            assert abs(ratio - 1 / 3) < 1e-5
        else:
            assert ratio > 0.999 if region == "infinite spin" else ratio < 1e-5


@pytest.mark.parametrize("region", FAR)
def test_without_its_region_a_violation_is_missed(region, monkeypatch):
    top, is_inside = FAR[region]
    honest = square.Box.is_positive.fget

    def waved_through(box):
        return honest(box) or is_inside(*map(float, box.corner(0, 0)))

    monkeypatch.setattr(square.Box, "is_positive", property(waved_through))
    monkeypatch.setattr(square.Square, "negative_towards", lambda *_: None)
    monkeypatch.setattr(square.Box, "negative_corners", lambda _: ())
    assert statuses(tail(FIFTH, at_infinity(top(-TINY)))) == {"proved"}


def test_a_violation_along_a_ray_is_confirmed_by_the_block():
    alpha = at_infinity([fmpq(9, 10), -18, 81], lower=1000)
    check = tail(FIFTH, alpha)[0]
    assert_witness(FIFTH, alpha, check)


def dip_at(spin, lift=HALF):
    """Negative on the unitarity bound at this spin, but not beside it or at a high twist."""
    places = {(m, n): k for k, (_, m, n) in enumerate(FIFTH.components)}
    free = [places[1, 0], places[3, 0]]
    with precision(300):
        low, middle, high = (
            operator_matrix(FIFTH, [Operator("even", s, s + 1)], 250)[0][0]
            for s in range(spin - 1, spin + 2)
        )
        fixed = {places[5, 0]: 1, places[1, 1]: -100 * spin}
        rest = [sum(vector[k] * value for k, value in fixed.items()) for vector in (low, high)]
        matrix = arb_mat([[vector[k] for k in free] for vector in (low, high)])
        values = fixed | dict(zip(free, matrix.solve(-arb_mat(2, 1, rest)).entries(), strict=True))
        values[free[0]] -= lift * sum(middle[k] * v for k, v in values.items()) / middle[free[0]]
        return [exact_value(arb(values.get(k, 0)).mid()) for k in range(len(places))]


def test_a_violation_at_one_spin_in_the_thousands_is_named():
    alpha = dip_at(3210)
    (check,) = tail(FIFTH, alpha)
    assert check.spin == 3210
    assert_witness(FIFTH, alpha, check)


def test_a_functional_that_is_negative_only_between_its_spins_is_proved():
    alpha = dip_at(3211)
    assert action_at(FIFTH, alpha, "even", 3211, 3212) < 0
    assert statuses(tail(FIFTH, alpha)) == {"proved"}


def test_without_the_spins_in_thin_boxes_that_violation_is_missed(monkeypatch):
    monkeypatch.setattr(large_spins._Search, "_is_violated", lambda *_: False)
    assert statuses(tail(FIFTH, dip_at(3210))) == {"proved"}


@pytest.mark.parametrize(
    ("module", "limit"),
    [(large_spins, "MAX_BOXES"), (large_spins, "MAX_SINGLES"), (square, "MAX_DEGREE")],
)
def test_a_search_that_meets_a_limit_is_undecided(monkeypatch, module, limit):
    monkeypatch.setattr(module, limit, 1)
    assert statuses(tail(FIFTH, dip_at(13))) == {"undecided"}


def test_an_undecided_spin_in_a_thin_box_leaves_the_tail_unproved(monkeypatch):
    monkeypatch.setattr(Claims, "check", lambda _, line: claim(line, "undecided"))
    assert statuses(tail(FIFTH, dip_at(12))) == {"undecided"}


@pytest.mark.parametrize(
    ("across", "up", "spins"),
    [
        ((0, 1), (0, 2), [2]),  # 0 ≤ y ≤ 4/3
        ((0, 2), (2, 2), None),  # 2 ≤ y ≤ 8
        ((0, 3), (8, 4), [4]),  # 2 ≤ y ≤ 144/49
        ((2, 2), (1, 3), None),  # 4/7 ≤ y ≤ 8/3
        ((6, 3), (0, 4), [2]),  # 0 ≤ y ≤ 16/15
        ((2, 2), (0, 3), [2]),  # 0 ≤ y ≤ 8/7
        ((2, 2), (0, 2), None),  # 0 ≤ y ≤ 8/3
        ((1, 1), (0, 9), None),  # no end in y
    ],
)
def test_a_thin_box_holds_the_spins_on_its_edges(across, up, spins):
    whole = square.Square([[[arb_poly([1])]]], 2)
    found = large_spins.thin_spins(whole, whole.box((square.Side(*across), square.Side(*up))))
    assert (found if found is None else list(found)) == spins


def test_a_shallow_violation_is_told_from_its_absence():
    outcomes = [statuses(tail(FIFTH, dip_at(12, 1 + sign * TINY**2))) for sign in (-1, 1)]
    assert outcomes == [{"violated"}, {"proved"}]


def test_without_the_tail_of_the_series_the_quadrant_misses_the_block(monkeypatch):
    without_tails(monkeypatch)
    with pytest.raises(AssertionError):
        assert_enclosed(FIFTH, dip_at(12), "even", 12, HALF)


def custom(*vector, spins="all", order=1):
    sectors = [
        Sector("one", spins="even", vector=[F] * len(vector)),
        Sector("m", spins=spins, vector=list(vector)),
    ]
    return Problem(System(sectors, identity=Operator("one", 0, 0)), d=3, order=order)


@pytest.mark.parametrize(
    ("entry", "even", "odd"),
    [
        (spin_sign * F, "proved", "violated"),
        (2 * F - spin_sign * F, "proved", "proved"),
        (POLE, "proved", "proved"),
        (F - POLE / 10**9, "violated", "violated"),  # just above the threshold
        ([[F, F / 2], [F / 2, POLE]], "proved", "proved"),
        ([[F, F - spin_sign * F], [F - spin_sign * F, F]], "proved", "violated"),
        ([[F, 0], [0, -F]], "violated", "violated"),
        ([[0, F], [F, F]], "violated", "violated"),
        ([[F, F, F], [F, 2 * F, F], [F, F, 2 * F]], "proved", "proved"),
        ([[F, F, 0], [F, F, 0], [0, 0, F]], "proved", "proved"),
    ],
)
def test_signs_poles_and_matrices(entry, even, odd):
    problem = custom(entry)
    for first, status in (10, even), (11, odd):
        checks = tail(problem, [1], "m", first)
        assert statuses(checks) == {status}
        if status == "violated":
            assert_witness(problem, [1], checks[0])


@pytest.mark.parametrize(("sign", "status"), [(1, "proved"), (-1, "violated")])
def test_a_determinant_whose_leading_terms_cancel(sign, status):
    problem = custom([[F, F], [F, F]], [[0, 0], [0, F]], order=3)
    weights = {(0, 3, 0): 1, (0, 1, 0): 10, (1, 1, 0): sign}
    alpha = [fmpq(weights.get(component, 0)) for component in problem.components]
    assert statuses(tail(problem, alpha, "m")) == {status}
    assert claims_of(problem, alpha).check(half_line(problem, "m", 4)).status == status


@pytest.mark.parametrize(("sign", "status"), [(1, "proved"), (-1, "violated")])
def test_an_even_order_whose_highest_power_of_delta_is_missing(sign, status):
    problem = custom(F + F_plus(*["0.52"] * 4), order=2)
    weights = {(0, 1, 0): 1, (0, 0, 1): sign * fmpq(1, 100)}
    alpha = [weights.get(component, 0) for component in problem.components]
    assert statuses(tail(problem, alpha, "m")) == {status}


@cache
def stress_tensor():
    problem, alpha = example("stress-tensor")
    return problem, alpha, certify(problem, alpha, spins="all")


def test_a_functional_from_sdpb_holds_for_all_spins():
    certificate = stress_tensor()[2]
    assert certificate.proved and certificate.all_spins
    assert [check.spin for check in certificate.checks if check.role == "tail"] == [22]
    assert certificate.spins == tuple(range(21))


@pytest.mark.parametrize("name", ["stress-tensor", "gap-excluded"])
def test_a_tail_may_start_among_the_zeros_of_a_functional(name):
    problem, alpha = example(name)
    expected = "proved" if name == "stress-tensor" else "violated"
    assert statuses(tail(problem, alpha, first=2)) == {expected}


@given(st.integers(11, 2500), offsets)
def test_the_block_agrees_that_it_does(half, x):
    problem, alpha, _ = stress_tensor()
    assert action_at(problem, alpha, "even", 2 * half, 2 * half + 1 + x) > 0


def test_a_functional_for_twenty_spins_fails_at_several_others():
    problem, alpha = example("gap-excluded")
    failures = certify(problem, alpha, spins="all").failures
    assert len(failures) > 2 and failures[-1].spin > 5000 and failures[-1].value < 0
    assert_witness(problem, alpha, failures[0])


@pytest.mark.parametrize("spins", ["all", "3200-3220", "3000-"])
def test_a_gap_in_twist_is_respected(spins):
    problem, alpha = FIFTH.replace(spins="0"), dip_at(3210)

    def failing(*gaps):
        checks = certify(problem.replace(gaps=gaps), alpha, spins=spins).failures
        return [check.spin for check in checks if check.spin > 10]

    assert failing() == [3210]
    assert failing(Gap("even", spins="2-", twist=3)) == []


def test_every_spin_below_a_tail_is_checked_singly():
    gaps = [Gap("odd", spins="all", twist=2), Gap("odd", 13, 20)]
    problem = Problem(z2_mixed("0.6", "1.3"), d=3, order=1, gaps=gaps)
    checks = certify(problem, [1, 1, 0, 1, 0][: len(problem.components)]).checks
    places = {(c.role, c.spin, c.delta - c.spin) for c in checks if c.sector == "odd"}
    singles = {("continuum", spin, 7 if spin == 13 else 2) for spin in range(14)}
    assert places == singles | {("tail", 14, 2), ("tail", 15, 2)}


@pytest.mark.slow
@pytest.mark.parametrize(
    "problem",
    [
        Problem(single("1/8"), d=2, order=11, gaps=[Gap("even", 0, "1.01")]),
        Problem(single("0.31"), d="2.5", order=11, gaps=[Gap("even", 0, "1.25")]),
        Problem(single("1.2"), d=4, order=12, gaps=[Gap("even", 0, "3.1")]),
        Problem(o_n(3, "0.5189"), d=3, order=11, gaps=[Gap("singlet", 0, "1.65")]),
        example("mixed-excluded")[0].replace(spins="all"),
    ],
    ids=["d=2", "d=2.5", "d=4", "O(3)", "mixed"],
)
def test_what_is_proved_for_the_solver_is_positive_on_true_blocks(problem):
    alpha = solve(problem, solver="builtin").alpha
    assert certify(problem, alpha).proved
    for spin in 24, 25, 61, 62, 700, 701, 4999, 5000:
        for sector in problem.sectors_at(spin):
            for x in fmpq(1, 1000), fmpq(1, 3), 2, 9, 100, 10**5:
                delta, rows = problem.threshold(sector.name, spin) + x, range(sector.size)
                assert action_at(problem, alpha, sector.name, spin, delta, rows) > 0


def test_the_search_does_not_keep_halving_one_side():
    """Halving the other side raises the number of negative coefficients before it lowers it."""
    text = """
        2.101158682e+04 -8.323546267e+04 -9.785613576e+03 6.057098194e+05 6.169064121e+04
        3.054937712e+02 -7.379170201e+04 1.366229205e+05 -2.175886216e+05 -1.205069170e+05
        2.388720347e+03 -1.690517281e+05 1.385252072e+05 1.494133825e+05 9.429744542e+03
        -1.054257526e+05 -2.838885622e+05 -3.014320837e+04 9.830285338e+05 1.104865760e+05
        -6.890107274e+05
    """
    problem = Problem(single("0.5181489"), d=3, order=11)
    alpha = [rational(value, "alpha") for value in text.split()]
    assert "undecided" not in statuses(tail(problem, alpha, first=4))
