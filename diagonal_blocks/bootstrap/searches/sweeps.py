"""The problems that a bisection moves through: one gap varies, or one parameter."""

import warnings
from abc import ABC, abstractmethod
from collections.abc import Mapping
from contextlib import AbstractContextManager
from pathlib import Path

from flint import fmpq

from diagonal_blocks.arithmetic.numbers import exact_text
from diagonal_blocks.bootstrap.model.assumptions import Gap
from diagonal_blocks.bootstrap.model.instance import ConditionId
from diagonal_blocks.bootstrap.model.placing import placed_gaps
from diagonal_blocks.bootstrap.model.problem import Problem
from diagonal_blocks.bootstrap.records import problem_record
from diagonal_blocks.bootstrap.searches.ownership import file_text, named_value
from diagonal_blocks.errors import BlockError

# A parameter's name, or the sector and spin of a gap. In d = 1, no spin means both parities.
Bisected = str | tuple[str, int | None]

_NO_CONTINUUM = "no-continuum-"


def without_doubts() -> AbstractContextManager[None]:
    """A doubt about a range is voiced once, for its ends, and not again at every value."""
    return warnings.catch_warnings(action="ignore", category=UserWarning)


def moved(problem: Problem, values: Mapping[str, fmpq]) -> Problem:
    with without_doubts():
        return problem.with_parameters(**values)


class Sweep(ABC):
    """`prefix` starts the name of each solve's folder."""

    problem: Problem
    bisected: Bisected
    values: Mapping[str, fmpq]
    prefix: str

    @abstractmethod
    def stated_at(self, value: fmpq) -> Problem:
        """Raises a BlockError if the problem cannot take the value, and voices its doubts."""

    @abstractmethod
    def identity(self) -> dict[str, object]:
        """What a folder is for. The ends are left out, so that it can serve a second search."""

    @abstractmethod
    def continua(self, value: fmpq) -> list[ConditionId]:
        """The continua that start at the moving number, if it does nothing else. Else none."""

    def at(self, value: fmpq) -> Problem:
        with without_doubts():
            return self.stated_at(value)

    @property
    def is_gap(self) -> bool:
        return not isinstance(self.bisected, str)

    @property
    def patterns(self) -> list[str]:
        return [f"{prefix}*" for prefix in (self.prefix, _NO_CONTINUUM)]

    def folder(self, parent: Path, value: fmpq, without_continua: bool = False) -> Path:
        return parent / f"{_NO_CONTINUUM if without_continua else self.prefix}{file_text(value)}"

    def solved_in(self, parent: Path) -> dict[Path, Problem | None]:
        """The folder of each solve, and the problem that its name promises, if it names one."""
        return {
            folder: self._named(folder.name.removeprefix(pattern[:-1]))
            for pattern in self.patterns
            for folder in sorted(filter(Path.is_dir, parent.glob(pattern)))
        }

    def _named(self, text: str) -> Problem | None:
        try:
            return None if (value := named_value(text)) is None else self.at(value)
        except BlockError:
            return None


class GapSweep(Sweep):
    bisected: tuple[str, int | None]
    prefix = "gap-"

    def __init__(
        self, problem: Problem, place: tuple[str, int | None], values: Mapping[str, fmpq]
    ) -> None:
        (moving,) = placed_gaps([Gap(*place, 0)], problem.system, problem.d)
        self.bisected, self.values = (moving.sector, moving.spin), values
        others = [gap for gap in problem.gaps if _where(gap) != _where(moving)]
        self.problem = problem.replace(gaps=others).with_parameters(**values)

    def stated_at(self, value: fmpq) -> Problem:
        return self.problem.with_gap(*self.bisected, value)

    def identity(self) -> dict[str, object]:
        sector, spin = self.bisected
        name = sector.lower() if self.problem.released_only else sector
        return {**problem_record(self.problem), "bisect": f"{name}, spin {spin or 0}"}

    def continua(self, value: fmpq) -> list[ConditionId]:
        return _continua([Gap(*self.bisected, value)], self.problem)


class ParameterSweep(Sweep):
    """The `values` are set together with the moving one, whose stated value may not suit them."""

    bisected: str

    def __init__(self, problem: Problem, name: str, values: Mapping[str, fmpq]) -> None:
        self.problem, self.bisected, self.values = problem, name, dict(values)
        self.prefix = f"{name}="

    def stated_at(self, value: fmpq) -> Problem:
        return self.problem.with_parameters(**self.values, **{self.bisected: value})

    def identity(self) -> dict[str, object]:
        values = {name: exact_text(value) for name, value in self.values.items()}
        return {**problem_record(self.problem), "bisect": {"name": self.bisected, "at": values}}

    def continua(self, value: fmpq) -> list[ConditionId]:
        problem, name = self.at(value), self.bisected
        moving = [gap for gap in problem.gaps if str(gap.delta).lower() == name.lower()]
        moving = [gap for gap in moving if gap.spin is not None or problem.d == 1]
        own = dict(problem._stated)
        if name == "d" or own.pop(name, None) is None:
            return []
        own.pop("d", None)
        try:
            with without_doubts():
                gaps = [gap for gap in problem.gaps if gap not in moving]
                return _continua(moving, problem.replace(gaps=gaps, parameters=own))
        except BlockError:  # something else names it too
            return []


def _where(gap: Gap) -> tuple[object, ...]:
    return gap.sector, gap.spin, gap.spins


def _continua(moving: list[Gap], rest: Problem) -> list[ConditionId]:
    """A gap on both parities gives way to one that is stated for a single parity."""
    own = {(gap.sector, gap.spin) for gap in rest.gaps}
    return [
        ConditionId("continuum", gap.sector, spin)
        for gap in moving
        for spin in ([gap.spin] if gap.spin is not None else filter(gap.covers, (0, 1)))
        if (gap.sector, spin) not in own
    ]


def sweep_of(problem: Problem, bisected: Bisected, values: Mapping[str, fmpq]) -> Sweep:
    """The sweep at these `values` of other parameters."""
    if isinstance(bisected, str):
        return ParameterSweep(problem, bisected, values)
    return GapSweep(problem, bisected, values)
