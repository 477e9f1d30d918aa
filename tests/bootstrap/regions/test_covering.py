"""`region` and `certify` on its folder, against the verdicts at single points."""

import json
import random
import shutil
import signal
from importlib.util import find_spec
from pathlib import Path

import pytest
from flint import fmpq

from diagonal_blocks import BlockError, InputError, LimitError
from diagonal_blocks.bootstrap import (
    Gap,
    Operator,
    Problem,
    certify,
    o_n,
    region,
    single,
    solve,
    z2_mixed,
)
from diagonal_blocks.bootstrap.regions import attempt, covering
from diagonal_blocks.cli.app import run
from diagonal_blocks.formats import region_json
from tests.runs import commands, loopback
from tests.runs.processes import contents, linux_only, started

FILE = """
d = 3
order = 3
parameters = { gap = 2 }
system = { kind = "single", delta_phi = 0.52 }
gap = [{ sector = "even", spin = 0, delta = "gap" }]
"""
PROBLEM = Problem(single("0.52"), d=3, order=3, gaps=[Gap("even", 0, "gap")], parameters={"gap": 2})
WINDOW = {"delta_phi": "0.51:0.53", "gap": "1.4:2.2"}


def excluded(folder):
    tiles = map(region_json.read_tile, region_json.tile_paths(Path(folder)))
    return [tile for tile in tiles if tile.alpha]


def agrees_at_points(problem, tiles, count, seed=0):
    """The checker of one point shares no model, hull or list of conditions with that of boxes."""
    draw = random.Random(seed)
    for tile in tiles:
        for _ in range(count):
            shares = {x: fmpq(draw.randint(0, 1000), 1000) for x in tile.ends}
            point = {x: low + (high - low) * shares[x] for x, (low, high) in tile.ends.items()}
            assert certify(problem.with_parameters(**point), tile.alpha).proved, point
    assert tiles


@pytest.fixture(scope="module")
def found(tmp_path_factory):
    return region(PROBLEM, tmp_path_factory.mktemp("region"), vary=WINDOW, resolution="1/2")


@pytest.fixture
def copy(found, tmp_path):
    return Path(shutil.copytree(found.directory, tmp_path / "copy"))


@pytest.fixture
def tried(monkeypatch):
    boxes = []

    def noted(problem, trial):
        boxes.append(trial.ends)
        return attempt.attempt(problem, trial)

    monkeypatch.setattr(covering, "attempt", noted)
    return boxes


def test_the_theorem_is_that_of_the_points(found):
    data = found.as_json()
    assert data["proved"] and data["boxes"] == len(excluded(found.directory)) == 2
    assert data["remaining"] == {"delta_phi": ["0.51", "0.53"], "gap": ["1.4", "1.8"]}
    assert (
        "1.4 <= gap <= 2.2 has 0.51 <= delta_phi <= 0.53 and 1.4 <= gap <= 1.8" in found.statement
    )
    assert "in phi x phi has delta >= gap" in found.statement
    assert solve(PROBLEM.with_parameters(delta_phi="0.51", gap="1.4")).verdict == "allowed"
    agrees_at_points(PROBLEM, excluded(found.directory), 3)
    assert certify(found.directory).as_json() == data


def test_a_finer_run_tries_only_what_remained(found, copy, tried):
    region(PROBLEM, copy, vary=WINDOW, resolution="1/2")
    assert tried == []
    finer = region(PROBLEM, copy, vary=WINDOW, resolution="1/4")
    assert all(box in finer.boxes for box in found.boxes) and len(finer.boxes) > len(found.boxes)
    assert tried and all(box["gap"][1] <= fmpq(9, 5) for box in tried)


def test_a_wider_window_keeps_the_boxes(found, copy, tried):
    wider = region(PROBLEM, copy, vary=WINDOW | {"gap": "1.8:3"}, resolution="1/2")
    assert [box["gap"] for box in tried] == [(fmpq(11, 5), 3)]
    assert wider.as_json()["remaining"] is None and "there is no unitary CFT" in wider.statement


def test_a_spared_box_remains(tmp_path, tried):
    spared = region(PROBLEM, tmp_path, vary={"gap": (2, 5)}, spare={"gap": (3, 4)})
    assert spared.remaining == {"gap": (3, 4)}
    assert [box["gap"] for box in tried] == [(2, 3), (4, 5)]


