"""The series of a block around z = 0, and its sum with a proved error."""

from .exact import coefficients
from .summation import jet, leading_power

__all__ = ["coefficients", "jet", "leading_power"]
