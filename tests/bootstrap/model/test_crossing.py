import pickle

import pytest
from flint import fmpq

from diagonal_blocks import InputError
from diagonal_blocks.bootstrap import (
    F_minus,
    F_plus,
    Operator,
    Problem,
    Sector,
    System,
    spin_sign,
    z2_mixed,
)

F = F_minus(1, 1, 1, 1)
EVEN = Sector("even", spins="even", vector=[F])
ONE = Operator("even", 0, 0)


def mixed(**arguments):
    return Problem(z2_mixed("0.52", "1.4"), d=3, order=3, spins="0-2", **arguments)


def test_sums_read_like_the_equations():
    assert (0.5 * F + F / 2 - F).terms == ()
    assert sum([F, F, F]) == F * "3" == 0 - F * -3
    assert (F + spin_sign * F).at_spin(1).terms == ()
    assert spin_sign * (F * spin_sign) == F
    (term,) = F_plus(1, 4, 2, 7).terms
    assert (term.delta12, term.delta34, term.power, term.sign) == (-3, -5, fmpq(3), 1)


def test_blocks_related_by_symmetry_are_one_family():
    assert F_minus(1, 2, 1, 2) == F_minus(2, 1, 2, 1)
    assert F_minus(1, 2, 2, 1) != F_minus(2, 1, 1, 2)


def test_components_by_parity():
    assert [(m, n) for equation, m, n in mixed().components if equation == 3] == [
        (1, 0),
        (3, 0),
        (1, 1),
    ]
    assert [(m, n) for equation, m, n in mixed().components if equation == 4] == [
        (0, 0),
        (2, 0),
        (0, 1),
    ]


def test_problems_are_values():
    problem = mixed(poles=5).with_gap("Odd", 0, 2).with_gap("odd", 0, 3)
    assert pickle.loads(pickle.dumps(problem)) == problem
    assert (problem.threshold("odd", 0), problem.threshold("even", 0)) == (3, fmpq(1, 2))
    assert problem.replace(tolerance="1e-9").poles is None
    with pytest.raises(AttributeError):
        problem.order = 5


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Sector("s", spins="even", vector=[[[F, F], [0, F]]]), "not a symmetric"),
        (lambda: Sector("s", spins="even", vector=[[[F, F], [F, F]], F]), "entry 1.*2x2"),
        (lambda: Sector("s", spins="even", vector=[[F, F]]), "list of rows"),
        (lambda: Sector("s", spins="even", vector=[1]), "0 or a sum of F"),
        (lambda: Sector("s", spins="even", vector=[F - F]), "is zero"),
        (lambda: Sector("s", spins="both", vector=[F]), "even, odd or all"),
        (lambda: System([EVEN, EVEN], identity=ONE), "two sectors"),
        (
            lambda: System([EVEN, Sector("s", spins="odd", vector=[F, F])], identity=ONE),
            "2 equations",
        ),
        (lambda: System([Sector("even", spins="even", vector=[F, 0])], identity=ONE), "equation 1"),
        (lambda: System([EVEN], identity=Operator("even", 0, 1)), "spin 0 and delta 0"),
        (lambda: System(mixed().system.sectors, identity=Operator("odd", 0, 0)), "unequal"),
        (lambda: mixed(objective=Operator("even", 2, 3)), r"ope = \[1, 1\]"),
        (lambda: mixed(operators=[Operator("odd", 0, 1, ope=[1, 1])]), "ope has 2 entries"),
        (
            lambda: mixed(operators=[[Operator("even", 0, 1), Operator("odd", 0, 1)]]),
            "same number of columns",
        ),
        (lambda: mixed(margin=-1), "margin"),
    ],
)
def test_malformed_systems(build, message):
    with pytest.raises(InputError, match=message):
        build()
