"""Searches over parameters, against single solves of problems that are stated in numbers."""

import json
import re
import shlex
import shutil
import warnings
from pathlib import Path

import pytest
from flint import fmpq

from diagonal_blocks import BlockError, InputError
from diagonal_blocks.bootstrap import (
    Gap,
    Operator,
    Problem,
    Scan,
    bisect,
    certify,
    island,
    load_problem,
    o_n,
    scan,
    single,
    solve,
    z2_mixed,
)
from diagonal_blocks.bootstrap.searches.ranges import read_axes
from diagonal_blocks.bootstrap.searches.reading import read_run
from diagonal_blocks.bootstrap.solvers.driver import Driver
from diagonal_blocks.cli.app import run
from tests.bootstrap.searches.test_scanning import TEXT, table

CASES = Path(__file__).parents[1] / "cases"
EXAMPLES = Path(__file__).parents[3] / "examples"
SCALARS = {"sector": "even", "spin": 0}
NAMED = Problem(single("0.52"), d=3, order=3, gaps=[Gap("even", 0, "G")], parameters={"G": "1.5"})
NO_BOUND = Problem(single(5), d=4, order=3)


def verdict(gap="1.5", phi="0.52", order=3):
    return solve(Problem(single(phi), d=3, order=order, gaps=[Gap("even", 0, gap)])).verdict


@pytest.mark.parametrize(
    ("name", "between", "width", "key"),
    [("g", (1, 2), "0.3", "gap"), ("delta_phi", ("0.6", "0.51"), "0.05", "phi")],
)
def test_a_bisection_runs_in_either_direction(name, between, width, key, tmp_path):
    found = bisect(NAMED, tmp_path, vary=name, between=between, width=width)
    assert verdict(**{key: found.allowed}) == "allowed"
    assert verdict(**{key: found.excluded}) == "excluded"
    assert float(abs(found.allowed - found.excluded)) <= float(width) and found.proved
    assert "nothing is claimed about its other values" in repr(found)
    assert "largest" not in repr(found) and read_run(tmp_path) == found


@pytest.mark.slow
def test_a_bisection_on_the_order_takes_whole_steps(tmp_path):
    found = bisect(NAMED, tmp_path, vary="order", between=(1, 4), width="0.01")
    assert found.excluded == found.allowed + 1
    orders = found.allowed, found.excluded
    assert [verdict(order=order) for order in orders] == ["allowed", "excluded"]


@pytest.mark.slow
def test_ends_in_the_wrong_order_give_no_result(tmp_path):
    with pytest.raises(BlockError, match="the first end must be an allowed value"):
        bisect(NAMED, tmp_path, vary="g", between=(2, 1), width="0.6")


def test_a_scan_bisects_where_the_stated_value_would_be_illegal(tmp_path):
    problem = NAMED.with_parameters(g="0.6", delta_phi="d/2 - 1 + 0.1")
    found = scan(problem, tmp_path, vary={"D": "4,0.5"}, bisect="g", between=(0, 5), width=1)
    illegal, point = found.points
    assert (illegal.verdict, point.verdict) == ("invalid", "bisected")
    assert point.reason.startswith("the lower end 0 was raised to 1,") and point.reason in repr(
        found
    )
    there = Problem(single("1.1"), d=4, order=3)
    for end in "allowed", "excluded":
        assert solve(there.with_gap("even", 0, getattr(point, end))).verdict == end
    assert table(tmp_path)[:2] == [
        ["d", "proved", "allowed", "excluded", "verdict"],
        ["0.5", "false", "", "", "invalid"],
    ]
    assert read_run(tmp_path) == found and certify(tmp_path).proved


def test_a_point_that_the_problem_cannot_take_is_marked(tmp_path):
    problem = NAMED.with_parameters(g="1/(delta_phi - 0.4)/5")
    found = scan(problem, tmp_path, vary={"delta_phi": [-1, "0.4", "0.52", 1]})
    assert [row[2] for row in table(tmp_path)[1:]] == ["invalid", "invalid", "excluded", "invalid"]
    causes = "must be positive", "divides by zero", "functional", "below the unitarity bound"
    assert all(cause in point.reason for cause, point in zip(causes, found.points, strict=True))
    assert verdict("5/3") == "excluded"


