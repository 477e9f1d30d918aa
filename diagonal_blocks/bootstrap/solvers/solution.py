"""What every solver is asked, and what it answers."""

from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Literal

from flint import fmpq

from diagonal_blocks.bootstrap.problem import Problem
from diagonal_blocks.runs.engine import Engine

Verdict = Literal["allowed", "excluded", "optimal", "undecided"]


@dataclass(frozen=True)
class Solution:
    """What SDPB found. It is numerical evidence: ``certify(solution.directory)`` makes it a proof.

    ``verdict`` is ``"allowed"``, ``"excluded"``, ``"optimal"`` or ``"undecided"``, and ``reason``
    says how the solver ended. ``bound`` is the upper bound on λ² of an optimal solution.
    `solve` has an example.
    """

    verdict: Verdict
    reason: str
    directory: Path
    bound: Decimal | None = None
    alpha: tuple[fmpq, ...] | None = None
    proved: bool = False
    attained: Decimal | None = None
    solver: Literal["builtin", "sdpb"] = "sdpb"


# Solves a problem in a folder. A decided run is read from there, and not repeated.
Solver = Callable[[Problem, Path, Engine], Solution]
