"""The examples, and the code in the README and the docs, run as they are written.

docs/development.md says what each kind of fenced block must do.
"""

import doctest
import json
import os
import re
import runpy
import shlex
import shutil
import subprocess
import sys
import tomllib
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from importlib import import_module
from pathlib import Path

import pytest

from diagonal_blocks.bootstrap import load_problem
from diagonal_blocks.cli.app import run

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
EXAMPLES = sorted((ROOT / "examples").glob("*.py"))
NOTEBOOK = ROOT / "examples/tutorial.ipynb"
FENCE = re.compile(r"^```(\w*)\n(.*?)^```\n", re.M | re.S)
NEEDS_SDPB = re.compile(r"""--solver sdpb|solver=["']sdpb|\bSdpb\(|^sdpb """, re.M)
# These commands take minutes. Tests of their own lower the order, or take a part.
LONG = re.compile(r"diagonal-blocks (?:scan examples/kink|island examples/island)\.toml")
PARTLY_TESTED = re.compile(
    r"diagonal-blocks (?:navigate|region examples/island|certify examples/r)"
)
# These take several seconds each, and run with the slow tests.
COSTLY = {
    ("README.md", "sh"),
    ("docs/running.md", "sh"),
    ("docs/tutorial.md", "python"),
    ("docs/bootstrap.md", "console"),
    ("docs/pictures.md", "console"),
    ("docs/navigator.md", "console"),
    ("docs/regions.md", "console"),
    ("docs/pictures.md", "python"),
}


def text(path):
    return path.read_text(encoding="utf-8")


def fenced(page, *languages):
    return [code for language, code in FENCE.findall(text(page)) if language in languages]


def name(path):
    return path.relative_to(ROOT).as_posix()


def cases(*languages):
    """One case for the blocks of a page that need SDPB, and one for its others."""
    for page in PAGES:
        blocks = [code for code in fenced(page, *languages) if not LONG.search(code)]
        blocks = [code for code in blocks if not PARTLY_TESTED.search(code)]
        if plain := [code for code in blocks if not NEEDS_SDPB.search(code)]:
            marks = [pytest.mark.slow] * ((name(page), *languages) in COSTLY)
            yield pytest.param(page, plain, id=name(page), marks=marks)
        if others := [code for code in blocks if code not in plain]:
            yield pytest.param(page, others, id=f"{name(page)}-sdpb", marks=pytest.mark.solver)


def write_program(path, command):
    path.write_text(f'#!/bin/sh\nexec {shlex.join(command)} "$@"\n')
    path.chmod(0o755)


