"""The problem file: TOML as people type and save it, checked key by key."""

import difflib
import json
import re
import tomllib
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from diagonal_blocks.errors import InputError
from diagonal_blocks.files import read_text

_SETTINGS = ("spins", "tolerance", "poles", "prec", "margin")
_REQUIRED = ("d", "order", "system")
# Of each table, the keys that it needs and the keys that it may have.
_LISTS = {
    "gap": (("sector",), ("spin", "delta", "spins", "twist")),
    "operator": (("sector", "delta"), ("spin", "ope")),
}
_OBJECTIVES = {
    "ope": (("sector", "delta"), ("spin", "ope")),
    "central-charge": ((), ()),
    "current-central-charge": ((), ()),
}
_SYSTEMS = {
    "single": (("delta_phi",), ()),
    "o(n)": (("n", "delta_phi"), ()),
    "z2-mixed": (("delta_sigma", "delta_epsilon"), ()),
    "group": (("group",), ("n",)),
}
_FLAGS = ("isolate_externals", "unique_externals")
_HOMES = dict.fromkeys(_FLAGS, "[system]") | {"direction": "[objective]", "twist": "a [[gap]]"}
# Characters that word processors and web pages put in place of plain ones.
_PLAIN = str.maketrans("“”‘’\u00a0\u202f\u2009", "\"\"''   ", "\u200b\x1a")
_BARE_VALUE = re.compile(r"""(\s*[\w-]+\s*=\s*)([^\s"'\[{#=][^"'#=]*?)\s*(#.*)?""")
_BARE_LIST = re.compile(r"(\s*[\w-]+\s*=\s*)(\[[^#=]*\])\s*(#.*)?")
_LIST_ITEM = re.compile(r""""[^"]*"|'[^']*'|([^\s,\[\]"'](?:[^,\[\]"']*[^\s,\[\]"'])?)""")


def _quoted(line: str) -> str:
    """The line with quotes around its bare value, or around the bare items of its list."""
    if bare := _BARE_VALUE.fullmatch(line):
        return bare[1] + json.dumps(bare[2], ensure_ascii=False)
    if bare := _BARE_LIST.fullmatch(line):
        return bare[1] + _LIST_ITEM.sub(
            lambda item: f"'{item[1]}'" if item[1] else item[0], bare[2]
        )
    return line


def _parse(text: str) -> dict[str, Any]:
    """Parse TOML with decimals kept as text. Bare values such as 1/2 or 0-20 count as quoted."""
    lines = text.translate(_PLAIN).split("\n")
    while True:
        try:
            return tomllib.loads("\n".join(lines), parse_float=lambda raw: raw.replace("_", ""))
        except RecursionError as error:
            raise InputError("this is not a problem file: it is nested too deeply") from error
        except ValueError as error:
            place = re.search(r"at line (\d+)", str(error))
            number = int(place[1]) - 1 if place else len(lines) - 1
            if (quoted := _quoted(lines[number])) == lines[number]:
                raise InputError(f"not valid TOML: {error}: {lines[number][:80]!r}") from error
            lines[number] = quoted


def _unknown(what: str, typed: str, known: Collection[str], where: str) -> InputError:
    close = difflib.get_close_matches(typed.lower(), known, 1)
    hint = f"did you mean {close[0]!r}?" if close else f"expected {', '.join(known)}"
    if what == "key" and typed.lower() in (*_REQUIRED, *_SETTINGS):
        hint = "it belongs at the top of the file, above the first [table]"
    if typed.lower() in _HOMES and what == "key":
        hint = f"it belongs in {_HOMES[typed.lower()]}"
    elif what == "key" and hint.startswith("expected") and "[[" not in where:
        hint += "; a name of your own belongs in [parameters]"
    return InputError(f"unknown {what} {typed!r} {where}: {hint}")


def _table(
    value: object, where: str, required: Collection[str], optional: Collection[str] = ()
) -> dict[str, Any]:
    """The table with its keys in lower case, each of them known and none missing."""
    if not isinstance(value, dict):
        raise InputError(f"expected a table of keys {where}, not {value!r}")
    table: dict[str, Any] = {}
    for typed, item in value.items():
        key = typed.strip().lower()
        if key not in required and key not in optional:
            raise _unknown("key", typed, [*required, *optional], where)
        if key not in table:
            table[key] = item
        elif key in (*_LISTS, "external"):
            table[key] = _as_list(table[key]) + _as_list(item)
        else:
            raise InputError(f"the key {key!r} appears twice {where}")
    for key in required:
        if key not in table:
            raise InputError(f"the key {key!r} is missing {where}")
    return table


def _as_list(value: object) -> list[object]:
    return value if isinstance(value, list) else [value]


def _table_of_kind(
    value: object,
    where: str,
    kinds: Mapping[str, tuple[tuple[str, ...], ...]],
    common: Collection[str],
) -> dict[str, Any]:
    """A table whose ``kind`` says which keys it has, besides the ``common`` optional ones."""
    every_key = sorted({key for lists in kinds.values() for keys in lists for key in keys})
    typed = str(_table(value, where, ["kind"], [*every_key, *common])["kind"])
    if (kind := re.sub("[ _]", "-", typed.strip().lower())) not in kinds:
        raise _unknown("kind", typed, kinds, where)
    required, optional = kinds[kind]
    table = _table(value, f"{where} of kind {kind}", ["kind", *required], [*optional, *common])
    return table | {"kind": kind}


def _entry(value: object, name: str, number: int) -> dict[str, Any]:
    where = f"in [[{name}]] number {number}"
    table = _table(value, where, *_LISTS[name])
    if "delta" not in table and "twist" not in table:
        raise InputError(f"the key 'delta' is missing {where}: give it, or 'twist'")
    return table


def _move_externals(document: dict[str, Any]) -> None:
    """The external operators are part of a system from a group, and of no other."""
    listed, system = _as_list(document.pop("external", [])), document["system"]
    if system["kind"] == "group":
        system["external"] = [
            _table(each, f"in [[external]] number {number}", ("name", "rep", "delta"))
            for number, each in enumerate(listed, start=1)
        ]
        if not isinstance(system["group"], str):
            raise InputError(f'group is a name such as "O(3)", not {system["group"]!r}')
    elif listed:
        raise InputError(f'[[external]] is for kind = "group", not for {system["kind"]}')


def _document(text: str) -> dict[str, Any]:
    optional = (*_SETTINGS, *_LISTS, "objective", "parameters", "external")
    document = _table(_parse(text), "at the top of the file", _REQUIRED, optional)
    for name, kinds, common in (
        ("system", _SYSTEMS, _FLAGS),
        ("objective", _OBJECTIVES, ("direction",)),
    ):
        if name in document:
            document[name] = _table_of_kind(document[name], f"in [{name}]", kinds, common)
    _move_externals(document)
    if not isinstance(names := document.get("parameters", {}), dict):
        raise InputError(f"[parameters] is one table of names and values, not {names!r}")
    if misplaced := [name for name in names if name.strip().lower() in _SETTINGS]:
        raise _unknown("key", misplaced[0], (), "in [parameters]")
    for name in _LISTS:
        tables = enumerate(_as_list(document.get(name, [])), start=1)
        document[name] = [_entry(each, name, number) for number, each in tables]
    return document


def read_problem_file(path: Path) -> dict[str, Any]:
    """The file's tables under their lower-case names. Numbers are still as typed."""
    text = read_text(path)
    try:
        return _document(text)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
