"""From what the search finds to proposals that the referee accepts."""

from flint import fmpq

from diagonal_blocks.bootstrap.solvers.builtin.exploring import Explorer
from diagonal_blocks.bootstrap.solvers.builtin.pincer import Pincer
from diagonal_blocks.bootstrap.solvers.builtin.questions import Functional, Unresolved, Witness
from diagonal_blocks.bootstrap.solvers.referee import Objection, Referee

MAX_ATTEMPTS = 40
_SHARPENINGS = 2
_FAR = 10**9  # a Δ beyond the first samples
_SEARCHED = 10**29  # and beyond the search for dips
_ENDLESS = 10**40  # a Δ to which only a component that should be exactly zero leads the search


class Prover:
    """Hands the explorer's answers to the referee, and its objections back."""

    def __init__(self, explorer: Explorer, referee: Referee) -> None:
        self.explorer, self.referee = explorer, referee
        self._attempts = self._doubts = self._far = 0
        self._objection = ""

    @property
    def gave_up(self) -> Unresolved | None:
        if self._doubts > _SHARPENINGS or self._attempts >= MAX_ATTEMPTS:
            return Unresolved(f"no proof was found in {self._attempts} attempts: {self._objection}")
        return None

    def proves(self, answer: Functional | Witness, no_bound: bool = False) -> bool:
        """After an objection the explorer knows more, or `gave_up` is set."""
        self.explorer.workshop.pause(self.explorer.hints)
        self.explorer.workshop.show("proving")
        self._attempts += 1
        if isinstance(answer, Functional):
            objection = self.referee.functional(answer.alpha)
        else:
            check = self.referee.no_bound if no_bound else self.referee.solution
            objection = check(answer.operators())
        if objection is not None:
            self._objection = objection.reason
            if isinstance(answer, Witness) or not self._learn(answer, objection):
                self._doubt()
        return objection is None

    def _learn(self, found: Functional, objection: Objection) -> bool:
        far = [key for key, delta in objection.places if delta > _FAR]
        self._far += bool(far) + any(delta > _SEARCHED for _, delta in objection.places)
        if self._far > 1 and far and self.explorer.silence(found, far):
            return True
        if any(delta > _ENDLESS for _, delta in objection.places):
            self._objection = "the functionals that were found all fail near infinity"
            self._doubts = _SHARPENINGS
            return False
        return self.explorer.learn(found, objection.places)

    def _doubt(self) -> None:
        """The checker and the samples disagree, so the samples may not be accurate enough."""
        self._doubts += 1
        if self._doubts <= _SHARPENINGS:
            self.explorer.sharpen()


def feasibility(explorer: Explorer, referee: Referee) -> Unresolved | None:
    """Have "excluded" or "allowed" proved, or say why not."""
    prover = Prover(explorer, referee)
    while prover.gave_up is None:
        if isinstance(answer := explorer.decide(), Unresolved):
            return answer
        if prover.proves(answer):
            return None
    return prover.gave_up


def optimum(explorer: Explorer, referee: Referee, accuracy: fmpq) -> Unresolved | None:
    """Have both sides of the best bound on the target's λ² proved, within a relative `accuracy`."""
    prover = Prover(explorer, referee)
    while not isinstance(answer := explorer.decide(), Witness):
        if isinstance(answer, Unresolved):
            return answer
        if prover.proves(answer) or prover.gave_up:
            return None if referee.excluding else prover.gave_up
    sign = referee.instance.sign
    pincer = Pincer(explorer, answer, sign, lambda value: abs(value) * accuracy * fmpq(9, 10))
    proved: Functional | None = None
    while prover.gave_up is None:
        if isinstance(obstacle := pincer.narrow(), Unresolved):
            return obstacle
        if obstacle is not None:
            if prover.proves(obstacle, no_bound=True):
                return None
        elif pincer.outer is None or not (pincer.outer is proved or prover.proves(pincer.outer)):
            pincer.reopen()
        elif prover.proves(pincer.inner):
            return None
        else:
            proved = pincer.outer
            pincer.retreat()
    return prover.gave_up
