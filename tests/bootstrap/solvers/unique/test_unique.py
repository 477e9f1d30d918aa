"""Unique external operators, against plain problems that fix the ratio of their coefficients."""

import json
import math
import re
import shutil
from pathlib import Path

import pytest

from diagonal_blocks import BlockError, InputError
from diagonal_blocks.bootstrap import (
    Gap,
    Operator,
    Problem,
    bisect,
    certify,
    from_group,
    load_problem,
    scan,
    single,
    solve,
    write_pmp,
    z2_mixed,
)
from diagonal_blocks.bootstrap.solvers.unique import tiling
from diagonal_blocks.cli.app import run

ROOT = Path(__file__).parents[4]
GAPS = [Gap("even", 0, 3), Gap("odd", 0, 3)]
ISING = "0.5181489", "1.412625"
PUBLISHED = 1.0518537, 1.532435  # arXiv:1603.04436


def mixed(point=("0.52", "1.405"), order=7, flag="unique_externals", **more):
    return Problem(z2_mixed(*point, **{flag: True}), d=3, order=order, gaps=GAPS, **more)


def with_ratios(point, ope, order=7):
    listed = [Operator("even", 0, "delta_epsilon", ope=ope)]
    return mixed(point, order, "isolate_externals", operators=listed)


@pytest.fixture(scope="module")
def excluded(tmp_path_factory):
    return solve(mixed(), tmp_path_factory.mktemp("cover"))


@pytest.fixture
def copy(excluded, tmp_path):
    return Path(shutil.copytree(excluded.directory, tmp_path / "copy"))


def test_what_copies_allow_a_unique_operator_does_not(excluded):
    assert solve(mixed(flag="isolate_externals")).verdict == "allowed"
    assert (excluded.verdict, excluded.proved) == ("excluded", True)
    assert "each direction of the 2 free OPE coefficients" in excluded.reason


def test_certify_states_the_assumption_and_reads_its_own_json(excluded, tmp_path):
    found = certify(excluded.directory)
    assert found.proved and "is the only primary of its sector" in found.as_json()["statement"]
    (path := tmp_path / "saved.json").write_text(json.dumps(found.as_json()))
    assert certify(path).as_json() == found.as_json()


@pytest.mark.slow
def test_at_each_fixed_ratio_the_plain_checker_accepts_some_functional(excluded):
    functionals = json.loads((excluded.directory / "functional.json").read_text())["functionals"]
    for angle in 0.3, 0.9, 0.97, 1.05, 1.5, 2.5:
        ope = [f"{math.cos(angle):.3f}", f"{math.sin(angle):.3f}"]
        assert any(certify(with_ratios(("0.52", "1.405"), ope), x).proved for x in functionals)


@pytest.mark.parametrize("number", [0, -1])
@pytest.mark.parametrize("replaced", [False, True])
def test_without_one_functional_the_cover_fails(copy, number, replaced, capsys):
    record = json.loads((path := copy / "functional.json").read_text())
    listed = record["functionals"]
    listed.pop(number)
    if replaced:
        listed.insert(number % (len(listed) + 1), listed[0])
    path.write_text(json.dumps(record))
    assert run(["certify", str(copy), "--jobs", "1"]) == 1
    assert "not shown near mu" in capsys.readouterr().out


def test_a_functional_of_a_cover_has_to_hold_on_the_rest(copy):
    record = json.loads((path := copy / "problem.json").read_text())
    record["gaps"][0]["delta"] = "2"
    path.write_text(json.dumps(record))
    assert "continuum" in {each.role for each in certify(copy).failures}


def test_running_out_of_cells_is_no_boundary(monkeypatch):
    monkeypatch.setattr(tiling, "MAX_CELLS", 0)
    found = solve(mixed())
    assert found.verdict == "undecided" and "limit of" in found.reason
    assert "boundary" not in found.reason and not found._boundary


def test_a_cover_says_nothing_about_copies(excluded):
    with pytest.raises(InputError, match="only a problem with unique_externals"):
        certify(mixed(flag="isolate_externals"), excluded.directory / "functional.json")


