"""eval, derivs and series, and the manners that all commands share."""

import json
import os
import re
import shlex
import subprocess
import sys
from fractions import Fraction

import pytest

from diagonal_blocks import __version__, compiled
from diagonal_blocks.cli.app import COMMANDS, run
from tests.derivatives.test_enclosure import REFERENCE

EPSILON = "--d 3 --delta 1.412625 --spin 0"


@pytest.fixture
def command(capsys):
    def call(line):
        status = run(shlex.split(line))
        return status, *capsys.readouterr()

    return call


def test_eval_prints_the_digits_asked_for(command):
    assert command(f"eval {EPSILON} --z 1/2 --digits 12") == (0, "0.606070078557\n", "")


def test_json_encloses_the_reference(command):
    flags = "--d 3 --delta .5181489 --spin 0 --delta12 -0.8944761 --delta34=+8.944761D-1 --prec 40"
    table = json.loads(command(f"derivs {flags} --order 7 --json")[1])["derivatives"]
    assert (
        json.loads(command(f"eval {flags} --z 1/2 --json")[1])["value"]["mid"][:9]
        == (table["0,0"]["mid"][:9])
    )
    assert set(table) == set(REFERENCE[1]["h"])
    for key, text in REFERENCE[1]["h"].items():
        mid, rad = Fraction(table[key]["mid"]), Fraction(table[key]["rad"])
        assert abs(mid - Fraction(text)) <= rad <= abs(mid) / 2**40


def test_derivs_prints_a_table_of_correct_digits(command):
    _, *rows = command(f"derivs {EPSILON} --order 11 --digits 30")[1].splitlines()
    assert len(rows) == 42
    for m, n, text in map(str.split, rows):
        assert len(re.sub(r"e.*|\D", "", text).lstrip("0")) == 30
        assert abs(Fraction(text) / Fraction(REFERENCE[0]["h"][f"{m},{n}"]) - 1) < 1e-29


def test_series_is_exact(command):
    # The stress tensor in d = 3 is z³ 2F1(5/2, 3; 5; z).
    line = "series --d 3 --delta 3 --spin 2 --variable z --terms 3"
    assert command(line)[1].split() == ["n", "a_n", "0", "1", "1", "3/2", "2", "7/4"]
    assert json.loads(command(line + " --json")[1])["coefficients"] == ["1", "3/2", "7/4"]


@pytest.mark.parametrize(
    ("line", "status", "cause"),
    [
        ("eval --d 3 --delta 1,5 --spin 0 --z 1/2", 2, "decimal comma"),
        ("eval --d 3 --delta 1.5 --spin 0", 2, "--z"),
        (f"eval {EPSILON} --z 1/2 --prec 9 --digits 9", 2, "not both"),
        (f"eval {EPSILON} --z 1/2 --digit 9", 2, "--digit"),
        (f"derivs {EPSILON} --order x", 2, "order"),
        ("evaluate", 2, "evaluate"),
        ("eval --d 3 --delta 2 --spin 2 --z 1/2", 1, "pole"),
        ("eval --d 3 --delta 1e999999999 --spin 2 --z 1/2", 1, "limit"),
    ],
)
def test_a_failure_is_one_line(command, line, status, cause):
    result, out, err = command(line)
    assert (result, out, len(err.splitlines())) == (status, "", 1)
    assert cause in err


@pytest.mark.parametrize("name", COMMANDS)
def test_help_has_an_example(command, name):
    assert name in command("--help")[1]
    assert f"diagonal-blocks {name} " in command(f"{name} --help")[1].split("Example")[1]


@pytest.mark.parametrize("name", ["eval", "derivs", "series"])
def test_the_example_in_the_help_runs(command, name):
    example = re.search(r"diagonal-blocks (.*)", command(f"{name} -h")[1].split("Example")[1])
    status, out, _ = command(example[1])
    assert status == 0
    assert out


def test_version(command):
    kernel = "compiled kernel" if compiled else "pure Python"
    assert command("--version") == (0, f"diagonal-blocks {__version__} ({kernel})\n", "")


def test_an_ascii_terminal_and_a_closed_pipe_give_no_traceback():
    line = f"{shlex.quote(sys.executable)} -m diagonal_blocks derivs {EPSILON} --order 60 | head -2"
    environment = {**os.environ, "PYTHONIOENCODING": "ascii"}
    result = subprocess.run(line, shell=True, env=environment, capture_output=True, text=True)
    assert "0.60607" in result.stdout
    assert result.stderr == ""
