"""The table of derivatives that users receive."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence, ValuesView
from typing import Any

from flint import arb, fmpq

from diagonal_blocks.conventions.coordinates import index
from diagonal_blocks.errors import InputError


class _MissingEntry(InputError, KeyError):
    __str__ = InputError.__str__  # without the quotes that KeyError adds


class _Values(ValuesView[arb]):
    _mapping: DerivativeTable

    def __iter__(self) -> Iterator[arb]:
        values, places = self._mapping._values, self._mapping._index
        in_order = self._mapping.coords != "zzb" and len(values) == len(places)
        return iter(values) if in_order else map(values.__getitem__, places.values())


class DerivativeTable(Mapping[tuple[int, int], arb]):
    """A read-only mapping from (m, n) to a ball, with its `order`, `at`, `coords` and `prec`.

    >>> from diagonal_blocks import Block
    >>> list(Block(d=3, delta=3, spin=2).derivatives(2))
    [(0, 0), (1, 0), (2, 0), (0, 1)]
    """

    __slots__ = ("_diagonal_only", "_index", "_values", "at", "coords", "order", "prec")

    def __init__(
        self,
        values: Sequence[arb],
        order: int,
        at: fmpq | arb,
        coords: str,
        prec: int,
        diagonal_only: bool = False,
    ) -> None:
        self._values, self._diagonal_only = values, diagonal_only
        self._index = index(coords, order, diagonal_only)
        self.order, self.at, self.coords, self.prec = order, at, coords, prec

    def __getitem__(self, key: tuple[int, int]) -> arb:
        try:
            return self._values[self._index[key]]
        except KeyError:
            rule = f"m + {'n' if self.coords == 'zzb' else '2n'} ≤ {self.order}"
            if self._diagonal_only:
                rule = f"n = 0 and m ≤ {self.order}, since this block exists on the diagonal only"
            raise _MissingEntry(f"no entry {key!r}: the table has (m, n) with {rule}") from None

    def __iter__(self) -> Iterator[tuple[int, int]]:
        return iter(self._index)

    def __len__(self) -> int:
        return len(self._index)

    def values(self) -> ValuesView[arb]:
        return _Values(self)

    def __repr__(self) -> str:
        return (
            f"<DerivativeTable order={self.order} at={self.at} coords={self.coords!r} "
            f"prec={self.prec}: {len(self)} balls>"
        )

    def _repr_html_(self) -> str:
        from diagonal_blocks.display.notebook import table_html

        return table_html(self, self.coords, self.at, self.order)

    def __reduce__(self) -> tuple[Any, ...]:
        settings = self.order, self.at, self.coords, self.prec, self._diagonal_only
        return DerivativeTable, (list(self._values), *settings)


def _restore(packed: list[Any], order: int, at: Any, *rest: Any) -> DerivativeTable:
    """Pickles of release 0.1 name this function, and hold mantissas and exponents."""
    point = at if isinstance(at, fmpq) else arb(*at)
    return DerivativeTable([arb(*ball) for ball in packed], order, point, *rest)
