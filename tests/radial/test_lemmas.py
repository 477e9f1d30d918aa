"""The inequalities of docs/proofs/ one at a time: in a result, the slack of one hides another."""

from itertools import islice, repeat
from math import comb, factorial

import pytest
import sympy as sp
from flint import acb, arb, ctx, fmpq

from diagonal_blocks import Block, series
from diagonal_blocks.arithmetic.spans import Span
from diagonal_blocks.continuation import ray
from diagonal_blocks.conventions.parameters import read_parameters
from diagonal_blocks.methods import exact_table
from diagonal_blocks.parameter_balls import functions, interpolation
from diagonal_blocks.parameter_balls.polydisc import Diagonal
from diagonal_blocks.radial import summation
from diagonal_blocks.radial.fixed_point import amplification, fixed_point_sum
from diagonal_blocks.radial.levels import Basis, gegenbauer_at_two, levels, lowering
from diagonal_blocks.radial.summation import partial_sum
from diagonal_blocks.radial.tails import Expansion, Truncation
from tests.closed_forms import closed_form

NO_OFFSETS = [acb(0)] * 5


def box(*given):
    return [Span(value) for value in read_parameters(*given)]


@pytest.mark.parametrize("eps", [fmpq(-1, 4), fmpq(1, 2), fmpq(7, 3)])
def test_the_polynomials_are_gegenbauers(eps):
    w = sp.Symbol("w")
    monic = [sp.gegenbauer(j, sp.Rational(str(eps)), w / 2).as_poly(w).monic() for j in range(7)]
    for j in range(1, 6):
        assert w * monic[j] == monic[j + 1] + sp.Rational(str(lowering(j, eps))) * monic[j - 1]
        assert monic[j].eval(2) == sp.Rational(str(gegenbauer_at_two(j, eps)))


@pytest.mark.parametrize(
    "given",
    [(3, "1.2", 0, 0, 0), (12, 6, 0, 1, 0), (3, 5, 2, -8, 8), (2, 5, 2, 8, 8), ("1.1", 3, 2, 0, 3),
     (3, "0.50001", 0, 1, 2)],
)  # fmt: skip
def test_the_majorant_bounds_the_norm_of_each_level(given):
    ctx.prec = 200
    d, delta, spin, a, b = read_parameters(*given)
    eps, spin = arb(d / 2 - 1), int(spin)
    squares = [arb(1)]
    for j in range(1, 40):
        squares.append(squares[-1] * lowering(j, eps))
    exact = islice(levels([arb(x) for x in (d, delta, spin, a, b)], spin, 40), 30)
    for n, (level, bound) in enumerate(zip(exact, Expansion(box(*given)).norms(), strict=False)):
        square = arb(sum(h * h * s for h, s in zip(level, squares[spin + n :: -2], strict=False)))
        limit = (bound * gegenbauer_at_two(spin, eps)) ** 2
        assert square.is_finite() and limit.is_finite() and square.lower() <= limit.upper()


@pytest.mark.parametrize("d", [2, 3, 10])
def test_the_spread_bounds_the_number_of_spherical_harmonics(d):
    for degree, spread in enumerate(islice(Expansion(box(d, 20, 3)).spreads(), 20), 3):
        harmonics = comb(degree + d - 1, d - 1) + comb(degree + d - 2, d - 1)
        assert spread**2 > harmonics


@pytest.mark.parametrize(
    ("smaller", "bits"), [(0.9, 1), (0.9, 30), (0.01, 10), (0.3, 11), (0.5, 12)]
)
def test_the_error_covers_all_terms_of_the_majorant_that_are_left_out(monkeypatch, smaller, bits):
    # Constant norms, and no potential, leave the bound almost no slack.
    monkeypatch.setattr(Expansion, "norms", lambda _: repeat(arb(1)))
    expansion, larger = Expansion(box(4, "4.2", 2, 1, 0)), arb(0.9)
    kept = expansion.truncation(larger, arb(smaller), bits)
    terms = zip(range(2000), expansion.norms(), expansion.spreads(), strict=False)
    sizes = [norm * spread * larger**n for n, norm, spread in terms]
    narrowed = (smaller / larger) ** kept.width * (kept.width < kept.depth)
    assert kept.error > sum(sizes[kept.depth :]) + narrowed * sum(sizes[: kept.depth])


