"""Certified conformal blocks and their derivatives in any dimension."""

from .balls import to_mpmath
from .block import Block
from .derivatives import DerivativeTable
from .errors import BlockError, InputError, LimitError, PoleError

__version__ = "0.1.0"
__all__ = [
    "Block",
    "BlockError",
    "DerivativeTable",
    "InputError",
    "LimitError",
    "PoleError",
    "to_mpmath",
]
