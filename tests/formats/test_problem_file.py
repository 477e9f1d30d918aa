import json
import shutil
from pathlib import Path

import pytest

from diagonal_blocks import InputError, LimitError
from diagonal_blocks.bootstrap import (
    Gap,
    Operator,
    Problem,
    Sector,
    System,
    load_problem,
    o_n,
    single,
    write_pmp,
    z2_mixed,
)
from diagonal_blocks.bootstrap.records import problem_record
from diagonal_blocks.formats.problem_record import write_record

EXAMPLES = Path(__file__).parents[2] / "examples"
TEXT = """\
d = 3  # Λ and Δ in a comment
order = 11
spins = "0-20"
tolerance = "1e-20"

[system]
kind = "single"
delta_phi = 0.51814890000000000000001

[[gap]]
sector = "even"
spin = 0
delta = 1.5

[[operator]]
sector = "even"
spin = 0
delta = 1.2

[objective]
kind = "ope"
sector = "even"
spin = 2
delta = 3
"""
EXPECTED = Problem(
    single("0.51814890000000000000001"),
    d=3,
    order=11,
    spins=range(21),
    tolerance="1e-20",
    gaps=[Gap("even", 0, "3/2")],
    operators=[Operator("even", 0, "6/5")],
    objective=Operator("even", 2, 3),
)


@pytest.fixture
def load(tmp_path):
    def save_and_load(text, encoding="utf-8"):
        (tmp_path / "problem.toml").write_bytes(text.encode(encoding, errors="replace"))
        return load_problem(tmp_path / "problem.toml")

    return save_and_load


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1253"]
)
def test_encodings_and_line_ends(load, encoding, ending):
    assert load(TEXT.replace("\n", ending), encoding) == EXPECTED


@pytest.mark.parametrize(
    ("clean", "typed"),
    [
        (TEXT, TEXT.upper()),
        (TEXT, TEXT.title()),
        ("order = 11", 'order = "11"'),
        ("order = 11", "order\u00a0= 11.0"),
        ("spin = 2", "spin = ' 2 '"),
        ('"1e-20"', "1e-20"),
        ('"1e-20"', "1D-20"),
        ('"1e-20"', "1*^-20 # from Mathematica"),
        ('"1e-20"', '"1e−20"'),
        ("1.5", "3/2"),
        ("1.5", '"3/2"'),
        ("1.5", "1.500_000"),
        ('"0-20"', "0-20"),
        ('"0-20"', "0-18,19,20"),
        ('"0-20"', str(list(range(21)))),
        ('"single"', "single"),
        ('"even"', "“even”"),
        ("[[gap]]", "[gap]"),
    ],
)
def test_other_spellings(load, clean, typed):
    assert load(TEXT.replace(clean, typed)) == EXPECTED


@pytest.mark.parametrize(
    ("clean", "typed", "message"),
    [
        ("order", "ordre", "unknown key 'ordre'.*did you mean 'order'"),
        ("delta_phi", "delta_psi", "'delta_psi' in .system."),
        ("delta_phi", "delta_sigma", "'delta_sigma' in .system. of kind single"),
        ("[[gap]]", "[[gaps]]", "'gaps'.*did you mean 'gap'"),
        ("delta = 1.5", "detla = 1.5", "'detla' in ..gap.. number 1"),
        ("delta = 1.5", "delta = 1.5\nprec = 512", "'prec'.*top of the file"),
        ("delta = 1.5", "", "'delta' is missing"),
        ("delta = 1.5", "delta = 1.5\nDelta = 2", "'delta' appears twice"),
        ("delta = 1.5", "delta = 1.5\ndelta = 2", "not valid TOML.*line 14"),
        ('"single"', '"singel"', "unknown kind 'singel'"),
        ('"ope"', '"gap"', "unknown kind 'gap'"),
        ('"even"', '"singlet"', "unknown sector 'singlet'.*has even"),
        ("spin = 0\ndelta = 1.5", "spin = 22\ndelta = 30", "spin 22.*does not list 22"),
        ("spin = 0\ndelta = 1.5", "spin = 1\ndelta = 3", "spin 1.*even spins only"),
        ("spin = 0\ndelta = 1.5", "spin = 2\ndelta = 2.9", "2.9, below the unitarity bound 3"),
        ("1.2", "0.4", "operator.*0.4, below the unitarity bound 0.5"),
        ("delta = 3", "delta = 2", "objective.*below the unitarity bound"),
        ("[[operator]]", "[[gap]]", "two gaps on spin 0"),
        ("1.5", "1,5", "comma"),
        ("1.5", "nan", "delta"),
        ("1.5", "true", "delta"),
        ("order = 11", "order = 11.5", "order must be a whole number"),
        ("order = 11", "order = 11\npoles = 8", "tolerance or poles"),
        ("d = 3", "d = 0.5", "d must be at least 1"),
        ('"0-20"', '"1,3"', "no spin for sector 'even'"),
        ("[system]", "[system", "not valid TOML.*line 6"),
        (TEXT, "", "'d' is missing"),
    ],
)
def test_mistakes_are_named(load, clean, typed, message):
    with pytest.raises(InputError, match=f"problem.toml: .*{message}"):
        load(TEXT.replace(clean, typed))


def test_limits_and_missing_files(load, tmp_path):
    with pytest.raises(LimitError, match="order"):
        load(TEXT.replace("order = 11", "order = 100000"))
    with pytest.raises(InputError, match=r"cannot read .*absent\.toml"):
        load_problem(tmp_path / "absent.toml")


