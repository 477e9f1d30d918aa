"""The package has the layout that docs/development.md draws."""

import ast
import re
from collections import Counter
from graphlib import TopologicalSorter
from itertools import chain
from pathlib import Path

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "diagonal_blocks"
TREES = {
    path.relative_to(PACKAGE).with_suffix("").parts: ast.parse(path.read_bytes())
    for path in PACKAGE.rglob("*.py")
}
PAGE = (ROOT / "docs/development.md").read_text("utf-8")


def layers(folder):
    """The names in the first column of a folder's table, row by row."""
    table = PAGE.split(f"| in `{folder}/` |")[1].split("\n\n")[0]
    return [re.findall(r"`(\w+)/?`", row) for row in re.findall(r"(?m)^\| (`.*?) \|", table)]


def imports(tree):
    """The modules of the package that a file imports, also inside its functions."""
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("diagonal_blocks"):
            base = tuple(node.module.split(".")[1:])
            for alias in node.names:
                names = (
                    (*base, alias.name),
                    (*base, alias.name, "__init__"),
                    base,
                    (*base, "__init__"),
                )
                yield next(name for name in names if name in TREES)


def test_imports_point_up_the_list():
    rank = {name: place for place, name in enumerate(chain(*layers("diagonal_blocks")))}
    wrong = [
        (module, target)
        for module, tree in TREES.items()
        if module[0] not in ("__init__", "__main__")
        for target in imports(tree)
        if target != ("__init__",) and rank[target[0]] > rank[module[0]]
    ]
    assert wrong == []


def test_imports_inside_bootstrap_point_up_its_list():
    rank = {name: place for place, row in enumerate(layers("bootstrap")) for name in row}
    wrong = [
        (module, target)
        for module, tree in TREES.items()
        if module[0] == "bootstrap" and module[1] != "__init__"
        for target in imports(tree)
        if target[0] == "bootstrap" and rank[target[1]] > rank[module[1]]
    ]
    assert wrong == []


def test_no_class_name_means_two_things_inside_bootstrap():
    nodes = (
        node for module, tree in TREES.items() if module[0] == "bootstrap" for node in tree.body
    )
    names = Counter(node.name for node in nodes if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1 and name[0] != "_"] == []


def test_no_imports_run_in_a_circle():
    graph = {module: set(imports(tree)) - {("__init__",)} for module, tree in TREES.items()}
    assert len(list(TopologicalSorter(graph).static_order())) == len(TREES)


def test_imports_are_absolute_and_checks_are_not_asserts():
    for module, tree in TREES.items():
        for node in ast.walk(tree):
            assert not isinstance(node, ast.Assert) and not getattr(node, "level", 0), module


def test_no_two_files_share_a_name():
    names = Counter(module[-1] for module in TREES if module[0] not in ("cli", "generated"))
    assert [name for name, count in names.items() if count > 1] == ["__init__"]


def test_each_folder_has_its_tests():
    folders = {module[:-1] for module in TREES}
    assert [f for f in folders if not any(ROOT.joinpath("tests", *f).rglob("test_*.py"))] == []
