"""Parameters and points with a radius."""

import itertools
import pickle

import pytest
from flint import acb, arb, ctx, fmpq
from hypothesis import given
from hypothesis import strategies as st

from diagonal_blocks import Block, InputError, LimitError, PoleError
from diagonal_blocks.arithmetic.numbers import Complex
from diagonal_blocks.arithmetic.spans import Span
from diagonal_blocks.conventions.parameters import read_parameters
from diagonal_blocks.methods import exact_table
from diagonal_blocks.parameter_balls import functions, interpolation
from diagonal_blocks.radial.tails import Expansion
from tests.closed_forms import closed_form
from tests.strategies import blocks, fractions, points


def ball(centre, radius=1e-4):
    return arb(centre, radius)


def samples(value):
    """The ends and the centre of a ball, or the corners of a complex one."""
    if not isinstance(value, arb | acb):
        return [value]
    x, y, width, height = Span.of(value)
    sides = itertools.product((-1, 0, 1), (-1, 1) if height else (0,))
    return [Span(x + i * width, y + k * height).point() for i, k in sides]


def diagonal(block, z):
    return [block.diagonal(z, 80)]


def off_diagonal(block, z, zbar):
    return [block(z, zbar, 80)]


def table(order, coords="ts"):
    return lambda block, t: list(block.derivatives(order, t, coords, 80).values())


def overestimate(keywords, evaluate, *where):
    """Check the enclosure at all samples; return the worst ratio of radius to true variation."""
    found = evaluate(Block(**keywords), *where)
    exact = [
        evaluate(Block(**dict(zip(keywords, choice, strict=False))), *choice[len(keywords) :])
        for choice in itertools.product(*map(samples, [*keywords.values(), *where]))
    ]
    worst = 0
    for enclosure, *values in zip(found, *exact, strict=True):
        assert all(acb(enclosure).overlaps(acb(value)) for value in values)
        variation = max(abs(value - values[0]).mid() for value in values)
        worst = max(worst, float(enclosure.rad() / variation))
    return worst


EPSILON = {"d": 3, "delta": ball(1.412625), "spin": 0}
STRESS_TENSOR = {"d": 3, "delta": ball(3), "spin": 2}  # across a removable singularity
SIGMA = {"d": 3, "delta": ball(0.5181489), "spin": 0, "delta12": "-0.894", "delta34": "0.894"}
EXACT = {"d": 3, "delta": "4.3", "spin": 1, "delta12": "0.4", "delta34": "-1.3"}


@pytest.mark.parametrize("keywords", [EPSILON, STRESS_TENSOR, SIGMA])
@pytest.mark.parametrize(
    "call",
    [(diagonal, "1/2"), (diagonal, "0.995"), (diagonal, "2-1e-9j"), (table(19), "1/2"),
     (off_diagonal, "0.3+0.1j", "0.3-0.1j"), (off_diagonal, "0.8", "-2")],
)  # fmt: skip
def test_a_radius_in_delta_gives_about_the_true_variation(keywords, call):
    assert overestimate(keywords, *call) < 2


@pytest.mark.parametrize(
    ("changes", "call"),
    [
        ({"d": ball(3), "normalization": "qboot", "spin": 3}, (table(5, "zzb"), "0.3")),
        ({"d": ball(2), "spin": 2}, (off_diagonal, "0.3", "0.1j")),
        ({"delta": ball(4.3), "normalization": "pycftboot"}, (table(5, "ab"), "0.9")),
        ({"delta": ball(4.3), "normalization": "pycftboot"}, (off_diagonal, "0.3", "0.1")),
        ({"spin": ball(2**-20)}, (table(5), "1/2")),
        ({"delta12": ball(0.4), "delta34": ball(0)}, (table(5), "1/2")),
        ({"delta": ball(2), "delta12": 0, "delta34": ball(1)}, (off_diagonal, "0.3", "0.1")),
        ({"delta12": ball(0.4), "delta34": 0}, (diagonal, "1e-9")),
        ({"delta": ball(100000)}, (table(5), "1/2")),
        ({"delta": ball(1003), "spin": 1000}, (off_diagonal, "0.3", "0.1")),
        ({"delta": ball(-10.3)}, (diagonal, "1/2")),
        ({"delta": ball(2.0002)}, (diagonal, "1/2")),  # beside a pole
        ({"delta": ball(4, 1)}, (table(2), "1/2")),
        ({"delta": ball(4, 1)}, (off_diagonal, "0.3", "0.1")),
        ({"delta": ball(4.3, 1e-20)}, (diagonal, "1/2")),
        ({"d": 1, "delta": ball(4.3)}, (table(5), "1/2")),
        ({}, (table(7), ball(0.3))),
        ({}, (diagonal, ball(-3))),
        ({}, (diagonal, ball(0.5, 0.05))),
        ({}, (diagonal, acb(ball(2), ball(-1)))),
        ({}, (diagonal, acb(0.5, ball(0)))),
        ({}, (off_diagonal, acb(ball(0.3), ball(0.1)), ball(0.2))),
        ({"delta": ball(4.3)}, (diagonal, ball(0.9))),
    ],
)
def test_every_parameter_and_point_may_be_a_ball(changes, call):
    assert overestimate(EXACT | changes, *call) < 4


