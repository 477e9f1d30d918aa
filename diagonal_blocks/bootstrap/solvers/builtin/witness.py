"""From positive weights on all samples to a short spectrum that the checker can verify."""

import numpy as np
from flint import arb, fmpq

from diagonal_blocks.arithmetic.balls import ball_json
from diagonal_blocks.bootstrap.model.problem import Problem
from diagonal_blocks.bootstrap.solvers.builtin.basis import Sample, lengths, unit_rows
from diagonal_blocks.bootstrap.solvers.builtin.channels import Isolated
from diagonal_blocks.bootstrap.solvers.builtin.cone import Combination
from diagonal_blocks.formats.allowed_json import Contribution

_DIGITS = 14
_TARGET_DIGITS = 50


def target_weight(found: Combination) -> arb:
    """The target's λ² in this solution."""
    share = _weight(found, -2, found.weights[-2])
    return (share * found.question.sign + found.question.shift).mid()


def _weight(found: Combination, place: int, multiplier: float) -> arb:
    own, unit = lengths(found.rows[[place, -1]]).tolist()
    scale = found.samples[-1].factor * unit / float(found.weights[-1])
    return arb(scale * float(multiplier) / (found.samples[place].factor * own))


def contributions(problem: Problem, found: Combination) -> list[Contribution]:
    """At most two operators for each component, at the working precision.

    As many as there are components keep half their weight, which makes a well-conditioned system
    with a solution well inside the positive ones. The rest of the sum is gathered into as few.
    """
    from scipy.linalg import qr
    from scipy.optimize import nnls

    rows, y = unit_rows(found.rows), found.weights
    count = len(rows) - (1 if problem.target is None else 2)
    solved = qr((rows[:count] * y[:count, None]).T, mode="r", pivoting=True)[1][: rows.shape[1]]
    weights = np.zeros(len(rows))
    weights[solved], weights[count:] = y[solved] / 2, y[count:]
    weights[:count] += nnls(rows[:count].T, -weights @ rows, maxiter=50 * len(rows))[0]
    listed = [
        _contribution(problem, found.samples[k], _weight(found, k, weights[k]), k in solved)
        for k in np.flatnonzero(weights[:count]).tolist()
    ]
    listed.sort(key=lambda each: (each.sector, each.spin, each.delta))
    if (target := problem.target) is not None:
        weight = _text(target_weight(found), _TARGET_DIGITS)
        place = target.sector, target.spin, target.delta
        listed.insert(0, Contribution(0, "objective", *place, (fmpq(1),), weight, False))
    return listed


def _contribution(problem: Problem, sample: Sample, weight: arb, solved: bool) -> Contribution:
    kind, sector, spin, number = sample.channel.source
    delta = sample.delta
    if isinstance(sample.channel, Isolated):
        first = sample.channel.group[0]
        sector, spin, delta = first.sector, first.spin, first.delta
    elif kind == "interval":
        sector, spin = problem.intervals[number][:2]
    direction = tuple(fmpq(*value.as_integer_ratio()) for value in sample.direction)
    return Contribution(
        number, kind, sector, spin, delta, direction, _text(weight, _DIGITS), solved
    )


def _text(value: arb, digits: int) -> str:
    return str(ball_json(value.mid() * arb(1, 10.0**-digits))["mid"])
