"""Folders that are whole, tampered with, swapped or incomplete: rechecked, read and resumed."""

import json
import pickle
import shutil
from decimal import Decimal

import pytest
from flint import fmpq

from diagonal_blocks import InputError, __version__
from diagonal_blocks.bootstrap import (
    Certificate,
    Gap,
    Problem,
    bisect,
    certify,
    island,
    scan,
    single,
    solve,
)
from diagonal_blocks.bootstrap.searches.reading import read_run
from diagonal_blocks.cli.app import run
from tests.released.second import cases
from tests.released.second.conftest import unpack  # noqa: F401
from tests.released.second.stored import ANSWERS
from tests.released.second.test_folders import assert_answer

PROBLEM = Problem(single("0.53"), d=3, order=3, gaps=[Gap("even", 0, "1.5")])
CHARGE = PROBLEM.replace(gaps=[], objective="central-charge")
GAP = {"sector": "even", "spin": 0, "between": (1, 3), "width": 1}
PHI = {"vary": {"delta_phi": "0.51,2/3"}}
LOW, HIGH = "delta_phi=0.51", "delta_phi=2_3"
RUNS = {
    "scan": lambda folder: scan(PROBLEM, folder, **PHI),
    "other": lambda folder: scan(PROBLEM.with_gap("even", 0, 3), folder, **PHI),
    "curve": lambda folder: scan(PROBLEM, folder, **PHI, **GAP),
    "bounds": lambda folder: scan(CHARGE, folder, **PHI, accuracy="1e-3"),
    "bisect": lambda folder: bisect(PROBLEM, folder, **GAP),
    "island": lambda folder: island(PROBLEM, folder, vary=["delta_phi", "d"], max_points=8),
    "optimum": lambda folder: solve(CHARGE, folder, accuracy="1e-3"),
}


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    home = tmp_path_factory.mktemp("runs")
    return home, {name: call(home / name) for name, call in RUNS.items()}


@pytest.fixture
def copy(made, tmp_path):
    return lambda name: shutil.copytree(made[0] / name, tmp_path / name)


def edit(name, old, new):
    def change(folder):
        text = (folder / name).read_text()
        assert old in text
        (folder / name).write_text(text.replace(old, new, 1))

    return change


def delete(name):
    return lambda folder: (folder / name).unlink()


def put(source, target):
    return lambda folder: shutil.copy(folder / source, folder / target)


def swap(one, other):
    def change(folder):
        (folder / one).rename(folder / "swapping")
        (folder / other).rename(folder / one)
        (folder / "swapping").rename(folder / other)

    return change


def restate(name, key, value):
    def change(folder):
        (folder / name).write_text(
            json.dumps(json.loads((folder / name).read_text()) | {key: value})
        )

    return change


def together(*changes):
    return lambda folder: [change(folder) for change in changes]


def strengthen_the_bound(folder):
    bound = (folder / "scan.csv").read_text().split()[1].split(",")[-1]
    stronger = f"{Decimal(bound) + Decimal('1e-15'):f}"
    for name in "scan.csv", f"{LOW}/point.json", f"{LOW}/functional.json":
        edit(name, bound, stronger)(folder)


@pytest.mark.parametrize("name", ["scan", "curve", "bounds", "bisect", "island"])
def test_a_whole_folder_is_proved_and_reads_back(name, made):
    home, results = made
    found = certify(home / name)
    files = [*(home / name).rglob("functional.json"), *(home / name).rglob("allowed.json")]
    data = json.loads(json.dumps(found.as_json()))
    assert found.proved and data["proofs"] == len(files) > 1 and data["remarks"] == []
    assert all(text in found.statement for text in (__version__, "order", "all spins"))
    assert "PROVED" in found._repr_html_() and pickle.loads(pickle.dumps(found)).proved
    assert read_run(home / name) == results[name]


def test_the_summary_leaves_what_varies_as_a_name(made, capsys):
    assert run(["certify", str(made[0] / "curve"), "-j2"]) == 0
    printed = " ".join(capsys.readouterr().out.split())
    assert "at delta_phi = 2/3: the gap 2 is allowed, and the gap 3 is excluded" in printed
    assert "d = 3" in printed and "0.53" not in printed and "1.5" not in printed


