"""Halving an interval until a value that is allowed lies next to one that is excluded."""

from collections.abc import Callable
from pathlib import Path

from flint import fmpq

from diagonal_blocks.arithmetic.numbers import exact_text
from diagonal_blocks.bootstrap.searches import captions
from diagonal_blocks.bootstrap.searches.brackets import Bracket
from diagonal_blocks.bootstrap.searches.sweeps import Sweep
from diagonal_blocks.bootstrap.solvers.driver import Driver
from diagonal_blocks.bootstrap.solvers.solution import Solution
from diagonal_blocks.errors import BlockError
from diagonal_blocks.formats import bisection_json
from diagonal_blocks.formats.bisection_json import STEPS


def short_midpoint(low: fmpq, high: fmpq) -> fmpq:
    """A decimal with few digits, off the middle by at most 1/100 of the interval."""
    scale = 1
    while (high - low) * scale < 50:
        scale *= 10
    return fmpq(((low + high) * scale / 2 + fmpq(1, 2)).floor(), scale)


class WrongEndError(Exception):
    """Its argument is an end that does not have the verdict that it was said to have."""


class UndecidedError(BlockError):
    """A step is undecided."""


class Steps:
    """The verdicts on the values tried so far.

    A solver that can guess only notes its verdicts, and leaves the proofs, which cost more than a
    step, to the two ends. Another solves each step in a folder.
    """

    def __init__(
        self, sweep: Sweep, folder: Path, driver: Driver, show: Callable[[str], None]
    ) -> None:
        self.sweep, self.folder, self.driver, self.show = sweep, folder, driver, show
        self.noted = bisection_json.read_steps(folder / STEPS) if driver.guesses else {}
        self.solved: dict[fmpq, Solution] = {}

    def ends(self, bracket: Bracket) -> tuple[fmpq, fmpq]:
        """Narrow and confirm, and again for as long as a proof overturns a note.

        An end that never moved has not been solved yet, and may have the wrong verdict.
        """
        while True:
            inner, outer = self._narrowed(*bracket)
            self.show(f"confirming {exact_text(inner)} and {exact_text(outer)}")
            if not self._is_excluded(outer, inner, outer, confirm=True):
                if outer == bracket.excluded:
                    raise WrongEndError(outer)
            elif not self._is_excluded(inner, inner, outer, confirm=True):
                return inner, outer
            elif inner == bracket.allowed:
                raise WrongEndError(inner)

    def _narrowed(self, inner: fmpq, outer: fmpq, width: fmpq) -> tuple[fmpq, fmpq]:
        is_whole = self.sweep.bisected == "order"
        while abs(outer - inner) > max(width, fmpq(int(is_whole))):
            low, high = sorted((inner, outer))
            self.show(f"between {exact_text(low)} and {exact_text(high)}")
            middle = fmpq(((low + high) / 2).floor()) if is_whole else short_midpoint(low, high)
            is_excluded = self._is_excluded(middle, inner, outer)
            inner, outer = (inner, middle) if is_excluded else (middle, outer)
        return inner, outer

    def _is_excluded(self, value: fmpq, inner: fmpq, outer: fmpq, confirm: bool = False) -> bool:
        if value not in self.noted and self.driver.guesses and not confirm:
            self._note(value, self.driver.guess(self.sweep.at(value)))
        if value not in self.solved and (confirm or self.noted.get(value) in (None, "undecided")):
            found = self.driver.solve(self.sweep.at(value), self.sweep.folder(self.folder, value))
            self.solved[value] = found
            self._note(value, "boundary" if found._boundary else found.verdict)
        if self.noted[value] == "undecided":
            raise UndecidedError(
                f"{captions.value_text(self.sweep.bisected, value)} is undecided "
                f"({self.solved[value].reason}), so the bisection stops between "
                f"{exact_text(inner)} and {exact_text(outer)}. See {self.solved[value].directory}"
            )
        return self.noted[value] == "excluded"

    def _note(self, value: fmpq, verdict: str) -> None:
        self.noted[value] = verdict
        if self.driver.guesses:
            bisection_json.write_steps(self.folder / STEPS, self.noted)
