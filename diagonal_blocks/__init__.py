"""Certified conformal blocks and their derivatives in any dimension."""

from importlib import import_module
from typing import TYPE_CHECKING

from .balls import to_mpmath
from .block import Block
from .derivatives import DerivativeTable
from .errors import BlockError, InputError, LimitError, PoleError

if TYPE_CHECKING:
    from .formats.table import load_table, load_tables
    from .rational import RationalBlock, rational_block
    from .runs.tables import write_tables

__version__ = "0.1.0"
__all__ = [
    "Block",
    "BlockError",
    "DerivativeTable",
    "InputError",
    "LimitError",
    "PoleError",
    "RationalBlock",
    "load_table",
    "load_tables",
    "rational_block",
    "to_mpmath",
    "write_tables",
]

# Name → its module, imported on first use so that evaluating one block starts quickly.
_LAZY = {
    "RationalBlock": "rational",
    "load_table": "formats.table",
    "load_tables": "formats.table",
    "rational_block": "rational",
    "write_tables": "runs.tables",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name in _LAZY:
            return getattr(import_module(f"{__name__}.{_LAZY[name]}"), name)
        if name in ("bootstrap", "theory"):
            return import_module(f"{__name__}.{name}")
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *_LAZY})
