"""What a picture of a search claims. Most results here are made up, so that nothing is solved."""

import re
import warnings
from decimal import Decimal
from itertools import product
from math import cos, dist, pi, sin
from pathlib import Path
from xml.etree import ElementTree

import pytest

from diagonal_blocks import BlockError, InputError
from diagonal_blocks.arithmetic.numbers import rational
from diagonal_blocks.bootstrap import (
    F_minus,
    Gap,
    Island,
    Operator,
    Problem,
    Scan,
    Sector,
    System,
    certify,
    draw,
    from_group,
    o_n,
    scan,
    single,
    z2_mixed,
)
from diagonal_blocks.bootstrap.reports.headings import Heading
from diagonal_blocks.bootstrap.searches.points import Point
from diagonal_blocks.bootstrap.solvers.driver import Driver
from diagonal_blocks.cli.app import run
from tests.runs.processes import contents

PROBLEM = Problem(single("0.52"), d=3, order=3)
HERE = Path("run")


def exact(value):
    return rational(str(round(value, 9)), "a number")


def point(verdict, proved=True, **values):
    ends = {key: values.pop(key) for key in ("bound", "bound_proved") if key in values}
    ends |= {key: exact(values.pop(key)) for key in ("allowed", "excluded") if key in values}
    return Point({name: exact(x) for name, x in values.items()}, HERE, verdict, proved, **ends)


def made_up(points, problem=PROBLEM, bisected=None):
    return Scan(tuple(points[0].values), tuple(points), HERE, "builtin", problem, bisected)


def curve(problem=PROBLEM, width=1e-5, bisected=("even", 0), name="delta_phi", values=(1, 2, 3)):
    """The bound 2x, of which the allowed end lies `width` lower."""
    ends = [{name: x, "allowed": 2 * x - width, "excluded": 2 * x} for x in values]
    return made_up([point("bisected", **each) for each in ends], problem, bisected)


def disc(closed=True, width=0.2, problem=PROBLEM):
    """Pairs around the unit circle about (5, 5)."""

    def at(verdict, radius, k):
        return point(
            verdict, delta_phi=5 + radius * cos(k * pi / 6), d=5 + radius * sin(k * pi / 6)
        )

    ring = tuple((at("allowed", 1, k), at("excluded", 1 + width, k)) for k in range(12))
    points = tuple(each for pair in ring for each in pair)
    return Island(("delta_phi", "d"), points[0], points, ring, closed, "", HERE, problem, (ring,))


def legend(figure):
    return [words(text.get_text()) for text in figure.legends[0].get_texts() if text.get_text()]


def words(text):
    return " ".join(re.sub(r"\\mathrm|\\mathbb|[${}\\]", "", text).split())


def marks(figure):
    lines = [line for line in figure.axes[0].lines if line.get_linestyle() == "None"]
    return {line.get_label(): list(map(tuple, line.get_xydata())) for line in lines}


def is_shaded(figure, x, y):
    axes = figure.axes[0]
    areas = [each for each in axes.collections if len(each.get_facecolor())]
    paths = [path for each in areas for path in each.get_paths()]
    return any(path.contains_point((x, y)) for path in paths + [p.get_path() for p in axes.patches])


@pytest.mark.parametrize("side", [1, -1])
def test_a_bound_is_one_mark_with_its_allowed_side_shaded(side):
    """The lower end of a parameter is allowed above, and is no bound: only that value was tried."""
    problem = PROBLEM.replace(parameters={"x": 1})
    figure = curve(problem, side * 1e-5, ("even", 0) if side > 0 else "x").plot()
    kind = "bound, proved" if side > 0 else "excluded, proved"
    assert marks(figure) == {kind: [(1, 2), (2, 4), (3, 6)]}
    assert is_shaded(figure, 2, 4 - side) and not is_shaded(figure, 2, 4 + side)
    assert legend(figure) == [kind, "allowed side; line and shade are a guide"]


def test_a_coarse_bisection_shows_its_allowed_end():
    assert "from allowed to excluded, proved" in legend(curve(width=0.5).plot())


