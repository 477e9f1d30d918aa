"""Scans, against single solves and bisections of the same points."""

import csv
import json
import pickle
import signal
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal

import pytest
from flint import fmpq

from diagonal_blocks import BlockError, InputError, LimitError
from diagonal_blocks.bootstrap import Gap, Problem, certify, load_problem, scan, single, solve
from diagonal_blocks.bootstrap.searches import errands, points
from diagonal_blocks.bootstrap.solvers.driver import Driver
from diagonal_blocks.cli.app import run
from tests.runs import commands, loopback
from tests.runs.processes import contents, linux_only, started

TEXT = """
d = 3
order = 3
spins = "0-6"
system = { kind = "single", delta_phi = 0.52 }
gap = [{ sector = "even", spin = 0, delta = 1.5 }]
"""
PROBLEM = Problem(single("0.52"), d=3, order=3, spins="0-6", gaps=[Gap("even", 0, "1.5")])
VARY = {"delta_phi": ("0.51", "0.57", 4)}
BISECT = {"sector": "even", "spin": 0, "between": (1, "1.6"), "width": "0.01"}


def builtin(folder, vary=VARY, problem=PROBLEM, **options):
    return scan(problem, folder, vary=vary, solver="builtin", **options)


def table(folder):
    with (folder / "scan.csv").open() as stream:
        return list(csv.reader(stream))


def legend(figure):
    return {text.get_text() for text in figure.legends[0].get_texts()}


@pytest.fixture
def command(tmp_path):
    (tmp_path / "problem.toml").write_text(TEXT)
    return lambda folder, *flags: [
        "scan",
        str(tmp_path / "problem.toml"),
        "-o",
        str(folder),
        *flags,
    ]


@pytest.fixture
def solved(monkeypatch):
    """The problems that reach the solver."""
    seen, original = [], Driver.solve

    def solve(self, problem, directory):
        seen.append(problem.parameters["delta_phi"])
        return original(self, problem, directory)

    monkeypatch.setattr(Driver, "solve", solve)
    return seen


def test_a_grid_has_the_verdicts_of_single_solves_in_a_fixed_order(tmp_path):
    found = builtin(tmp_path, {"delta_phi": "0.51:0.57:2", "d": ("2.9", 3, 2)})
    places = [(phi, d) for phi in ("0.51", "0.57") for d in ("2.9", "3")]
    verdicts = [solve(PROBLEM.with_parameters(delta_phi=phi, d=d)).verdict for phi, d in places]
    assert set(verdicts) == {"allowed", "excluded"}
    rows = [[*place, "true", verdict] for place, verdict in zip(places, verdicts, strict=True)]
    assert table(tmp_path) == [["delta_phi", "d", "proved", "verdict"], *rows]
    for point in found.points:
        assert load_problem(point.directory / "problem.json").parameters == point.values
        flags = ["--allowed"] * (point.verdict == "allowed")
        assert run(["certify", str(point.directory), "--jobs", "1", *flags]) == 0
    assert pickle.loads(pickle.dumps(found)) == found
    assert repr(found).startswith("4 of 4 points proved") and "4 of 4" in found._repr_html_()
    figure = found.plot(tmp_path / "plot.svg")
    assert legend(figure) > {"allowed, proved", "excluded, proved"}
    assert (figure.axes[0].get_xlabel(), figure.axes[0].get_ylabel()) == (r"$\Delta_\phi$", "$d$")


def test_bisections_go_on_past_a_point_that_fails(tmp_path):
    found = builtin(tmp_path, {"delta_phi": ("0.51", "0.71", 3)} | {"d": (3, 3, 1)}, **BISECT)
    first, second, _ = found.points
    assert table(tmp_path)[0] == ["delta_phi", "d", "proved", "allowed", "excluded"]
    assert table(tmp_path)[2] == ["0.61", "3", "false", "", ""]
    assert "1.6 is still allowed" in second.reason and second.reason in repr(found)
    assert first.proved and not found.proved and first.excluded - first.allowed <= fmpq(1, 100)
    for end in "allowed", "excluded":
        problem = PROBLEM.with_parameters(delta_phi="0.51").with_gap("even", 0, getattr(first, end))
        assert solve(problem).verdict == end
    assert {"undecided", "bound, proved"} < legend(found.plot())
    assert builtin(tmp_path, {"delta_phi": "0.51:0.51:1", "d": "3:3:1"}, **BISECT).points == (
        first,
    )