@pytest.mark.slow
def test_many_balls_at_once_and_far_points():
    mixed = SIGMA | {"delta12": ball(-0.894), "delta34": ball(0.894)}
    assert overestimate(mixed, table(19), "1/2") < 4
    assert overestimate(EPSILON, table(43, "zzb"), "1/2") < 2
    assert overestimate(EPSILON, diagonal, "0.999999999999") < 2
    assert overestimate(STRESS_TENSOR, diagonal, "1e6+1j") < 2


@pytest.mark.slow
@given(blocks(st.sampled_from([2, 4])), st.integers(7, 40), fractions(-1, 1, 17), points(30))
def test_closed_forms_inside_the_ball(keywords, bits, place, z):
    ctx.prec = 500
    block = Block(**keywords | {"delta": arb(keywords["delta"], 2.0**-bits)})
    inside = keywords | {"delta": keywords["delta"] + place / 2**bits}
    assert acb(block.diagonal(z)).overlaps(closed_form(**inside, z=z))
    assert acb(block(z, "1/7")).overlaps(closed_form(**inside, z=z, zbar="1/7"))


@pytest.mark.parametrize("degree", [0, 1])
@pytest.mark.parametrize(
    "call", [(diagonal, "0.1"), (table(3), "0.1"), (off_diagonal, "0.1", "0.2")]
)
def test_the_remainder_accounts_for_too_few_nodes(monkeypatch, degree, call):
    nodes = interpolation._lower_set
    monkeypatch.setattr(
        interpolation, "_lower_set", lambda *x: [k for k in nodes(*x) if sum(k) <= degree]
    )
    assert overestimate(EXACT | {"delta": ball(4.3, 0.01)}, *call) > 0.5


def test_the_tail_of_the_radial_expansion_is_inside_the_ball(monkeypatch):
    block = Block(d=4, delta=ball(2.5, 1e-20), spin=0)
    truncation = Expansion.truncation
    monkeypatch.setattr(Expansion, "truncation", lambda *x: truncation(*x[:3], 4))
    ctx.prec = 200
    assert block("0.5", "0.3").contains(closed_form(4, "2.5", 0, 0, 0, "0.5", "0.3").real)


@pytest.mark.parametrize(
    ("given_", "z", "order", "coords"),
    [
        ((3, "1.4", 0, 0, 0), "0.01", 0, "ts"),
        ((3, "1.4", 0, -12, 12), "0.8", 0, "ts"),  # the series peaks after its first terms
        ((3, "1.4", 0, -150, 150), "0.8", 0, "ts"),
        ((3, "0.63", 0, -2, 2), "0.5", 8, "ts"),
        ((3, "0.63", 0, -2, 2), "0.5", 8, "zzb"),
        (("1.3", "2.3", 2, 0, 0), "0.5", 8, "ab"),
        ((3, "4.3", 2, -3, 3), "0.999999", 3, "ts"),
        ((3, "400.3", 2, 0, 0), "0.99", 0, "ts"),
        ((3, "4.3", 2, 3, -3), Complex(fmpq(1000), fmpq(1)), 0, "ts"),
    ],
)
def test_the_crude_bounds_hold_at_the_rim_of_their_polydisc(given_, z, order, coords):
    spans = [Span(value, width=fmpq(1, 1000)) for value in read_parameters(*given_)]
    spans.append(Span.of(z if isinstance(z, Complex) else fmpq(round(float(z) * 10**6), 10**6)))
    spans[2] = Span(spans[2].real)
    family = functions.TableFunctions(exact_table, "diagonal", order, coords, spans)
    radii = [fmpq(1, 16), fmpq(1, 16), fmpq(0), fmpq(1, 16), fmpq(1, 16), family.reach()[5]]
    bounds = family.bounds(radii)
    assert all(bound.is_finite() for bound in bounds)
    for signs in [(1, -1, 0, 1, 1, 1), (-1, -1, 0, -1, -1, -1), (-1, 1, 0, 1, 1, 1)]:
        corner = [span.point(s * r) for span, s, r in zip(spans, signs, radii, strict=True)]
        assert all(abs(x) < y for x, y in zip(family.values(corner, 20), bounds, strict=True))


