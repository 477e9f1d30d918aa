"""Gaps and intervals: where the spectrum may lie, apart from its isolated operators."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

from flint import fmpq

from diagonal_blocks.arithmetic.numbers import integer, spin_list
from diagonal_blocks.bootstrap.model.expressions import Value, evaluate, read_value
from diagonal_blocks.bootstrap.model.operator import call_text, sector_name
from diagonal_blocks.errors import InputError
from diagonal_blocks.limits import MAX_SPIN

_NO_END = re.compile(r"\s*([0-9]+)\s*[-\u2010\u2011\u2013\u2212]\s*")


def read_spins(spins: str | Iterable[object]) -> tuple[int, ...]:
    if isinstance(spins, str) or not isinstance(spins, Iterable):
        return tuple(sorted(set(spin_list(str(spins)))))
    return tuple(sorted({integer(spin, "a spin", 0, MAX_SPIN) for spin in spins}))


def spins_text(spins: Iterable[int]) -> str:
    """Rising spins as `read_spins` reads them, with neighbours joined in ranges."""
    runs = [[s for _, s in run] for _, run in groupby(enumerate(spins), lambda p: p[1] - p[0])]
    return ",".join(f"{run[0]}-{run[-1]}" if run[1:] else str(run[0]) for run in runs)


class SpinSet(NamedTuple):
    """The ``listed`` spins and, unless ``start`` is None, every spin from it on."""

    listed: frozenset[int]
    start: int | None

    def holds(self, spin: int) -> bool:
        return spin in self.listed or (self.start is not None and spin >= self.start)

    @property
    def first_spins(self) -> list[int]:
        """The listed spins, and the first of each parity in the range with no end."""
        return sorted(self.listed) + ([] if self.start is None else [self.start, self.start + 1])

    def __str__(self) -> str:
        if self.start == 0:
            return "all"
        endless = "" if self.start is None else f"{self.start}-"
        return f"{spins_text(sorted(self.listed))},{endless}".strip(",")


@lru_cache(maxsize=256)
def spin_set(text: str) -> SpinSet:
    """Read ``all``, or spins and ranges, which may have no end.

    >>> str(spin_set("0, 2, 5, 6-"))
    '0,2,5-'
    """
    if text.strip().lower() == "all":
        return SpinSet(frozenset(), 0)
    listed: set[int] = set()
    starts = []
    for item in text.split(","):
        if endless := _NO_END.fullmatch(item):
            starts.append(integer(endless[1], "spin", 0, MAX_SPIN))
        elif re.search("[0-9]", item):
            listed.update(spin_list(item))
        else:
            raise InputError(f"spins: cannot read {item.strip()[:60]!r}; write all, 0-20 or 0,2,4")
    if not starts:
        return SpinSet(frozenset(listed), None)
    start = min(starts)
    while start - 1 in listed:
        start -= 1
    return SpinSet(frozenset(spin for spin in listed if spin < start), start)


def _gap_spins(spins: str | Iterable[object]) -> str:
    items = [spins] if isinstance(spins, str) or not isinstance(spins, Iterable) else spins
    text = ",".join(
        item if isinstance(item, str) else str(integer(item, "a spin", 0, MAX_SPIN))
        for item in items
    )
    if not text:
        raise InputError("a gap's spins are empty: list a spin, or remove the gap")
    return str(spin_set(text))


@dataclass(frozen=True, init=False)
class Gap:
    """The assumption that a sector has only isolated operators below ``delta``, at one ``spin``.

    ``spins`` in place of ``spin`` is a list, a text such as ``"0,4-"``, or ``"all"``. ``twist`` in
    place of ``delta`` is Δ − ℓ. Either may be an expression in parameters.

    >>> from diagonal_blocks.bootstrap import Problem, single
    >>> gaps = [Gap("even", spin=0, delta="1.4"), Gap("even", spins="4-", twist="1.01")]
    >>> problem = Problem(single("0.52"), d=3, order=7, gaps=gaps)
    >>> [float(problem.threshold("even", spin)) for spin in (0, 2, 4, 100)]
    [1.4, 3.0, 5.01, 101.01]
    """

    sector: str
    spin: int | None
    delta: Value | None
    spins: str | None = None
    twist: Value | None = None

    def __init__(
        self,
        sector: str,
        spin: object = None,
        delta: object = None,
        *,
        spins: str | Iterable[object] | None = None,
        twist: object = None,
    ) -> None:
        if spin is not None and spins is not None:
            raise InputError("a gap takes spin or spins, not both")
        if (delta is None) == (twist is None):
            raise InputError("a gap takes either delta or twist")
        vars(self).update(
            sector=sector_name(sector),
            spin=None if spin is None else integer(spin, "a gap's spin", 0, MAX_SPIN),
            delta=None if delta is None else read_value(delta, "a gap's delta"),
            spins=None if spins is None else _gap_spins(spins),
            twist=None if twist is None else read_value(twist, "a gap's twist"),
        )

    def __repr__(self) -> str:
        where = {"spin": self.spin, "spins": self.spins}
        return call_text("Gap", self.sector, **where, delta=self.delta, twist=self.twist)

    @property
    def spin_set(self) -> SpinSet:
        return spin_set(str(self.spin) if self.spin is not None else self.spins or "all")

    def covers(self, spin: int) -> bool:
        return self.spin_set.holds(spin)

    def at(self, spin: int, names: Mapping[str, fmpq]) -> fmpq:
        """The lowest Δ that this gap leaves at a spin."""
        least = evaluate(self._value, names, f"the gap in sector {self.sector!r}")
        return least if self.twist is None else spin + least

    @property
    def _value(self) -> Value:
        return next(each for each in (self.delta, self.twist) if each is not None)


class Interval(NamedTuple):
    """Any number of operators with low ≤ Δ ≤ high. ``ope`` is as in `Operator`."""

    sector: str
    spin: int
    low: fmpq
    high: fmpq
    ope: tuple[tuple[fmpq, ...], ...] | None
