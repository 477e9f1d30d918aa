import hashlib
import json
import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from fractions import Fraction
from pathlib import Path

import mpmath
import pytest
from flint import arb, ctx
from hypothesis import given
from hypothesis import strategies as st

from diagonal_blocks import (
    Block,
    InputError,
    RationalBlock,
    load_table,
    load_tables,
    rational_block,
    to_mpmath,
    write_tables,
)
from diagonal_blocks.arithmetic.balls import exact_value
from diagonal_blocks.cli.app import run
from tests.runs import commands, processes
from tests.runs.processes import contents, linux_only

STORED = Path(__file__).with_name("version-1") / "spin-2.json"
FAMILY = {"d": 3, "order": 3, "poles": 4, "prec": 100}


def resealed(document):
    """A table's text with its checksum renewed, by the recipe in the manual."""
    del document["sha256"]
    canonical = json.dumps(document, sort_keys=True, separators=(",", ":"))
    return json.dumps(document | {"sha256": hashlib.sha256(canonical.encode()).hexdigest()})


@pytest.mark.parametrize(
    "family",
    [
        FAMILY,
        {"d": 4, "order": 2, "tolerance": "1e-9", "delta12": "1/3", "delta34": "-1e-7"},
        {"d": "5/2", "order": 0, "poles": 2, "delta_min": 12, "normalization": "pycftboot"},
        {"d": 3, "order": 1, "poles": 1, "prec": 15000},  # past Python's limit on digits of an int
    ],
)
def test_tables_load_back_exactly(family, tmp_path):
    paths = write_tables(tmp_path, spins=[10, 0, 3, 3], **family)
    assert sorted(os.listdir(tmp_path)) == ["spin-0.json", "spin-10.json", "spin-3.json"]
    blocks = load_tables(tmp_path)
    assert list(blocks) == list(paths) == [0, 3, 10]
    for spin, block in blocks.items():
        assert block == load_table(paths[spin]) == rational_block(spin=spin, **family)


def test_a_table_stored_in_version_1_still_opens_and_means_the_same():
    # This file is never to be regenerated: it stands for the tables on users' disks.
    block = load_table(STORED)
    assert (block.spin, block.order, block.prec, block.delta_min) == (2, 3, 128, 3)
    true = Block(d=3, delta="4.3", spin=2, delta12="-1/3", delta34="0.25").derivatives(3)
    for key, value in block.evaluate("4.3").items():
        assert abs(value / true[key] - 1) < 1e-11


@pytest.mark.parametrize("normalization", ["diagonal", "scalar_blocks"])
def test_another_program_can_evaluate_a_table_from_its_conventions(normalization, tmp_path):
    family = {"d": 3, "delta12": "1/3", "normalization": normalization}
    path = write_tables(tmp_path, spins=[1], order=3, tolerance="1e-12", **family)[1]
    document = json.loads(path.read_text())
    whole, _, roots, _ = document["conventions"]["base"].split()
    delta = Fraction(5)
    row = document["numerators"]["1,1"]
    value = sum(int(c) * delta**k for k, c in enumerate(row["coefficients"]))
    value /= int(row["denominator"])
    for pole in document["poles"]:
        value /= delta - Fraction(pole)
    with mpmath.workdps(30):
        base = int(whole) - int(roots) * mpmath.sqrt(2)
        true = to_mpmath(Block(delta=delta, spin=1, **family).derivatives(3)[1, 1])
        assert abs(base**5 * value.numerator / value.denominator / true - 1) < 1e-11
    assert 0 < float(document["error"]["estimate"]) <= 1e-12
    assert document["error"]["bound"] is None