@pytest.mark.parametrize(
    ("problem", "what", "between", "least"),
    [
        (NAMED.replace(gaps=[]), SCALARS, (0, 2), "0.5"),
        (NAMED.with_gap("even", 0, "2*g - 1"), {"vary": "g"}, (-3, 2), "0.75"),
        (NAMED.with_parameters(g=3), {"vary": "delta_phi"}, (1, 0), "0.5"),
        (
            NAMED.replace(gaps=[Gap("even", 0, 3)], operators=[Operator("even", 0, ["g", 2])]),
            {"vary": "g"},
            (0, 2),
            "0.5",
        ),
    ],
)
def test_a_lower_end_is_raised_to_unitarity(problem, what, between, least, tmp_path):
    found = bisect(problem, tmp_path, **what, between=between, width=99)
    assert f"raised to {least}," in found.note and found.note in repr(found)
    assert float(min(found.allowed, found.excluded)) == float(least)


def test_values_are_listed_and_a_list_of_three_is_still_a_range():
    problem = Problem(o_n(3, "0.52"), d=3, order=3)
    with pytest.warns(UserWarning, match='low, high and count.*write "2,3,4"'):
        assert read_axes(problem, {"n": [2, 3, 4]})["n"] == [2, fmpq(7, 3), fmpq(8, 3), 3]
    with warnings.catch_warnings(action="error"):
        assert len(read_axes(problem, {"n": (2, 3, 4)})["n"]) == 4
        for values in "4, 2,3", {2, 3, 4}, range(2, 5), [2, 3, 4, "4.0"]:
            assert read_axes(problem, {"N": values}) == {"n": [2, 3, 4]}


@pytest.mark.parametrize(
    ("call", "arguments", "message"),
    [
        (scan, {"vary": {"g": "1,2", "G": "1,2"}}, "G is varied twice"),
        (scan, {"vary": {"g": "1,,2"}}, "a value of G"),
        (scan, {"vary": {"g": []}}, "is empty"),
        (scan, {"vary": {"order": "2.5,0"}}, "at order = 0"),
        (scan, {"vary": {"g": "1,2"}, "bisect": "g", "between": (1, 2), "width": 1}, "both"),
        (scan, {"vary": {"d": "2,3"}, "bisect": "g"}, "also needs between and width"),
        (bisect, {"vary": "g", **SCALARS, "between": (1, 2), "width": 1}, "one thing"),
        (bisect, {"between": (1, 2), "width": 1}, "one thing"),
        (bisect, {"vary": "h", "between": (1, 2), "width": 1}, "cannot vary 'h'"),
        (bisect, {"vary": "g", "between": (1, 1), "width": 1}, "two different ends"),
        (bisect, {"vary": "order", "between": ("1.5", 5), "width": 1}, "whole number"),
        (island, {"vary": ["g", "order"]}, "whole values only"),
        (island, {"vary": ["g", "x"]}, "x starts at 0"),
    ],
)
def test_bad_input_is_refused_before_any_work(call, arguments, message, tmp_path):
    with pytest.raises(InputError, match=message):
        call(NAMED.replace(parameters={"G": 1, "x": 0}), tmp_path / "out", **arguments)
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("order", [3, pytest.param(7, marks=pytest.mark.slow)])
def test_on_a_line_a_scan_bisects_the_same_parities_as_bisect(order, tmp_path):
    problem = load_problem(CASES / "scan-on-a-line.toml").replace(order=order)
    options = {"sector": "odd", "between": ("0.5", 12), "width": 1}
    alone = bisect(problem, tmp_path / "one", **options)
    (point,) = scan(problem, tmp_path / "scan", vary={"delta_sigma": "0.3"}, **options).points
    assert (point.allowed, point.excluded) == (alone.allowed, alone.excluded)
    (end,) = point.directory.glob(alone.directory.name)
    stated = load_problem(end / "problem.json")
    assert stated.threshold("odd", 0) == stated.threshold("odd", 1) == point.excluded
    assert read_run(tmp_path / "one")._bisected == ("odd", None)


@pytest.mark.parametrize(
    ("problem", "what"),
    [
        (NO_BOUND, SCALARS),
        (NO_BOUND.replace(gaps=NAMED.gaps, parameters={"g": 2}), {"vary": "g"}),
        pytest.param(load_problem(CASES / "no-bound.toml"), SCALARS, marks=pytest.mark.slow),
    ],
)
def test_no_bound_is_said_with_its_proof(problem, what, tmp_path):
    with pytest.raises(BlockError, match="no bound at this order") as caught:
        bisect(problem, tmp_path, **what, between=(2, 9), width=4)
    assert "higher" not in str(caught.value) and "no bound" in certify(tmp_path).statement
    solution = certify(tmp_path / "no-continuum-9")
    assert solution.proved and all(each.spin > 0 for each in solution.operators)


