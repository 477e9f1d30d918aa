"""The equations are as many as the characters say, and independent."""

import pytest

from diagonal_blocks.bootstrap import from_group
from diagonal_blocks.bootstrap.model.independence import independent_places
from tests.bootstrap.symmetry.cases import CASES, system_of
from tests.bootstrap.symmetry.characters import equation_count


@pytest.mark.parametrize(("group", "factors", "fields"), CASES)
def test_the_character_formula(group, factors, fields):
    system = system_of(group, fields)
    assert len(system.sectors[0].vector) == equation_count(factors(), fields)
    entries = [
        sector.entry(i, j, spin)
        for sector in system.sectors
        for spin in filter(sector.allows, (0, 1))
        for i in range(sector.size)
        for j in range(i + 1)
    ]
    assert max(len(each.terms) for entry in entries for each in entry) == 1
    components = system.components(1)
    assert len(independent_places(components, entries)) == len(components)


@pytest.mark.parametrize(
    ("group", "reps", "count"),
    [
        ("O(1000)", "vector singlet", 7),
        ("O(7/2)", "vector", 3),
        ("SU(5)", "fundamental", 6),
        ("SU(5)", "adjoint", 6),
        ("S(100)", "standard", 4),
        ("SO(8)", "antisymmetric", 7),  # the six of O(N), and ε
        ("SO(9)", "antisymmetric", 6),
    ],
)
def test_groups_too_large_to_average(group, reps, count):
    externals = {f"x{k}": (rep, 1) for k, rep in enumerate(reps.split())}
    assert len(from_group(group, **externals).sectors[0].vector) == count
