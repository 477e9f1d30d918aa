"""SDPB's input for a problem with all spins."""

import json

import pytest
from flint import arb, fmpq

from diagonal_blocks.arithmetic.balls import precision
from diagonal_blocks.bootstrap import Problem, certify, load_problem, o_n, single
from diagonal_blocks.bootstrap.pmp import program, spin_ladder
from diagonal_blocks.bootstrap.pmp.writer import write_program
from diagonal_blocks.cli.app import run
from diagonal_blocks.runs.engine import Engine
from tests.runs.processes import contents

TEXT = 'd = 3\norder = 3\npoles = 2\nsystem = { kind = "single", delta_phi = 0.52 }\n'
PROBLEM = Problem(single("0.52"), d=3, order=3, poles=2)
LADDER = "0,2,4,6,12,24,48,96,192,384,768,1536,3072,5000"


def test_pmp_names_its_ladder_and_certify_finds_the_problem(tmp_path, capsys):
    (tmp_path / "problem.toml").write_text(TEXT)
    path = tmp_path / "pmp.json"
    assert run(["pmp", str(tmp_path / "problem.toml"), "-o", str(path), "-j", "1"]) == 0
    assert LADDER in capsys.readouterr().err
    assert json.loads((tmp_path / "pmp.json.spins.json").read_text())["spins"] == LADDER
    assert len(json.loads(path.read_text())["PositiveMatrixWithPrefactorArray"]) == 14
    assert certify(path, [1, 0, 0]).problem == load_problem(tmp_path / "problem.toml") == PROBLEM


def test_each_parity_that_occurs_reaches_the_top():
    assert spin_ladder.first_ladder(PROBLEM.replace(system=o_n(3, 1)))[-4:] == (
        3072,
        3073,
        4999,
        5000,
    )


@pytest.mark.parametrize("name", ["pmp.nsv", "pmp.xml"])
def test_a_longer_ladder_replaces_a_shorter_one(tmp_path, name):
    for folder, ladders in ("grown", [(0, 2), (0, 2, 40)]), ("direct", [(0, 2, 40)]):
        for ladder in ladders:
            write_program(PROBLEM, tmp_path / folder / name, Engine(), ladder)
    assert contents(tmp_path / "grown") == contents(tmp_path / "direct")


def test_a_rescaled_matrix_is_a_positive_multiple_at_the_same_dimension():
    plain = program.continuum_matrices(PROBLEM, 160)["even"]
    with precision(200):
        scaled = spin_ladder.rescaled(plain, 160)
        ratios = [
            new(arb(x)) / old(arb(11 * x))
            for x in (fmpq(1, 3), 50)
            for new, old in zip(scaled.entries[0, 0], plain.entries[0, 0], strict=True)
        ]
        assert all(ratio > 0 and abs(ratio / ratios[0] - 1) < 1e-40 for ratio in ratios)
    assert [11 * pole for pole in scaled.poles] == list(plain.poles)