@pytest.mark.parametrize(
    ("name", "change", "fault"),
    [
        ("scan", edit("scan.csv", "allowed", "excluded"), "but the proofs show: allowed"),
        ("scan", edit("scan.csv", "true,excluded", "false,undecided"), "different verdicts"),
        ("scan", edit("scan.csv", "0.51,", "0.515,"), "point.json"),
        ("scan", edit("scan.csv", "0.51,true,excluded\n", ""), "does not have the rows"),
        ("scan", edit("scan.csv", "verdict", "result"), "does not have the columns"),
        ("scan", edit("scan.csv", "excluded\n", "excluded\n0.510,true,allowed\n"), "two rows"),
        ("scan", edit("run.json", '"1.5"', '"1.4"'), "another problem: gaps[0].delta"),
        (
            "scan",
            together(
                *(edit(x, "allowed", "excluded") for x in ("scan.csv", "scan.json")),
                edit(f"{HIGH}/point.json", '"allowed"', '"excluded"'),
            ),
            "but the proofs show: allowed",
        ),
        ("scan", restate(f"{LOW}/functional.json", "alpha", ["1", "0", "0"]), "violated"),
        ("scan", restate(f"{LOW}/functional.json", "verdict", "allowed"), "show: nothing"),
        ("scan", edit(f"{HIGH}/allowed.json", '"spin": 0', '"spin": 1'), "does not admit"),
        ("scan", edit(f"{HIGH}/allowed.json", "{", "["), "not JSON"),
        ("scan", swap(LOW, HIGH), "another problem"),
        ("scan", put(f"{LOW}/functional.json", HIGH), "violated"),
        ("scan", delete(f"{LOW}/functional.json"), "show: nothing"),
        ("scan", delete(f"{HIGH}/allowed.json"), "show: nothing"),
        ("scan", delete(f"{HIGH}/problem.json"), "problem.json"),
        ("scan", delete("scan.csv"), "scan.csv"),
        ("curve", edit("scan.csv", "true,2,3", "true,2,2.5"), "the gap 3 is excluded"),
        ("curve", swap(f"{LOW}/gap-2", f"{HIGH}/gap-2"), "another problem"),
        ("curve", delete(f"{LOW}/bisection.json"), "show: nothing"),
        ("bounds", strengthen_the_bound, "scan.csv and point.json say"),
        ("bounds", delete(f"{LOW}/allowed.json"), "but the proofs show"),
        ("bisect", edit("bisection.json", '"gap": "2"', '"gap": "1.9"'), "1.9 is excluded"),
        ("bisect", swap("gap-1", "gap-2"), "another problem"),
        ("bisect", delete("gap-1/allowed.json"), "1 is allowed"),
        ("bisect", delete("gap-2/functional.json"), "2 is excluded"),
        ("bisect", delete("bisection.json"), "has not finished"),
        (
            "bisect",
            together(
                lambda folder: (folder / "gap-1").rename(folder / "no-continuum-1"),
                restate("bisection.json", "unbounded", {"gap": "1", "folder": "no-continuum-1"}),
            ),
            "holds no proof",
        ),
        (
            "island",
            restate("scan.json", "island", {"rings": [], "closed": True, "reason": ""}),
            "outline",
        ),
        ("optimum", restate("functional.json", "bound", "2"), "does not state"),
        ("optimum", edit("allowed.json", '"spin": 0', '"spin": 1'), "does not admit"),
        ("optimum", edit("run.json", '"order": 3', '"order": 5'), "run.json was written for"),
        ("optimum", delete("allowed.json"), "lacks the allowed.json"),
        ("optimum", delete("functional.json"), "lacks the functional.json"),
    ],
)
def test_a_folder_that_claims_too_much_fails(name, change, fault, copy, capsys):
    change(folder := copy(name))
    assert run(["certify", str(folder), "--json", "-j1"]) == 1
    data = json.loads(capsys.readouterr().out)
    assert data["proved"] is False and data["statement"].startswith("NOT PROVED")
    assert fault in "\n".join(data["faults"])


