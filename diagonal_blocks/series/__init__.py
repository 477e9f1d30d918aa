"""The series of a block around z = 0, and its sum with a proved error."""

from diagonal_blocks.series.frobenius import coefficients
from diagonal_blocks.series.rho_sum import jet

__all__ = ["coefficients", "jet"]
