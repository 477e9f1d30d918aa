"""The kernel is used only if it is whole and current, and no result depends on whether it is."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import diagonal_blocks
from diagonal_blocks.bootstrap import Problem, write_pmp, z2_mixed
from diagonal_blocks.derivatives.integer_table import plan
from diagonal_blocks.formats.table_json import table_text
from diagonal_blocks.rational.request import read_request
from tests.kernel.test_twins import both, compiled_only

PACKAGE = Path(diagonal_blocks.__file__).parent
PROBE = """
from diagonal_blocks import Block, compiled
print(compiled, Block(d=3, delta=4, spin=2).derivatives(5)[1, 2])
"""


def probe(folder, **environment):
    environment = os.environ | {"PYTHONPATH": str(folder)} | environment
    return subprocess.check_output(
        [sys.executable, "-c", PROBE], cwd=folder, env=environment, text=True
    ).split(maxsplit=1)


@compiled_only
@pytest.mark.parametrize("fault", ["switched off", "stale", "missing", "damaged"])
def test_python_takes_over(fault, tmp_path):
    kernel = shutil.copytree(PACKAGE, tmp_path / PACKAGE.name) / "kernel"
    if fault == "stale":
        (kernel / "native.c").write_bytes((kernel / "native.c").read_bytes() + b"\n")
    elif fault == "missing":
        (kernel / "_native.abi3.so").unlink()
    elif fault == "damaged":
        (kernel / "_native.abi3.so").write_bytes(b"not a library")
    value = diagonal_blocks.Block(d=3, delta=4, spin=2).derivatives(5)[1, 2]
    switch = str(int(fault == "switched off"))
    assert probe(tmp_path, DIAGONAL_BLOCKS_PURE=switch) == ["False", f"{value}\n"]


@compiled_only
@pytest.mark.parametrize("at", ["1/2", "0.3"])
def test_balls_are_identical(at):
    def table():
        plan.cache_clear()  # it keeps the radii
        block = diagonal_blocks.Block(d="3.5", delta="7.31", spin=3, delta12="-0.89", delta34="0.3")
        balls = block.derivatives(19, at=at).values()
        return [(ball.mid().man_exp(), ball.rad().man_exp()) for ball in balls]

    both(table)


@compiled_only
def test_files_are_identical(tmp_path_factory):
    problem = Problem(z2_mixed("0.518", "1.412"), d=3, order=5, spins="0-1", tolerance="1e-8")
    request = read_request(d=3, spin=2, order=7, delta12="0.3", delta34="0.4", poles=8)

    def files():
        plan.cache_clear()
        path = write_pmp(problem, tmp_path_factory.mktemp("pmp") / "pmp.xml")
        block = diagonal_blocks.rational_block(**request._asdict())
        return path.read_bytes(), table_text(request, block)

    both(files)
