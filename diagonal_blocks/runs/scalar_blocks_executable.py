"""An executable named scalar_blocks that runs our command, for pipelines that call that name."""

import os
import shlex
import shutil
import sys
from pathlib import Path

from diagonal_blocks.errors import InputError
from diagonal_blocks.files import atomic_writer
from diagonal_blocks.runs.folder import make_folder

NAME = "scalar_blocks"


def _script() -> str:
    # -P keeps Python from importing files that lie in the pipeline's working directory.
    command = [sys.executable, "-P", "-m", "diagonal_blocks", "scalar-blocks"]
    return f'#!/bin/sh\n# Written by diagonal-blocks.\nexec {shlex.join(command)} "$@"\n'


def write_executable(folder: Path) -> Path:
    """Write it into the folder, and never over another file."""
    path, script = make_folder(folder) / NAME, os.fsencode(_script())
    if os.path.lexists(path) and not (path.is_file() and path.read_bytes() == script):
        raise InputError(f"{path} exists, and is not replaced. Choose another folder, or delete it")
    with atomic_writer(path, binary=True) as stream:
        stream.write(script)
        mode = os.stat(stream.name).st_mode
        os.chmod(stream.name, mode | (mode & 0o444) >> 2)  # whoever may read it may run it
    return path


def rival(path: Path) -> str | None:
    """Another program of that name on PATH."""
    found = (shutil.which(NAME, path=place) for place in os.get_exec_path())
    return next((other for other in found if other and not path.samefile(other)), None)