def test_no_crude_bound_is_claimed_around_a_pole():
    spans = [*map(Span, read_parameters(3, "0.6", 0)), Span(fmpq(1, 2)), Span(fmpq(1, 4))]
    spans[1] = spans[1]._replace(width=fmpq(1, 1000))
    radii = [fmpq(0), fmpq(1, 8), *[fmpq(0)] * 5]
    assert (
        not functions.TableFunctions(exact_table, "diagonal", 0, "ts", spans[:6])
        .bounds(radii[:6])[0]
        .is_finite()
    )
    assert not functions.RadialFunctions(spans, "diagonal", 50).bounds(radii)[0].is_finite()


@pytest.mark.parametrize(
    "keywords",
    [
        {"d": 3, "delta": ball(0.5), "spin": 0},
        {"d": ball(3), "delta": "1/2", "spin": 0},
        {"d": 3, "delta": 3, "spin": 2, "delta12": ball(0), "delta34": 1},
        {"d": 3, "delta": ball(2, 0.9), "spin": 2},
    ],
)
def test_a_pole_inside_the_ball(keywords):
    block = Block(**keywords)
    for evaluate in (
        lambda: block.diagonal(0),
        lambda: block.derivatives(2),
        lambda: block(0.3, 0.2),
    ):
        with pytest.raises(PoleError, match="within the balls"):
            evaluate()


def test_refusals():
    block = Block(**EPSILON)
    for evaluate in (lambda: block.series(3), block.ode):
        with pytest.raises(InputError, match="exact parameters"):
            evaluate()
    with pytest.raises(InputError, match="strictly between"):
        block.derivatives(2, at=ball(0.95, 0.1))
    with pytest.raises(InputError, match="at least 1"):
        Block(d=ball(1), delta=2, spin=0)
    with pytest.raises(InputError, match="whole spin"):
        Block(d=3, delta=5, spin=ball(2), normalization="qboot")
    with pytest.raises(InputError, match="whole number"):
        Block(d=3, delta=5, spin=ball(2))(0.3, 0.2)
    with pytest.raises(InputError, match="infinite"):
        Block(d=3, delta=ball(0), spin=0).diagonal(0)
    with pytest.raises(LimitError, match="too wide"):
        Block(d=3, delta=ball(5000, 4000), spin=0).diagonal(0.5)
    with pytest.raises(LimitError, match="level beyond"):
        Block(d=3, delta=ball(-40), spin=0).diagonal(0.5)


def test_a_block_with_balls_is_a_value():
    block = Block(**SIGMA | {"delta12": ball(-0.894)})
    assert block.delta.contains(SIGMA["delta"]) and block.delta.rad() < 1.001e-4
    assert block.delta12.contains(ball(-0.894)) and block.delta34 == fmpq(894, 1000)
    assert block.shadow().delta.contains(3 - fmpq(5181489, 10**7) + fmpq(99, 10**6))
    copy = pickle.loads(pickle.dumps(block))
    assert copy == block != Block(**SIGMA) and hash(copy) == hash(block)
    assert "delta=arb('[0.5181" in repr(block)
    assert Block(d=arb(3), delta=arb(1.5), spin=0) == Block(d=3, delta="3/2", spin=0)
    assert block.diagonal(0) == block(0.3, 0) == 0
