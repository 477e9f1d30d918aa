"""Six rows, with a violation planted where no entry shows it, and with every kind of degeneracy."""

import pytest
from flint import fmpq

from diagonal_blocks.arithmetic import square
from diagonal_blocks.bootstrap import F_minus, Operator, Problem, Sector, System
from diagonal_blocks.bootstrap.checker import claims, large_spins
from tests.bootstrap.checker.test_all_spins import (
    FAR,
    FIFTH,
    POLE,
    TINY,
    F,
    at_infinity,
    dip_at,
    statuses,
    tail,
)
from tests.enclosure.helpers import assert_witness, claims_of, half_line

pytestmark = pytest.mark.filterwarnings("ignore:an external dimension is below")
DIRECTIONS = [
    [1, 2, 0, -1, 1, 3],
    [2, -1, 1, 0, 1, 1],
    [0, 1, 3, 1, -2, 1],
    [1, 0, -1, 2, 1, -1],
    [-1, 1, 1, 1, 3, 0],
    [3, 1, -2, 1, 0, 2],
]
FIRST, THIRD, POSITIVE = [1, 0, 0, 0, 0, 0], [10, 1, 0, 0, 0, 0], [100, 10, 1, 0, 0, 0]


def outer(vector, function=F, other=None):
    """The symmetric product of two vectors, times a function."""
    pairs = list(zip(vector, other or vector, strict=True))
    return [[(x * v + y * u) * function / 2 for u, v in pairs] for x, y in pairs]


def planted(*parts):
    """One equation for each (matrix, functional of order 5), so that α·V is their sum."""
    sectors = [
        Sector("one", spins="even", vector=[F] * len(parts)),
        Sector("m", spins="even", vector=[matrix for matrix, _ in parts]),
    ]
    problem = Problem(System(sectors, identity=Operator("one", 0, 0)), d=3, order=5)
    assert len(problem.components) == len(parts) * len(FIFTH.components)
    return problem, [fmpq(value) for _, alpha in parts for value in alpha]


def rotated(last, others=POSITIVE):
    """Congruent to a diagonal matrix, of which `last` gives one entry."""
    return planted(*((outer(v), others) for v in DIRECTIONS[:5]), (outer(DIRECTIONS[5]), last))


def outcomes(problem, alpha):
    line = claims_of(problem, alpha).check(half_line(problem, "m", 4))
    return line.status, *statuses(tail(problem, alpha, "m"))


@pytest.mark.slow
def test_a_violation_at_one_spin_in_one_direction_is_named():
    problem, alpha = rotated(dip_at(40))
    (check,) = tail(problem, alpha, "m")
    assert check.spin == 40
    assert_witness(problem, alpha, check)
    assert statuses(tail(*rotated(dip_at(41)), "m")) == {"proved"}


@pytest.mark.slow
@pytest.mark.parametrize(("sign", "status"), [(1, "proved"), (-1, "violated")])
def test_one_spin_is_decided_to_fifteen_digits(sign, status):
    problem, alpha = rotated(dip_at(12, 1 + sign * fmpq(1, 10**15)))
    check = claims_of(problem, alpha).check(half_line(problem, "m", 12))
    assert check.status == status
    if sign < 0:
        assert_witness(problem, alpha, check)


@pytest.mark.slow
@pytest.mark.parametrize("region", FAR)
def test_a_violation_far_out_in_one_direction(region):
    top, others = FAR[region][0], at_infinity([1, 1, 1])
    assert statuses(tail(*rotated(at_infinity(top(TINY)), others), "m")) == {"proved"}
    assert statuses(tail(*rotated(at_infinity(top(-TINY)), others), "m")) == {"violated"}


def nearly_singular(sign):
    """Doubles cannot tell it from a singular matrix."""
    small = [sign * fmpq(value, 10**18) for value in (100, 20, 2, 0, 0, 0)]
    small[1] += small[1] / 7
    parts = [(outer([1, 1]), POSITIVE), (outer([1, -1]), small)]
    return planted(*parts, (outer([0, 1]), [0, 0, 0, 0, 0, small[2] / 1000]))


@pytest.mark.slow
def test_a_matrix_that_is_singular_to_eighteen_digits(monkeypatch):
    assert outcomes(*nearly_singular(1)) == ("proved", "proved")
    assert outcomes(*nearly_singular(-1)) == ("violated", "violated")
    monkeypatch.setattr(large_spins, "MAX_BOXES", 10)
    assert statuses(tail(*nearly_singular(1), "m")) == {"proved"}
    monkeypatch.setattr(square, "_separated", lambda balls, *_: balls)
    assert statuses(tail(*nearly_singular(1), "m")) == {"undecided"}


OTHER = F_minus(*["0.9"] * 4)
V = DIRECTIONS
DEGENERATE = {
    "rank four": lambda s: [*((outer(v), THIRD) for v in V[:3]), (outer(V[3], s * OTHER), THIRD)],
    "three speeds": lambda s: [
        *(
            (outer(v), alpha)
            for v, alpha in zip(V, [POSITIVE, POSITIVE, THIRD, THIRD, FIRST], strict=False)
        ),
        (outer(V[5], s * F), FIRST),
    ],
    "a pole of rank two": lambda s: [
        *((outer(v), FIRST) for v in V),
        (outer(V[0], POLE), FIRST),
        (outer(V[1], s * POLE / 1000), FIRST),
    ],
    "equal blocks": lambda s: [
        (outer([*[0] * k, *v, *[0] * (4 - k)], f), THIRD)
        for k in (0, 2, 4)
        for v, f in [([1, 2], F), ([1, -1], s * OTHER)]
    ],
}


@pytest.mark.parametrize(
    "kind", [pytest.param(k, marks=[pytest.mark.slow] * (k != "equal blocks")) for k in DEGENERATE]
)
def test_a_degenerate_matrix(kind):
    assert outcomes(*planted(*DEGENERATE[kind](1))) == ("proved", "proved")
    problem, alpha = planted(*DEGENERATE[kind](-1))
    check = claims_of(problem, alpha).check(half_line(problem, "m", 4))
    assert_witness(problem, alpha, check)
    assert statuses(tail(problem, alpha, "m")) == {"violated"}


@pytest.mark.parametrize(("coupling", "status"), [(fmpq(1, 10), "proved"), (10, "violated")])
def test_rows_that_grow_at_different_rates_and_are_coupled(coupling, status, monkeypatch):
    """The entries grow as Δ⁵, Δ³ and Δ."""
    across = outer([1, 0], coupling * F, [0, 1])
    case = planted((outer([1, 0]), POSITIVE), (across, THIRD), (outer([0, 1]), FIRST))
    assert outcomes(*case) == (status, status)
    if status == "proved":
        for module in claims, large_spins:
            monkeypatch.setattr(module, "balanced", lambda matrix, *_: matrix)
        monkeypatch.setattr(large_spins, "MAX_BOXES", 20)
        monkeypatch.setattr(claims.Claims, "accuracies", lambda _: [40])
        assert outcomes(*case) == ("undecided", "undecided")