def test_a_solve_is_rechecked_whatever_its_verdict(made, copy):
    home, results = made
    found, optimum = certify(home / "optimum"), results["optimum"]
    assert isinstance(found, Certificate) and found.proved
    assert (found.bound, found.solution.attained) == (optimum.bound, optimum.attained)
    assert f"{optimum.attained:f}" in str(found) and "attained" in found.as_json()
    assert certify(home / "scan" / HIGH).operators and certify(home / "scan" / LOW).alpha
    (copy("scan") / LOW / "functional.json").unlink()
    assert "proves nothing" in certify(copy("other").with_name("scan") / LOW).statement


def test_flags_for_one_functional_are_refused_for_a_search(made, tmp_path, capsys):
    for flags in ["--spins", "all"], ["--plot", str(tmp_path / "a.png")], ["--allowed"]:
        assert run(["certify", str(made[0] / "scan"), *flags]) == 2
        assert not capsys.readouterr().out
    with pytest.raises(InputError, match="not the folder of a scan"):
        read_run(made[0] / "optimum")


def test_the_proofs_of_an_earlier_run_are_checked_too(copy):
    scan(PROBLEM, folder := copy("scan"), vary={"delta_phi": "2/3"})
    assert certify(folder).as_json()["proofs"] == 2
    restate(f"{LOW}/functional.json", "alpha", ["1", "0", "0"])(folder)
    assert not certify(folder).proved


@pytest.mark.parametrize(
    ("name", "source", "target"),
    [
        ("scan", f"other/{HIGH}", HIGH),
        ("scan", f"scan/{LOW}", HIGH),
        pytest.param("curve", f"curve/{LOW}", HIGH, marks=pytest.mark.slow),
        ("bisect", f"other/{HIGH}", "gap-1"),
        ("island", f"other/{HIGH}", "d=3,delta_phi=0.53"),
    ],
)
def test_the_folder_of_another_problem_is_never_trusted(name, source, target, made, copy):
    home, results = made
    shutil.rmtree((folder := copy(name)) / target)
    shutil.copytree(home / source, folder / target)
    if name == "bisect":
        with pytest.raises(InputError, match="another problem"):
            read_run(folder)
    else:
        (point,) = (p for p in read_run(folder).points if p.directory.name == target)
        assert point.verdict == "undecided"
    with pytest.warns(UserWarning, match="was for another problem"):
        found = RUNS[name](folder)
    assert repr(found) == repr(results[name]).replace(str(home), str(folder.parent))
    assert (folder / "set-aside" / f"{target}.1" / "run.json").exists() and certify(folder).proved


@pytest.mark.slow
@pytest.mark.parametrize("name", cases.SEARCHES)
def test_a_folder_of_the_second_release(name, unpack):  # noqa: F811
    folder = unpack(f"finished/{name}")
    assert certify(folder).proved
    assert_answer(read_run(folder), ANSWERS[name])


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in cases.RUNS if name.startswith("solve")])
def test_a_solve_of_the_second_release(name, unpack):  # noqa: F811
    assert certify(unpack(f"finished/{name}")).proved == ANSWERS[name]["proved"]


@pytest.mark.slow
@pytest.mark.solver
def test_only_the_bound_of_sdpb_is_called_proved(tmp_path):
    problem = cases.PROBLEMS["listed-bound"]
    found = scan(problem, tmp_path, vary={"d": "3"}, solver="sdpb")
    assert not found.proved and "only the bound is proved" in repr(found)
    (point,) = certify(tmp_path).points
    assert (point.bound, point.proved) == (found.points[0].bound, False)
    assert certify(tmp_path).proved and point.values == {"d": fmpq(3)}


@pytest.mark.slow
@pytest.mark.solver
def test_a_change_of_solver_leaves_no_fault(tmp_path):
    problem = PROBLEM.replace(spins="0-4")
    for solver in "builtin", "sdpb", "builtin":
        assert scan(problem, tmp_path, **PHI, solver=solver).proved == (solver == "builtin")
        assert certify(tmp_path).proved


def test_an_unfinished_scan_is_proved_as_far_as_it_goes(copy):
    scan(PROBLEM, folder := copy("scan"), vary={"delta_phi": "-1,0.51"})
    (folder / "scan.json").unlink()
    found = certify(folder)
    assert found.proved and "nothing shows that the run finished" in str(found)
    assert [point.verdict for point in read_run(folder).points] == ["invalid", "excluded"]
