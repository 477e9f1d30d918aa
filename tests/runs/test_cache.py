import os
import time
from fractions import Fraction

import pytest

from diagonal_blocks import rational_block
from diagonal_blocks.cli.app import run
from diagonal_blocks.formats import table_json
from diagonal_blocks.runs import cache
from diagonal_blocks.runs.cache import cached_rational_block
from diagonal_blocks.runs.engine import Engine
from diagonal_blocks.runs.lock import folder_lock
from tests.runs import commands
from tests.runs.processes import contents, linux_only

ARGUMENTS = {"d": 3, "spin": 2, "order": 3, "poles": 4, "delta12": "0.5", "prec": 100}


@pytest.fixture
def computed(monkeypatch):
    """The arguments of each block that was really computed."""
    calls = []

    def counting(**arguments):
        calls.append(arguments)
        return rational_block(**arguments)

    monkeypatch.setattr(cache, "rational_block", counting)
    return calls


def entry(folder):
    [path] = folder.glob("*/*.json")
    return path


def test_equal_numbers_share_an_entry_however_they_are_spelt(tmp_path, computed):
    first = cached_rational_block(tmp_path, **ARGUMENTS)
    respelt = ARGUMENTS | {"d": "3.0", "delta12": Fraction(1, 2), "delta34": 0, "delta_min": 3}
    assert cached_rational_block(tmp_path, **respelt) == first == rational_block(**ARGUMENTS)
    assert len(computed) == 1


@pytest.mark.parametrize(
    "change",
    [
        {"d": "3.5"},
        {"spin": 3},
        {"order": 4},
        {"poles": 5},
        {"poles": None, "tolerance": "1e-5"},
        {"delta12": "0.5" + "0" * 40 + "1"},
        {"delta34": "0.5"},
        {"prec": 101},
        {"delta_min": 4},
        {"normalization": "pycftboot"},
    ],
)
def test_every_argument_is_in_the_key(change, tmp_path):
    cached_rational_block(tmp_path, **ARGUMENTS)
    other = ARGUMENTS | change
    assert cached_rational_block(tmp_path, **other) == rational_block(**other)
    assert len(os.listdir(tmp_path)) == 2


@pytest.mark.parametrize(("module", "name"), [(table_json, "VERSION"), (cache, "__version__")])
def test_another_format_or_release_has_its_own_entries(module, name, tmp_path, monkeypatch):
    cached_rational_block(tmp_path, **ARGUMENTS)
    monkeypatch.setattr(module, name, 99)
    cached_rational_block(tmp_path, **ARGUMENTS)
    assert len(os.listdir(tmp_path)) == 2


def change_a_digit(text):
    at = text.index('"]}') - 1
    return text[:at] + str((int(text[at]) + 1) % 10) + text[at + 1 :]


@pytest.mark.parametrize(
    "damage",
    [lambda text: "", lambda text: text[:-30], lambda text: "\0" * len(text), change_a_digit],
)
def test_a_damaged_entry_is_recomputed_and_mended(damage, tmp_path, computed, caplog):
    block = cached_rational_block(tmp_path, **ARGUMENTS)
    whole = entry(tmp_path).read_text()
    entry(tmp_path).write_text(damage(whole))
    assert cached_rational_block(tmp_path, **ARGUMENTS) == block
    assert len(computed) == 2
    assert entry(tmp_path).read_text() == whole
    assert "recomputing a cache entry" in caplog.text


def test_a_whole_table_under_the_wrong_key_is_not_trusted(tmp_path):
    block = cached_rational_block(tmp_path / "a", **ARGUMENTS)
    cached_rational_block(tmp_path / "b", **ARGUMENTS | {"d": 4})
    entry(tmp_path / "b").replace(entry(tmp_path / "a"))
    assert cached_rational_block(tmp_path / "a", **ARGUMENTS) == block


def slowly_cached(folder):
    """In a worker: use the cache, and say whether this process had to compute."""
    calls = []

    def slow(**arguments):
        calls.append(time.sleep(0.2))
        return rational_block(**arguments)

    cache.rational_block = slow
    return cached_rational_block(folder, **ARGUMENTS), len(calls)


@linux_only
def test_simultaneous_runs_compute_an_entry_once(tmp_path):
    blocks, counts = zip(*Engine(jobs=3).map(slowly_cached, [tmp_path] * 3), strict=True)
    assert list(blocks) == [rational_block(**ARGUMENTS)] * 3
    assert sum(counts) == 1
    assert len(contents(tmp_path)) == 1


@linux_only
def test_a_suspended_run_is_not_waited_for_for_ever(tmp_path, monkeypatch):
    block = cached_rational_block(tmp_path, **ARGUMENTS)
    path = entry(tmp_path)
    theirs = path.replace(path.with_name(f".{path.name}.0123456789ab.partial"))
    monkeypatch.setattr(cache, "_PATIENCE_SECONDS", 0.1)
    with folder_lock(path.parent):
        assert cached_rational_block(tmp_path, **ARGUMENTS) == block
    assert list(path.parent.iterdir()) == [theirs]
    cached_rational_block(tmp_path, **ARGUMENTS)
    assert list(path.parent.iterdir()) == [path]


def test_a_cache_that_cannot_be_written_costs_only_a_warning(tmp_path, monkeypatch, caplog):
    (tmp_path / "file").touch()
    block = cached_rational_block(tmp_path / "file", **ARGUMENTS)
    monkeypatch.setattr(os, "fsync", lambda _: commands.fill_the_disk())
    assert cached_rational_block(tmp_path, **ARGUMENTS) == block == rational_block(**ARGUMENTS)
    assert caplog.text.count("not cached") == 2
    assert list(contents(tmp_path)) == ["file"]


@pytest.mark.parametrize("name", ["table", "pmp.nsv"])
def test_a_cold_or_warm_cache_changes_no_byte(name, tmp_path, computed):
    expected = commands.finish(name, tmp_path / "plain")
    flags = "--jobs", "1", "--cache", str(tmp_path / "cache")
    assert commands.finish(name, tmp_path / "cold", *flags) == expected
    computed.clear()
    assert commands.finish(name, tmp_path / "warm", *flags) == expected
    assert computed == []


def test_the_mixed_system_computes_each_family_once(tmp_path, computed):
    commands.finish("pmp.nsv", tmp_path / "out", "--jobs", "1", "--cache", str(tmp_path / "cache"))
    families = [(call["spin"], call["delta12"], call["delta34"]) for call in computed]
    assert len(families) == len(set(families)) == 3 + 2 + 3


def test_a_scan_over_delta_phi_computes_its_blocks_once(tmp_path, computed):
    for delta_phi in ("0.52", "0.53"):
        problem = tmp_path / f"{delta_phi}.toml"
        problem.write_text(
            'd = 3\norder = 3\nspins = "0-4"\npoles = 3\n'
            f'system = {{ kind = "single", delta_phi = {delta_phi} }}'
        )
        flags = ["--jobs", "1", "--cache", str(tmp_path / "cache")]
        assert run(["pmp", str(problem), "-o", str(problem.with_suffix(".json")), *flags]) == 0
    assert [call["spin"] for call in computed] == [0, 2, 4]
    assert (tmp_path / "0.52.json").read_text() != (tmp_path / "0.53.json").read_text()
