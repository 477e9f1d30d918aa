"""Folders of the second release are rechecked, and resumed without solving anything again."""

from decimal import Decimal

import pytest

from diagonal_blocks.bootstrap import certify
from tests.released.second import cases, surface
from tests.released.second.stored import ANSWERS, listed


def runs(names):
    return [pytest.param(name, marks=[pytest.mark.solver] * ("sdpb" in name)) for name in names]


def solver_files(folder, name):
    """Whatever a solver writes anew when it runs."""
    names = ["pmp.out"] if "sdpb" in name else ["functional.json", "allowed.json"]
    return [path for each in names for path in folder.rglob(each)]


def assert_answer(found, old, accuracy="1e-20"):
    """A checker may round a bound in another way, and may now claim less for SDPB's optimum."""
    if "points" in old:
        for point, answer in zip(found.points, old["points"], strict=True):
            assert_answer(point, answer, accuracy)
        return
    inexact = [key for key in ("bound", "attained") if old.get(key)]
    for key in inexact:
        assert abs(getattr(found, key) / Decimal(old[key]) - 1) < Decimal(accuracy)
    if old.get("verdict") == "optimal" and old["attained"] is None:
        inexact += ["proved", "verdict"]
    exact = {key: value for key, value in old.items() if key not in inexact}
    assert surface.shown(found, exact) == exact


@pytest.mark.parametrize("name", runs(cases.RUNS))
def test_a_finished_run_gives_its_answer_and_solves_nothing(name, unpack):
    folder = unpack(f"finished/{name}")
    written = solver_files(folder, name)
    assert_answer(cases.RUNS[name](folder), ANSWERS[name])
    assert written and not any(path.stat().st_mtime for path in written)
    # Another tracer may choose other points.
    assert name == "island" or solver_files(folder, name) == written


@pytest.mark.parametrize("name", runs(listed("cut")))
def test_an_interrupted_run_is_finished_and_keeps_what_it_had(name, unpack):
    folder = unpack(f"cut/{name}")
    written = [] if name.startswith("solve") else solver_files(folder, name)
    assert_answer(cases.RUNS[name](folder), ANSWERS[name], "1e-9")
    assert not any(path.stat().st_mtime for path in written)
    if name == "solve-listed-bound-sdpb":
        assert (folder / "sdpb.log").read_text().count("Loading checkpoint") == 1


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", [name for name in cases.RUNS if not name.endswith(("allowed-sdpb", "-isolated"))]
)
def test_each_stored_proof_is_rechecked(name, unpack):
    folder = unpack(f"finished/{name}")
    solutions, functionals = folder.rglob("allowed.json"), folder.rglob("functional.json")
    checks = [certify(path.parent, allowed=True) for path in solutions]
    # For "allowed", SDPB leaves its last iterate.
    checks += [certify(path.parent) for path in functionals if '"allowed"' not in path.read_text()]
    assert checks and all(check.proved for check in checks)
