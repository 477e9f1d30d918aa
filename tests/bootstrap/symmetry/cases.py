"""Groups and external operators, each with the data for its character formula."""

import pytest

from diagonal_blocks.bootstrap import from_group
from tests.bootstrap.symmetry import characters as c

DELTAS = {"a": "0.7", "b": "1.3", "c": "0.9", "e": "1.15"}

TETRAHEDRAL = [[[0, 1, 0], [0, 0, 1], [1, 0, 0]], [[1, 0, 0], [0, -1, 0], [0, 0, -1]]]
THIRD_TURN = [[[0, -1], [1, -1]]]  # not orthogonal
QUATERNIONS = [
    [[0, -1, 0, 0], [1, 0, 0, 0], [0, 0, 0, -1], [0, 0, 1, 0]],
    [[0, 0, -1, 0], [0, 0, 0, 1], [1, 0, 0, 0], [0, -1, 0, 0]],
]
SHUFFLES = [[[0, 1, 0], [0, 0, 1], [1, 0, 0]], [[0, 1, 0], [1, 0, 0], [0, 0, 1]]]  # reducible


def case(group, factors, reps, slow=False):
    """`factors` is called late, since a torus takes time to list."""
    name = group if isinstance(group, str) else f"matrices of size {len(group[0])}"
    fields = [tuple(each.split(",")) for each in reps.split()]
    return pytest.param(
        group, factors, fields, id=f"{name}: {reps}", marks=[pytest.mark.slow] * slow
    )


CASES = [
    case("Z(2)", lambda: [c.z(2)], "1 singlet"),
    case("Z(3)", lambda: [c.z(3)], "1 singlet"),
    case("Z(4)", lambda: [c.z(4)], "1 2"),
    case("Z(5)", lambda: [c.z(5)], "1 3", slow=True),
    case("Z(2)", lambda: [c.z(2)], "1 1 singlet singlet", slow=True),
    case("U(1)", lambda: [c.z(19)], "1 2"),
    case("U(1)", lambda: [c.z(19)], "1 -1 3", slow=True),
    case("S(3)", lambda: [c.symmetric(3)], "standard singlet"),
    case("S(2)", lambda: [c.symmetric(2)], "standard", slow=True),
    case("S(5)", lambda: [c.symmetric(5)], "standard standard", slow=True),
    case("cubic(3)", lambda: [c.cubic(3)], "vector"),
    case("cubic(1)", lambda: [c.cubic(1)], "vector singlet", slow=True),
    *(case(f"D({n})", lambda n=n: [c.dihedral(n)], "vector singlet", n != 5) for n in range(1, 7)),
    case("O(1)", lambda: [c.o(1)], "vector", slow=True),
    case("O(2)", lambda: [c.o(2)], "vector singlet traceless"),
    case("O(3)", lambda: [c.o(3)], "vector singlet traceless", slow=True),
    case("O(2)", lambda: [c.o(2)], "traceless antisymmetric", slow=True),
    case("O(3)", lambda: [c.o(3)], "vector antisymmetric", slow=True),
    case("O(4)", lambda: [c.o(4)], "traceless antisymmetric", slow=True),
    case("O(5)", lambda: [c.o(5)], "vector antisymmetric", slow=True),
    case("SO(2)", lambda: [c.so(2)], "vector traceless", slow=True),
    case("SO(3)", lambda: [c.so(3)], "vector antisymmetric", slow=True),
    case("SO(4)", lambda: [c.so(4)], "vector"),
    *(case(f"SO({n})", lambda n=n: [c.so(n)], "vector antisymmetric", True) for n in (4, 5, 6, 7)),
    case("SU(2)", lambda: [c.su(2)], "fundamental"),
    case("SU(3)", lambda: [c.su(3)], "fundamental"),
    case("SU(3)", lambda: [c.su(3)], "adjoint"),
    *(case(f"SU({n})", lambda n=n: [c.su(n)], "fundamental adjoint", True) for n in (2, 3, 4)),
    case("O(2) x O(3)", lambda: [c.o(2), c.o(3)], "vector,vector"),
    case(
        "SU(2) x SU(2)", lambda: [c.su(2)] * 2, "fundamental,fundamental fundamental,singlet", True
    ),
    case("SU(2) x U(1)", lambda: [c.su(2), c.z(19)], "fundamental,1 singlet,2", slow=True),
    case("SU(3) x SU(2)", lambda: [c.su(3), c.su(2)], "fundamental,fundamental", slow=True),
    case("SU(3) x SU(3)", lambda: [c.su(3)] * 2, "adjoint,adjoint", slow=True),
    case("SO(2) x SO(2)", lambda: [c.so(2)] * 2, "vector,vector", slow=True),
    case("S(3) x Z(3) x Z(2)", lambda: [c.symmetric(3), c.z(3), c.z(2)], "standard,1,1", True),
    case(TETRAHEDRAL, lambda: [c.generated(TETRAHEDRAL)], "vector"),
    case(THIRD_TURN, lambda: [c.generated(THIRD_TURN)], "vector singlet", slow=True),
    case(QUATERNIONS, lambda: [c.generated(QUATERNIONS)], "vector", slow=True),
    case(SHUFFLES, lambda: [c.generated(SHUFFLES)], "vector", slow=True),
]


def system_of(group, fields, **more):
    externals = {
        name: (list(field), DELTAS[name]) for name, field in zip(DELTAS, fields, strict=False)
    }
    return from_group(group, **externals, **more)
