"""A bootstrap question: a system, assumptions on the spectrum, and what to find."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from typing import Any

from flint import fmpq

from diagonal_blocks import limits
from diagonal_blocks.arithmetic.numbers import exact_text, integer, rational, spin_list
from diagonal_blocks.bootstrap.crossing import (
    Component,
    Operator,
    Sector,
    System,
    sector_name,
)
from diagonal_blocks.conventions.parameters import unitarity_bound
from diagonal_blocks.errors import InputError, LimitError
from diagonal_blocks.rational.request import MAX_POLES, read_request


@dataclass(frozen=True, init=False)
class Gap:
    """The assumption that one spin of a sector has only isolated operators below ``delta``.

    >>> Gap("even", spin=0, delta="1.4").delta
    7/5
    """

    sector: str
    spin: int
    delta: fmpq

    def __init__(self, sector: str, spin: object, delta: object) -> None:
        vars(self).update(
            sector=sector_name(sector),
            spin=integer(spin, "a gap's spin", 0, limits.MAX_SPIN),
            delta=rational(delta, "a gap's delta"),
        )


def read_spins(spins: str | Iterable[object]) -> tuple[int, ...]:
    if isinstance(spins, str) or not isinstance(spins, Iterable):
        return tuple(sorted(set(spin_list(str(spins)))))
    return tuple(sorted({integer(spin, "a spin", 0, limits.MAX_SPIN) for spin in spins}))


def _groups(operators: Iterable[Operator | Sequence[Operator]]) -> tuple[tuple[Operator, ...], ...]:
    groups = tuple(tuple(item) if isinstance(item, Sequence) else (item,) for item in operators)
    if not all(group and all(isinstance(item, Operator) for item in group) for group in groups):
        raise InputError("operators is a list of Operator, or of lists of them")
    return tuple(dict.fromkeys(groups))


@dataclass(frozen=True, init=False)
class Problem:
    """Whether a spectrum can solve a system or, with an ``objective``, how large its λ² can be.

    A spin without a gap starts at its unitarity bound. ``operators`` are isolated; a list among
    them is a group of operators that share their free OPE coefficients. The functional is 1 on
    the ``objective`` if there is one, else on ``normalization``, which is the identity by default.

    >>> from diagonal_blocks.bootstrap import single
    >>> problem = Problem(single("0.52"), d=3, order=7, spins="0-16", gaps=[Gap("even", 0, "1.5")])
    >>> problem.threshold("even", 0), problem.threshold("even", 2)
    (3/2, 3)
    """

    system: System
    d: fmpq
    order: int
    spins: tuple[int, ...]
    gaps: tuple[Gap, ...]
    operators: tuple[tuple[Operator, ...], ...]
    objective: Operator | None
    normalization: Operator | None
    tolerance: fmpq | None
    poles: int | None
    prec: int
    margin: fmpq

    def __init__(
        self,
        system: System,
        *,
        d: object,
        order: object,
        spins: str | Iterable[object],
        gaps: Iterable[Gap] = (),
        operators: Iterable[Operator | Sequence[Operator]] = (),
        objective: Operator | None = None,
        normalization: Operator | None = None,
        tolerance: object = None,
        poles: object = None,
        prec: object = None,
        margin: object = 0,
    ) -> None:
        gaps = tuple(gaps)
        if not isinstance(system, System) or not all(isinstance(gap, Gap) for gap in gaps):
            raise InputError("a problem takes a System, and gaps as a list of Gap")
        if tolerance is not None and poles is not None:
            raise InputError("give tolerance or poles, not both")
        cutoff = integer(order, "order", 1, limits.MAX_ORDER)
        if tolerance is None and poles is None:
            tolerance = fmpq(1, 10 ** (10 + cutoff))
        if prec is None:
            prec = 64 * (4 + (cutoff + 3) // 4)
        vars(self).update(
            system=system,
            d=rational(d, "d"),
            order=cutoff,
            spins=read_spins(spins),
            gaps=tuple(sorted(gaps, key=lambda gap: (gap.sector, gap.spin))),
            operators=_groups(operators),
            objective=objective,
            normalization=normalization,
            tolerance=None if tolerance is None else rational(tolerance, "tolerance"),
            poles=None if poles is None else integer(poles, "poles", 1, MAX_POLES),
            prec=integer(prec, "prec", 64, limits.MAX_PREC),
            margin=rational(margin, "margin"),
        )
        self._check_numbers()
        self._check_spectrum()
        self._check_question()
        self._check_blocks()

    def _check_numbers(self) -> None:
        if self.d <= 1:
            raise InputError(f"d must be above 1, not {exact_text(self.d)}")
        if not 0 <= self.margin < 1:
            raise InputError(f"margin is at least 0 and below 1, not {exact_text(self.margin)}")

    def _check_spectrum(self) -> None:
        for sector in self.system.sectors:
            if not any(sector.allows(spin) for spin in self.spins):
                raise InputError(f"spins has no spin for sector {sector.name!r} ({sector.spins})")
        places = [(gap.sector, gap.spin) for gap in self.gaps]
        for gap in self.gaps:
            where = f"spin {gap.spin} of sector {gap.sector!r}"
            self._check_place(gap, "gap")
            if gap.spin not in self.spins:
                raise InputError(f"there is a gap on {where}, but spins does not list {gap.spin}")
            if places.count((gap.sector, gap.spin)) > 1:
                raise InputError(f"there are two gaps on {where}")
        for group in self.operators:
            for operator in group:
                self._check_place(operator, "operator")
            if len({self.system.freedom(operator) for operator in group}) > 1:
                raise InputError(
                    f"the operator in {group[0]} and the others of its group need "
                    "the same number of columns in ope"
                )

    def _check_question(self) -> None:
        if self.objective is not None and self.normalization is not None:
            raise InputError("an objective is its own normalization: give only one of the two")
        for role, operator in ("objective", self.objective), ("normalization", self.normalization):
            if operator is not None and operator != self.system.identity:
                if not isinstance(operator, Operator):
                    raise InputError(f"the {role} is an Operator, not {operator!r}")
                self._check_place(operator, role)
                self.system.require_direction(operator, f"the {role}")
        if self.objective == self.system.identity:
            raise InputError("the objective cannot be the identity, whose coefficient is 1")

    def _check_blocks(self) -> None:
        """Refuse now whatever `rational_block` would refuse in the middle of a long run."""
        rows = [row for each in self.system.sectors for matrix in each.vector for row in matrix]
        for family in {(t.delta12, t.delta34) for row in rows for e in row for t in e.terms}:
            read_request(**self.block_arguments(self.spins[-1], *family))

    def block_arguments(self, spin: int, delta12: fmpq, delta34: fmpq) -> dict[str, Any]:
        """The arguments of `rational_block`. Gaps are not among them, so a scan shares blocks."""
        shared = {
            name: getattr(self, name) for name in ("d", "order", "tolerance", "poles", "prec")
        }
        return shared | {"spin": spin, "delta12": delta12, "delta34": delta34}

    def _check_place(self, item: Gap | Operator, role: str) -> None:
        sector = self.system.sector(item.sector)
        where = f"the {role} on spin {item.spin} of sector {sector.name!r}"
        if not sector.allows(item.spin):
            raise InputError(f"{where} is impossible: that sector has {sector.spins} spins only")
        if item.delta > limits.MAX_DELTA:
            raise LimitError(f"{where} has a delta beyond the limit of {limits.MAX_DELTA}")
        bound = unitarity_bound(self.d, item.spin)
        if item.delta < bound:
            raise InputError(
                f"{where} has delta = {exact_text(item.delta)}, "
                f"below the unitarity bound {exact_text(bound)}"
            )

    @property
    def components(self) -> tuple[Component, ...]:
        """What each number in a functional multiplies."""
        return self.system.components(self.order)

    @property
    def unit(self) -> Operator:
        """The operator on which the functional is 1."""
        return self.objective or self.normalization or self.system.identity

    def sectors_at(self, spin: int) -> tuple[Sector, ...]:
        return tuple(sector for sector in self.system.sectors if sector.allows(spin))

    def threshold(self, sector: str, spin: int) -> fmpq:
        """Where the continuum starts: the gap, or else the unitarity bound."""
        name = self.system.sector(sector).name
        gaps = [gap.delta for gap in self.gaps if (gap.sector, gap.spin) == (name, spin)]
        return gaps[0] if gaps else unitarity_bound(self.d, spin)

    def replace(self, **changes: Any) -> Problem:
        """A copy with some arguments changed. ``tolerance`` and ``poles`` displace each other."""
        arguments = {field.name: getattr(self, field.name) for field in fields(self)}
        if "tolerance" in changes or "poles" in changes:
            arguments.update(tolerance=None, poles=None)
        return Problem(**(arguments | changes))

    def with_gap(self, sector: str, spin: object, delta: object) -> Problem:
        """A copy with this gap in place of any other on the same sector and spin."""
        new = Gap(sector, spin, delta)
        others = [gap for gap in self.gaps if (gap.sector, gap.spin) != (new.sector, new.spin)]
        return self.replace(gaps=[*others, new])
