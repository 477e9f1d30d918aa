"""The properties can fail: one wrong generated coefficient, in a copy of the package, is caught."""

import ast
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
# Generated module → the properties that watch over it. None of them holds a printed coefficient.
WATCHERS = {
    "casimir": ("test_operators.py", "test_exponent_tables and not symbolic"),
    "operators": ("test_operators.py", "test_block_and_shadow_solve_the_operator"),
    "z_forms": ("test_operators.py", "test_blocks_solve_the_operators_in_big_z"),
    "recursions": ("test_symmetries.py", "exchange or one_function"),
    "spin_recursions": ("test_spin.py", "test_recursions_hold and not degenerate and not stress"),
}
FUNCTIONS = [
    (module, node.name)
    for module in WATCHERS
    for node in ast.parse((ROOT / f"diagonal_blocks/generated/{module}.py").read_bytes()).body
    if isinstance(node, ast.FunctionDef) and not node.name.startswith("resonances")
]
WITHOUT_SHRINKING = """
from hypothesis import Phase, settings
settings.register_profile("once", settings.get_profile("quick"), phases=[Phase.generate])
settings.load_profile("once")
"""


def corrupt(path, function):
    """Add 1 to the integer in the middle of what the function returns."""
    tree = ast.parse(path.read_bytes())
    (body,) = (node.body for node in tree.body if getattr(node, "name", None) == function)
    nodes = list(ast.walk(body[-1]))
    exponents = [n.right for n in nodes if isinstance(n, ast.BinOp) and isinstance(n.op, ast.Pow)]
    integers = [
        n for n in nodes if isinstance(n, ast.Constant) and n.value > 1 and n not in exponents
    ]
    integers[len(integers) // 2].value += 1
    path.write_text(ast.unparse(tree), encoding="utf-8")


def run_watchers(folder, module, function=None):
    for part in ("diagonal_blocks", "tests/theory"):
        shutil.copytree(ROOT / part, folder / part, ignore=shutil.ignore_patterns("__pycache__"))
    (folder / "tests/__init__.py").touch()
    settings = (ROOT / "tests/conftest.py").read_text(encoding="utf-8") + WITHOUT_SHRINKING
    (folder / "tests/conftest.py").write_text(settings, encoding="utf-8")
    if function:
        corrupt(folder / f"diagonal_blocks/generated/{module}.py", function)
    name, selection = WATCHERS[module]
    return subprocess.run(
        [
            sys.executable,
            "-m",
            "pytest",
            "-qx",
            "--tb=line",
            f"tests/theory/{name}",
            "-k",
            selection,
        ],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(folder), "PYTEST_ADDOPTS": ""},
        capture_output=True,
        text=True,
        check=False,
    )


@pytest.mark.slow
@pytest.mark.parametrize(("module", "function"), FUNCTIONS)
def test_a_corrupted_coefficient_is_caught(tmp_path, module, function):
    result = run_watchers(tmp_path, module, function)
    assert result.returncode == 1 and "1 failed" in result.stdout, result.stdout
    assert "assert" in result.stdout.lower(), result.stdout


@pytest.mark.slow
@pytest.mark.parametrize("module", WATCHERS)
def test_an_intact_copy_passes(tmp_path, module):
    result = run_watchers(tmp_path, module)
    assert result.returncode == 0, result.stdout
