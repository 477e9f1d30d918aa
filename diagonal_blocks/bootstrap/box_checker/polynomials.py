"""The expressions of a problem as exact polynomials in the coordinates of a box."""

import operator
from collections.abc import Mapping

from flint import fmpq, fmpq_mpoly

from diagonal_blocks.bootstrap.box_checker.taylor_model import COORDINATES
from diagonal_blocks.bootstrap.model.expressions import Value, steps_of
from diagonal_blocks.bootstrap.model.problem import Problem
from diagonal_blocks.errors import InputError, LimitError

Bounds = Mapping[str, tuple[fmpq, fmpq]]  # the ends of each varied parameter

MAX_DEGREE = 8
_OPERATIONS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}


def is_box(box: Bounds, problem: Problem) -> bool:
    return bool(box) and all(x in problem.parameters and a < b for x, (a, b) in box.items())


class Polynomials:
    """The k-th parameter of the box is its middle plus t_k times half its width."""

    def __init__(self, problem: Problem, box: Bounds) -> None:
        if len(box) > COORDINATES.nvars():
            raise LimitError(f"a region has at most {COORDINATES.nvars()} parameters")
        if not is_box(box, problem):
            raise InputError("a box gives some of the problem's parameters two rising ends each")
        self._definitions = {name.lower(): value for name, value in problem._definitions.items()}
        self._known = {
            name.lower(): (low + high) / 2 + t * (high - low) / 2
            for (name, (low, high)), t in zip(box.items(), COORDINATES.gens(), strict=False)
        }
        # The equations of a known system may be built anew for each N.
        origin, own = problem.system.origin, [name for name, _ in problem.system.definitions]
        free = {each.parameter.lower() for each in origin.externals} if origin else set()
        for name in "d", *(name for name in own if origin and name.lower() not in free):
            if not self(name).is_constant():
                raise InputError(f"a region cannot vary {name}, or a parameter that {name} follows")

    def __call__(self, value: Value) -> fmpq_mpoly:
        stack: list[fmpq_mpoly] = []
        for step in steps_of(value) if isinstance(value, str) else [value]:
            if not isinstance(step, str):
                stack.append(COORDINATES.constant(step))
            elif step in _OPERATIONS:
                right, left = stack.pop(), stack.pop()
                if step == "/" and not (right and right.is_constant()):
                    raise InputError(
                        f"a region cannot divide by what it varies, as in {value!r}: "
                        "make the quotient a parameter, and vary that"
                    )
                stack.append(_OPERATIONS[step](left, right))
            else:
                if (name := step.lower()) not in self._known:
                    self._known[name] = self(self._definitions[name])
                stack.append(self._known[name])
            if stack[-1].total_degree() > MAX_DEGREE:
                raise LimitError(f"{value!r} has a degree beyond a region's limit of {MAX_DEGREE}")
        return stack[0]