@given(st.data())
def test_no_cut_or_changed_byte_gives_another_block(tmp_path_factory, data):
    text, path = STORED.read_bytes(), tmp_path_factory.mktemp("table") / "table.json"
    at = data.draw(st.integers(0, len(text) - 2))
    path.write_bytes(text[:at])
    with pytest.raises(InputError, match="truncated"):
        load_table(path)
    path.write_bytes(text[:at] + data.draw(st.binary(min_size=1, max_size=1)) + text[at + 1 :])
    with suppress(InputError):
        assert load_table(path) == load_table(STORED)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"objective": ["1"]}', "not a diagonal-blocks table"),
        ("[1, 2]", "not a diagonal-blocks table"),
        ("{abDeriv[0,0] -> 1}", "not a diagonal-blocks table"),
        ("[" * 100_000, "not a diagonal-blocks table"),
        ('{"format": "diagonal-blocks table", "version": 2}', "version 2.*upgrade"),
        (STORED.read_text().replace('"spin": 2', '"spin": 4'), "checksum"),
    ],
    ids=range(6),
)
def test_a_foreign_file_is_named_as_such(text, message, tmp_path):
    (tmp_path / "file").write_text(text)
    with pytest.raises(InputError, match=message):
        load_table(tmp_path / "file")


@pytest.mark.parametrize(
    "edit",
    [
        lambda document: document.pop("poles"),
        lambda document: document.pop("parameters"),
        lambda document: document["numerators"].pop("1,1"),
        lambda document: document["numerators"]["0,0"].update(denominator="0"),
        lambda document: document["parameters"].update(order=10**9),
    ],
)
def test_a_good_checksum_does_not_excuse_bad_contents(edit, tmp_path):
    document = json.loads(STORED.read_text())
    edit(document)
    (tmp_path / "file").write_text(resealed(document))
    with pytest.raises(InputError, match="not a valid table"):
        load_table(tmp_path / "file")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_an_editor_may_change_the_encoding_and_the_layout(encoding, tmp_path):
    text = json.dumps(json.loads(STORED.read_text()), indent=4, sort_keys=True)
    (tmp_path / "file").write_text(text, encoding=encoding, newline="\r\n")
    assert load_table(tmp_path / "file") == load_table(STORED)


def test_wrong_paths_and_mixed_folders_are_explained(tmp_path):
    with pytest.raises(InputError, match="cannot read the table"):
        load_table(tmp_path / "absent.json")
    with pytest.raises(InputError, match="not a folder"):
        load_tables(STORED)
    with pytest.raises(InputError, match="holds no tables"):
        load_tables(tmp_path)
    write_tables(tmp_path, spins="0", **FAMILY)
    shutil.copy(STORED, tmp_path)
    with pytest.raises(InputError, match="other parameters"):
        load_tables(tmp_path)
    (tmp_path / "spin-2.json").rename(tmp_path / "spin-4.json")
    with pytest.raises(InputError, match="holds spin 2, not 4"):
        load_tables(tmp_path)


def test_spins_can_be_added_and_finished_ones_are_not_rewritten(tmp_path):
    first = write_tables(tmp_path / "grown", spins="1", **FAMILY)[1]
    inode = first.stat().st_ino
    write_tables(tmp_path / "grown", spins="0-2", **FAMILY | {"d": "3.0"})
    write_tables(tmp_path / "whole", spins="0-2", **FAMILY)
    assert contents(tmp_path / "grown") == contents(tmp_path / "whole")
    assert first.stat().st_ino == inode


def test_other_parameters_are_not_mixed_in_under_other_spins(tmp_path):
    write_tables(tmp_path, spins="0", **FAMILY)
    with pytest.raises(InputError, match="order is 3 there and 5 here"):
        write_tables(tmp_path, spins="2", **FAMILY | {"order": 5})
    with pytest.raises(InputError, match=r"delta_min is 0\.5 there and 2 here"):
        write_tables(tmp_path, spins="0", delta_min=2, **FAMILY)
    assert os.listdir(tmp_path) == ["spin-0.json"]


