"""Why a bisection has no answer between its ends, and what to do about it."""

from contextlib import suppress

from flint import fmpq

from diagonal_blocks.arithmetic.numbers import exact_text
from diagonal_blocks.bootstrap.searches import captions
from diagonal_blocks.bootstrap.searches.brackets import Bracket
from diagonal_blocks.bootstrap.searches.halving import Steps
from diagonal_blocks.bootstrap.searches.solving import chosen_solver
from diagonal_blocks.bootstrap.solvers.driver import Driver
from diagonal_blocks.conventions.parameters import unitarity_bound
from diagonal_blocks.errors import BlockError, LimitError
from diagonal_blocks.formats import bisection_json
from diagonal_blocks.formats.bisection_json import BISECTION, NO_BOUND

_DOUBLINGS = 6  # of an upper end that is allowed, in search of one to recommend


class NoBoundError(BlockError):
    """It is proved that no gap is excluded. Its arguments are that in words, and the folder."""

    def __str__(self) -> str:
        return "{}, in {}".format(*self.args)


def explained(steps: Steps, bracket: Bracket, end: fmpq) -> BlockError:
    """The error for an end that has the wrong verdict."""
    sweep, is_first = steps.sweep, end == bracket.allowed
    if not is_first and (error := no_bound(steps, end)):
        return error
    verdict = {"excluded": "already excluded", "boundary": "not excluded"}.get(steps.noted[end])
    subject = (
        f"the {'lower' if is_first else 'upper'} end" if sweep.is_gap else f"{sweep.bisected} ="
    )
    text = f"{subject} {exact_text(end)} is {verdict or 'still allowed'}"
    if not sweep.is_gap:
        advice = "the first end must be an allowed value, and the second an excluded one"
    else:
        advice = _lower(steps, end) if is_first else _higher(steps, end)
    return BlockError(f"{captions.with_spins(text, sweep.problem)}: {advice}")


def no_bound(steps: Steps, end: fmpq) -> NoBoundError | None:
    """Prove, if it is so, that there is a solution without the continua that a gap cuts."""
    sweep = steps.sweep
    if "excluded" in steps.noted.values() or not (continua := sweep.continua(end)):
        return None
    problem, proof = sweep.at(end), sweep.folder(steps.folder, end, without_continua=True)
    try:
        if not _scout(steps).solve_without(problem, continua, proof):
            return None
    except LimitError:
        return None
    bisection_json.write_outcome(steps.folder / BISECTION, {NO_BOUND: (end, proof)}, sweep.is_gap)
    return NoBoundError(captions.no_bound_text(problem, continua), proof)


def _scout(steps: Steps) -> Driver:
    """A driver that can guess, and prove a solution."""
    driver = steps.driver
    return (
        driver if driver.guesses else chosen_solver(steps.sweep.problem, "builtin", driver.engine)
    )


def _lower(steps: Steps, end: fmpq) -> str:
    d = steps.sweep.problem.d
    if all(unitarity_bound(d, key.spin) == end for key in steps.sweep.continua(end)):
        return "the other assumptions exclude the spectrum, whatever this gap"
    return "start lower"


def _higher(steps: Steps, end: fmpq) -> str:
    """A higher end is advised only if there is one that would do."""
    tried = end
    with suppress(LimitError):
        scout = _scout(steps)
        for gap in (fmpq(max(end.ceil(), 1) * 2**k) for k in range(1, _DOUBLINGS + 1)):
            if scout.guess(steps.sweep.at(gap)) == "excluded":
                return f"end higher, since {exact_text(gap)} seems to be excluded"
            tried = gap
    unknown = "it is not known whether there is a bound at this order"
    return unknown + f", and none was found up to {exact_text(tried)}" * (tried > end)
