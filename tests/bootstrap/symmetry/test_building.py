"""Groups and representations as users name them, in Python, in files and in records."""

import json
import pickle
from pathlib import Path

import pytest

from diagonal_blocks import InputError, LimitError
from diagonal_blocks.arithmetic.numbers import rational
from diagonal_blocks.bootstrap import Gap, Operator, Problem, from_group, load_problem
from diagonal_blocks.bootstrap.model.reduction import instance_of
from diagonal_blocks.bootstrap.records import problem_from_record, problem_record
from tests.bootstrap.symmetry.cases import TETRAHEDRAL

STORED = sorted((Path(__file__).parent / "stored").glob("*.json"))
VECTOR = ("vector", "0.52")
FILE = """
d = 3
order = 3
{top}
[system]
kind = "group"
{system}
[[external]]
name = "phi"
rep = {rep}
delta = 0.52
{more}
"""


def loaded(folder, system, rep='"vector"', top="", more=""):
    (path := folder / "problem.toml").write_text(FILE.format(**locals()), "utf-8")
    return load_problem(path)


def names(system):
    return ", ".join(sector.name for sector in system.sectors)


@pytest.mark.parametrize(
    ("group", "reps", "expected"),
    [
        ("O(5)", "traceless", "singlet, traceless, antisymmetric, [4], [3,1], [2,2]"),
        ("O(3)", "traceless", "singlet, traceless, antisymmetric, [4], [3,1]"),
        ("SO(3)", "traceless", "singlet, vector, traceless, [3], [4]"),
        ("SO(4)", "vector", "singlet, traceless, antisymmetric a, antisymmetric b"),
        ("SU(3)", "fundamental", "singlet, fundamental, adjoint, symmetric"),
        ("SU(5)", "antifundamental", "singlet, adjoint, symmetric, antisymmetric"),
        ("SU(2)", "adjoint", "singlet, adjoint, [4]"),
        ("U(1)", "1 4", "singlet, 2, 3, 5, 8"),
        ("Z(5)", "3", "singlet, 1"),
        ("z2", "odd even", "singlet, 1"),
        ("S(5)", "standard", "singlet, standard, symmetric, antisymmetric"),
        ("cubic(3)", "vector", "singlet, diagonal, off-diagonal, antisymmetric"),
        ("D(3)", "vector", "singlet, vector, antisymmetric"),
        ("D(7)", "vector", "singlet, traceless, antisymmetric"),
        (TETRAHEDRAL, "vector", "singlet, vector, 2"),
    ],
)
def test_the_names_of_sectors(group, reps, expected):
    externals = {f"x{k}": (rep, 1) for k, rep in enumerate(reps.split())}
    assert names(from_group(group, **externals)) == expected


def test_a_product_in_each_spelling(tmp_path):
    system = from_group("O(2) x Z(2)", phi=(["vector", 1], "0.52"), s=("singlet", 1))
    assert "vector x 1" in names(system)
    more = "[[external]]\nname = s\nrep = singlet\ndelta = 1"
    for group, rep in ('"o(2)×Z2"', '["Vector", "odd"]'), ("O(2) x Z(2)", "vector x 1"):
        assert loaded(tmp_path, f"group = {group}", rep, more=more).system == system


def test_a_charge_is_a_sector_with_or_without_quotes(tmp_path):
    problem = loaded(tmp_path, 'group = "U(1)"', 1, more="[[gap]]\nsector = 2\nspin = 0\ndelta = 1")
    assert problem.threshold("2", 0) == 1


def test_named_generators_name_their_sectors():
    turn, flip = [[0, -1], [1, -1]], [[0, 1], [1, 0]]
    group = {"E": [turn, flip], "sign": [[[1]], [[-1]]]}
    system = from_group(group, phi=("e", "0.52"))
    assert names(system) == "singlet, E, sign"
    assert system.origin.symmetry == "a finite group of order 6"


@pytest.mark.parametrize(
    ("system", "top"), [('group = "O(N)"', "[parameters]\nN = 3"), ('group = "O(N)"\nn = 3', "")]
)
def test_n_is_a_parameter(tmp_path, system, top):
    problem = loaded(tmp_path, system, top=top)
    assert problem.system.sectors == from_group("O(3)", phi=VECTOR).sectors
    for n in "1000", "5/2", "1":
        moved = problem.with_parameters(n=n).system
        assert moved.sectors == from_group(f"O({n})", phi=VECTOR).sectors
        assert moved.origin.is_group == (n != "5/2")
    with pytest.raises(InputError, match="must be positive"):
        problem.with_parameters(n=0)


def test_a_size_may_follow_other_parameters():
    system = from_group("Z(k + 1)", phi=(1, "0.52"), isolate_externals=True)
    problem = Problem(system, d=3, order=3, parameters={"k": 2})
    assert problem.system.origin.symmetry == "Z(3)" and len(problem.isolated) == 1
    with pytest.raises(InputError, match="keeps them out of every sector"):
        problem.with_parameters(k=3)
    own = from_group("O(N)", n="2*delta_phi", phi=("vector", 2))
    assert own.sectors == from_group("O(4)", phi=("vector", 2)).sectors


def test_a_negative_norm_gets_a_warning():
    with pytest.warns(UserWarning, match="O.1.5. has states of negative norm"):
        from_group("O(3/2)", phi=VECTOR, t=("traceless", 1))


