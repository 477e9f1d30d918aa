"""Every public name, attribute, argument and flag of the second release is still there."""

import json
from pathlib import Path

from tests.released.second import surface

RELEASED = json.loads(Path(__file__).with_name("surface.json").read_text())
BY_PLACE = "POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD"


def broken_calls(old, new):
    """The arguments through which a call that the old signature took would now go wrong."""
    now = {name: (place, kind) for place, (name, kind, _) in enumerate(new)}
    kinds = {kind for _, kind, _ in new}
    for place, (name, kind, _) in enumerate(old):
        if kind in BY_PLACE:
            is_kept = now.get(name) in [(place, kind), (place, "POSITIONAL_OR_KEYWORD")]
        else:
            is_kept = kind in kinds if "VAR" in kind else name in now
        if not is_kept:
            yield name
    needed = {name for name, _, required in old if required}
    yield from (name for name, _, required in new if required and name not in needed)


def test_a_broken_call_is_noticed():
    def broken(new):
        old = surface.arguments(lambda a, b=0, *, c=0, **more: None)
        return set(broken_calls(old, surface.arguments(new)))

    assert not broken(lambda a=0, b=0, c=0, *, d=0, **run: None)
    assert broken(lambda b, a, *, d: None) == {"a", "b", "c", "d", "more"}


def test_names_and_arguments():
    now = surface.names()
    assert not RELEASED["names"].keys() - now.keys()
    broken = {path: list(broken_calls(old, now[path])) for path, old in RELEASED["names"].items()}
    assert not {path: names for path, names in broken.items() if names}


def test_commands_and_flags():
    now = surface.flags()
    for command, flags in RELEASED["flags"].items():
        for flag, (takes_value, _) in flags.items():
            assert now[command][flag][0] == takes_value, (command, flag)
        needed = ({flag for flag in each if each[flag][1]} for each in (now[command], flags))
        assert set.issubset(*needed), command