def test_an_objective_has_a_column_for_its_bound(tmp_path):
    problem = Problem(single("0.52"), d=3, order=3, spins="0-6", objective="central-charge")
    found = builtin(tmp_path, {"delta_phi": "0.52:0.53:2"}, problem, accuracy="1e-4")
    header, row, _ = table(tmp_path)
    assert header == ["delta_phi", "proved", "verdict", "bound"] and row[2] == "optimal"
    assert float(row[3]) == pytest.approx(float(solve(problem, accuracy="1e-4").bound), rel=2e-4)
    assert certify(found.points[0].directory).bound == Decimal(row[3])
    assert "C_T" in found.plot().axes[0].get_ylabel()
    assert builtin(tmp_path, {"delta_phi": "0.52:0.53:2"}, problem, accuracy="1e-4") == found


def test_a_fault_of_the_solver_marks_one_point_which_is_tried_again(tmp_path, monkeypatch, solved):
    counted = Driver.solve

    def faulty(self, problem, directory):
        if problem.parameters["delta_phi"] == fmpq(53, 100):
            raise ZeroDivisionError("by design")
        return counted(self, problem, directory)

    monkeypatch.setattr(Driver, "solve", faulty)
    found = builtin(tmp_path)
    assert [point.proved for point in found.points] == [True, False, True, True]
    assert table(tmp_path)[2] == ["0.53", "false", "undecided"]
    assert "ZeroDivisionError: by design" in repr(found) and "undecided" in legend(found.plot())
    monkeypatch.setattr(Driver, "solve", counted)
    solved.clear()
    assert builtin(tmp_path).proved and solved == [fmpq(53, 100)]


def test_only_new_and_damaged_points_are_solved_again(tmp_path, solved):
    first, last = builtin(tmp_path, {"delta_phi": "0.51:0.57:2"}).points
    solved.clear()
    (first.directory / "functional.json").write_text("{}")
    found = builtin(tmp_path, {"delta_phi": "0.51:0.57:3"})
    assert sorted(solved) == [fmpq(51, 100), fmpq(54, 100)] and found.points[2] == last
    assert certify(first.directory).proved
    with pytest.raises(InputError, match="order is 3 there and 5 here"):
        builtin(tmp_path, problem=PROBLEM.replace(order=5))


def test_points_start_from_a_neighbour_that_the_grid_fixes(tmp_path, monkeypatch):
    seen = []

    def work(errand):
        seen.append((int(errand.values["delta_phi"]), errand.hints))
        return points.Point(errand.values, tmp_path), seen[-1][0]

    monkeypatch.setattr(errands, "work", work)
    builtin(tmp_path, {"delta_phi": (1, 7, 7)})
    assert seen == [(3, None), (7, None), (1, 3), (2, 3), (4, 3), (5, 3), (6, 7)]


def test_a_value_without_a_decimal_is_exact_in_its_problem(tmp_path):
    point = builtin(tmp_path, {"delta_phi": "2/3:2/3:1"}).points[0]
    assert table(tmp_path)[1][0] == "0.66666666666666666667"
    assert load_problem(point.directory / "problem.json").parameters["delta_phi"] == fmpq(2, 3)


@linux_only
def test_jobs_change_no_byte_and_a_kill_loses_no_point(command, tmp_path, solved):
    def line(name, jobs):
        return command(tmp_path / name, "--vary=delta_phi=0.51:0.57:4", "--solver=builtin", jobs)

    assert run(line("one", "-j1")) == run(line("two", "-j2")) == 0
    assert contents(tmp_path / "one") == contents(tmp_path / "two")
    folder = tmp_path / "killed"
    status = commands.run_until(
        3, commands.kill, line("killed", "-j1"), folder / "delta_phi=0.53", events="os.rename"
    )
    assert status == -signal.SIGKILL
    assert [row[0] for row in table(folder)] == ["delta_phi", "0.51", "0.55"]
    solved.clear()
    assert run(line("killed", "-j1")) == 0
    assert solved == [fmpq(53, 100), fmpq(57, 100)] and table(folder) == table(tmp_path / "one")


@linux_only
@pytest.mark.slow
@pytest.mark.parametrize("step", range(1, 9))
def test_two_jobs_killed_at_each_write_of_the_table(step, command, tmp_path):
    def line(name):
        flags = "--vary delta_phi=0.51:0.57:7 --sector even --spin 0 --between 1 2 --width 0.1"
        return command(tmp_path / name, *flags.split(), "--solver=builtin", "-j2")

    folder = tmp_path / "out"
    status = commands.run_until(step, commands.kill, line("out"), folder / ".scan.csv", "os.rename")
    assert status == -signal.SIGKILL
    kept = {path: path.stat().st_mtime_ns for path in folder.glob("*/point.json")}
    assert len(kept) >= step - 1
    assert run(line("out")) == run(line("undisturbed")) == 0
    assert table(folder) == table(tmp_path / "undisturbed")
    assert {path: path.stat().st_mtime_ns for path in kept} == kept