def test_a_parity_with_fewer_coefficients_has_a_smaller_matrix():
    system = from_group("O(2)", phi=VECTOR, s=("singlet", 1), t=("traceless", 1))
    problem = Problem(system, d=3, order=1, objective=Operator("traceless", 1, 3))
    own = [each for each in instance_of(problem).conditions if each.id.sector == "traceless"]
    assert {(each.id.spin % 2, each.size) for each in own} == {(0, 2), (1, 1)}


ICOSAHEDRAL = [
    [[0, 0, 0, -1], [1, 0, 0, -1], [0, 1, 0, -1], [0, 0, 1, -1]],
    [[0, 0, 1, 0], [1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 0, 1]],
]


@pytest.mark.parametrize(
    ("group", "rep", "cause"),
    [
        ("Sp(4)", "vector", r"unknown group 'Sp\(4\)': there are O\(N\), SO\(N\), SU\(N\), U\(1\)"),
        ("O(2) x", "vector", "unknown group"),
        ("U(2)", "1", r"SU\(N\) x U\(1\)"),
        ("O(3)", "spinor", r"O\(3\) has singlet, vector, traceless, antisymmetric"),
        ("O(1)", "traceless", r"O\(1\) has singlet, vector$"),
        ("U(1)", "1/2", "has singlet, and each whole charge"),
        ("SU(5/2)", "adjoint", "whole number from 2"),
        ("O(-2)", "vector", "must be positive"),
        ("O(2) x O(3)", "vector", "one name for each of its 2 factors"),
        ([[[2]]], "vector", "do not generate a finite group"),
        ([[[0]]], "vector", "do not generate a finite group"),
        ([[[1, 0]]], "vector", "square matrix"),
        ([[[1]], [[0, 1], [1, 0]]], "vector", "differ in size"),
        (None, "vector", "a group is a name"),
        (
            ICOSAHEDRAL,
            "vector",
            "holds a representation of dimension 6.*irrational",
        ),
    ],
)
def test_what_is_refused(group, rep, cause):
    with pytest.raises(InputError, match=cause):
        from_group(group, phi=(rep, 1))


@pytest.mark.parametrize(
    ("externals", "cause"),
    [
        ({}, "needs an external operator"),
        ({"phi": 0.52}, r"phi=\(rep, delta\)"),
        ({"phi": VECTOR, "Phi": VECTOR}, "two external operators are named"),
        ({"φ": VECTOR}, "cannot name an external operator"),
        ({"phi": ("vector", 0)}, "delta_phi must be positive"),
    ],
)
def test_externals_that_are_refused(externals, cause):
    with pytest.raises(InputError, match=cause):
        from_group("O(3)", **externals)


def test_files_that_are_refused(tmp_path):
    for system, cause in [
        ('group = "O(3)"\nn = 3', "n is given, but is not in the group's name"),
        ('group = "O(N)"', "N"),
        ("group = 3", "group is a name"),
    ]:
        with pytest.raises(InputError, match=cause):
            loaded(tmp_path, system)


@pytest.mark.parametrize(
    ("group", "rep", "count", "cause"),
    [
        ("O(1000001)", "vector", 1, "limited to 1000000"),
        (" x ".join(["Z(2)"] * 7), "singlet", 1, "limit of 6"),
        ("Z(2)", "1", 11, "limit of 10"),
        ("Z(2)", "1", 7, "limit of 400"),
        ("O(9) x O(9) x O(9) x O(9)", ["vector"] * 4, 1, "81 invariant tensors"),
        ([[[1, 1], [0, 1]]], "vector", 1, "limit of 5000 elements"),
        ([[[int(i == j) for i in range(9)] for j in range(9)]], "vector", 1, "limit of 8"),
        ([[[int(i == j) for i in range(8)] for j in range(8)]], "vector", 1, "4096 invariant"),
    ],
)
def test_the_limits(group, rep, count, cause):
    with pytest.raises(LimitError, match=cause):
        from_group(group, **{f"x{k}": (rep, 1) for k in range(count)})


def stored(problem):
    return json.loads(json.dumps(problem_record(problem)))


@pytest.mark.parametrize("group", ["O(3)", TETRAHEDRAL])
def test_records_and_pickles_keep_the_group(group):
    system = from_group(group, Phi=VECTOR, s=("singlet", "1.5"), isolate_externals=True)
    problem = Problem(system, d=3, order=3, gaps=[Gap("vector", 0, "delta_phi + 1")])
    for copy in problem_from_record(stored(problem)), pickle.loads(pickle.dumps(problem)):
        assert copy == problem and copy.system.origin.symmetry == system.origin.symmetry
        assert copy.with_parameters(delta_phi=1).threshold("vector", 0) == 2


def test_other_equations_lose_the_name_of_the_group():
    record = stored(Problem(from_group("O(3)", phi=VECTOR), d=3, order=3))
    record["system"]["arguments"]["group"] = "O(4)"
    assert problem_from_record(record).system.origin is None
    record["system"]["arguments"]["group"] = "O(3)"
    (term,) = record["system"]["sectors"][1]["vector"][2][0][0]
    term["coefficient"] = str(-rational(term["coefficient"], "it"))
    system = problem_from_record(record).system
    assert system.origin is None and "O(3)" not in system.title


def test_there_are_stored_records():
    assert len(STORED) == 4


@pytest.mark.parametrize("path", STORED, ids=lambda path: path.stem)
def test_a_stored_record_keeps_its_group(path):
    """Never write these again: users have such files, and another basis would orphan them."""
    record = json.loads(path.read_text("utf-8"))
    problem = load_problem(path)
    assert problem.system.origin.kind == "group"
    assert stored(problem)["system"] == record["system"]