def test_a_curve_tells_an_estimate_from_a_bound_and_breaks_where_there_is_neither():
    points = [
        point("optimal", delta_phi=1, bound=Decimal(1)),
        point("optimal", False, delta_phi=2, bound=Decimal(2), bound_proved=True),
        point("optimal", False, delta_phi=3, bound=Decimal(3)),
        point("undecided", False, delta_phi=4),
        point("optimal", delta_phi=5, bound=Decimal(2)),
        point("invalid", False, delta_phi=6),
        point("unbounded", delta_phi=7),
    ]
    figure = made_up(points, PROBLEM.replace(objective="central-charge")).plot()
    assert {kind: [x for x, _ in spots] for kind, spots in marks(figure).items()} == {
        "bound, proved": [1, 2, 5],
        "bound, not proved": [3],
        "undecided": [4],
        "not a valid problem": [6],
        "no bound, proved": [7],
    }
    assert is_shaded(figure, 1.5, 2) and not any(is_shaded(figure, x, 3) for x in (3.5, 4.5))


@pytest.mark.parametrize("closed", [True, False])
def test_only_a_closed_island_has_an_outline_and_a_shade(closed):
    figure = disc(closed).plot()
    axes = figure.axes[0]
    assert is_shaded(figure, 5, 5) == closed and not is_shaded(figure, 6.15, 5)
    assert any(line.get_linestyle() != "None" for line in axes.lines) == closed
    assert ("not closed" in words(axes.get_title())) != closed
    assert {kind: len(spots) for kind, spots in marks(figure).items()} == {
        "allowed, proved": 12,
        "excluded, proved": 12,
    }


def test_a_dot_and_a_cross_that_coincide_become_one_mark():
    ((kind, spots),) = marks(disc(width=1e-3).plot()).items()
    assert kind == "allowed beside excluded, proved"
    assert [dist(spot, (5, 5)) for spot in spots] == pytest.approx([1.0005] * 12)


def test_a_grid_is_not_shaded_beside_an_undecided_point():
    def verdict(x, y):
        return "undecided" if (x, y) == (1, 1) else "allowed" if x < 4 else "excluded"

    grid = product(range(1, 6), repeat=2)
    figure = made_up([point(verdict(x, y), delta_phi=x, d=y) for x, y in grid]).plot()
    assert is_shaded(figure, 3.4, 3) and not is_shaded(figure, 3.6, 3)
    assert not is_shaded(figure, 1.2, 1.2)


def test_the_title_has_what_runs_share_and_the_legend_the_rest():
    gapped = PROBLEM.replace(gaps=[Gap("even", 0, 9), Gap("even", 2, 4)])
    figure = draw([curve(gapped.replace(order=order)) for order in (3, 5)])
    axes = figure.axes[0]
    assert words(axes.get_title()) == (
        "Upper bound from the correlator of phi, d = 3 "
        "Assumed: spin-2 operators in phi × phi have Delta ≥ 4"
    )
    assert words(axes.get_ylabel()) == "Delta of the first scalar in phi × phi"
    assert legend(figure)[:2] == ["Lambda = 3", "Lambda = 5"]


def test_a_parameter_with_few_values_gives_a_curve_for_each():
    ends = [
        {"n": n, "delta_phi": x, "allowed": n, "excluded": n + x}
        for n in (2, 3)
        for x in range(1, 8)
    ]
    problem = Problem(o_n(7, 1), d=3, order=3)
    figure = made_up([point("bisected", **each) for each in ends], problem, ("singlet", 0)).plot()
    assert legend(figure)[:2] == ["N = 2", "N = 3"] and "7" not in figure.axes[0].get_title()


def test_values_that_would_crowd_get_a_logarithmic_axis():
    problem = Problem(o_n(7, 1), d=3, order=3)
    for values, scale in ((2, 3, 10, 1000), "log"), ((1, 40, 80, 120), "linear"):
        axes = curve(problem, bisected=("singlet", 0), name="n", values=values).plot().axes[0]
        assert axes.get_xscale() == scale and tuple(axes.get_xticks()) == values


