"""A recursion whose factors are polynomials in the step, run until its terms are short, and summed.

Step i appends ⌊Σ_(j≥1) p_j(i) u_(n−j) / p_0(i)⌋ to the terms u. Those before u_0 are zero.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import accumulate, chain, count, islice, repeat
from math import gcd
from operator import add, floordiv, mul

from diagonal_blocks.kernel import loading
from diagonal_blocks.kernel.weights import reduced

MAX_TERMS = 2**19
MAX_BITS = 56
MAX_ORDER = 63
MAX_TAYLOR = 4


class SummedSeries:
    """p_0, …, p_`order` are the sum of the `layers`, each times a weight that a run chooses.

    A layer lists the forward differences at i = 0 of p_0, then as many of p_1, and so on.
    """

    def __init__(self, layers: Sequence[Sequence[int]], order: int) -> None:
        self._order = order
        self._depth = len(layers[0]) // (order + 1)
        if not 0 < order <= MAX_ORDER or not self._depth:
            raise ValueError(f"the order must be from 1 to {MAX_ORDER}, with a layer that fits")
        if set(map(len, layers)) != {self._depth * (order + 1)}:
            raise ValueError("each layer needs equally many differences of each p_j")
        self._contents = [gcd(*layer) for layer in layers]
        self._layers = [
            [entry // (content or 1) for entry in layer]
            for layer, content in zip(layers, self._contents, strict=True)
        ]

    def run(
        self, weights: Sequence[int], head: list[int], length: int, bits: int, most: int
    ) -> list[int]:
        """The number N of terms, then Σ_(n<N) binomial(n, k) u_n for k < `length`.

        The terms start with `head`. They end with the first step after which the last `order`
        are all below 2^`bits` in size, or at N = `most`.
        """
        if not (
            len(head) <= most <= MAX_TERMS and 0 < length <= MAX_TAYLOR and 0 <= bits <= MAX_BITS
        ):
            raise ValueError("this sum is beyond the sizes that the kernel takes")
        weights = reduced(weights, self._contents)
        if loading.native is None:
            terms = self._terms(weights, head, bits, most)
            return [len(terms), *_taylor_at_one(terms, length)]
        sizes = length, bits, most
        return list(loading.native.series(self._native, self._order, weights, head, *sizes))

    def _terms(self, weights: Sequence[int], head: list[int], bits: int, most: int) -> list[int]:
        order, depth = self._order, self._depth
        table = [sum(map(mul, weights, column)) for column in self._columns]
        leading, *others = (table[at : at + depth] for at in range(0, len(table), depth))
        terms = [0] * order + head
        # Lazy iterators over the growing list keep the arithmetic out of the interpreter.
        total, *products = [
            map(mul, _values(p), islice(terms, len(terms) - j, None))
            for j, p in enumerate(others, 1)
            if any(p) or j == 1
        ]
        for product in products:
            total = map(add, total, product)
        for term in islice(map(floordiv, total, _values(leading)), most - len(head)):
            terms.append(term)
            if term.bit_length() <= bits and max(map(int.bit_length, terms[-order:])) <= bits:
                break
        return terms[order:]

    @cached_property
    def _columns(self) -> list[tuple[int, ...]]:
        return list(zip(*self._layers, strict=True))

    @cached_property
    def _native(self) -> object:
        return loading.native.product([1], list(chain(*self._layers)), 1)


def _values(differences: list[int]) -> Iterator[int]:
    """The values at 0, 1, … of the polynomial with these forward differences."""
    *lower, top = differences
    while lower and not top:
        top = lower.pop()
    values: Iterator[int] = count(lower.pop(), top) if lower else repeat(top)
    for initial in reversed(lower):
        values = accumulate(values, initial=initial)
    return values


def _taylor_at_one(terms: list[int], length: int) -> list[int]:
    """The first Taylor coefficients of a polynomial at 1, by repeated division by x − 1."""
    quotient, values = terms[::-1], []
    for _ in range(length - 1):
        quotient = list(accumulate(quotient))
        values.append(quotient.pop() if quotient else 0)
    return [*values, sum(quotient)]
