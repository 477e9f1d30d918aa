"""Blocks as functions of Δ: a positive prefactor times a polynomial."""

from diagonal_blocks.rational.approximant import RationalBlock
from diagonal_blocks.rational.approximate import rational_block

__all__ = ["RationalBlock", "rational_block"]
