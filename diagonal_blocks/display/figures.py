"""Checking the name of a picture, and saving it."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from diagonal_blocks.errors import BlockError, InputError
from diagonal_blocks.files import atomic_writer

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMATS = ("png", "pdf", "svg")


def check_output(path: Path) -> str:
    """The format that the name asks for. Fails before any work if the picture cannot be made."""
    kind = path.suffix.lower().removeprefix(".")
    if kind not in FORMATS:
        raise InputError(f"{path}: the name must end in .png, .pdf or .svg")
    if path.is_dir() or not path.parent.is_dir():
        raise InputError(f"{path}: give a file name in a folder that exists")
    try:
        import matplotlib  # noqa: F401
    except ImportError:
        raise BlockError('plotting needs Matplotlib: pip install ".[plot]"') from None
    return kind


def save(figure: Figure, path: Path) -> None:
    """Write the figure whole or not at all."""
    kind = check_output(path)
    with atomic_writer(path, binary=True) as stream:
        figure.savefig(stream, format=kind, dpi=150)