def test_the_other_systems():
    assert load_problem(EXAMPLES / "o3.toml").system == o_n(3, "0.519")
    assert load_problem(EXAMPLES / "mixed-allowed.toml").system == z2_mixed("0.518", "1.412")


def test_a_record_holds_the_whole_problem(tmp_path):
    group = [Operator("even", 0, "1.4"), Operator("odd", 0, "0.52", ope=[[1, 0]])]
    problem = Problem(
        z2_mixed("0.52", "1.4"),
        d="8/3",
        order=5,
        spins="0-3,8",
        gaps=[Gap("odd", 0, 3)],
        poles=4,
        margin="1e-9",
        objective=Operator("even", 2, "10/3", ope=["0.52", "1.4"]),
    ).replace(d=3, operators=[group])
    path = tmp_path / "problem.json"
    write_record(path, problem_record(problem))
    assert load_problem(path) == problem

    document = json.loads(path.read_text())
    for text, message in [
        (json.dumps(document | {"version": 4}), "format version 4"),
        (json.dumps(document | {"system": 1}), "damaged"),
        (json.dumps(document)[:500], "cut short"),
        ("[]", "not a problem"),
    ]:
        path.write_text(text)
        with pytest.raises(InputError, match=message):
            load_problem(path)


NEWER = """\
d = 3
order = 5

[system]
kind = "z2-mixed"
delta_sigma = 0.52
delta_epsilon = 1.4
isolate_externals = true

[[gap]]
sector = "even"
spins = "0,4-"
twist = 2.5

[[operator]]
sector = "odd"
spin = 0
delta = ["delta_epsilon", 3.9]

[objective]
kind = "central-charge"
"""


@pytest.mark.parametrize(
    ("clean", "typed"),
    [
        (NEWER, NEWER),
        (NEWER, NEWER.upper()),
        (NEWER, NEWER.title()),
        ("order = 5", "order = 5\nspins = all"),
        ('"0,4-"', "0, 4, 5–"),
        ('"0,4-"', '[0, "4-"]'),
        ('["delta_epsilon", 3.9]', "[delta_epsilon, 39/10]  # bare"),
        ('"central-charge"', '"central_charge"'),
        ('"central-charge"', 'central charge\ndirection = "lower"'),
    ],
)
def test_the_keys_have_the_names_of_python(load, clean, typed):
    assert load(NEWER.replace(clean, typed)) == Problem(
        z2_mixed("0.52", "1.4", isolate_externals=True),
        d=3,
        order=5,
        gaps=[Gap("even", spins="0,4-", twist="2.5")],
        operators=[Operator("odd", spin=0, delta=["delta_epsilon", "3.9"])],
        objective="central-charge",
    )


@pytest.mark.parametrize(
    ("clean", "typed", "message"),
    [
        ("order = 5", "order = 5\nisolate_externals = true", r"belongs in \[system\]"),
        ('"central-charge"', '"central-charge"\nspin = 2', "'spin' in .objective. of kind central"),
        ('"central-charge"', '"ope"', "'sector' is missing"),
        ("twist = 2.5", "twist = 2.5\ndelta = 3", "delta or twist"),
        ('["delta_epsilon", 3.9]', "[3,7, 3,9]", "two ends"),
        ('["delta_epsilon", 3.9]', '"delta_phi"', "unknown name 'delta_phi'"),
    ],
)
def test_mistakes_in_the_newer_keys(load, clean, typed, message):
    with pytest.raises(InputError, match=message):
        load(NEWER.replace(clean, typed))


def renamed(*names):
    system = o_n(3, "0.52")
    sectors = [
        Sector(name, spins=sector.spins, vector=sector.vector)
        for name, sector in zip(names, system.sectors, strict=True)
    ]
    return System(sectors, identity=Operator(names[0], 0, 0))


@pytest.mark.parametrize(
    "changes",
    [
        {"spins": "all"},
        {"d": 1, "objective": None},
        {"gaps": [Gap("even", spins=[0], delta=2)]},
        {"gaps": [Gap("even", 0, twist=2)]},
        {"gaps": [Gap("even", 0, "d")]},
        {"operators": [Operator("even", 0, [1, 2])]},
        {"objective": "central-charge"},
        {"objective": Operator("even", 2, "d")},
        {"objective": Operator("even", 0, "1.2"), "direction": "lower"},
        {"system": z2_mixed("0.52", "1.4", isolate_externals=True), "objective": None},
        {"system": renamed("even", "T", "t")},
    ],
)
def test_only_what_is_new_has_a_record_of_version_2(tmp_path, changes):
    for problem, version in (EXPECTED, 1), (EXPECTED.replace(**changes), 2):
        path = tmp_path / "problem.json"
        write_record(path, problem_record(problem))
        assert json.loads(path.read_text())["version"] == version
        assert problem.released_only == (version == 1)
        assert load_problem(path) == problem


def test_output_that_the_release_wrote_for_capital_letters_is_resumed(tmp_path):
    """The release wrote that record, with the names in lower case. Never regenerate it."""
    problem = Problem(renamed("S", "t", "A"), d=3, order=3, spins="0-1", gaps=[Gap("S", 0, 2)])
    path, record = write_pmp(problem, tmp_path / "pmp.json"), tmp_path / "pmp.json.problem.json"
    assert load_problem(record) == problem
    assert write_pmp(problem, path) == path

    shutil.copy(Path(__file__).parent / "capitals.problem.json", record)
    assert write_pmp(problem, path) == path
    assert load_problem(record).threshold("S", 0) == 2


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.toml")), ids=lambda path: path.stem)
def test_an_example_names_itself_in_its_command(path):
    assert load_problem(path).components
    assert f"examples/{path.name}" in path.read_text("utf-8")
