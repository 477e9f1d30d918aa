import json
import shutil
import subprocess
from decimal import Decimal

import pytest
from flint import arb

from diagonal_blocks.bootstrap import certify, load_problem, solve
from diagonal_blocks.bootstrap.records import problem_record
from diagonal_blocks.cli.app import run
from diagonal_blocks.formats.problem_record import write_record
from tests.enclosure.helpers import EXAMPLES, example

QUICK = """
d = 3
order = 3
spins = "0-4"
prec = 256
[system]
kind = "single"
delta_phi = 0.52
[[gap]]
sector = "even"
spin = 0
delta = 2.5
"""


@pytest.fixture
def folder(tmp_path):
    """What a solve leaves, cut down to two spins."""
    problem = example("gap-excluded")[0].replace(spins="0-2")
    write_record(tmp_path / "problem.json", problem_record(problem))
    shutil.copy(EXAMPLES / "functionals" / "gap-excluded.json", tmp_path / "functional.json")
    return tmp_path


def command(*arguments):
    return run([*map(str, arguments), "--jobs", "1"])


def test_a_proof_exits_with_zero(folder, capsys):
    assert command("certify", folder, "--json") == 0
    report = json.loads(capsys.readouterr().out)
    assert report["proved"] is True and report["version"] == 1
    assert [(c["role"], c["spin"], c["delta"]) for c in report["checks"]] == [
        ("identity", 0, "0"),
        ("continuum", 0, "1.43"),
        ("continuum", 2, "3"),
    ]
    assert "not covered" in report["not_covered"]


def test_an_edited_functional_exits_with_one(folder, capsys):
    record = json.loads((folder / "functional.json").read_text())
    record["alpha"][3] = "0"
    (folder / "functional.json").write_text(json.dumps(record))
    assert command("certify", folder, "--json") == 1
    report = json.loads(capsys.readouterr().out)
    assert report["proved"] is False
    violated = [check for check in report["checks"] if check["status"] == "violated"]
    assert violated and all(arb(c["value"]["mid"], c["value"]["rad"]) < 0 for c in violated)


def test_further_spins_and_the_plot(folder, capsys):
    assert command("certify", folder, "--spins", "40", "--plot", folder / "alpha.svg") == 1
    assert "violated   alpha >= 0 on even, spin 40, delta >= 41" in capsys.readouterr().out
    assert "even, spin 40: violated" in (folder / "alpha.svg").read_text()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["missing"], "problem.json"),
        (["problem.json"], "give the functional too"),
        ([".", "--functional", EXAMPLES / "functionals" / "few-poles.json"], "10 numbers"),
        ([".", "--spins", "4-2"], "backwards"),
        ([".", "--plot", "alpha.gif"], ".png, .pdf or .svg"),
    ],
)
def test_bad_input_exits_with_two(folder, monkeypatch, capsys, arguments, message):
    monkeypatch.chdir(folder)
    assert command("certify", *arguments) == 2
    output = capsys.readouterr()
    assert message in output.err and not output.out


@pytest.mark.solver
def test_a_functional_from_the_users_own_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "quick.toml").write_text(QUICK)
    assert command("pmp", "quick.toml", "-o", "mine.xml") == 0
    options = ["--maxThreads=1", "--precision=400", "--findDualFeasible", "--noFinalCheckpoint"]
    subprocess.run(["sdpb", "-s", "mine.xml", *options], check=True, capture_output=True)
    for source in "mine.xml", "mine.xml.problem.json", "quick.toml":
        assert command("certify", source, "--functional", "mine.out") == 0


@pytest.mark.solver
@pytest.mark.parametrize(("gap", "verdict"), [("2.5", "excluded"), ("1.1", "allowed")])
def test_only_an_exclusion_can_be_certified(tmp_path, gap, verdict):
    (tmp_path / "quick.toml").write_text(QUICK.replace("2.5", gap))
    assert solve(load_problem(tmp_path / "quick.toml"), tmp_path / "run").verdict == verdict
    assert certify(tmp_path / "run").proved == (verdict == "excluded")


@pytest.mark.solver
@pytest.mark.slow
def test_too_few_poles_overstate_a_bound_and_a_margin_repairs_it(tmp_path):
    problem = load_problem(EXAMPLES / "few-poles.toml")
    crude = solve(problem, tmp_path / "crude")
    assert {check.status for check in certify(crude.directory).failures} == {"violated"}
    accurate = solve(problem.replace(tolerance="1e-20", margin="1e-15"), tmp_path / "accurate")
    best = certify(accurate.directory).bound
    assert crude.bound < best - Decimal("1e-5")
    repaired = solve(problem.replace(poles=3, margin="1e-4"), tmp_path / "repaired")
    assert best < certify(repaired.directory).bound < best + Decimal("1e-3")


def test_all_spins_and_a_saved_certificate(folder, capsys):
    assert command("certify", folder, "--spins", "all", "--json") == 1
    text = capsys.readouterr().out
    assert json.loads(text)["all_spins"] is True
    (folder / "saved.json").write_text(text)
    assert command("certify", folder / "saved.json", "--json") == 1
    assert json.loads(capsys.readouterr().out)["checks"] == json.loads(text)["checks"]


def test_an_allowed_run_is_checked_with_or_without_its_flag(tmp_path, capsys):
    (tmp_path / "quick.toml").write_text(QUICK.replace("2.5", "1.1"))
    solve(load_problem(tmp_path / "quick.toml"), tmp_path / "run", solver="builtin")
    for flags in [], ["--allowed"]:
        assert command("certify", tmp_path / "run", *flags, "--json") == 0
        assert json.loads(capsys.readouterr().out)["proved"] is True
    for extra in ["--spins", "all"], ["--plot", tmp_path / "alpha.png"]:
        assert command("certify", tmp_path / "run", "--allowed", *extra) == 2
