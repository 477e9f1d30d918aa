"""The models of a box against `Block`, and its conditions against those of one point."""

import random
from math import comb

import pytest
from flint import arb, arb_poly, fmpq
from hypothesis import given
from hypothesis import strategies as st

from diagonal_blocks.arithmetic.balls import precision
from diagonal_blocks.arithmetic.bivariate import unpacked
from diagonal_blocks.bootstrap import Gap, Operator, Problem, from_group, o_n, single, z2_mixed
from diagonal_blocks.bootstrap.box_checker import hulls, taylor_model
from diagonal_blocks.bootstrap.box_checker.box_claims import BoxClaims, Effort
from diagonal_blocks.bootstrap.box_checker.gaps import uncovered
from diagonal_blocks.bootstrap.box_checker.hulls import Hull, Stretch
from diagonal_blocks.bootstrap.box_checker.parametric import Parametric
from diagonal_blocks.bootstrap.box_checker.taylor_model import COORDINATES, Taylor
from diagonal_blocks.bootstrap.model.reduction import instance_of
from diagonal_blocks.bootstrap.vectors import point_matrix
from diagonal_blocks.conventions.crossing_point import crossing_rho
from diagonal_blocks.errors import InputError

EFFORT = Effort(40, 3, 2)
INSIDE = st.integers(-20, 20).map(lambda k: fmpq(k, 20))
PLACES = st.tuples(INSIDE, INSIDE, INSIDE)


def bounds(**ends):
    return {name: (fmpq(low, 100), fmpq(high, 100)) for name, (low, high) in ends.items()}


def mixed(d=3, order=3, **more):
    return Problem(z2_mixed("1.2", "1.4", isolate_externals=True), d=d, order=order, **more)


def claims_of(problem, box):
    draw = random.Random(1)
    alpha = [fmpq(draw.randint(-99, 99), 10) for _ in problem.components]
    return BoxClaims(Parametric(problem, box), alpha)


def moved(problem, box, t):
    ends = zip(box.items(), t, strict=False)
    return problem.with_parameters(**{x: (a + b + u * (b - a)) / 2 for (x, (a, b)), u in ends})


def value(model, t, x=0, y=0, stride=10**6):
    total = arb(0)
    for (i, j, k), packed in model.terms.items():
        rows = arb_poly([row(arb(x)) for row in unpacked(packed, stride)])
        total += rows(arb(y)) * t[0] ** i * t[1] ** j * t[2] ** k
    return total


def acted(claims, vectors):
    alpha = claims.form.functional.alpha
    return [[sum(x * a for x, a in zip(v, alpha, strict=True)) for v in row] for row in vectors]


# The difference of the two dimensions passes 1, 0 and 1/2, where poles lose their residues.
THREE = from_group("Z(2)", a=(1, "0.6"), b=(1, "0.9"), c=(0, "1.5"))
CASES = {
    "whole": (mixed(), bounds(delta_sigma=(51, 55), delta_epsilon=(148, 158))),
    "equal": (mixed(4, 4), bounds(delta_sigma=(118, 124), delta_epsilon=(120, 125))),
    "half": (mixed(), bounds(delta_epsilon=(168, 176))),
    "line": (mixed(1, 5), bounds(delta_sigma=(20, 24), delta_epsilon=(120, 125))),
    "three": (
        Problem(THREE, d=3, order=2),
        bounds(delta_a=(58, 60), delta_b=(90, 92), delta_c=(150, 152)),
    ),
}
_MODELS = {}


