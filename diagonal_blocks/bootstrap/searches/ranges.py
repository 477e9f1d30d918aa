"""Reading the ranges of a scan or an island, and refusing bad ones before any work."""

import math
from collections.abc import Mapping, Sequence
from itertools import product

from flint import fmpq

from diagonal_blocks.arithmetic.numbers import integer, rational, short_text
from diagonal_blocks.bootstrap.model.problem import Problem
from diagonal_blocks.errors import BlockError, InputError, LimitError

MAX_POINTS = 10_000
_MAX_DIGITS = 30  # each value is part of a folder's name


def require_parameter(problem: Problem, name: object) -> None:
    if not isinstance(name, str) or name not in problem.parameters:
        raise InputError(f"cannot vary {name!r}: this problem has {', '.join(problem.parameters)}")


def require_short(name: str, value: fmpq) -> fmpq:
    if max(abs(value.p), value.q) > 10**_MAX_DIGITS:
        raise LimitError(f"{name} = {short_text(value)} is past the limit of {_MAX_DIGITS} digits")
    return value


def _parts(name: str, stated: object, shape: str) -> Sequence[object]:
    parts = stated.split(":") if isinstance(stated, str) else stated
    if not isinstance(parts, tuple | list) or len(parts) != len(shape.split(":")):
        raise InputError(f"the range of {name} must read {shape}, not {stated!r}")
    return parts


def _ends(name: str, parts: Sequence[object]) -> tuple[fmpq, fmpq]:
    low, high = (require_short(name, rational(end, f"an end of {name}")) for end in parts[:2])
    if low > high:
        raise InputError(
            f"the range of {name} is reversed: {short_text(low)} is above {short_text(high)}"
        )
    return low, high


def _axis(name: str, stated: object) -> list[fmpq]:
    parts = _parts(name, stated, "LOW:HIGH:COUNT")
    low, high = _ends(name, parts)
    count = integer(parts[2], f"the number of values of {name}", 1, MAX_POINTS)
    if low == high and count > 1:
        raise InputError(f"the range of {name} is empty: {count} values need two different ends")
    if low < high and count == 1:
        raise InputError(f"the range of {name} includes both ends, so it needs at least 2 values")
    return [low + (high - low) * k / max(count - 1, 1) for k in range(count)]


def read_axes(problem: Problem, vary: object) -> dict[str, list[fmpq]]:
    """The values of each name, in rising order."""
    if not isinstance(vary, Mapping) or not vary:
        raise InputError('vary gives each name a range, as in {"delta_phi": ("0.51", "0.55", 9)}')
    for name in vary:
        require_parameter(problem, name)
    axes = {name: _axis(name, stated) for name, stated in vary.items()}
    if (count := math.prod(map(len, axes.values()))) > MAX_POINTS:
        raise LimitError(
            f"the ranges of {' and '.join(axes)} give {count} points: the limit is {MAX_POINTS}"
        )
    return axes


def corners(problem: Problem, axes: Mapping[str, Sequence[fmpq]]) -> list[Problem]:
    """The problem at each corner of the grid, which is where a range turns illegal."""
    found = []
    for ends in product(*(dict.fromkeys([axis[0], axis[-1]]) for axis in axes.values())):
        values = dict(zip(axes, ends, strict=True))
        try:
            found.append(problem.with_parameters(**values))
        except BlockError as error:
            raise type(error)(f"at {place_text(values)}: {error}") from error
    return found


def place_text(values: Mapping[str, fmpq]) -> str:
    return ", ".join(f"{name} = {short_text(value)}" for name, value in values.items())


def read_window(problem: Problem, vary: object) -> dict[str, tuple[fmpq, fmpq]]:
    """How far an island may reach in each of two names: by default a quarter of its value."""
    if not isinstance(vary, Mapping | tuple | list) or len(vary) != 2:
        raise InputError("an island needs two names to vary, such as delta_sigma and delta_epsilon")
    window = {}
    for name in vary:
        require_parameter(problem, name)
        if name in window:
            raise InputError(f"{name} is varied twice")
        start = require_short(name, problem.parameters[name])
        stated = vary[name] if isinstance(vary, Mapping) else None
        usual = start * 3 / 4, start * 5 / 4
        low, high = usual if stated is None else _ends(name, _parts(name, stated, "LOW:HIGH"))
        if low == high:
            raise InputError(f"the range of {name} is empty: it needs two different ends")
        if not low <= start <= high:
            raise InputError(f"the range of {name} must hold the start, {short_text(start)}")
        window[name] = low, high
    return window