@pytest.mark.parametrize(
    "given", [(3, "1.2", 0, 0, 0), (3, 5, 2, -8, 8), (12, "6.3", 0, 1, 0), ("1.1", 3, 2, -30, 3)]
)
def test_the_rounding_bound_holds_for_coarse_integers(given):
    ctx.prec = 300
    expansion, x = Expansion(box(*given)), arb(0.875)
    kept = Truncation(60, 60, arb(0))
    basis = Basis(expansion.spin, arb(read_parameters(*given).eps), 2 * x, x * x, kept.depth)
    rounded, slack = fixed_point_sum(expansion, [fmpq(0)] * 5, kept, basis, 2)
    error = abs(rounded - partial_sum(expansion, [arb(0)] * 5, kept, 2 * x, x * x))
    assert slack < error < slack * amplification(expansion, kept.depth, x) * x**expansion.spin


def test_the_result_carries_the_rounding(monkeypatch):
    coarse = lambda *x: fixed_point_sum(*x[:4], x[4] // 4)  # noqa: E731
    monkeypatch.setattr(summation, "fixed_point_sum", coarse)
    value = Block(d=4, delta="2.3", spin=0)("0.5", "0.3", 100)
    ctx.prec = 1500
    assert value.contains(closed_form(4, "2.3", 0, 0, 0, "0.5", "0.3").real)


def test_the_series_bound_sees_a_late_peak():
    # 10^−30 from the pole at level 40, the largest term comes after the first 32.
    given = (3, -fmpq(37, 2) + fmpq(1, 10**30), 0)
    coefficients = series.coefficients(read_parameters(*given), 60, "reduced")
    ctx.prec = 300
    bound = Diagonal(box(*given), Span(fmpq(1, 2)))._series_bound(NO_OFFSETS)
    assert bound.is_finite()
    assert bound >= max(abs(u) * fmpq(9, 20) ** n for n, u in enumerate(coefficients))


@pytest.mark.parametrize(
    ("delta", "t", "order"),
    [("5.3", fmpq(4, 5), 0), (10000, fmpq(1, 2), 30), (3, fmpq(99, 100), 4)],
)
def test_the_bounds_on_a_table_hold_without_the_slack_of_a_polydisc(delta, t, order):
    bounds = Diagonal(box(3, delta, 0), Span(t)).table([fmpq(0)] * 6, order, False)
    table = Block(d=3, delta=delta, spin=0).derivatives(order, at=t, prec=20)
    assert all(abs(value) < bounds[key] < arb.pos_inf() for key, value in table.items())


def test_the_continued_bound_starts_from_bounds_on_the_derivatives(monkeypatch):
    seen = []
    monkeypatch.setattr(Diagonal, "_continued", lambda self, *rest: seen.extend(rest))
    Diagonal(box(3, "20.3", 2), Span(fmpq(9, 10))).sup(NO_OFFSETS, fmpq(0))
    _, start, bounds, _ = seen
    jet = ray._first_jet(read_parameters(3, "20.3", 2), start.real, 4, 53)
    assert all(abs(jet[j]) * factorial(j) < bounds[j] for j in range(4))


@pytest.mark.parametrize("coords", ["ab", "zzb"])
def test_bounds_survive_the_change_of_coordinates(monkeypatch, coords):
    block = Block(d=3, delta="4.3", spin=2)
    h = {key: abs(value).upper() * 1.001 for key, value in block.derivatives(8).items()}
    monkeypatch.setattr(Diagonal, "table", lambda *_: h)
    spans = [*box(3, "4.3", 2), Span(fmpq(1, 2))]
    family = functions.TableFunctions(exact_table, "diagonal", 8, coords, spans)
    table = block.derivatives(8, coords=coords)
    bounds = family.bounds([fmpq(0)] * 6)
    assert all(abs(table[key]) < bound for key, bound in zip(family.keys, bounds, strict=True))


class Monomials:
    """x², xy and x³y²: at the origin only the higher differences see them."""

    def __init__(self, box):
        self.box = box

    def reach(self):
        return [fmpq(1)] * 2

    def bounds(self, radii):
        return self.values([abs(s.real) + r for s, r in zip(self.box, radii, strict=True)], 0)

    def values(self, point, prec):
        ctx.prec = 2000
        x, y = point
        return [arb(x**2), arb(x * y), arb(x**3 * y**2)]

    def error(self):
        return arb(0)


@pytest.mark.parametrize("radius", [fmpq(1, 100), fmpq(1, 2)])
def test_interpolation_encloses_a_function_at_a_stationary_point(radius):
    found = interpolation.enclose(Monomials, [Span(fmpq(0), width=radius)] * 2, 100)
    for ball, power in zip(found, (2, 2, 5), strict=True):
        assert ball.contains(radius**power)
        assert ball.rad() < 3 * radius**power
