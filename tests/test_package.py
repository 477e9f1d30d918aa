"""The package, installed outside the checkout, runs the tutorial and writes SDPB's input."""

import json
import os
import shutil
import site
import subprocess
import sys
from pathlib import Path

import numpy
import pytest
from threadpoolctl import threadpool_info

import diagonal_blocks

ROOT = Path(__file__).parents[1]


def output(*command, cwd, **environment):
    inherited = {
        k: v for k, v in os.environ.items() if k not in ("PYTHONPATH", "DIAGONAL_BLOCKS_PURE")
    }
    return subprocess.check_output(command, cwd=cwd, text=True, env=inherited | environment)


def requirement(source, folder, compiler):
    """The arguments of `pip install`. An archive gets the extra that the README names."""
    if source == "git":
        return [f"git+{ROOT.as_uri()}"]
    if source == "editable":
        output("git", "clone", "--quiet", ROOT, "checkout", cwd=folder)
        return ["--editable", "checkout"]
    flags = [f"--{source}", "--outdir", "dist"]
    output(sys.executable, "-m", "build", *flags, ROOT, cwd=folder, **compiler)
    (archive,) = folder.glob("dist/*")
    if source == "wheel":
        assert ("-py3-none-any" if compiler else "-cp311-abi3-") in archive.name
    return [f"{archive}[plot]"]


def test_the_threads_of_numpy_can_be_limited():
    """Otherwise their number changes the rounding, and workers crowd each other."""
    blas = numpy.show_config("dicts")["Build Dependencies"]["blas"]["name"]
    assert "openblas" not in blas or "blas" in {each["user_api"] for each in threadpool_info()}


def tutorial():
    cells = json.loads((ROOT / "examples/tutorial.ipynb").read_bytes())["cells"]
    return "\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "code")


@pytest.mark.slow
@pytest.mark.parametrize("compiler", [{}, {"CC": "/no/compiler"}], ids=["compiler", "no compiler"])
@pytest.mark.parametrize("source", ["wheel", "sdist", "git", "editable"])
def test_installed_package(source, compiler, tmp_path):
    if not compiler and not diagonal_blocks.compiled:
        pytest.skip("this machine may have no compiler")
    arguments = requirement(source, tmp_path, compiler)
    output(sys.executable, "-m", "venv", "--without-pip", "venv", cwd=tmp_path)
    python, command = (tmp_path / "venv/bin" / name for name in ("python", "diagonal-blocks"))
    (packages,) = tmp_path.glob("venv/lib/*/site-packages")
    # One case shows that the listed dependencies suffice. The others borrow ours, which is quick.
    borrow = source != "wheel" or compiler
    flags = ["--python", python, "install", "--quiet"]
    flags += ["--no-deps", "--no-cache-dir"] if borrow else []
    output(sys.executable, "-m", "pip", *flags, *arguments, cwd=tmp_path, **compiler)
    if borrow:
        (packages / "zzz.pth").write_text("\n".join(site.getsitepackages()))
    for name in ("ising_tables.py", "ising.toml"):
        shutil.copy(ROOT / "examples" / name, tmp_path)

    kernel = "pure Python" if compiler else "compiled kernel"
    version = output(command, "--version", cwd=tmp_path)
    assert kernel in version and diagonal_blocks.__version__ in version
    if source in ("wheel", "git"):
        printed = output(python, "-c", tutorial(), cwd=tmp_path)
        assert "PROVED: there is no unitary CFT" in printed and "ℓ = 2, Δ = 2.00" in printed
        assert (tmp_path / "kink-2d.png").exists()
    assert "0.606070078557278650010178832631" in output(python, "ising_tables.py", cwd=tmp_path)
    output(command, "pmp", "ising.toml", "-o", "ising.json", cwd=tmp_path)
    assert "PositiveMatrixWithPrefactorArray" in (tmp_path / "ising.json").read_text()
    folder = tmp_path / "checkout" if source == "editable" else packages
    assert (folder / "diagonal_blocks/py.typed").exists()
