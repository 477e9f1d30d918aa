"""The package, installed outside the checkout, does the main job."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


def output(*command, cwd):
    return subprocess.check_output(command, cwd=cwd, text=True)


@pytest.mark.slow
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_installed_package(source, tmp_path):
    if source == "wheel":
        output(sys.executable, "-m", "build", "--outdir", "dist", ROOT, cwd=tmp_path)
        (requirement,) = tmp_path.glob("dist/*.whl")
    else:
        requirement = f"git+{ROOT.as_uri()}"
    output(sys.executable, "-m", "venv", "venv", cwd=tmp_path)
    python, command = (tmp_path / "venv/bin" / name for name in ("python", "diagonal-blocks"))
    output(python, "-m", "pip", "install", "--quiet", requirement, cwd=tmp_path)
    for name in ("ising_tables.py", "ising.toml"):
        shutil.copy(ROOT / "examples" / name, tmp_path)

    assert "0.606070078557278650010178832631" in output(python, "ising_tables.py", cwd=tmp_path)
    output(command, "pmp", "ising.toml", "-o", "ising.json", cwd=tmp_path)
    assert "PositiveMatrixWithPrefactorArray" in (tmp_path / "ising.json").read_text()
    assert list(tmp_path.glob("venv/lib/*/site-packages/diagonal_blocks/py.typed"))
