"""Moving common factors from the layers of a recursion into its weights, where they may cancel."""

from collections.abc import Sequence
from math import gcd
from operator import mul


def reduced(weights: Sequence[int], contents: Sequence[int]) -> list[int]:
    """The products, without their common factor."""
    if len(weights) < len(contents):
        raise ValueError("each layer needs a weight")
    products = list(map(mul, weights, contents))
    common = gcd(*products)
    return [product // common for product in products] if common > 1 else products
