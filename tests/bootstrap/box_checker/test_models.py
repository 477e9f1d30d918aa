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
from diagonal_blocks.bootstrap.box_checker import hulls, taylor_model, varying_series
from diagonal_blocks.bootstrap.box_checker.box_claims import BoxClaims, Effort
from diagonal_blocks.bootstrap.box_checker.gaps import uncovered
from diagonal_blocks.bootstrap.box_checker.hulls import Hull, Stretch
from diagonal_blocks.bootstrap.box_checker.parametric import Parametric
from diagonal_blocks.bootstrap.box_checker.taylor_model import COORDINATES, Taylor
from diagonal_blocks.bootstrap.model.reduction import instance_of
from diagonal_blocks.bootstrap.vectors import point_matrix
from diagonal_blocks.conventions.crossing_point import crossing_rho
from diagonal_blocks.errors import BlockError, InputError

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


def test_no_name_hides_the_size_of_a_group():
    with pytest.raises(InputError, match="cannot be delta_n, which names a dimension"):
        from_group("O(delta_n)", phi=("vector", "0.52"), delta_n=3)
    system = from_group("O(2*k)", phi=("vector", "0.52"))
    problem = Problem(system, d=3, order=3, parameters={"k": "1 + x", "x": 1})
    with pytest.raises(InputError, match="cannot vary k, or a parameter that k follows"):
        Parametric(problem, bounds(x=(100, 110)))


@pytest.mark.parametrize("box", [{}, bounds(y=(1, 2)), bounds(delta_sigma=(130, 120))])
def test_a_box_is_in_the_problem_s_parameters(box):
    with pytest.raises(InputError, match="two rising ends"):
        Parametric(mixed(), box)


def test_a_slice_of_a_box_covers_nothing():
    with pytest.raises(BlockError, match="a range for each name"):
        uncovered(bounds(x=(0, 1)), [bounds(x=(0, 1), y=(0, 1))])


def test_ratios_restrict_the_externals_of_a_group():
    system = from_group("Z(2)", isolate_externals=True, a=(1, "0.6"), b=(0, "1.5"))
    listed = Operator(system.sectors[0].name, 0, "delta_b", ope=[1, "r"])
    problem = Problem(system, d=3, order=3, operators=[listed], parameters={"r": 1})
    box, t = bounds(r=(100, 200)), (fmpq(1, 2), 0, 0)
    claims, instance = claims_of(problem, box), instance_of(moved(problem, box, t))
    (demand,) = (each for each in claims.family.demands if each.shape == "point")
    with precision(128):
        (model,) = claims.point(demand, EFFORT)[0].values()
        ratios = []
        for place in t, (-1, 0, 0):
            instance = instance_of(moved(problem, box, place))
            tied = instance.conditions[0].exchanges
            ((true,),) = acted(claims, point_matrix(instance, tied, 100))
            ratios.append(value(model, place) * system.ope_matrix(tied[0])[0][0] ** 2 / true)
    assert ratios[0].overlaps(ratios[1]) and ratios[0].rad() < ratios[0] / 1000


def test_a_series_may_end():
    problem = Problem(z2_mixed("0.5", "1"), d=1, order=3, parameters={"x": 1})
    labels = varying_series.Labels(problem.d, 0, fmpq(1), False)
    constant = COORDINATES.constant
    with precision(128):
        found = varying_series.varying_moments(labels, constant(fmpq(-1, 4)), constant(0), 40, 2)
    assert value(found.sums[0], (0, 0, 0)).contains(found.denominator(0, 0))


@given(t=INSIDE)
def test_high_powers_are_bounded_and_not_dropped(t):
    z, one = COORDINATES.gens()[0], Taylor.of(COORDINATES.constant(1), 1)
    model = varying_series._substituted([one * 0] * 9 + [one], z)
    assert value(model, (t, 0, 0)).contains(t**9)


def test_the_growth_of_the_series_is_bounded_on_the_whole_cell():
    labels = varying_series.Labels(fmpq(3), 0, fmpq(1), False)
    cell = varying_series.Cell((fmpq(0), 1), (fmpq(0), 1, 0), fmpq(4))
    recursion = varying_series._recursion(labels, cell)
    cuts = [
        next(n for n in range(2, 500) if varying_series.growth_is_proved(recursion, n, radius))
        for radius in (fmpq(0), cell.radius)
    ]

    def holds(cut):
        places = [(x, 0, z, 0, cut + k) for x in (0, 5, 90) for z in (-4, 4) for k in (1, 9)]
        rows = [[row(*map(fmpq, place)) for row in recursion] for place in places]
        return all(p[0] >= sum(abs(x) / 4**j for j, x in enumerate(p[1:], 1)) for p in rows)

    assert holds(cuts[1]) and not holds(cuts[0])
