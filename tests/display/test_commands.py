"""The commands ode and plot, and the display in notebooks."""

import json
import sys
from xml.etree import ElementTree

import pytest
import sympy as sp
from flint import arb, fmpq
from matplotlib.image import imread
from matplotlib.mathtext import MathTextParser

from diagonal_blocks import Block, curves
from diagonal_blocks.cli.app import run
from diagonal_blocks.conventions.parameters import read_parameters
from diagonal_blocks.display import block_plot
from diagonal_blocks.theory import block_4d, ode

TENSOR = "ode --d 3 --delta 3 --spin 2"


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def call(line):
        status = run(line.split())
        return status, *capsys.readouterr()

    return call


def test_ode_as_text_and_latex(command):
    operator = ode(d=3, delta=3, spin=2)
    status, text, _ = command(TENSOR)
    assert status == 0 and repr(operator) in text and operator.latex() in text
    assert "exponents at 0: -1, 0, 3, 4" in text
    assert command(f"{TENSOR} --latex")[1] == operator.latex() + "\n"


def test_ode_with_symbols_as_json(command):
    record = json.loads(command("ode --d 3 --spin 0 --delta34 any --variable Z --json")[1])
    assert record["version"] == 1
    assert sorted(record["operator"]["exponents"]["infinity"]) == [
        "-1/2",
        "-Delta34/2",
        "Delta34/2",
    ]
    expected = ode(
        d=3, spin=0, delta=sp.Symbol("Delta"), delta34=sp.Symbol("Delta34"), variable="Z"
    )
    assert record["operator"]["coefficients"] == list(map(str, expected.coefficients))


def test_ode_factors(command):
    record = json.loads(command(f"{TENSOR} --factor twist --json")[1])
    assert record["right"]["exponents"]["0"] == ["-1", "3"]
    assert record["left"]["exponents"]["0"] == ["0", "4"]
    assert command(f"{TENSOR} --factor twist --latex")[1].count(r"\left[\begin{aligned}") == 2


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        (f"{TENSOR} --variable y", 2, "z, rho, Z"),
        (f"{TENSOR} --factor d=3", 2, "spin 0"),
        (f"{TENSOR} --factor twist --variable rho", 2, "in z"),
        (f"{TENSOR} --latex --json", 2, "not both"),
        ("ode --delta __import__('os')", 2, "not a number"),
        ("plot --d 3 --spin 0 -o a.jpg", 2, ".png, .pdf or .svg"),
        ("plot --d 3 --spin 0 -o missing/a.png", 2, "folder that exists"),
        ("plot --d 3 --spin 0 --delta 2 --z 1/2 -o a.png", 2, "not both"),
        ("plot --d 3 --spin 0 --delta 2 --between 0 1 -o a.png", 2, "0 ≤ z < 1"),
        ("plot --d 3 --spin 0 --between 3 1 -o a.png", 2, "lower end first"),
        ("plot --d 3 --spin 0 --z 0 -o a.png", 2, "above 0"),
        ("plot --d 3 --spin 1,5 --points 1 -o a.png", 2, "at least 2"),
        ("plot --d 3 --spin 0-30 -o a.png", 1, "at most 20"),
        ("plot --d 3 --spin 0 --between -1000 0 -o a.png", 1, "narrower"),
        ("plot --d 3 --spin 2 --delta 2 -o a.png", 1, "pole"),
    ],
)
def test_refusals(command, tmp_path, line, status, message):
    found, out, error = command(line)
    assert (found, out) == (status, "") and message in error and error.count("\n") == 1
    assert not list(tmp_path.iterdir())


def test_plot_without_matplotlib(command, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    status, _, error = command("plot --d 3 --spin 0 -o a.png")
    assert status == 1 and 'pip install ".[plot]"' in error


def test_plot_formats(command, tmp_path):
    assert command("plot --d 3 --spins 0,2 --between 0 3 --points 9 -o a.PNG")[0] == 0
    assert command("plot --d 3 --spin 1/2 --delta -1/3 --points 9 --log -o b.pdf")[0] == 0
    assert command("plot --d 2 --spin 0-1 --delta 5000 --delta12 -1/3 --points 9 -o c.svg")[0] == 0
    assert imread(tmp_path / "a.PNG").std() > 0.05
    assert (tmp_path / "b.pdf").read_bytes().startswith(b"%PDF")
    assert ElementTree.parse(tmp_path / "c.svg").getroot().tag.endswith("svg")
    assert "log_{10}" in (tmp_path / "c.svg").read_text(encoding="utf-8")
    assert len(list(tmp_path.iterdir())) == 3


@pytest.mark.parametrize(
    ("spin", "differences", "expected"),
    [
        # arXiv:1406.4858: 1 − ℓ − k, d/2 − k and ℓ + d − 1 − k; odd k need unequal dimensions.
        (2, (0, 0), "-3 -5/2 -3/2 -1/2 1/2 2"),
        (2, ("0.3", "0.4"), "-3 -5/2 -2 -3/2 -1/2 1/2 2 3"),
        (0, (0, 0), "-3 -5/2 -3/2 -1 -1/2 1/2"),
    ],
)
def test_marked_poles(spin, differences, expected):
    found = curves.poles_between(read_parameters(3, 0, spin, *differences), fmpq(-3), fmpq(9))
    assert found == [fmpq(text) for text in expected.split()]


def test_the_picture_holds_the_values_and_breaks_at_the_pole():
    grid = [fmpq(k, 2) for k in range(5, 12)]
    curve = curves.against_delta(read_parameters(4, 0, 2, 0, 0), "diagonal", grid, fmpq(1, 2))
    strip, axes = block_plot.draw([curve], "x", "title", False).axes
    assert list(strip.lines[0].get_xdata()) == [3]
    drawn = dict(axes.lines[-1].get_xydata().tolist())
    assert str(drawn[3]) == "nan"
    assert drawn[4.5] == pytest.approx(float(block_4d("1/2", "1/2", delta=4.5, spin=2)))
    assert max(y for y in drawn.values() if y == y) > 1000 * axes.get_ylim()[1]


@pytest.mark.parametrize(
    ("arguments", "parts"),
    [
        ({"delta": "1.412625"}, [r"\Delta = 1.412625", r"\ell = 2", "d = 3"]),
        ({"delta": 2, "delta12": "-1/3"}, [r"\Delta_{12} = -1/3", r"\Delta_{34} = 0"]),
        ({"delta": "1e-50", "normalization": "scalar_blocks"}, [r"\times 10^{-50}", "scalar"]),
        ({"delta": arb(4, 1e-4)}, [r"\pm"]),
    ],
)
def test_block_in_a_notebook(arguments, parts):
    source = Block(d=3, spin=2, **arguments)._repr_latex_()
    assert all(part in source for part in parts)
    assert MathTextParser("path").parse(source.replace(r"\displaystyle", "")).width > 0


@pytest.mark.parametrize(("d", "order", "coords"), [(3, 4, "ts"), (3, 40, "zzb"), (1, 3, "ab")])
def test_table_in_a_notebook(d, order, coords):
    table = Block(d=d, delta=3, spin=0).derivatives(order, coords=coords, prec=64)
    page = ElementTree.fromstring(table._repr_html_())
    cells = {
        (m, n): float(cell.text)
        for m, row in enumerate(page.find(".//tbody"))
        for n, cell in enumerate(row.findall("td"))
        if cell.text
    }
    assert cells == {key: pytest.approx(float(table[key]), rel=1e-9) for key in cells}
    assert len(cells) == min(len(table), 24 * 8)
    assert f"{len(cells)} of {len(table)} entries" in "".join(page.itertext())