@pytest.fixture
def folder(tmp_path, monkeypatch, request):
    """A user's clone with the package installed, and with SDPB only if the test asks for it."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    programs = tmp_path / ".venv/bin"
    programs.mkdir(parents=True)
    write_program(programs / "python", [sys.executable])
    write_program(programs / "diagonal-blocks", [sys.executable, "-m", "diagonal_blocks"])
    if request.node.get_closest_marker("solver"):
        monkeypatch.setenv("PATH", str(programs), prepend=os.pathsep)
    else:
        for program in filter(None, map(shutil.which, ["sh", "make", "mkdir", "rm"])):
            (programs / Path(program).name).symlink_to(program)
        monkeypatch.setenv("PATH", str(programs))
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    monkeypatch.chdir(tmp_path)
    return tmp_path


def output(*command):
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    return result.stdout


def assert_shows(printed, shown):
    """The lines shown are whole lines of the output, in order. An ellipsis stands for any text."""
    lines = iter(printed.splitlines())
    for row in shown:
        if row.strip("… "):
            pattern = ".*".join(map(re.escape, row.split("…")))
            assert any(re.fullmatch(pattern, line) for line in lines), f"{row}\n\n{printed}"


def run_command(line):
    """In this process, which saves starting one."""
    program, *arguments = shlex.split(line, comments=True)
    assert program == "diagonal-blocks"
    return run(arguments)


@pytest.mark.parametrize("shown", [["b", "a"], ["a", "a"], ["b 1"], ["…c…"]])
def test_output_that_was_not_printed_is_noticed(shown):
    assert_shows("a\nb\nb 12\n", ["a", "…", "b 1…"])
    with pytest.raises(AssertionError):
        assert_shows("a\nb\nb 12\n", shown)


@pytest.mark.parametrize(
    "script",
    [pytest.param(path, marks=[pytest.mark.slow] * (path.stem == "theorems")) for path in EXAMPLES],
    ids=name,
)
def test_example(script, folder):
    assert output(sys.executable, name(script)).strip()


@pytest.mark.parametrize(("page", "blocks"), list(cases("python")))
def test_python_in(page, blocks, folder, capsys):
    names = {"__name__": "__main__"}
    for code in blocks:
        exec(compile(code, name(page), "exec"), names)
        shown = re.search(rf"(?s){re.escape(code)}```\n\n```text\n(.*?)```", text(page))
        assert_shows(capsys.readouterr().out, shown[1].splitlines() if shown else [])


@pytest.mark.parametrize(("page", "blocks"), list(cases("console")))
def test_commands_in(page, blocks, folder, capsys):
    for entry in re.split(r"(?m)^\$ ", "".join(blocks).replace("\\\n", " "))[1:]:
        line, *shown = entry.strip().splitlines()
        assert run_command(line) == 0, line
        assert_shows(capsys.readouterr().out, shown)


@pytest.mark.parametrize(("page", "blocks"), list(cases("sh")))
def test_shell_in(page, blocks, folder):
    """`make` uses this environment, and starts no tests. test_package.py runs `pip install`."""
    shutil.copy(ROOT / "Makefile", folder)
    functions = """
        pip() { test "$1" = install; }
        make() { command make --old-file=.venv/.installed PYTEST_FLAGS=--version "$@"; }
    """
    output("sh", "-ec", functions + "".join(blocks))


def test_the_extras_that_the_pages_install_exist():
    named = {extra for page in PAGES for extra in re.findall(r'install "\.\[(\w+)', text(page))}
    project = tomllib.loads(text(ROOT / "pyproject.toml"))["project"]
    assert {"plot"} <= named <= set(project["optional-dependencies"])


def test_no_command_hides_in_a_block_that_is_not_run():
    for page in PAGES:
        for language, code in FENCE.findall(text(page)):
            assert language in ("python", "console", "sh", "text", "math", "toml", "py"), page
            assert language != "text" or not re.search(r"(?m)^(\$|diagonal-blocks) ", code), page


def long_commands(page):
    return [" ".join(c.replace("\\\n", " ").split()) for c in fenced(page, "sh") if LONG.search(c)]


def test_the_two_pictures_have_one_command_each():
    commands = long_commands(ROOT / "README.md")
    assert len(commands) == 2
    assert {command for page in PAGES for command in long_commands(page)} == set(commands)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("number", "flags", "status", "summary"),
    [(0, "", 0, "20 of 20 points proved"), (1, "--max-points 20", 1, "does not close")],
    ids=["kink", "island"],
)
def test_a_picture_at_order_5(number, flags, status, summary, folder, capsys):
    """No island closes at so low an order, so its search is cut short."""
    command = long_commands(ROOT / "README.md")[number]
    _, _, problem, *_, picture = command.split()
    lowered, count = re.subn(r"(?m)^order = \d+", "order = 5", text(folder / problem))
    assert count == 1
    (folder / problem).write_text(lowered)
    assert run_command(f"{command} {flags}") == status
    assert summary in capsys.readouterr().out
    assert (folder / picture).read_bytes().startswith(b"\x89PNG")


def own_command(path):
    """The first command in the comment at the top of an example."""
    lines = re.sub(r"\\\n#", "", text(path))
    return re.search(r"(?m)^# +(diagonal-blocks .*)", lines)[1]


@pytest.mark.parametrize("path", sorted((ROOT / "examples").rglob("*.toml")), ids=name)
def test_an_example_gets_sdpb_only_if_it_asks_for_it(path):
    """It is a list of spins that may send a problem to an installed SDPB."""
    problem = load_problem(path)
    assert problem.all_spins or problem.d == 1 or "--solver" in own_command(path)


RESULTS = re.findall(r"(?m)^\| `(.*?)` \|.*?\| (.*?) \|", text(ROOT / "docs/results.md"))


@pytest.mark.slow
@pytest.mark.parametrize(("file", "result"), RESULTS)
def test_the_table_of_results(file, result, folder, capsys):
    assert run_command(own_command(folder / "examples" / file) + " --json --jobs 1") == 0
    found = json.loads(capsys.readouterr().out)
    assert found["proved"] and found["solver"] == "builtin"
    if result[0] in "≤≥":
        stated = Decimal(result[2:])
        outwards = ROUND_CEILING if result[0] == "≤" else ROUND_FLOOR
        assert Decimal(found["bound"]).quantize(stated, outwards) == stated
    else:
        assert result == (
            found.get("verdict") or "{allowed} allowed, {excluded} excluded".format(**found)
        )


def test_the_notebook_is_the_tutorial():
    page = ROOT / "docs/tutorial.md"
    notebook = runpy.run_path(str(ROOT / "docs/to_notebook.py"))["notebook"]
    assert text(NOTEBOOK) == notebook(text(page)), "run python docs/to_notebook.py"
    cells = json.loads(text(NOTEBOOK))["cells"]
    code = ["".join(cell["source"]) + "\n" for cell in cells if cell["cell_type"] == "code"]
    assert code == fenced(page, "python")


@pytest.mark.slow
def test_the_notebook_runs_in_a_kernel(folder):
    import nbclient
    import nbformat

    notebook = nbformat.read(NOTEBOOK, as_version=4)
    nbformat.validate(notebook)
    nbclient.execute(notebook, cwd=folder / "examples", timeout=300)
    results = [result for cell in notebook.cells for result in cell.get("outputs", [])]
    printed = "".join(result.get("text", "") for result in results)
    assert_shows(printed, "".join(fenced(ROOT / "docs/tutorial.md", "text")).splitlines())
    assert any("image/png" in result.get("data", {}) for result in results)


def anchors(page):
    """Those that a git host gives to the headings."""
    headings = re.findall(r"(?m)^#+ (.*)", FENCE.sub("", text(page)))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    """Each link within the repository, as (file, anchor)."""
    found = re.findall(r"\]\((?!https?:)([^#)\s]*)#?([^)\s]*)\)", FENCE.sub("", text(page)))
    return [((page.parent / path).resolve() if path else page, anchor) for path, anchor in found]


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_links_lead_somewhere(page):
    for target, anchor in links(page):
        assert target.exists(), target
        assert not anchor or anchor in anchors(target), (target, anchor)


def test_every_page_is_listed():
    lists = [ROOT / "README.md", ROOT / "docs/proofs/index.md", ROOT / "docs/index.md"]
    assert set(PAGES) <= {*lists, *(target for page in lists for target, _ in links(page))}


def public(module):
    names = import_module(f"diagonal_blocks{module}")
    items = {key: getattr(names, key) for key in names.__all__}
    return [pytest.param(item, key, id=key) for key, item in items.items() if callable(item)]


@pytest.mark.parametrize(
    ("item", "key"), [c for m in ("", ".arrays", ".theory", ".bootstrap") for c in public(m)]
)
def test_a_public_name_has_an_example(item, key):
    """pytest runs it as a doctest. That of a function must call it."""
    examples = doctest.DocTestParser().get_examples(item.__doc__ or "")
    assert any(example.want for example in examples)
    assert isinstance(item, type) or any(f"{key}(" in example.source for example in examples)
