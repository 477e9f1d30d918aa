"""What the search is asked, and what it answers. No answer is proved."""

from collections.abc import Callable
from typing import NamedTuple

from flint import fmpq

from diagonal_blocks.bootstrap.solvers.builtin.faces import Face
from diagonal_blocks.formats.allowed_json import Contribution


class Question(NamedTuple):
    """Can the spectrum and sign·V(target) cancel V(1) + shift·V(target)?

    With the sign 0 the target adds nothing, and without `identity` there is nothing to cancel.
    """

    shift: fmpq = fmpq(0)
    sign: int = 1
    identity: bool = True


PLAIN = Question()  # excluded or allowed?


class Functional(NamedTuple):
    """Components in which the search found no dip, scaled to about ±1 on the instance's unit.

    `bound` is the target's λ² at which the functional vanishes on V(1) + λ²·V(target).
    """

    alpha: tuple[fmpq, ...]
    bound: fmpq | None
    face: Face


class Witness(NamedTuple):
    """A solution, with the target's λ². Its `operators` take a while to find."""

    operators: Callable[[], list[Contribution]]
    attained: fmpq | None


class Unresolved(NamedTuple):
    """No answer. With `boundary`, the search went as it does where there is none to find."""

    reason: str
    boundary: bool = False


Answer = Functional | Witness | Unresolved