def test_an_undecided_box_remains_and_does_not_stop_the_rest(tmp_path, monkeypatch):
    class Failing(attempt.Parametric):
        def __init__(self, problem, box):
            if box["gap"][0] < fmpq(7, 3) < box["gap"][1]:
                raise BlockError("the weather was bad")
            super().__init__(problem, box)

    monkeypatch.setattr(attempt, "Parametric", Failing)
    left = region(PROBLEM, tmp_path, vary={"gap": (2, 3)}, resolution="1/4")
    assert left.proved and left.remaining == {"gap": (fmpq(9, 4), fmpq(5, 2))}
    assert "remaining: 1, where the weather was bad" in repr(left)


def test_allowed_ends_and_centre_do_not_hide_what_lies_between(tmp_path):
    bumps = "1.2 + 12*x*x*(1 - x*x)"
    problem = PROBLEM.replace(gaps=[Gap("even", 0, bumps)], parameters={"x": 0})
    left = region(problem, tmp_path, vary={"x": (-1, 1)}, resolution="1/8")
    assert left.remaining == left.window and "still reaches all its ends" in left.statement
    assert {"x": (fmpq(1, 2), fmpq(3, 4))} in left.boxes


def test_nothing_is_claimed_of_an_allowed_window(tmp_path):
    left = region(PROBLEM, tmp_path, vary={"gap": ("1", "1.1")}, resolution=1)
    assert not left.proved and left.statement.startswith("NOT PROVED: no box")


def test_three_parameters_and_their_picture(tmp_path):
    problem = PROBLEM.replace(operators=[Operator("even", 0, "s")], parameters={"gap": 2, "s": 2})
    vary = {"delta_phi": "0.51:0.52", "gap": "3:4", "s": "1:3"}
    left = region(problem, tmp_path, vary=vary, resolution="1/2")
    assert left.remaining == left.window | {"s": (1, 2)}
    agrees_at_points(problem, excluded(tmp_path), 1)
    labels = [text.get_text() for text in left.plot().legends[0].get_texts()]
    assert labels == ["excluded for every $s$ of the window", "not excluded for some $s$"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("system", "more", "vary"),
    [
        (  # the two dimensions come to differ by 1, and sigma meets its pole
            z2_mixed("0.51", "1.5", isolate_externals=True),
            {"gaps": [Gap("even", 0, 3), Gap("odd", 0, 3)]},
            {"delta_sigma": "0.5:0.502", "delta_epsilon": "1.49:1.51"},
        ),
        (
            z2_mixed("0.51", "1.8", isolate_externals=True),
            {
                "gaps": [Gap("even", 0, 3), Gap("odd", 0, 3)],
                "operators": [Operator("even", 0, "delta_epsilon", ope=[1, "r"])],
                "parameters": {"r": 1},
            },
            {"r": "0.5:2"},
        ),
        (o_n(3, "0.52"), {"gaps": [Gap("singlet", 0, 3)]}, {"delta_phi": "0.5:0.52"}),
    ],
    ids=["whole difference and pole", "ope", "o(n)"],
)
def test_other_kinds_of_parameter(system, more, vary, tmp_path):
    problem = Problem(system, d=3, order=5, **more)
    assert region(problem, tmp_path, vary=vary, resolution="1/2").remaining is None
    agrees_at_points(problem, excluded(tmp_path), 2)


def test_the_picture_has_each_box(found):
    drawn = {(*x.get_xy(), x.get_facecolor()) for x in found.plot().axes[0].patches}
    colours = {(left, bottom): colour for left, bottom, colour in drawn}
    assert colours[0.51, 1.8] == colours[0.52, 1.8] != colours[0.51, 1.4]


def edit(path, change):
    record = json.loads(path.read_text())
    change(record)
    path.write_text(json.dumps(record))


def first_box(folder):
    return min(folder.glob("boxes/excluded-*"))


def widen(record):
    record["box"]["gap"][0] = "1.4"


def leave_a_sliver(record):
    record["box"]["gap"][1] = "2.19999999999999999999"


