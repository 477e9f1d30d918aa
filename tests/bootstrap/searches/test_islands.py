"""Islands: the words and files around the tracer, with a stand-in solver and with the real one."""

import json
import math
from fractions import Fraction

import pytest
from flint import fmpq

from diagonal_blocks.bootstrap import Gap, Problem, Solution, certify, island, single, solve
from diagonal_blocks.bootstrap.records import problem_record
from diagonal_blocks.bootstrap.searches import errands
from diagonal_blocks.cli.app import run
from diagonal_blocks.formats.problem_record import write_record
from tests.bootstrap.searches.test_scanning import PROBLEM, TEXT, legend, table
from tests.runs.processes import contents

NAMES = ["delta_phi", "d"]
START = Problem(single(1), d=3, order=1, spins="0")


@pytest.fixture
def region(monkeypatch):
    """Put a shape in the place of the solver. Returns the points that it is asked about."""

    def install(is_allowed):
        asked = []

        class StandIn:
            def hints(self):
                return None

            def keep_blocks_in(self, folder):
                pass

            def start_from(self, hints):
                pass

            def solve(self, problem, directory):
                directory.mkdir()
                write_record(directory / "problem.json", problem_record(problem))
                asked.append([float(problem.parameters[name]) for name in NAMES])
                verdict = "allowed" if is_allowed(*asked[-1]) else "excluded"
                return Solution(verdict, "", directory, proved=True)

        monkeypatch.setattr(errands, "chosen_solver", lambda *_: StandIn())
        return asked

    return install


def ellipse(phi, d):
    return math.hypot((phi - 1) / 0.02, (d - 3 - 5 * (phi - 1)) / 0.01) < 1


def test_a_closed_island(region, tmp_path):
    asked = region(ellipse)
    found = island(START, tmp_path, vary=NAMES, resolution="0.1")
    assert found.closed and len(found.boundary) > 10 and found.start.values["delta_phi"] == 1
    assert {(a.verdict, b.verdict) for a, b in found.boundary} == {("allowed", "excluded")}
    assert "the line between them is not proved" in repr(found) and len(repr(found)) < 600
    header, *rows = table(tmp_path)
    assert header == [*NAMES, "proved", "verdict"]
    assert [[float(x) for x in row[:2]] for row in rows] == sorted(asked)
    figure = found.plot(tmp_path / "island.pdf")
    assert {"allowed, proved", "excluded, proved"} < legend(figure)
    assert figure.axes[0].get_xlim() == pytest.approx((0.975, 1.025), abs=0.004)
    asked.clear()
    assert island(START, tmp_path, vary=NAMES, resolution="0.1") == found and asked == []


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        (NAMES, "the end of the range of delta_phi, 0.75:1.25"),
        ({"delta_phi": ("0.1", 2), "d": None}, "the unitarity bound of an external operator"),
    ],
)
def test_a_strip_says_where_it_is_open(vary, message, region, tmp_path):
    asked = region(lambda phi, d: phi < 1.1 and abs(d - 3) < 0.1)
    found = island(START, tmp_path, vary=vary, resolution="0.1")
    assert not found.closed and found.reason == f"the region does not close: it reaches {message}"
    assert all(outer.verdict == "excluded" for _, outer in found.boundary)
    # As exact decimals: 0.47 is on the bound in d = 2.94, and below it in floating point.
    assert all(Fraction(str(phi)) >= Fraction(str(d)) / 2 - 1 for phi, d in asked)
    assert "not closed" in found.plot().axes[0].get_title()


def test_illegal_values_are_never_solved(region, tmp_path):
    asked = region(lambda phi, d: abs(phi - 1) < 0.1 and d < 1.3)
    found = island(START.replace(d="1.1"), tmp_path, vary=NAMES, resolution="0.2")
    assert "values that the problem cannot take (d " in found.reason and not found.closed
    assert min(d for _, d in asked) >= 1 and all(point.proved for point in found.points)


def test_the_real_solver_up_to_a_limit_on_points(tmp_path):
    problem = PROBLEM.with_parameters(delta_phi="0.53")
    found = island(problem, tmp_path / "one", vary=NAMES, max_points=10)
    assert len(found.points) == 10 and "the limit of 10 points" in found.reason
    inner, outer = found.boundary[0]
    assert solve(problem.with_parameters(**inner.values)).verdict == "allowed"
    assert certify(outer.directory).proved
    island(problem, tmp_path / "two", vary=NAMES, max_points=10, jobs=2)
    assert contents(tmp_path / "one") == contents(tmp_path / "two")


@pytest.mark.slow
def test_the_boundary_of_a_real_region_lies_where_a_gap_bound_does(tmp_path):
    """In d = 2 at the Ising model's 1/8, the bound on the gap is just above 1."""
    problem = Problem(single("0.14"), d=2, order=5, gaps=[Gap("even", 0, 1)])
    vary = {"delta_phi": ("0.1", "0.15"), "d": ("1.999", "2.001")}
    found = island(problem, tmp_path, vary=vary, resolution="0.1", jobs=2)
    assert not found.closed and len(found.boundary) >= 2
    for _, outer in found.boundary:
        assert fmpq(10, 100) < outer.values["delta_phi"] < fmpq(1, 8)


@pytest.fixture
def command(tmp_path):
    (tmp_path / "problem.toml").write_text(TEXT)
    line = ["island", str(tmp_path / "problem.toml"), "-o", str(tmp_path / "out"), "-j1"]
    return lambda flags: run([*line, *flags.split()])


def test_an_excluded_start_is_reported(command, tmp_path, capsys):
    assert command(f"--vary delta_phi --vary d --json --plot {tmp_path / 'out/a.png'}") == 1
    printed = capsys.readouterr()
    assert "the start, delta_phi = 0.52, d = 3, is excluded" in printed.err
    assert json.loads(printed.out)["closed"] is False and (tmp_path / "out/a.png").exists()
    assert table(tmp_path / "out")[1:] == [["0.52", "3", "true", "excluded"]]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--vary d", "two names"),
        ("--vary d --vary d", "d is varied twice"),
        ("--vary d --vary phi", "cannot vary 'phi'"),
        ("--vary d=4:2 --vary delta_phi", "range of d is reversed"),
        ("--vary d=3:3 --vary delta_phi", "range of d is empty"),
        ("--vary d=2:4:5 --vary delta_phi", "range of d must read LOW:HIGH"),
        ("--vary d=1:2 --vary delta_phi", "range of d must hold the start, 3"),
        ("--vary d --vary delta_phi --resolution 0", "resolution is a share"),
        ("--vary d --vary delta_phi --max-points 2001", "max_points"),
    ],
)
def test_bad_input_is_refused_by_name_before_any_work(flags, message, command, tmp_path, capsys):
    assert command(flags) != 0
    assert message in capsys.readouterr().err and not (tmp_path / "out").exists()