def errors(case, sector, spin, is_tail, t, x, y, effort=EFFORT):
    """For each entry, the model's ball minus the true value, over the size of the matrix."""
    problem, box = CASES[case]
    if (key := (case, sector, spin, is_tail, effort)) not in _MODELS:
        claims = claims_of(problem, box)
        (member,) = claims.family.continuum(problem.system.sectors[sector].name, spin).members
        _MODELS[key] = claims, member, claims.enclosed(member, effort, is_tail=is_tail)
    claims, member, (common, entries, stride) = _MODELS[key]
    delta = member.delta(*t) + x + y
    true = acted(claims, moved(problem, box, t).crossing_vector(member.sector, spin + y, delta))
    common = value(Taylor([((0, 0, 0), common)], 0), t, x, y, stride)
    scale = (4 * crossing_rho()) ** arb(delta) / common
    size = max(abs(each).mid() for row in true for each in row)
    return [
        (value(m, t, x, y, stride) * scale - true[i][j]) / size for (i, j), m in entries.items()
    ]


TWISTS = st.sampled_from([fmpq(1, 1000), fmpq(1, 2), fmpq(7, 3), fmpq(40)])


OTHERS = [pytest.param(case, marks=pytest.mark.slow) for case in ("equal", "half", "line")]


@pytest.mark.parametrize("case", ["whole", *OTHERS])
@given(t=PLACES, x=TWISTS, sector=st.integers(0, 1), spin=st.integers(0, 3))
def test_a_continuum_holds_the_true_blocks(case, t, x, sector, spin):
    spin = spin % (2 if case == "line" else 4)
    with precision(128):
        found = errors(case, sector, spin - spin % 2 * (sector == 0), False, t, x, 0)
        assert all(0 in error and error.rad() < 0.2 for error in found)


@pytest.mark.slow
@given(t=PLACES, x=TWISTS, sector=st.integers(0, 1), spin=st.integers(0, 1))
def test_so_it_does_if_a_and_b_vary_apart(t, x, sector, spin):
    with precision(128):
        assert all(0 in e and e.rad() < 0.05 for e in errors("three", sector, spin, False, t, x, 0))


