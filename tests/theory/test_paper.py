"""docs/paper.md covers every equation, and what it names exists."""

import ast
import re
from functools import reduce
from pathlib import Path

import diagonal_blocks
from diagonal_blocks import theory

TESTS = Path(__file__).parents[1]
PAGE = (TESTS.parent / "docs/paper.md").read_text(encoding="utf-8")
ROWS = re.findall(r"^\| ([1-4AB]\.[^|]*) \|[^|]*\| ([^|]*) \| ([^|]*) \|$", PAGE, re.MULTILINE)
LAST_EQUATION = {"1": 8, "2": 24, "3": 28, "4": 11, "A": 9, "B": 3}


def named(column):
    return [name for row in ROWS for name in re.findall(r"`([^`]+)`", row[column])]


def test_every_equation_has_one_row():
    found = [
        (section, number)
        for row in ROWS
        for section, first, last in re.findall(r"(\w)\.(\d+)(?:–\w\.(\d+))?", row[0])
        for number in range(int(first), int(last or first) + 1)
    ]
    assert sorted(found) == [(s, n + 1) for s, last in LAST_EQUATION.items() for n in range(last)]
    assert all("`" in functions and "::" in tests for _, functions, tests in ROWS)


def test_the_functions_exist():
    for name in named(1):
        assert callable(reduce(getattr, name.split("."), diagonal_blocks)), name
    listed = {name.split(".")[1] for name in named(1) if name.startswith("theory.")}
    assert listed == set(theory.__all__) - {"SpinTerm"}


def test_the_tests_exist():
    for name in set(named(2)):
        path, function = name.split("::")
        tree = ast.parse((TESTS / path).read_bytes())
        assert function in [getattr(node, "name", None) for node in tree.body], name
