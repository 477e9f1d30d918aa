"""A verdict says what the referee has proved, whatever the solver says, and names its limits."""

import json
from dataclasses import dataclass

import pytest

from diagonal_blocks.bootstrap import Gap, Operator, Problem, single, solve, z2_mixed
from diagonal_blocks.bootstrap.solvers.driver import Driver
from diagonal_blocks.bootstrap.solvers.solution import Finding
from diagonal_blocks.cli.app import run
from diagonal_blocks.runs.engine import Engine

SMALL = Problem(single("0.52"), d=3, order=3)
BOUNDED = SMALL.replace(objective=Operator("even", 2, 3))


@dataclass
class Boaster:
    """Shows the referee one functional, if any, and claims what it likes."""

    claim: str
    alpha: tuple = ()
    name = "sdpb"
    files = ()
    accuracy = None

    def check_size(self, problem):
        pass

    def search(self, referee, folder):
        if self.alpha:
            referee.functional(self.alpha)
        return Finding("it says so", self.claim)


@pytest.mark.parametrize("claim", ["excluded", "allowed", "optimal"])
def test_a_solvers_word_proves_nothing(claim):
    found = Driver(Boaster(claim), Engine()).solve(SMALL, None)
    assert not found.proved and found.verdict != "excluded"


def test_a_functional_that_only_bounds_excludes_nothing():
    bounding = solve(BOUNDED, accuracy="1e-3")
    found = Driver(Boaster("excluded", bounding.alpha), Engine()).solve(BOUNDED, None)
    assert (found.verdict, found.proved) == ("undecided", False)
    assert f"proves lambda^2 <= {bounding.bound:f}" in found.reason


def test_an_exclusion_names_its_list_of_spins(tmp_path, capsys):
    """The generalised free field has this gap: only the list excludes it."""
    text = 'd = 3\norder = 7\nspins = "0-2"\n[system]\nkind = "single"\ndelta_phi = 0.52\n'
    (tmp_path / "few.toml").write_text(text + '[[gap]]\nsector = "even"\nspin = 0\ndelta = 1\n')
    command = ["solve", f"{tmp_path}/few.toml", "-o", f"{tmp_path}/run", "--solver", "builtin"]
    assert run(command) == run([*command, "--json"]) == 0
    printed, _, rest = capsys.readouterr().out.partition("{")
    assert printed.startswith("excluded") and "Only the spins 0-2" in " ".join(printed.split())
    assert "Only the spins 0-2" in json.loads("{" + rest)["reason"]


@pytest.mark.parametrize("d", [1, 3])
def test_with_every_spin_there_is_no_such_note(d):
    found = solve(Problem(single("0.52"), d=d, order=3, gaps=[Gap("even", 0, 4)]))
    assert found.verdict == "excluded" and "spins" not in found.reason


def test_an_admitted_normalization_is_named():
    gapped = SMALL.with_gap("even", 0, 3)
    with pytest.warns(UserWarning, match="admits"):
        found = solve(gapped.replace(normalization=Operator("even", 0, "1.3")))
    assert (solve(gapped).verdict, found.verdict) == ("excluded", "allowed")
    assert "normalization (sector 'even', spin 0, delta 1.3) is admitted" in found.reason


def test_isolated_externals_may_come_in_copies():
    system = z2_mixed("0.52", "1.41", isolate_externals=True)
    found = solve(Problem(system, d=3, order=3, gaps=[Gap("odd", 0, 3)]))
    assert found.verdict == "allowed" and "several copies" in found.reason
