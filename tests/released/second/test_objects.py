"""Problem files, records, certificates and pickles of the second release open and work."""

import json
import pickle
import subprocess
import sys

import pytest

from diagonal_blocks.bootstrap import F_minus, F_plus, certify, load_problem, solve, spin_sign
from tests.released.second import cases, surface
from tests.released.second.stored import FILES, SHOWN, listed


def unpickled(name):
    return pickle.loads(FILES[f"pickles/{name}.pickle"])


def assert_shows(value, name):
    shown = surface.shown(value, SHOWN[name])
    if "statement" in shown:  # it goes on to name the release and the assumptions
        shown["statement"] = shown["statement"].partition(" Checked by")[0]
    assert shown == SHOWN[name]


@pytest.mark.parametrize("name", listed("problems"))
def test_a_problem_file(name, unpack):
    assert_shows(load_problem(unpack("problems") / f"{name}.toml"), f"file-{name}")


@pytest.mark.parametrize("name", cases.PROBLEMS)
def test_a_problem_is_the_same_from_python_a_record_and_a_pickle(name, unpack):
    problem = cases.PROBLEMS[name]
    record = load_problem(unpack(f"finished/solve-{name}") / "problem.json")
    assert_shows(problem, f"problem-{name}")
    for old in record, unpickled(f"problem-{name}"):
        assert old == problem and hash(old) == hash(problem)
        assert_shows(old, f"problem-{name}")
        moved = {key: 2 * value for key, value in problem.parameters.items() if key != "d"}
        if name in ("excluded", "vector", "isolated", "named"):
            assert old.with_parameters(**moved) == problem.with_parameters(**moved) != problem


@pytest.mark.parametrize("name", listed("pickles"))
def test_a_pickle_keeps_its_attributes_and_prints(name):
    old = unpickled(name)
    for each in old, pickle.loads(pickle.dumps(old)):
        assert_shows(each, name)
    assert str(old) and repr(old) and getattr(old, "_repr_html_", lambda: "none")()
    if hasattr(old, "as_json"):
        assert json.dumps(old.as_json())


def test_pickles_open_before_the_package_is_imported(unpack):
    code = "import pickle, sys; print(len([pickle.load(open(f, 'rb')) for f in sys.argv[1:]]))"
    paths = sorted(unpack("pickles").iterdir())
    assert int(subprocess.check_output([sys.executable, "-c", code, *paths])) == len(paths)


def test_pickled_parts_of_a_system_are_equal_to_new_ones():
    terms = F_minus(1, 2, 1, 2) / 3 - spin_sign * F_plus(2, 1, 1, 2)
    assert unpickled("terms") == terms
    assert unpickled("spin-sign") * unpickled("terms") == spin_sign * terms
    assert unpickled("sector") == cases.mixed_by_hand().sectors[1]
    assert unpickled("system-by-hand") == cases.mixed_by_hand()
    assert unpickled("system") == cases.ISING


@pytest.mark.parametrize("name", ["interval", "by-hand-listed"])
def test_a_pickled_problem_is_solved(name):
    assert solve(unpickled(f"problem-{name}"), solver="builtin").verdict == "excluded"


@pytest.mark.parametrize(
    "name", ["scan", "scan-bisect", "scan-bound", "island", "certificate-line"]
)
def test_a_pickled_result_is_drawn(name):
    assert unpickled(name).plot().axes[0].has_data()


@pytest.mark.parametrize("name", listed("certificates"))
def test_a_certificate_is_proved_again(name, unpack):
    path = unpack("certificates") / f"{name}.json"
    old, new = unpickled(f"certificate-{name}"), certify(path)
    assert new.proved and (new.all_spins, new.alpha) == (old.all_spins, old.alpha)
    # A record of version 1 in a certificate has its sectors' names in small letters.
    assert str(new.problem).lower() == str(cases.PROBLEMS[name]).lower()
    assert new.bound == pytest.approx(old.bound)
    assert new.as_json().keys() >= json.loads(path.read_text()).keys()


def test_input_for_sdpb_names_its_problem(unpack):
    alpha = unpickled("solve-listed").alpha
    assert certify(unpack("input") / "pmp.nsv", alpha).problem == cases.PROBLEMS["listed"]
