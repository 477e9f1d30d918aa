"""What the first release stored still opens, and what it wrote is written again.

The files here were made by that release. Never regenerate them.
"""

import json
import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from flint import arb

from diagonal_blocks import Block, rational_block
from diagonal_blocks.bootstrap import Gap, Operator, Problem, certify, load_problem, solve, z2_mixed
from tests.released.outputs import digests

HERE = Path(__file__).parent
BLOCK = Block(d=3, delta="1.412625", spin=0, delta12="0.5", normalization="qboot")
PICKLES = sorted((HERE / "pickles").iterdir())


def unpickled(name):
    return pickle.loads((HERE / f"pickles/{name}.pickle").read_bytes())


def test_pickled_blocks():
    assert unpickled("block") == BLOCK
    assert unpickled("block").diagonal("1/2").overlaps(BLOCK.diagonal("1/2"))
    assert unpickled("block-of-balls") == Block(d=3, delta=arb(3.25, 2**-20), spin=2)


def test_a_pickled_table():
    old, new = unpickled("table"), BLOCK.derivatives(3)
    assert list(old) == list(new)
    assert all(old[key].contains(new[key]) for key in new)


def test_a_pickled_rational_block():
    old, new = unpickled("rational-block"), rational_block(d=3, spin=2, order=3, poles=3, prec=64)
    assert (old.poles, old.numerators) == (new.poles, new.numerators)


def test_a_pickled_problem():
    spectrum = {"gaps": [Gap("even", 0, 3)], "operators": [Operator("even", 0, "1.4")]}
    problem = Problem(z2_mixed("0.52", "1.4"), d=3, order=3, spins="0-4", **spectrum)
    assert unpickled("problem") == problem
    assert unpickled("problem").threshold("even", 0) == 3


@pytest.mark.parametrize("path", PICKLES, ids=lambda path: path.stem)
def test_a_pickle_opens_before_the_package_is_imported(path):
    code = "import pickle, sys; print(type(pickle.load(open(sys.argv[1], 'rb'))).__module__)"
    printed = subprocess.check_output([sys.executable, "-c", code, path], text=True)
    assert printed.startswith("diagonal_blocks.")


def test_a_run_folder_is_certified():
    old, new = json.loads((HERE / "certificate.json").read_text()), certify(HERE / "run").as_json()
    assert new["proved"] and new.keys() >= old.keys()
    assert [check["claim"] for check in new["checks"]] == [c["claim"] for c in old["checks"]]


@pytest.mark.solver
def test_a_run_folder_is_resumed(tmp_path):
    run = shutil.copytree(HERE / "run", tmp_path / "run")
    assert solve(load_problem(run / "problem.json"), run).verdict == "excluded"


def test_files_for_other_programs_keep_their_bytes(tmp_path):
    assert digests(tmp_path) == json.loads((HERE / "digests.json").read_text())
