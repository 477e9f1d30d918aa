"""The examples, and the code in the README and the docs, run as they are written."""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from diagonal_blocks.cli.app import run

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
EXAMPLES = sorted((ROOT / "examples").glob("*.py"))
NEEDS_SOLVER = re.compile(r"\b(solve|bisect|certify)\b")


def text(path):
    return path.read_text(encoding="utf-8")


def fenced(page, language):
    return "\n".join(re.findall(rf"^```{language}\n(.*?)^```", text(page), re.M | re.S))


def cases(paths, code):
    return [
        pytest.param(path, id=path.name, marks=[pytest.mark.solver] * solver)
        for path in paths
        if code(path)
        for solver in [bool(NEEDS_SOLVER.search(code(path)))]
    ]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


def assert_runs(*arguments):
    result = subprocess.run([sys.executable, *arguments], capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    return result.stdout


@pytest.mark.parametrize("script", cases(EXAMPLES, text))
def test_example(script, folder):
    assert assert_runs(f"examples/{script.name}").strip()


@pytest.mark.parametrize("page", cases(PAGES, lambda page: fenced(page, "python")))
def test_python_in(page, folder):
    assert_runs("-c", fenced(page, "python"))


@pytest.mark.parametrize("page", cases(PAGES, lambda page: fenced(page, "console")))
def test_commands_in(page, folder, capsys):
    """Each command after a `$` succeeds, and prints the lines shown below it."""
    commands = fenced(page, "console").replace("\\\n", " ")
    for entry in re.split(r"^\$ ", commands, flags=re.M)[1:]:
        line, *shown = entry.strip().splitlines()
        program, *arguments = shlex.split(line, comments=True)
        assert program == "diagonal-blocks"
        assert run(arguments) == 0, line
        printed = capsys.readouterr().out
        assert [row for row in shown if row.strip("… ") not in printed] == [], printed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([\w./-]+\.\w+)(?:#[\w-]+)?\)", text(page))
    assert [target for target in targets if not (page.parent / target).exists()] == []
