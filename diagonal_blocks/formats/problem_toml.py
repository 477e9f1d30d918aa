"""The problem file: TOML as people type and save it, checked key by key."""

import difflib
import json
import re
import tomllib
from collections.abc import Collection
from pathlib import Path
from typing import Any

from diagonal_blocks.errors import InputError
from diagonal_blocks.files import read_text

_SETTINGS = ("tolerance", "poles", "prec", "margin")
_REQUIRED = ("d", "order", "spins", "system")
_PLACE = ("sector", "spin", "delta")
_SYSTEMS = {
    "single": ("delta_phi",),
    "o(n)": ("n", "delta_phi"),
    "z2-mixed": ("delta_sigma", "delta_epsilon"),
}
# Characters that word processors and web pages put in place of plain ones.
_PLAIN = str.maketrans("“”‘’\u00a0\u202f\u2009", "\"\"''   ", "\u200b\x1a")
_BARE_VALUE = re.compile(r"""(\s*[\w-]+\s*=\s*)([^\s"'\[{#=][^"'#=]*?)\s*(#.*)?""")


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
            bare = _BARE_VALUE.fullmatch(lines[number])
            if bare is None:
                raise InputError(f"not valid TOML: {error}: {lines[number][:80]!r}") from error
            lines[number] = bare[1] + json.dumps(bare[2], ensure_ascii=False)


def _unknown(what: str, typed: str, known: Collection[str], where: str) -> InputError:
    close = difflib.get_close_matches(typed.lower(), known, 1)
    hint = f"did you mean {close[0]!r}?" if close else f"expected {', '.join(known)}"
    if what == "key" and typed.lower() in (*_REQUIRED, *_SETTINGS):
        hint = "it belongs at the top of the file, above the first [table]"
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
        elif key in ("gap", "operator"):
            table[key] = _as_list(table[key]) + _as_list(item)
        else:
            raise InputError(f"the key {key!r} appears twice {where}")
    for key in required:
        if key not in table:
            raise InputError(f"the key {key!r} is missing {where}")
    return table


def _as_list(value: object) -> list[object]:
    return value if isinstance(value, list) else [value]


def _kind(table: dict[str, Any], known: Collection[str], where: str) -> str:
    kind = str(table["kind"]).strip().lower()
    if kind not in known:
        raise _unknown("kind", str(table["kind"]), known, where)
    return kind


def _system(value: object) -> dict[str, Any]:
    every_key = sorted({key for keys in _SYSTEMS.values() for key in keys})
    kind = _kind(_table(value, "in [system]", ["kind"], every_key), _SYSTEMS, "in [system]")
    return _table(value, f"in [system] of kind {kind}", ["kind", *_SYSTEMS[kind]]) | {"kind": kind}


def _document(text: str) -> dict[str, Any]:
    optional = (*_SETTINGS, "gap", "operator", "objective")
    document = _table(_parse(text), "at the top of the file", _REQUIRED, optional)
    document["system"] = _system(document["system"])
    for name, extra in ("gap", ()), ("operator", ("ope",)):
        tables = enumerate(_as_list(document.get(name, [])), start=1)
        document[name] = [
            _table(each, f"in [[{name}]] number {number}", _PLACE, extra) for number, each in tables
        ]
    if "objective" in document:
        objective = _table(document["objective"], "in [objective]", ["kind", *_PLACE], ["ope"])
        _kind(objective, ["ope"], "in [objective]")
        document["objective"] = {key: objective[key] for key in objective if key != "kind"}
    return document


def read_problem_file(path: Path) -> dict[str, Any]:
    """The file's tables under their lower-case names. Numbers are still as typed."""
    text = read_text(path)
    try:
        return _document(text)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
