"""The check that users run on equations of their own."""

import pytest

from diagonal_blocks import InputError
from diagonal_blocks.bootstrap import (
    F_minus,
    F_plus,
    Operator,
    Problem,
    Sector,
    System,
    check_free_fields,
    o_n,
    single,
    spin_sign,
    z2_mixed,
)


def o2_mixed(p="0.519088", s="1.51136", wrong=None, odd=spin_sign, factor=0):
    """The seven equations of arXiv:1504.07997 at N = 2. `wrong` flips one entry."""
    minus, plus = F_minus(p, p, p, p), F_plus(p, p, p, p)

    def matrix(a=0, b=0, c=0):
        return [[a, b], [b, c]]

    vectors = {
        "S": [
            *(0, matrix(minus), matrix(plus), matrix(c=F_minus(s, s, s, s)), 0),
            *(matrix(b=F_minus(p, p, s, s) / 2), matrix(b=F_plus(p, p, s, s) / 2)),
        ],
        "T": [minus, minus * factor, -2 * plus, 0, 0, 0, 0],
        "A": [-minus, minus, -plus, 0, 0, 0, 0],
        "V": [0, 0, 0, 0, odd * F_minus(p, s, p, s), F_minus(s, p, p, s), -F_plus(s, p, p, s)],
    }
    if wrong:
        entry = vectors[wrong[0]][wrong[1]]
        flipped = [[-1 * x for x in row] for row in entry] if isinstance(entry, list) else -entry
        vectors[wrong[0]][wrong[1]] = flipped
    spins = {"S": "even", "T": "even", "A": "odd", "V": "all"}
    sectors = [Sector(name, spins=spins[name], vector=each) for name, each in vectors.items()]
    return System(sectors, identity=Operator("S", 0, 0, ope=[1, 1]))


@pytest.mark.parametrize(
    "system",
    [single(1), o_n("5/2", 1), z2_mixed("0.5", 1), z2_mixed(1, 1), o2_mixed(), o2_mixed(1, 1)],
)
def test_right_equations_pass(system):
    assert check_free_fields(system)
    assert check_free_fields(Problem(system, d=3, order=1)).verdict == "solved"


@pytest.mark.parametrize(
    "wrong", ["S1", "S2", "S5", "S6", "T0", "T2", "A0", "A1", "A2", "V5", "V6"]
)
def test_each_wrong_sign_is_found_in_its_equation(wrong):
    found = check_free_fields(o2_mixed(wrong=(wrong[0], int(wrong[1]))))
    assert not found and found.verdict == "excluded"
    assert "the equations exclude a generalised free field" in found.reason
    assert wrong[1] in found.reason.split("in equation")[1].split(", no")[0].split(", its")[0]


def test_a_missing_spin_sign_and_a_wrong_factor_are_found():
    assert check_free_fields(o2_mixed(odd=1)).verdict == "excluded"
    assert check_free_fields(o2_mixed(factor="1/3")).verdict == "excluded"


def test_a_sector_with_the_other_convention_for_odd_spins_is_named():
    singlet, traceless, odd = o_n(3, 1).sectors
    flipped = Sector("antisymmetric", spins="odd", vector=[-m[0][0] for m in odd.vector])
    found = check_free_fields(
        System([singlet, traceless, flipped], identity=Operator("singlet", 0, 0))
    )
    assert (
        "negative square of OPE coefficient 1 at odd spin in sector 'antisymmetric'" in found.reason
    )


def test_some_of_the_equations_pass_too():
    sectors = [Sector(s.name, spins=s.spins, vector=s.vector[1:2]) for s in o_n(3, 1).sectors]
    assert check_free_fields(System(sectors, identity=Operator("singlet", 0, 0)))


def test_it_does_not_guess_what_a_mixed_coefficient_belongs_to():
    mixed = Sector("even", spins="even", vector=[F_minus(1, 1, 1, 1) + F_minus(2, 2, 2, 2)])
    found = check_free_fields(System([mixed], identity=Operator("even", 0, 0)))
    assert found.verdict == "undecided" and not found


def test_it_needs_numbers():
    even = Sector("even", spins="even", vector=[F_minus("x", "x", "x", "x")])
    with pytest.raises(InputError, match="no value yet"):
        check_free_fields(System([even], identity=Operator("even", 0, 0)))
    with pytest.raises(InputError, match="a System or a Problem"):
        check_free_fields("O(3)")
