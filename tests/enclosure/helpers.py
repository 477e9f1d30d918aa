"""Independent evaluations at one Δ, through `Block`, to hold the half-line proofs against."""

from math import factorial
from pathlib import Path

from flint import arb, arb_mat, arb_poly, fmpq
from hypothesis import strategies as st

from diagonal_blocks import Block
from diagonal_blocks.arithmetic.balls import precision
from diagonal_blocks.bootstrap import Operator, load_problem, read_functional
from diagonal_blocks.bootstrap.checker.claims import Claims
from diagonal_blocks.bootstrap.checker.exact_form import exact_form
from diagonal_blocks.bootstrap.model.instance import Condition, ConditionId
from diagonal_blocks.bootstrap.model.reduction import instance_of
from diagonal_blocks.bootstrap.vectors import operator_matrix
from diagonal_blocks.conventions.crossing_point import crossing_rho
from diagonal_blocks.enclosure import moments, quadrant

EXAMPLES = Path(__file__).parents[2] / "examples"

dimensions = st.sampled_from(["3", "2", "4", "6", "5", "1.25", "1.9", "2.37", "3.999"])
differences = st.one_of(st.just(fmpq(0)), st.integers(-250, 250).map(lambda k: fmpq(k, 101)))
# From 10⁻⁸ to 10⁵ above the threshold, evenly in the exponent.
offsets = st.builds(lambda k, e: k * fmpq(10) ** e, st.integers(1, 1000), st.integers(-8, 2))


def taylor(table):
    return {
        (m, n): value / (factorial(m) * factorial(n) * 2 ** (m + 2 * n))
        for (m, n), value in table.items()
    }


def true_error(rational, delta):
    """The error at one Δ, straight from its definition."""
    names = "d", "spin", "delta12", "delta34", "normalization"
    block = Block(delta=delta, **{name: getattr(rational, name) for name in names})
    with precision(400):
        true = taylor(block.derivatives(rational.order, prec=350))
        approximate = taylor(rational.evaluate(delta))
        return max(
            (
                abs(approximate[m, n] - value)
                / max(c.abs_upper() for (i, j), c in true.items() if i + 2 * j <= m + 2 * n)
            ).abs_lower()
            for (m, n), value in true.items()
        )


def listed_example(name):
    """With the list of spins that SDPB and the peers were given."""
    problem = load_problem(EXAMPLES / f"{name}.toml")
    return (
        problem.replace(spins={7: "0-16", 9: "0-14", 11: "0-20"}[problem.order])
        if problem.all_spins
        else problem
    )


def example(name):
    problem = listed_example(name)
    return problem, list(read_functional(EXAMPLES / "functionals" / f"{name}.json", problem))


def claims_of(problem, alpha):
    return Claims.of(instance_of(problem), [fmpq(value) for value in alpha], None, problem.prec)


def forms_of(problem, alpha, condition):
    return exact_form(claims_of(problem, alpha).functional, condition.first.matrix)


def half_line(problem, sector, spin):
    return instance_of(problem).condition(ConditionId("continuum", sector, spin))


def tail_from(problem, sector, spin):
    return Condition(
        ConditionId("tail", sector, spin), "tail", half_line(problem, sector, spin).exchanges
    )


def action_at(problem, alpha, sector, spin, delta, rows=(0,)):
    """The determinant of some rows of α·V(Δ)."""
    matrix = operator_matrix(problem, [Operator(sector, spin, delta)], 600)
    with precision(600):
        entries = [
            [sum((v * a for v, a in zip(matrix[i][j], alpha, strict=True)), arb(0)) for j in rows]
            for i in rows
        ]
        return arb_mat(entries).det()


def assert_holds_the_action(values, scale, problem, alpha, sector, spin, delta):
    """These balls, times (4ρ)^Δ / scale, hold the entries of α·V(Δ)."""
    factor = (4 * crossing_rho()) ** arb(delta) / scale
    true = operator_matrix(problem, [Operator(sector, spin, delta)], 600)
    for row, vectors in zip(values, true, strict=True):
        for value, vector in zip(row, vectors, strict=True):
            with precision(600):
                entry = sum((v * a for v, a in zip(vector, alpha, strict=True)), arb(0))
            assert (value * factor).contains(entry)


def assert_witness(problem, alpha, check):
    """A violation names a Δ in the continuum, and a negative ball that holds the true value."""
    assert check.status == "violated"
    assert check.at > problem.threshold(check.sector, check.spin)
    assert check.value < 0
    true = action_at(problem, alpha, check.sector, check.spin, check.at, check.rows)
    assert true < 0
    assert check.value.contains(true)


def without_cache(monkeypatch):
    """Neither read the kept series nor spoil them."""
    for module in moments, quadrant:
        monkeypatch.setattr(module, "_series", module._series.__wrapped__)


def without_tails(monkeypatch):
    without_cache(monkeypatch)
    monkeypatch.setattr(moments, "tails", lambda last, cut: [arb_poly()] * 4)
