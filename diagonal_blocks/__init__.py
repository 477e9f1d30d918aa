"""Certified conformal blocks and their derivatives in any dimension."""

from importlib import import_module
from typing import TYPE_CHECKING

from diagonal_blocks import former_names as former_names
from diagonal_blocks.arithmetic.balls import to_mpmath
from diagonal_blocks.block import Block
from diagonal_blocks.derivatives import DerivativeTable
from diagonal_blocks.errors import BlockError, InputError, LimitError, PoleError
from diagonal_blocks.kernel import loading as _loading

if TYPE_CHECKING:
    from diagonal_blocks.formats.table_json import load_table, load_tables
    from diagonal_blocks.rational import RationalBlock, rational_block
    from diagonal_blocks.runs.table_folder import write_tables

__version__ = "0.3.0"
compiled: bool = _loading.native is not None  # whether the C kernel is in use
__all__ = [
    "Block",
    "BlockError",
    "DerivativeTable",
    "InputError",
    "LimitError",
    "PoleError",
    "RationalBlock",
    "compiled",
    "load_table",
    "load_tables",
    "rational_block",
    "to_mpmath",
    "write_tables",
]

# Name → its module, imported on first use so that evaluating one block starts quickly.
_LAZY = {
    "RationalBlock": "rational",
    "load_table": "formats.table_json",
    "load_tables": "formats.table_json",
    "rational_block": "rational",
    "write_tables": "runs.table_folder",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name in _LAZY:
            return getattr(import_module(f"{__name__}.{_LAZY[name]}"), name)
        if name in ("arrays", "bootstrap", "theory"):
            return import_module(f"{__name__}.{name}")
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *_LAZY})
