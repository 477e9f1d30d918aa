"""The checker is the files that docs/proofs/trusted-base.md lists, and cannot reach a solver."""

import json
import re
import subprocess
import sys

from tests.test_layout import PACKAGE, ROOT, TREES, imports

PAGE = (ROOT / "docs/proofs/trusted-base.md").read_text("utf-8")
TABLES = PAGE.split("## Taken for granted")[0]
LISTED = {
    name for row in re.findall(r"(?m)^\| (`.*?) \|", TABLES) for name in re.findall("`(.*?)`", row)
}

# In a process of its own, where no cache hides a call. What runs during an import does not count.
TRACE = """
import json, sys
from diagonal_blocks.bootstrap import certify, load_problem, read_functional

def note(frame, event, _):
    name = frame.f_code.co_filename
    if event == "call" and name not in files:
        while frame.f_back and frame.f_code.co_name != "<module>":
            frame = frame.f_back
        if frame.f_back is None:
            files.add(name)

files, proved = set(), []
for stem in sys.argv[1:]:
    problem = load_problem(stem + ".toml")
    alpha = read_functional(stem + ".json", problem)
    sys.setprofile(note)
    certificate = certify(problem, alpha)
    sys.setprofile(None)
    proved.append(certificate.proved)
print(json.dumps([proved, sorted(files)]))
"""


def reached_from(modules):
    reached, pending = set(modules), list(modules)
    while pending:
        new = set(imports(TREES[pending.pop()])) - reached
        reached |= new
        pending += new
    return reached


def test_no_chain_of_imports_leads_from_a_checker_to_a_solver():
    reached = reached_from([each for each in TREES if {"checker", "box_checker"} & set(each)])
    assert ("enclosure", "quadrant") in reached
    assert [module for module in reached if {"solvers", "searches"} & set(module)] == []


def test_the_checker_imports_only_what_is_listed():
    reached = {
        "/".join(each) + ".py" for each in reached_from([("bootstrap", "checker", "exclusion")])
    }
    assert "enclosure/moments.py" in reached
    assert reached - LISTED == set()


def test_a_proof_runs_only_what_is_listed():
    stems = [ROOT / "examples/theorems" / name for name in ("mixed", "stress-tensor")]
    run = subprocess.run([sys.executable, "-c", TRACE, *stems], capture_output=True, check=True)
    proved, files = json.loads(run.stdout)
    ran = {found[1] for name in files if (found := re.search(r"diagonal_blocks/(.*)", name))}
    assert proved == [True, True] and "arithmetic/square.py" in ran
    assert ran - LISTED == set()


def test_the_list_is_short_and_has_no_kernel():
    assert sum(len((PACKAGE / name).read_bytes().splitlines()) for name in LISTED) <= 5000
    assert [name for name in LISTED if name.startswith(("kernel/", "series/"))] == []


def test_the_other_checkers_add_only_what_is_listed():
    """A region also reads its `Problem`, and so imports the model that validates it."""
    further = set(re.findall("`(.*?)`", PAGE.split("## What other theorems add")[1]))
    added = [each for each in TREES if each[1:2] == ("box_checker",) and each[2] != "__init__"]
    for module in [*added, ("bootstrap", "checker", "cover")]:
        reached = {"/".join(each) + ".py" for each in [module, *imports(TREES[module])]}
        assert reached - LISTED - further <= {"bootstrap/model/problem.py", "formats/functional.py"}
