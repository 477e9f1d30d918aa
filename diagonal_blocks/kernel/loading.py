"""Finding the compiled kernel."""

import os
import zlib
from importlib import import_module
from pathlib import Path
from typing import Any


def _load() -> Any:
    if os.environ.get("DIAGONAL_BLOCKS_PURE", "") not in ("", "0"):
        return None
    try:
        module = import_module(f"{__package__}._native")
        source = Path(__file__).with_name("native.c").read_bytes()
    except (ImportError, OSError):
        return None
    # A checkout can hold a binary that was built from an earlier source.
    return module if getattr(module, "checksum", None) == str(zlib.crc32(source)) else None


native: Any = _load()  # None if Python does all the work