def test_a_damaged_table_is_replaced_only_if_it_was_the_same_table(tmp_path, caplog):
    path = write_tables(tmp_path, spins="0", **FAMILY)[0]
    whole = path.read_text()
    path.write_text(whole[:-200])
    with pytest.raises(InputError, match=r"truncated.*Delete it"):
        write_tables(tmp_path, spins="0", **FAMILY | {"d": 4})
    write_tables(tmp_path, spins="0", **FAMILY)
    assert path.read_text() == whole
    assert "writing it again" in caplog.text
    path.write_text("my notes")
    with pytest.raises(InputError, match="Delete it"):
        write_tables(tmp_path, spins="0", **FAMILY)
    assert path.read_text() == "my notes"


def test_threads_and_the_callers_precision_change_no_byte(tmp_path):
    write_tables(tmp_path / "plain", spins="0-3", **FAMILY)
    ctx.prec, ctx.cap = 20, 2
    with ThreadPoolExecutor(4) as executor:
        write_tables(tmp_path / "threads", spins="0-3", executor=executor, **FAMILY)
    assert (ctx.prec, ctx.cap) == (20, 2)
    assert contents(tmp_path / "threads") == contents(tmp_path / "plain")


def test_prove_adds_the_bound_to_a_folder_and_a_plain_run_keeps_it(tmp_path):
    path = write_tables(tmp_path, spins="2", **FAMILY)[2]
    flags = ["table", "--d", "3", "--spins", "2", "--order", "3", "--poles", "4", "--prec", "100"]
    assert run([*flags, "--prove", "-o", str(tmp_path)]) == 0
    assert run([*flags, "-o", str(tmp_path)]) == 0
    stored = Fraction(json.loads(path.read_text())["error"]["bound"])
    proved = Fraction(str(exact_value(load_table(path).error_bound())))
    assert proved <= stored <= proved * Fraction("1.001")


@pytest.mark.parametrize(("bound", "text"), [("1.2340001e-20", "1.235e-20"), ("inf", "inf")])
def test_a_bound_is_rounded_up(bound, text, tmp_path, monkeypatch):
    monkeypatch.setattr(RationalBlock, "error_bound", lambda _: arb(bound))
    path = write_tables(tmp_path, spins="0", prove=True, **FAMILY)[0]
    assert json.loads(path.read_text())["error"]["bound"] == text


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--spins 4-2", "runs backwards"),
        ("--tolerance 1e-9", "either tolerance or poles"),
        ("--delta12 1,5", "decimal comma"),
        ("--delta-min 3", "below the unitarity bound 4"),
        ("--jobs 0", "jobs must be at least 1"),
        ("--scheduler nowhere", "tcp://HOST:PORT"),
    ],
)
def test_bad_flags_are_named_before_any_spin_is_written(flags, message, tmp_path, capsys):
    assert run([*commands.command("table", tmp_path / "out"), *flags.split()]) == 2
    assert message in capsys.readouterr().err
    assert contents(tmp_path) == {}


def test_a_pipe_gets_no_output(tmp_path):
    environment = processes.ENVIRONMENT | {"FORCE_COLOR": "1"}
    result = processes.run(*commands.command("table", tmp_path), env=environment)
    assert (result.returncode, result.stdout, result.stderr) == (0, "", "")


@linux_only
def test_a_terminal_gets_a_progress_bar(tmp_path):
    screen, terminal = os.openpty()
    arguments = [*processes.COMMAND, *commands.command("table", tmp_path)]
    environment = processes.ENVIRONMENT | {"TERM": "xterm", "COLUMNS": "80"}
    shown = b""
    with processes.started(arguments, stderr=terminal, env=environment) as process:
        os.close(terminal)
        with suppress(OSError):  # how a terminal says that its last writer has gone
            while chunk := os.read(screen, 4096):
                shown += chunk
        assert process.communicate()[0] == ""
    os.close(screen)
    assert all(text in shown for text in (b"spins", b"2/5", b"5/5"))
