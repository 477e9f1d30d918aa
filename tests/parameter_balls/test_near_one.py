"""Balls of parameters near z = 1: answered, or refused before most of the work."""

import pytest
from flint import acb, arb, ctx, fmpq

from diagonal_blocks import Block, LimitError
from diagonal_blocks.arithmetic.spans import Span, disc
from diagonal_blocks.parameter_balls import interpolation
from diagonal_blocks.parameter_balls.polydisc import Diagonal
from diagonal_blocks.radial.summation import partial_sum
from diagonal_blocks.radial.tails import Expansion, Truncation
from tests.closed_forms import closed_form

NEAR_ONE = "0.999999999999"
DELTA = arb("5.3 +/- 1e-4")


@pytest.mark.parametrize(
    "z, zbar",
    [pytest.param(NEAR_ONE, None, marks=pytest.mark.slow), ("0.99", None), ("0.99", "0.98")],
)
def test_one_ball_is_enclosed(z, zbar):
    value = Block(d=4, delta=DELTA, spin=2)(z, zbar or z)
    ctx.prec = 600
    points = {"z": z, "zbar": zbar} if zbar else {"z": z}
    low, high = (closed_form(4, delta, 2, 0, 0, **points).real for delta in ("5.2999", "5.3001"))
    assert value.contains(low) and value.contains(high)
    assert value.rad() < 2 * abs(high - low)


@pytest.mark.parametrize(
    "changes, z",
    [({"delta": arb("5.3 +/- 1e-2")}, NEAR_ONE), ({}, arb("0.999999 +/- 1e-7"))],
)
def test_too_much_work_is_refused_while_planning(monkeypatch, changes, z):
    monkeypatch.setattr(interpolation, "_newton_series", lambda *_: pytest.fail("it went on"))
    with pytest.raises(LimitError, match="limit on its work"):
        Block(**{"d": 3, "delta": "5.3", "spin": 2} | changes).diagonal(z)


@pytest.mark.parametrize("delta, a", [(fmpq(53, 10), 0), (fmpq(41, 10), 2), (fmpq(9, 2), -1)])
@pytest.mark.parametrize("direction", [1, -1, 1j])
def test_the_majorant_bounds_the_sum_at_complex_parameters(delta, a, direction):
    ctx.prec = 200
    width = fmpq(1, 1000)
    box = [Span(fmpq(3)), Span(delta, width=width), Span(fmpq(2))]
    box += [Span(fmpq(a), width=width), Span(fmpq(1, 3), width=width)]
    expansion, x = Expansion(box), arb(0.9)
    radii = [0, 1, 0, 1, 1]
    bound = expansion.on_polydisc([disc(fmpq(r)) for r in radii]).head(25, x) * x**2
    offsets = [acb(0), acb(-1), acb(0), acb(direction), acb(direction)]
    total = partial_sum(expansion, offsets, Truncation(25, 25, arb(0)), 2 * x, x**2)
    assert abs(total) <= bound < 2**64


@pytest.mark.parametrize("z", [fmpq(99, 100), fmpq(-90), fmpq(99999, 100000)])
def test_the_expansion_bounds_the_block_on_the_diagonal(z):
    ctx.prec = 200
    width = fmpq(1, 1000)
    box = [Span(fmpq(4)), Span(fmpq(53, 10), width=width), Span(fmpq(2))]
    box += [Span(fmpq(1, 5), width=width), Span(fmpq(1, 3))]
    offsets = [disc(fmpq(r, 4)) for r in (0, 1, 0, 1, 0)]
    bound = Diagonal(box, Span(z)).sup(offsets, fmpq(0))
    corners = [(delta, delta12) for delta in ("5.05", "5.55") for delta12 in ("-0.9", "0.1")]
    largest = max(abs(closed_form(4, x, 2, y, "2/3", z)).upper() for x, y in corners)
    assert largest <= bound < 2 ** (30 if z < fmpq(999, 1000) else 200) * largest