DAMAGE = {
    "is not proved on spin 0": lambda folder: edit(first_box(folder), widen),
    "leave a gap at": lambda folder: edit(first_box(folder), leave_a_sliver),
    "which region.json omits": lambda folder: first_box(folder).unlink(),
    "cut short": lambda folder: first_box(folder).write_text("{"),
    "components": lambda folder: edit(first_box(folder), lambda x: x["alpha"].pop()),
    "no box in": lambda folder: edit(first_box(folder), lambda x: x["box"]["gap"].reverse()),
    "leave a gap": lambda folder: edit(folder / "region.json", lambda x: x.update(remaining=None)),
}


@pytest.mark.parametrize("words", DAMAGE)
def test_certify_refuses_and_a_new_run_mends(words, found, copy, capsys, recwarn):
    DAMAGE[words](copy)
    assert run(["certify", str(copy), "--json", "--jobs", "1"]) == 1
    data = json.loads(capsys.readouterr().out)
    assert not data["proved"] and words in data["statement"]
    assert region(PROBLEM, copy, vary=WINDOW, resolution="1/2").as_json() == found.as_json()


def test_certify_states_the_problem_that_it_checked(copy):
    edit(copy / "problem.json", lambda x: x["gaps"][0].update(delta="gap - 0.4"))
    assert not certify(copy).proved


def test_the_folder_of_another_problem_is_refused(copy):
    with pytest.raises(InputError, match="order is 3 there and 5 here"):
        region(PROBLEM.replace(order=5), copy, vary=WINDOW)


@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [
        ({"vary": {}}, InputError, "gives each name a range"),
        ({"vary": {"gap": None}}, InputError, "gap needs a range"),
        ({"vary": {"gap": "2:2"}}, InputError, "is empty"),
        ({"vary": {"gap": "3:2"}}, InputError, "reversed"),
        ({"vary": {"gap": "2:3:5"}}, InputError, "must read LOW:HIGH"),
        ({"vary": {"d": "2:3"}}, InputError, "cannot vary d"),
        ({"vary": {"order": "3:5"}}, InputError, "cannot vary order"),
        ({"vary": {"gap": "2:3"}, "spare": {"gap": "4:5"}}, InputError, "outside the window"),
        ({"vary": {"gap": "2:3"}, "spare": {"delta_phi": "1:2"}}, InputError, "not varied"),
        ({"vary": WINDOW, "resolution": 2}, InputError, "share of the window"),
        ({"vary": WINDOW, "resolution": "1e-7"}, LimitError, "below the limit"),
    ],
)
def test_bad_input_is_refused_before_any_work(arguments, error, words, tmp_path):
    with pytest.raises(error, match=words):
        region(PROBLEM, tmp_path / "out", **arguments)
    assert not (tmp_path / "out").exists()


def command(folder, *flags):
    (path := folder.with_name("problem.toml")).write_text(FILE)
    window = [f"--vary={name}={ends}" for name, ends in WINDOW.items()]
    return ["region", str(path), *window, "--resolution", "1/2", "-o", str(folder), *flags]


@linux_only
def test_two_jobs_killed_midway_lose_no_finished_box(found, tmp_path, tried, monkeypatch):
    folder = tmp_path / "out"
    with monkeypatch.context() as patch:
        patch.setattr(covering, "attempt", attempt.attempt)
        arguments = command(folder, "--jobs", "2")
        status = commands.run_until(7, commands.kill, arguments, folder, events="os.rename")
    assert status == -signal.SIGKILL and len(region_json.tile_paths(folder)) == 4
    with pytest.raises(InputError, match="run the same region command again"):
        certify(folder)
    assert run(command(folder, "--jobs", "1")) == 0
    assert len(tried) == 3 and contents(folder) == contents(found.directory)


@pytest.mark.slow
@linux_only
@pytest.mark.skipif(not find_spec("distributed"), reason="needs Dask")
def test_a_cluster_finds_and_rechecks_the_same(found, tmp_path):
    folder = tmp_path / "out"
    with loopback.cluster(1, tmp_path) as cluster:
        for arguments in command(folder), ["certify", str(folder)]:
            flags = ["--scheduler", cluster.address, "--json"]
            with started([*loopback.LAUNCH, "client", *arguments, *flags]) as client:
                assert json.loads(client.communicate()[0]) == found.as_json()
    assert contents(folder) == contents(found.directory)
