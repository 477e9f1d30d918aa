"""What the first release stored still opens, and what it wrote is written again.

The files here were made by that release. Never regenerate them.
"""

import hashlib
import json
import pickle
import re
import shutil
import subprocess
import sys
from decimal import Decimal
from itertools import zip_longest
from pathlib import Path
from zipfile import ZipFile

import pytest
from flint import arb

from diagonal_blocks import Block, load_tables, rational_block, write_tables
from diagonal_blocks.arithmetic.numbers import rational
from diagonal_blocks.bootstrap import Gap, Operator, Problem, certify, load_problem, solve, z2_mixed
from tests.rational.errors import table_error
from tests.released.outputs import written
from tests.support import slowly

HERE = Path(__file__).parent
BLOCK = Block(d=3, delta="1.412625", spin=0, delta12="0.5", normalization="qboot")
PICKLES = sorted((HERE / "pickles").iterdir())


def unpickled(name):
    return pickle.loads((HERE / f"pickles/{name}.pickle").read_bytes())


def assert_same_approximation(old, new):
    """Only digits far below the error of the approximation may change."""
    assert old.poles == new.poles
    assert new.error_estimate == pytest.approx(old.error_estimate, rel=1e-3, abs=0)
    for x in "0.001", "0.7", "13", "1000":
        tables = (block.evaluate(block.delta_min + rational(x, "x")) for block in (old, new))
        assert table_error(*tables) < old.error_estimate / 1e6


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
    assert_same_approximation(old, new)


def test_a_pickled_problem():
    spectrum = {"gaps": [Gap("even", 0, 3)], "operators": [Operator("even", 0, "1.4")]}
    problem = Problem(z2_mixed("0.52", "1.4"), d=3, order=3, spins="0-4", **spectrum)
    assert unpickled("problem") == problem
    assert unpickled("problem").threshold("even", 0) == 3


@pytest.mark.parametrize("path", [PICKLES[0], *slowly(*PICKLES[1:])], ids=lambda path: path.stem)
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


@pytest.fixture
def old_outputs(tmp_path):
    with ZipFile(HERE / "outputs.zip") as archive:
        digests = {n: hashlib.sha256(archive.read(n)).hexdigest() for n in archive.namelist()}
        assert digests == json.loads((HERE / "digests.json").read_text())
        archive.extractall(tmp_path / "old")
    return tmp_path / "old"


def runs_of_numbers(text):
    """The text in turns: what lies between the lists of numbers, and such a list."""
    number = r"-?[0-9]+(?:\.[0-9]+)?(?:e[-+]?[0-9]+)?"
    return re.split(rf"({number}(?:\|{number})*)", re.sub('","|</coeff><coeff>', "|", text))


def test_files_for_other_programs_keep_their_layout_and_values(old_outputs, tmp_path):
    files = written(tmp_path / "new")
    assert files.keys() == json.loads((HERE / "digests.json").read_text()).keys()
    for name, text in files.items():
        if not name.startswith("tables/spin"):
            old, new = map(runs_of_numbers, ((old_outputs / name).read_text(), text))
            assert old[::2] == new[::2], name
            for run in zip(old[1::2], new[1::2], strict=True):
                # A top coefficient that holds rounding only may come out as zero, and be left out.
                for x, y in zip_longest(
                    *(map(Decimal, each.split("|")) for each in run), fillvalue=0
                ):
                    assert abs(x - y) <= abs(Decimal(x)) / 10**16 + Decimal("1e-60"), name
    tables = (load_tables(folder / "tables").values() for folder in (old_outputs, tmp_path / "new"))
    for old, new in zip(*tables, strict=True):
        assert_same_approximation(old, new)


def test_a_half_finished_folder_of_tables_is_completed(old_outputs):
    folder = old_outputs / "tables"
    kept, lost = (folder / "spin-0.json").read_bytes(), load_tables(folder)[3]
    (folder / "spin-3.json").unlink()
    write_tables(folder, d=3, spins="0,3", order=7, delta12="0.3", delta34="-0.8")
    assert (folder / "spin-0.json").read_bytes() == kept
    assert_same_approximation(lost, load_tables(folder)[3])
