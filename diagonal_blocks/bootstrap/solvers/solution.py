"""What every solver is asked, and what it answers."""

from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path
from typing import Any, Literal, Protocol

from flint import fmpq

from diagonal_blocks.bootstrap.model.problem import Problem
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
    and ``bound``. ``alpha`` is the functional, in the order of ``problem.components``.

    >>> from diagonal_blocks.bootstrap import Gap, single, solve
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

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        name, relation = self._quantity
        headline = self.verdict + (
            "" if self.bound is None else f": {name} {relation} {self.bound:f}"
        )
        rows = [] if self.attained is None else [("attained", f"{name} = {self.attained:f}")]
        rows += [
            ("proved", "yes" if self.proved else "no"),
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


class Solver(Protocol):
    def solve(self, problem: Problem, directory: Path | None) -> Solution:
        """Solve a problem in a folder. A decided run is read from there, and not repeated."""

    def hints(self) -> Any:
        """What the last problem can teach a solver of the same kind. It pickles."""

    def start_from(self, hints: Any) -> None:
        """Begin the next problem with the `hints` of a similar one, or with none."""
