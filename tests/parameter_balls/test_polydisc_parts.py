"""Each part of the bounds on a polydisc, in a case where no other part makes up for it."""

from itertools import islice
from math import factorial

import pytest
from flint import acb, arb, ctx, fmpq

from diagonal_blocks import Block
from diagonal_blocks.arithmetic.spans import Span, disc
from diagonal_blocks.continuation import ray
from diagonal_blocks.conventions.parameters import Parameters
from diagonal_blocks.conventions.plane import Radial
from diagonal_blocks.parameter_balls.functions import RadialFunctions
from diagonal_blocks.parameter_balls.polydisc import Diagonal
from diagonal_blocks.radial.tails import Expansion, Truncation

ZERO = fmpq(0)


def box_at(delta):
    """Spin 2 in three dimensions, which has a pole at Δ = 3, with balls for Δ, a and b."""
    ball = [Span(x, width=fmpq(1, 1000)) for x in (delta, fmpq(1, 5), fmpq(1, 3))]
    return [Span(fmpq(3)), ball[0], Span(fmpq(2)), *ball[1:]]


def discs(*radii):
    return [disc(fmpq(radius)) for radius in radii]


@pytest.mark.parametrize("direction", [1, -1, 1j])
def test_the_norm_of_each_level_is_bounded_at_the_rim(direction):
    ctx.prec = 200
    expansion = Expansion(box_at(fmpq(7, 2)))
    wide = expansion.on_polydisc(discs(0, fmpq(1, 4), 0, 2, 2))
    offsets = [acb(0), acb(-0.25), acb(0), acb(2 * direction), acb(2 * direction)]
    basis = expansion.basis_norms(8)
    levels = islice(expansion.series(offsets, 8), 8)
    for n, (level, bound) in enumerate(zip(levels, wide.norms(), strict=False)):
        parts = zip(level, basis[2 + n :: -2], strict=False)
        assert sum(abs(entry * norm) ** 2 for entry, norm in parts).sqrt() < bound * 1.001


def test_the_divisors_are_those_of_the_lowest_delta():
    ctx.prec = 200
    wide = Expansion(box_at(fmpq(9, 2))).on_polydisc(discs(0, 1, 0, 0, 0))
    assert wide.least_gap(1) <= fmpq(1, 2)  # Δ − ℓ − d + 2 at Δ = 7/2


def test_a_norm_is_turned_into_a_value():
    # Level 0 is normalised to 1 on the diagonal, and its norm is smaller.
    assert Expansion(box_at(fmpq(9, 2))).head(1, arb(0.9)) >= 1


def test_the_majorant_claims_no_bound_around_a_pole():
    spans = [*box_at(fmpq(7, 2)), Span(fmpq(9, 10)), Span(fmpq(19, 20))]
    functions = RadialFunctions(spans, "diagonal", 53)
    assert functions._by_majorant
    (near,), (across,) = (functions.bounds([ZERO, fmpq(k, 4), *[ZERO] * 5]) for k in (1, 3))
    assert near.is_finite() and not across.is_finite()


def test_the_tail_of_the_expansion_counts_on_the_diagonal(monkeypatch):
    ctx.prec = 200
    honest = Expansion.truncation

    def all_in_the_tail(self, larger, *arguments):
        kept = honest(self, larger, *arguments)
        return Truncation(0, 0, kept.error + self.head(kept.depth, larger))

    monkeypatch.setattr(Expansion, "truncation", all_in_the_tail)
    z = fmpq(99, 100)
    bound = Diagonal(box_at(fmpq(9, 2)), Span(z)).sup(discs(0, 0, 0, 0, 0), ZERO)
    assert bound >= Block(d=3, delta="9/2", spin=2, delta12="-2/5", delta34="2/3").diagonal(z, 20)


def test_the_steps_start_from_bounds_on_the_derivatives(monkeypatch):
    ctx.prec = 200
    seen, box, z = [], box_at(fmpq(100)), fmpq(99, 100)
    monkeypatch.setattr(Diagonal, "_continued", lambda _, *arguments: seen.extend(arguments))
    Diagonal(box, Span(z))._by_equation(discs(0, 0, 0, 0, 0), Radial(z, disc(ZERO)))
    _, start, bounds, _ = seen
    true = ray._first_jet(Parameters(*(span.real for span in box)), start, 4, 60)
    assert all(abs(true[k]) * factorial(k) < bounds[k] for k in range(4))