BY_HAND = System(
    [Sector(name, spins="even", vector=[F_minus(*["delta_x"] * 4)]) for name in ("a$", "$b")],
    identity=Operator("a$", 0, 0),
    parameters={"delta_x": 1},
    name="mine",
)
with warnings.catch_warnings(action="ignore"):  # that this admits the operator
    NORMALIZED = Problem(
        o_n(3, 1), d=3, order=3, normalization=Operator("traceless", 0, 2)
    ).with_gap("traceless", 0, 3)
GAPS = [Gap("even", 0, 3), Gap("odd", 0, "d"), Gap("even", spins="4-", twist="1.01")]


@pytest.mark.parametrize(
    ("problem", "varied", "expected"),
    [
        (
            Problem(z2_mixed(1, 2, isolate_externals=True), d=3, order=5, gaps=GAPS),
            ["delta_sigma"],
            "correlators of sigma (odd) and epsilon (even) with Z_2 symmetry; d = 3; "
            "Delta_epsilon = 2; Lambda = 5; Z_2-even scalars have Delta = 2 or Delta ≥ 3; "
            "Z_2-odd scalars have Delta = Delta_sigma or Delta ≥ 3; "
            "Z_2-even operators of spin ≥ 4 have Delta - ell ≥ 1.01; "
            "lambda_sigma sigma epsilon = lambda_sigma epsilon sigma",
        ),
        (
            Problem(
                single("d/2 - 1 + gamma"), d=3, order=5, spins="0-8", parameters={"gamma": "1/3"}
            ),
            ["d", "order"],
            "correlator of phi; Delta_phi = d/2 − 1 + gamma; gamma = 1/3; only spins 0–8",
        ),
        (
            NORMALIZED,
            ["delta_phi"],
            "correlator of phi (vector) with O(N) symmetry; d = 3; N = 3; Lambda = 3; "
            "traceless scalars have Delta = 2 or Delta ≥ 3",
        ),
        (
            Problem(
                BY_HAND,
                d=1,
                order=3,
                gaps=[Gap("$b", delta=3)],
                operators=[Operator("$b", delta=(1, 2))],
            ),
            ["delta_x"],
            "mine; d = 1; Lambda = 3; operators in sector b have 1 ≤ Delta ≤ 2 or Delta ≥ 3",
        ),
        (
            Problem(
                from_group("O(N) x U(1)", N=3, phi=(["vector", "1"], 1)),
                d=3,
                order=3,
                gaps=[Gap("singlet", 0, 2)],
            ),
            ["N"],
            "correlator of phi (vector × 1) with O(N) × U(1) symmetry; d = 3; "
            "Delta_phi = 1; Lambda = 3; singlet scalars have Delta ≥ 2",
        ),
    ],
    ids=["mixed", "formula", "normalization", "by hand", "group"],
)
def test_the_words_for_a_problem(problem, varied, expected):
    heading = Heading(problem, varied, None)
    assumptions = heading.assumptions()
    assert words("; ".join(heading.setting() + assumptions)) == expected


def test_labels_are_drawn_as_typed(tmp_path):
    import matplotlib

    texts = [r"$\no{such$", r"_first \$5 & <b>", "$a$ or $b$", "50% \\", "$", "x^_"]
    options = dict(zip(["title", "xlabel", "ylabel"], texts, strict=False))
    options |= {"labels": [texts[3], "_run"], "marks": dict.fromkeys(texts[4:], (2, 3))}
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        draw([curve(), curve()], tmp_path / "a.svg", **options)
    drawn = {each.text for each in ElementTree.parse(tmp_path / "a.svg").iter()}
    assert {*texts, "_run"} <= drawn


