"""An output folder that is locked, tied to its parameters, and can be resumed.

Every file gets its name only when it is whole, so a file that exists is a finished one.
"""

import json
import os
import re
import shutil
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

from diagonal_blocks.errors import BlockError, InputError
from diagonal_blocks.files import TEMPORARY_SUFFIX, atomic_writer
from diagonal_blocks.runs.lock import folder_lock

MANIFEST = "run.json"
_FORMAT = "diagonal-blocks run"
_VERSION = 1


def make_folder(path: str | os.PathLike[str]) -> Path:
    """Create a folder and its parents unless it is there."""
    folder = Path(path).expanduser()
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except (FileExistsError, NotADirectoryError) as error:
        raise InputError(f"{folder} cannot be a folder: a file is in the way") from error
    except OSError as error:
        raise BlockError(f"cannot create the folder {folder}: {error.strerror}") from error
    return folder


def remove(path: Path) -> None:
    """Remove a file or a folder, if it is there."""
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)


def remove_partial_files(folder: Path, name: str | None = None) -> None:
    """Remove what a killed `atomic_writer` left of the file `name`, or of any file."""
    shape = rf"\.{re.escape(name) if name else '.+'}\.[0-9a-f]+{re.escape(TEMPORARY_SUFFIX)}"
    for path in folder.iterdir():
        if re.fullmatch(shape, path.name):
            path.unlink(missing_ok=True)


@contextmanager
def locked_folder(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Create and lock a folder, and clear it of what a killed run was writing.

    This adds no file. It suits outputs that state their own parameters, which the caller must
    compare before keeping or replacing any.
    """
    folder = make_folder(path)
    with folder_lock(folder) as acquired:
        if not acquired:
            raise BlockError(f"another run is writing to {folder}; wait for it, or stop it")
        remove_partial_files(folder)
        yield folder


@contextmanager
def output_folder(
    path: str | os.PathLike[str], parameters: Mapping[str, object], owns: Sequence[str] = ("*",)
) -> Iterator[Path]:
    """A `locked_folder` whose finished files are known to come from `parameters`.

    `parameters` is JSON data that fixes every byte of the output, and is kept in run.json. `owns`
    lists the patterns of the names that the run writes: a folder without run.json must have none.
    """
    wanted = json.loads(json.dumps(parameters))
    with locked_folder(path) as folder:
        manifest = folder / MANIFEST
        if manifest.exists():
            require_same(folder, read_manifest(manifest), wanted)
        else:
            if strangers := sorted(found for name in owns for found in folder.glob(name)):
                raise InputError(
                    f"{folder} already holds {strangers[0].name}, and no {MANIFEST} says where it "
                    "came from. Choose another folder, or empty this one"
                )
            with atomic_writer(manifest) as stream:
                document = {"format": _FORMAT, "version": _VERSION, "parameters": wanted}
                stream.write(json.dumps(document, indent=1, sort_keys=True) + "\n")
        yield folder


def require_same(where: Path, found: object, wanted: object) -> None:
    """Refuse output made from other parameters, naming those that differ."""
    if listed := list(differences("", found, wanted)):
        raise InputError(
            f"{where} holds output from other parameters ({'; '.join(listed[:4])}). "
            "Choose another place for the output, or delete the old one"
        )


def differences(name: str, found: object, wanted: object) -> Iterator[str]:
    if isinstance(found, dict) and isinstance(wanted, dict):
        for key in wanted | found:
            yield from differences(f"{name}.{key}".lstrip("."), found.get(key), wanted.get(key))
    elif isinstance(found, list) and isinstance(wanted, list) and len(found) == len(wanted):
        for index, pair in enumerate(zip(found, wanted, strict=True)):
            yield from differences(f"{name}[{index}]", *pair)
    elif found != wanted:
        yield f"{name or 'the record'} is {_brief(found)} there and {_brief(wanted)} here"


def _brief(value: object) -> str:
    text = "not set" if value is None else str(value)
    return text if len(text) <= 60 else text[:57] + "..."


def read_manifest(path: Path) -> object:
    try:
        document = json.loads(path.read_bytes())
    except (OSError, ValueError, RecursionError):
        document = None
    if not isinstance(document, dict) or document.get("format") != _FORMAT:
        raise InputError(f"{path} is damaged or was not written by diagonal-blocks")
    if document.get("version") != _VERSION:
        raise InputError(f"{path} was written by another release of diagonal-blocks")
    return document.get("parameters")
