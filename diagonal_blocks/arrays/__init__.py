"""Many blocks at once, on NumPy arrays. The results are floating-point numbers, not balls."""

from diagonal_blocks.arrays.broadcasting import derivatives, indices, values

__all__ = ["derivatives", "indices", "values"]