def test_no_bound_is_not_said_without_a_proof(tmp_path, monkeypatch):
    options = {"between": (2, 3), "width": 1}
    # This parameter moves more than a gap.
    both = Problem(single("g + 3"), d=4, order=3, gaps=NAMED.gaps, parameters={"g": 2})
    with pytest.raises(BlockError, match="g = 3 is still allowed"):
        bisect(both, tmp_path / "both", vary="g", **options)
    with pytest.raises(BlockError, match="end higher, since 4 seems to be excluded"):
        bisect(NAMED, tmp_path / "bounded", **SCALARS, between=(1, "1.1"), width=1)
    monkeypatch.setattr(Driver, "solve_without", lambda *_: False)
    with pytest.raises(BlockError, match="not known whether there is a bound") as caught:
        bisect(NO_BOUND, tmp_path / "unproved", **SCALARS, **options)
    assert "higher" not in str(caught.value)


@pytest.mark.slow
def test_a_scan_marks_a_point_without_a_bound(tmp_path):
    options = {"vary": {"delta_phi": "1.1,5"}, **SCALARS, "between": (2, 9), "width": 9}
    found = scan(NO_BOUND, tmp_path, **options)
    assert table(tmp_path)[1:] == [
        ["1.1", "true", "2", "9", "bisected"],
        ["5", "true", "inf", "inf", "unbounded"],
    ]
    assert scan(NO_BOUND, tmp_path, **options) == found and certify(tmp_path).proved


@pytest.mark.parametrize(
    "line",
    [
        "bisect --sector even --spin 0 --between 1 2 --width 1",
        "bisect --sector even --spin 0 --between 2 3 --width 1",
        "scan --vary d=3",
        "island --vary d --vary delta_phi",
    ],
)
def test_a_verdict_on_a_list_of_spins_says_so(line, tmp_path, capsys):
    (tmp_path / "problem.toml").write_text(TEXT)
    line = [*line.split(), str(tmp_path / "problem.toml"), "-o", str(tmp_path / "out"), "-j1"]
    line += ["--solver=builtin"] * (line[0] != "island")
    for flags in [], ["--json"]:
        run(line + flags)
        printed = [text for text in capsys.readouterr() if text]
        assert printed and all("only the spins 0-6" in text for text in printed)
    assert "spins" not in repr(scan(NAMED, tmp_path / "all", vary={"d": "3"}))


def test_a_summary_names_what_is_admitted_besides():
    mixed = Problem(z2_mixed("0.52", "1.4", isolate_externals=True), d=3, order=3)
    with warnings.catch_warnings(action="ignore"):
        normalized = NAMED.replace(normalization=Operator("even", 0, "1.3"))
    for problem, words in (mixed, "several copies"), (normalized, "normalization"):
        assert words in repr(Scan((), (), Path(), "builtin", problem))
        assert words not in repr(Scan((), (), Path(), "builtin", NAMED))


def commanded(name):
    text = (EXAMPLES / f"{name}.toml").read_text()
    line = re.search(r"diagonal-blocks (.*)", text.replace("\\\n#", ""))[1]
    return text, shlex.split(line)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "verdicts"),
    [
        ("isolated-scalar", {"allowed", "excluded"}),
        ("charge-against-gap", {"optimal"}),
        ("ising-line", {"bisected"}),
        ("several-n", {"bisected", "unbounded"}),
        ("several-orders", {"bisected"}),
        ("lower-end", {"bisected"}),
    ],
)
def test_an_example_at_a_low_order(name, verdicts, tmp_path, monkeypatch, capsys):
    text, line = commanded(name)
    monkeypatch.chdir(tmp_path)
    shutil.copytree(EXAMPLES, "examples")
    Path(line[1]).write_text(text.replace("order = 11", "order = 5"))
    assert run([word.replace("3:11:5", "3,5") for word in line] + ["-j1"]) == 0
    assert "--plot" not in line or Path(line[-1]).read_bytes().startswith(b"\x89PNG")
    capsys.readouterr()
    assert run(["certify", line[line.index("-o") + 1], "--json", "-j1"]) == 0
    assert {point["verdict"] for point in json.loads(capsys.readouterr().out)["points"]} == verdicts
