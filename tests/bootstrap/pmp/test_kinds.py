"""Intervals, lower bounds, isolated externals and d = 1, against true crossing vectors."""

from dataclasses import replace

import pytest
from flint import arb, ctx, fmpq

from diagonal_blocks.bootstrap import Gap, Operator, Problem, single, z2_mixed
from diagonal_blocks.bootstrap.pmp import program
from diagonal_blocks.bootstrap.vectors import operator_matrix
from diagonal_blocks.conventions.crossing_point import crossing_rho

SETTINGS = {"order": 5, "spins": "0-1", "tolerance": "1e-20", "prec": 192}
GAPS = [Gap("even", 0, 3), Gap("odd", 0, 3)]


def assert_proportional(matrix, x, true):
    """The factor must be positive. It is returned."""
    pairs = [
        (poly(arb(x)), value)
        for (i, j), vector in matrix.entries.items()
        for poly, value in zip(vector, true[i][j], strict=True)
    ]
    found, largest = max(pairs, key=lambda pair: abs(pair[1].mid()))
    factor = largest / found
    assert factor > 0 and matrix.size == len(true)
    assert all(abs(p * factor - value) < abs(largest) * 1e-17 for p, value in pairs)
    return factor


@pytest.mark.parametrize("d", [1, 3])
@pytest.mark.parametrize(
    "operator",
    [
        Operator("even", 0, ("1.3", "1.5")),
        Operator("even", 0, ("1.3", "1.5"), ope=[1, "-1.5"]),
        Operator("odd", 1, ("2.1", "40")),
    ],
)
def test_an_interval_is_a_half_line(operator, d):
    listed = [operator, Operator("odd", 0, "0.518")]
    problem = Problem(z2_mixed("0.518", "1.412"), d=d, gaps=GAPS, operators=listed, **SETTINGS)
    constant, matrix = program.isolated_matrices(problem)
    assert constant.degree == 0
    assert len(set(matrix.poles)) == matrix.degree  # a repeated one stalls pmp2sdp
    assert all(-2 < pole < 0 for pole in matrix.poles)
    ctx.prec = 200
    (interval,) = problem.intervals
    for x in fmpq(0), fmpq(1, 3), fmpq(7), fmpq(10**30):
        there = replace(operator, delta=(interval.low + interval.high * x) / (1 + x))
        assert_proportional(matrix, x, operator_matrix(problem, [there], 128))


@pytest.mark.parametrize(("d", "order"), [(1, 7), (2, 6), (3, 1), (3, 2), (3, 13)])
def test_continua_hold_the_true_vectors(d, order):
    settings = SETTINGS | {"order": order}
    problem = Problem(z2_mixed("0.518", "1.412"), d=d, gaps=GAPS, **settings)
    ctx.prec = 200
    for spin in problem.spins:
        for sector, matrix in program.continuum_matrices(problem, spin).items():
            for x in fmpq(1, 7), fmpq(50):
                delta = matrix.threshold + x
                factor = assert_proportional(
                    matrix, x, problem.crossing_vector(sector, spin, delta)
                )
                for pole in matrix.poles:
                    factor *= x - pole
                assert abs(factor / (4 * crossing_rho()) ** arb(delta) - 1) < 1e-17


def test_a_lower_bound_is_minus_one_on_its_target():
    target = Operator("even", 0, "1.4")
    stated = {"gaps": GAPS[:1], "operators": [target], "objective": target, **SETTINGS}
    upper = Problem(single("0.52"), d=3, **stated)
    lower = upper.replace(direction="lower")
    positive, negative = (program.exact(program.normalization(each)) for each in (upper, lower))
    assert negative == [-value for value in positive] and any(positive)
    assert program.objective(lower) == program.objective(upper)
    assert [len(program.isolated_matrices(each)) for each in (upper, lower)] == [1, 0]


def test_the_central_charge_is_normalized_on_the_stress_tensor():
    problem = Problem(
        single("0.52"), d=3, objective="central-charge", **SETTINGS | {"spins": "0-2"}
    )
    plain = problem.replace(objective=Operator("even", 2, 3))
    assert program.normalization(problem) == program.normalization(plain)
    assert program.objective(problem) == program.objective(plain)


def test_isolated_externals_share_one_matrix():
    system = z2_mixed("0.518", "1.412", isolate_externals=True)
    problem = Problem(system, d=3, gaps=GAPS, **SETTINGS)
    (matrix,) = program.isolated_matrices(problem)
    ctx.prec = 200
    true = problem.crossing_vector("even", 0, "1.412")
    sigma = problem.crossing_vector("odd", 0, "0.518")[0][0]
    true[0][0] = [x + y for x, y in zip(true[0][0], sigma, strict=True)]
    assert abs(assert_proportional(matrix, 0, true) - 1) < 1e-40