@pytest.mark.slow
@given(t=PLACES, x=TWISTS, kind=st.integers(0, 2), y=st.sampled_from([0, 2, 10, 300]))
def test_a_tail_holds_the_true_blocks(t, x, kind, y):
    with precision(128):
        found = errors("whole", min(kind, 1), 6 + kind // 2, True, t, x, y)
        assert all(0 in error and error.rad() < 0.2 for error in found)


def test_without_its_remainder_a_model_misses(monkeypatch):
    monkeypatch.setattr(taylor_model, "remainder", lambda c: arb_poly())
    with precision(128):
        found = errors("whole", 1, 2, False, (1, -1, 0), fmpq(1, 2), 0, Effort(40, 1, 1))
    assert 0 not in found[0]


MOVING = mixed(
    parameters={"r": "1.4"},
    gaps=[Gap("even", 0, "delta_epsilon + r"), Gap("odd", spins="1-", twist="2*delta_sigma")],
    operators=[
        Operator("even", 0, "delta_epsilon", ope=[1, "r"]),
        Operator("odd", 0, "delta_sigma"),
        Operator("odd", 2, ("3 + r", "4 + r*r")),
    ],
)
MOVING_BOX = bounds(delta_sigma=(56, 58), delta_epsilon=(139, 142), r=(130, 140))


@given(t=PLACES)
def test_moving_operators_and_thresholds_are_those_of_the_point(t):
    claims, instance = _moving(), instance_of(moved(MOVING, MOVING_BOX, t))
    demands = {each.id.kind: each for each in reversed(claims.family.demands)}
    assert len(claims.family.demands) == len(instance.conditions)
    for demand in claims.family.demands[2:]:
        lowest = instance.condition(demand.id).first.delta
        assert demand.members[0].delta(*t) == lowest or demand.shape == "tail"
        assert demand.members[0].delta(*t) <= lowest
    with precision(128):
        for condition in instance.conditions[:3]:
            kind = condition.id.kind
            x, first = fmpq(kind != "isolated", 3), condition.first
            delta = first.delta + x * (condition.high - first.delta if condition.high else 1)
            exchanges = [first._replace(delta=delta), *condition.exchanges[1:]]
            true = acted(claims, point_matrix(instance, exchanges, 100))
            models, factor = _built(kind, demands[kind]), arb(1)
            for each in exchanges:
                factor *= _denominator(claims, demands[kind], each)
            factor /= 1 if kind == "isolated" else (4 * crossing_rho()) ** arb(delta)
            for (i, j), model in models.items():
                ratio = value(model, t, x) / (true[i][j] * factor)
                assert 1 in ratio and ratio.rad() < 0.05


def _moving():
    if "moving" not in _MODELS:
        _MODELS["moving"] = claims_of(MOVING, MOVING_BOX)
    return _MODELS["moving"]


def _built(kind, demand):
    if kind not in _MODELS:
        build = _moving().point if kind == "isolated" else _moving().line
        _MODELS[kind] = build(demand, Effort(40, 4, 2))[0]
    return _MODELS[kind]


def _denominator(claims, demand, exchange):
    (member,) = (each for each in demand.members if each.sector == exchange.sector)
    start = claims._start(member.spin, member.delta)
    if (key := (member.sector, member.spin, start)) not in _MODELS:
        _MODELS[key] = claims.enclosed(member, EFFORT, start)[0]
    return _MODELS[key](arb(exchange.delta - start))


def test_a_gap_on_one_spin_lowers_its_tail():
    gaps = [Gap("even", spins="0-", twist="1.5"), Gap("even", 8, twist="x")]
    problem = Problem(single("0.52"), d=3, order=3, gaps=gaps, parameters={"x": "1.5"})
    tail = Parametric(problem, bounds(x=(120, 160))).demands[-1]
    assert (tail.id.spin, tail.members[0].delta) == (6, 6 + fmpq(6, 5))


@given(t=PLACES, number=st.integers(0, 3), most=st.integers(1, 4))
def test_a_hull_holds_its_model(t, number, most):
    one, two, _ = COORDINATES.gens()
    polynomial, side = (one - 2 * two) ** 5 + one * two, Stretch(number, 4)
    vertices = Hull([Taylor.of(polynomial, 5)], most).vertices((side, Stretch(), Stretch()))

    def weight(place, u):
        k = int((place + 1) * most / 2)
        return comb(most, k) * ((1 + u) / 2) ** k * ((1 - u) / 2) ** (most - k)

    total = sum(
        values[0][0] * weight((place[0] - side.at(fmpq(0))) * 4, t[0]) * weight(place[1], t[1])
        for place, _, values in vertices
    )
    assert total.contains(polynomial(side.at(t[0]), t[1], t[2]))
    low, high = hulls.extent(polynomial)
    assert low <= polynomial(*t) <= high


@given(t=PLACES)
def test_an_exponential_holds_its_value(t):
    one, two, _ = COORDINATES.gens()
    assert value(Taylor.of(1 + one - two / 2, 2).exp(), t).contains(arb(1 + t[0] - t[1] / 2).exp())


@given(st.lists(st.lists(st.integers(0, 6), min_size=4, max_size=4), max_size=6))
def test_what_is_uncovered_is_exactly_the_cells_in_no_box(ends):
    boxes = [bounds(x=sorted(each[:2]), y=sorted(each[2:])) for each in ends]
    left = uncovered(bounds(x=(1, 5), y=(0, 6)), boxes)

    def holds(some, x, y):
        return any(b["x"][0] < x < b["x"][1] and b["y"][0] < y < b["y"][1] for b in some)

    for x, y in (
        (fmpq(2 * i + 1, 200), fmpq(2 * j + 1, 200)) for i in range(1, 5) for j in range(6)
    ):
        assert holds(left, x, y) != holds(boxes, x, y)


@pytest.mark.parametrize(
    ("name", "words"), [("d", "vary d"), ("n", "vary n"), ("x", "cannot divide by what it varies")]
)
def test_what_cannot_vary_is_refused_by_name(name, words):
    gaps = [Gap("singlet", 0, "9/x")]
    problem = Problem(o_n(3, "0.52"), d=3, order=3, gaps=gaps, parameters={"x": 3})
    with pytest.raises(InputError, match=words):
        assert Parametric(problem, bounds(**{name: (290, 300)})).demands