@linux_only
@pytest.mark.slow
def test_a_cluster_changes_no_byte(command, tmp_path):
    pytest.importorskip("distributed")
    flags = ["--vary=delta_phi=0.51:0.57:4", "--solver=builtin"]
    assert run(command(tmp_path / "local", *flags)) == 0
    with loopback.cluster(2, tmp_path) as cluster:
        line = command("far", *flags, "--scheduler", cluster.address)
        with started([*loopback.LAUNCH, "client", *line], cwd=tmp_path) as client:
            assert client.communicate(timeout=200)[1] == "" and client.returncode == 0
    assert contents(tmp_path / "far") == contents(tmp_path / "local")


def test_a_worker_that_cannot_see_the_folder_stops_the_scan(tmp_path):
    class Elsewhere(ThreadPoolExecutor):
        def submit(self, *arguments):
            (tmp_path / "run.json").unlink(missing_ok=True)
            return super().submit(*arguments)

    with Elsewhere(1) as executor, pytest.raises(BlockError, match="all nodes share"):
        builtin(tmp_path, executor=executor)


@pytest.mark.solver
def test_sdpb_takes_its_flags_and_proves_only_exclusions(command, tmp_path, capsys):
    flags = [
        "--vary",
        "delta_phi=0.51:0.57:2",
        "--sdpb-option",
        "maxIterations=321",
        "--json",
        "-j2",
    ]
    plot = tmp_path / "out" / "plot.png"
    assert run(command(tmp_path / "out", *flags, "--plot", str(plot))) == 0
    assert json.loads(capsys.readouterr().out)["solver"] == "sdpb" and plot.exists()
    assert table(tmp_path / "out")[1:] == [
        ["0.51", "true", "excluded"],
        ["0.57", "false", "allowed"],
    ]
    assert "321" in (tmp_path / "out/delta_phi=0.51/sdpb.log").read_text()


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--vary delta_phi=0.6:0.5:3", "range of delta_phi is reversed"),
        ("--vary delta_phi=0.6:0.6:3", "range of delta_phi is empty"),
        ("--vary delta_phi=0.5:0.6:0", "values of delta_phi must be at least 1"),
        ("--vary delta_phi=0.5:0.6:1", "range of delta_phi includes both ends"),
        ("--vary delta_phi=0.5:0.6:2.5", "values of delta_phi must be a whole number"),
        ("--vary delta_phi=0.5:0.6:1e9", "values of delta_phi"),
        ("--vary delta_phi=0.5:0.6:101 --vary d=2:3:100", "delta_phi and d give 10100 points"),
        ("--vary delta_phi=0.5:0.6", "range of delta_phi must read LOW:HIGH:COUNT"),
        ("--vary delta_phi", "range of delta_phi must read LOW:HIGH:COUNT"),
        ("--vary delta_phi=0,5:0.6:2", "an end of delta_phi: '0,5' has a decimal comma"),
        ("--vary delta_phi=1e-40:0.6:2", "limit of 30 digits"),
        ("--vary delta_fi=0.5:0.6:2", "cannot vary 'delta_fi': this problem has d, delta_phi"),
        ("--vary d=2:3:2 --vary d=2:3:3", "d is varied twice"),
        ("--vary delta_phi=-1:0:3", "at delta_phi = -1: delta_phi must be positive"),
        ("--vary d=2:3:2 --sector even --spin 0", "also needs between and width"),
        ("--vary d=2:3:2 --sector odd --spin 0 --between 1 2 --width 1", "'odd'"),
        ("--vary d=2:3:2 --sector even --spin 0 --between -2 -1 --width 1", "at d = 2: "),
        ("--vary d=2:3:2 --plot plot.gif", "must end in .png"),
        ("--vary d=2:3:2 --solver builtin --sdpb sdpb", "none of SDPB's flags"),
    ],
)
def test_bad_input_is_refused_by_name_before_any_work(flags, message, command, tmp_path, capsys):
    assert run(command(tmp_path / "out", *flags.split())) != 0
    assert message in capsys.readouterr().err and not (tmp_path / "out").exists()


def test_bad_arguments_in_python(tmp_path):
    for vary in {}, ["d"], {"d": 3}, {3: (2, 3, 2)}:
        with pytest.raises(InputError):
            builtin(tmp_path, vary)
    with pytest.raises(LimitError):
        builtin(tmp_path, {"d": (2, 3, 10_001)})
    assert not any(tmp_path.iterdir())