def test_odd_characters_and_names_of_sectors_do_not_stop_a_picture(tmp_path):
    problem = Problem(BY_HAND, d=3, order=3, gaps=[Gap("a$", 2, 4)])
    found = curve(problem, bisected=("$b", 0), name="delta_x")
    with warnings.catch_warnings(action="error"):
        found.plot(tmp_path / "a.svg", marks={"a\0\t\ud800\x1b": 2})
    assert ElementTree.parse(tmp_path / "a.svg").getroot().tag.endswith("svg")


def test_formulas_are_set_on_request_and_marks_widen_the_view():
    axes = curve().plot(ylabel=r"$\Delta_\epsilon$", math=True, marks={"far": (9, "1/2")}).axes[0]
    assert axes.get_ylabel() == r"$\Delta_\epsilon$"
    assert axes.get_xlim()[1] > 9 and axes.get_ylim()[0] < 0.5


def test_different_quantities_share_an_axis_only_under_the_users_label():
    with pytest.raises(InputError, match="different quantities on the y axis"):
        draw([curve(), disc()])
    assert "d" in legend(draw([curve(), disc()], ylabel="height"))[1]


@pytest.mark.parametrize(
    ("runs", "options", "message"),
    [
        ([], {}, "needs a run"),
        ([PROBLEM], {}, "not Problem"),
        ([curve()] * 9, {}, "holds 8 curves"),
        ([curve(), made_up([point("allowed", d=3)])], {}, "cannot share"),
        ([curve()], {"titel": ""}, "unknown option 'titel'"),
        ([curve()], {"title": 3}, "title must be text"),
        ([curve()], {"title": "a" * 301}, "limit of 300"),
        ([curve()], {"title": r"$\no$", "math": True}, "cannot set"),
        ([curve()], {"labels": "a"}, "one for each run"),
        ([curve()], {"marks": [(1, 2)]}, "each name a place"),
        ([curve()], {"marks": {"a": (1, 2, 3)}}, "takes two numbers"),
        ([curve()], {"marks": {"a": (1, "nan")}}, "the mark 'a'"),
        ([curve()], {"marks": {"a": "1e400"}}, "1e300"),
        ([curve()], {"xlim": (2, 1)}, "lower one first"),
    ],
)
def test_bad_input_is_named_and_writes_nothing(runs, options, message, tmp_path):
    with pytest.raises(BlockError, match=message):
        draw(runs, tmp_path / "a.png", **options)
    assert not any(tmp_path.iterdir())


def test_folders_are_drawn_without_solving_or_changing_them(tmp_path, monkeypatch, capsys):
    folders = [tmp_path / "a", tmp_path / "b"]
    for gap, folder in zip((1, 3), folders, strict=True):
        scan(PROBLEM.with_gap("even", 0, gap), folder, vary={"delta_phi": "0.6:0.7:2"}, jobs=1)
    monkeypatch.delattr(Driver, "solve")
    before, picture = list(map(contents, folders)), tmp_path / "both.pdf"
    flags = ["-o", str(picture), "--label", "low", "--label", "high", "--mark", "N = 1=0.65"]
    assert run(["draw", *map(str, folders), *flags]) == 0
    assert picture.read_bytes().startswith(b"%PDF") and list(map(contents, folders)) == before
    assert set(marks(draw(folders))) == {"allowed, proved", "excluded, proved"}
    assert run(["draw", str(tmp_path), "-o", str(picture)]) == 2
    assert "not the folder of a scan" in capsys.readouterr().err


def test_a_functional_is_drawn_with_its_sign_from_the_unitarity_bound():
    problem, alpha = PROBLEM.replace(spins="0").with_gap("even", 0, 2), ["0.27", 1, "-0.56"]
    (axes,) = certify(problem, alpha).plot().axes
    points = max((line.get_xydata() for line in axes.lines), key=len)[::40]
    for delta, drawn in points:
        vector = problem.crossing_vector("even", 0, exact(float(delta)))[0][0]
        value = sum(v * rational(a, "alpha") for a, v in zip(alpha, vector, strict=True))
        assert (value > 0) == (drawn > 0)
    assert axes.get_ylim()[0] < min(y for _, y in points) < 0 and points[0][0] < 0.6
