"""Blocks as functions of Δ: a positive prefactor times a polynomial."""

from .approximate import rational_block
from .block import RationalBlock

__all__ = ["RationalBlock", "rational_block"]