def test_an_allowed_solution_gives_its_one_direction(tmp_path):
    found = solve(mixed(ISING, 5), tmp_path)
    ope = re.findall(r"lambda_\w+_epsilon = (-?[\d.]*\d)", found.reason)
    assert (found.verdict, found.proved, len(ope)) == ("allowed", True, 2)
    assert solve(with_ratios(ISING, ope, 5)).verdict == "allowed"
    assert "each external operator occurs once" in certify(tmp_path).statement


def test_a_solution_with_copies_is_not_accepted(tmp_path):
    solve(mixed(flag="isolate_externals"), tmp_path)
    record = json.loads((path := tmp_path / "problem.json").read_text())
    record["system"]["unique_externals"], record["version"] = True, 3
    path.write_text(json.dumps(record))
    found = certify(tmp_path, allowed=True)
    assert not found.proved and "listed once" in found.statement


@pytest.mark.slow
@pytest.mark.parametrize("place", [0, 1])
def test_the_bounds_hold_the_published_coefficients(place, tmp_path):
    objective = Operator("even", 0, "delta_epsilon", ope=[1 - place, place])
    found = [
        solve(mixed(ISING, objective=objective, direction=side), tmp_path / side, accuracy="1e-3")
        for side in ("lower", "upper")
    ]
    assert all(each.proved and certify(each.directory).proved for each in found)
    low, high = (math.sqrt(each.bound) for each in found)
    assert 0.9 * PUBLISHED[place] < low < PUBLISHED[place] < high < 1.1 * PUBLISHED[place]
    record = json.loads((path := tmp_path / "upper/functional.json").read_text())
    path.write_text(json.dumps(record | {"level": f"{PUBLISHED[place] ** 2:.6f}"}))
    assert not certify(*map(tmp_path.joinpath, ["upper/problem.json", path])).proved


@pytest.mark.slow
def test_the_searches_take_it(tmp_path):
    table = scan(mixed(), tmp_path / "scan", vary={"delta_epsilon": "1.405,1.425"})
    assert [each.verdict for each in table.points] == ["excluded", "allowed"]
    edge = bisect(
        mixed(), tmp_path / "edge", vary="delta_epsilon", between=("1.425", "1.405"), width="0.01"
    )
    assert edge.proved and all(certify(tmp_path / name).proved for name in ("scan", "edge"))


def test_a_group_s_system_takes_it():
    system = from_group("Z(2)", unique_externals=True, a=(1, ISING[0]), b=(0, ISING[1]))
    gaps = [Gap(sector.name, 0, 3) for sector in system.sectors]
    assert "occurs once" in solve(Problem(system, d=3, order=3, gaps=gaps)).reason


def test_what_is_refused(tmp_path):
    with pytest.raises(InputError, match="unique_externals is for z2-mixed"):
        single(1, unique_externals=True)
    with pytest.raises(InputError, match="picks one of its coefficients"):
        mixed(objective=Operator("even", 0, "delta_epsilon", ope=[1, 2]))
    with pytest.raises(BlockError, match="unique_externals"):
        write_pmp(mixed(spins="0-4"), tmp_path / "input.json")
    with pytest.warns(UserWarning, match="no gap separates the unique"):
        mixed().replace(gaps=GAPS[:1])


def test_a_file_states_it():
    assert load_problem(ROOT / "examples/unique.toml").system.unique_externals


@pytest.mark.slow
def test_a_coefficient_without_a_bound_ends_the_search():
    """At order 5 lambda_eee may be as large as one likes, so no form is positive along it."""
    point = "0.53", "1.38"
    assert solve(mixed(point, 5, "isolate_externals")).verdict == "allowed"
    found = solve(mixed(point, 5))
    assert found.verdict == "undecided" and "has no bound at this order" in found.reason


@pytest.mark.slow
def test_a_stored_cover_of_four_coefficients():
    """O(2) with phi, s and t, at a point that copies allow."""
    found = certify(Path(__file__).with_name("four"))
    assert found.proved and len(found.as_json()["functionals"]) == 43
    dimensions = {x: found.problem.parameters[f"delta_{x}"] for x in ("phi", "s", "t")}
    fields = zip(dimensions.items(), ("vector", "singlet", "traceless"), strict=True)
    copies = from_group("O(2)", isolate_externals=True, **{x: (r, at) for (x, at), r in fields})
    assert solve(found.problem.replace(system=copies)).verdict == "allowed"
