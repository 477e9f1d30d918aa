"""Compile the kernel, if this machine can. Installation goes on without it otherwise.

This is the build hook of pyproject.toml. `python build_kernel.py [FLAG …]` builds in place.
"""

import os
import shlex
import subprocess
import sys
import sysconfig
import tempfile
import zlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

ROOT = Path(__file__).parent
SOURCE = ROOT / "diagonal_blocks/kernel/native.c"
BINARY = "diagonal_blocks/kernel/_native.abi3.so"


def _command(output: Path, flags: Sequence[str]) -> list[str]:
    compiler = os.environ.get("CC") or "cc"
    link = ["-bundle", "-undefined", "dynamic_lookup"] if sys.platform == "darwin" else ["-shared"]
    return [
        *shlex.split(compiler),
        *("-std=c11", "-O2", "-fPIC", *link),
        f"-I{sysconfig.get_path('include')}",
        f'-DCHECKSUM="{zlib.crc32(SOURCE.read_bytes())}"',
        *shlex.split(os.environ.get("CFLAGS", "")),
        *flags,
        *(str(SOURCE), "-o", str(output)),
    ]


def build(target: Path, flags: Sequence[str] = ()) -> bool:
    """Whether `target` now is the kernel. A running process keeps the file that it has loaded."""
    with tempfile.TemporaryDirectory(dir=target.parent) as folder:
        output = Path(folder, target.name)
        try:
            subprocess.run(_command(output, flags), check=True)
            output.replace(target)
        except (OSError, ValueError, subprocess.CalledProcessError) as error:
            print(f"the kernel is not compiled, so Python does its work: {error}", file=sys.stderr)
            return False
    return True


def wheel_tag() -> str:
    """For this machine, as installers spell it. A local compiler makes no manylinux promise."""
    from packaging.tags import platform_tags

    own = (tag for tag in platform_tags() if not tag.startswith(("manylinux", "musllinux")))
    return f"cp311-abi3-{next(own)}"


def get_build_hook() -> type:
    from hatchling.builders.hooks.plugin.interface import BuildHookInterface

    class Hook(BuildHookInterface):  # type: ignore[misc]
        def initialize(self, version: str, build_data: dict[str, Any]) -> None:
            if version == "editable":
                build(ROOT / BINARY)
                return
            self._folder = tempfile.TemporaryDirectory()  # it lasts until the wheel is written
            target = Path(self._folder.name, "kernel.so")
            if build(target):
                build_data["force_include"][str(target)] = BINARY
                build_data.update(pure_python=False, tag=wheel_tag())

    return Hook


if __name__ == "__main__":
    sys.exit(not build(ROOT / BINARY, sys.argv[1:]))
