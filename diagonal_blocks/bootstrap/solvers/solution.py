"""What a solver reports, and the answer that a user gets."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path
from typing import Literal, NamedTuple

from flint import fmpq

from diagonal_blocks.display.notebook import Tone, summary_html, summary_text

Verdict = Literal["allowed", "excluded", "optimal", "undecided"]
Step = Literal["allowed", "excluded", "boundary", "undecided"]
SolverName = Literal["builtin", "sdpb"]
SOLVERS: dict[str, str] = {"builtin": "the built-in solver", "sdpb": "SDPB"}


@dataclass(frozen=True, repr=False)
class Solution:
    """What ``solve`` found: ``"allowed"``, ``"excluded"``, ``"optimal"`` or ``"undecided"``.

    ``proved`` says whether a checker has proved the verdict against true blocks, and ``reason``
    says it in words. With an objective, the best bound at this order lies between ``attained``
    and ``bound``. SDPB attains nothing, so its ``"optimal"`` is never ``proved``; its ``bound`` is
    a true one if ``bound_proved``, and else an estimate. ``alpha`` is the functional, in the order
    of ``problem.components``.

    >>> from diagonal_blocks.bootstrap import Gap, Problem, single, solve
    >>> solution = solve(Problem(single("0.52"), d=3, order=3, gaps=[Gap("even", 0, 2)]))
    >>> solution.verdict, solution.proved, len(solution.alpha)
    ('excluded', True, 3)
    """

    verdict: Verdict
    reason: str
    directory: Path | None
    bound: Decimal | None = None
    alpha: tuple[fmpq, ...] | None = None
    proved: bool = False
    attained: Decimal | None = None
    solver: SolverName = "sdpb"
    _boundary: bool = field(default=False, compare=False)
    _quantity: tuple[str, str] = field(default=("lambda^2", "<="), compare=False)
    bound_proved: bool = field(default=False, compare=False)

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        name, relation = self._quantity
        headline = self.verdict + (
            "" if self.bound is None else f": {name} {relation} {self.bound:f}"
        )
        rows = [] if self.attained is None else [("attained", f"{name} = {self.attained:f}")]
        partly = "the bound only" if self.bound_proved else "no: the number is an estimate"
        rows += [
            ("proved", "yes" if self.proved else partly if self.bound is not None else "no"),
            ("reason", self.reason),
            ("solver", SOLVERS[self.solver]),
        ]
        return headline, rows + (
            [] if self.directory is None else [("folder", str(self.directory))]
        )

    def __repr__(self) -> str:
        return summary_text(*self._summary())

    def _repr_html_(self) -> str:
        tone: Tone = "good" if self.proved else "unsure"
        return summary_html(*self._summary(), tone)


class Finding(NamedTuple):
    """A solver's own view of a search. It counts only where the referee has proved nothing.

    `method` is stored with the functional, if the solver's name does not say enough.
    """

    reason: str = ""
    verdict: Verdict = "undecided"
    boundary: bool = False
    alpha: tuple[fmpq, ...] | None = None
    estimate: Decimal | None = None
    method: Mapping[str, object] | None = None
