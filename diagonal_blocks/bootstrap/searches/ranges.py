"""Reading the ranges of a scan or an island, and refusing bad ones before any work."""

import math
import warnings
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice

from flint import fmpq

from diagonal_blocks.arithmetic.numbers import integer, rational, short_text
from diagonal_blocks.bootstrap.model.problem import Problem
from diagonal_blocks.errors import InputError, LimitError

MAX_POINTS = 10_000
_MAX_DIGITS = 30  # each value is part of a folder's name


def varied_name(problem: Problem, typed: object) -> str:
    """The name as the problem spells it."""
    try:
        return problem.parameter_name(typed)
    except InputError:
        known = ", ".join(problem.parameters)
        raise InputError(f"cannot vary {typed!r}: this problem has {known} and order") from None


def _by_name(problem: Problem, vary: Mapping[str, object] | Sequence[str]) -> dict[str, object]:
    stated: dict[str, object] = {}
    for typed in vary:
        if (name := varied_name(problem, typed)) in stated:
            raise InputError(f"{name} is varied twice")
        stated[name] = vary[typed] if isinstance(vary, Mapping) else None
    return stated


def require_short(name: str, value: fmpq) -> fmpq:
    if max(abs(value.p), value.q) > 10**_MAX_DIGITS:
        raise LimitError(f"{name} = {short_text(value)} is past the limit of {_MAX_DIGITS} digits")
    return value


def _parts(name: str, stated: object, shape: str, more: str = "") -> Sequence[object]:
    parts = stated.split(":") if isinstance(stated, str) else stated
    if not isinstance(parts, tuple | list) or len(parts) != len(shape.split(":")):
        raise InputError(f"the range of {name} must read {shape}{more}, not {stated!r}")
    return parts


def _ends(name: str, parts: Sequence[object]) -> tuple[fmpq, fmpq]:
    low, high = (require_short(name, rational(end, f"an end of {name}")) for end in parts[:2])
    if low > high:
        raise InputError(
            f"the range of {name} is reversed: {short_text(low)} is above {short_text(high)}"
        )
    return low, high


def _listed(name: str, stated: object) -> Iterable[object] | None:
    """The values, if they are given one by one."""
    if isinstance(stated, str):
        return stated.split(",") if stated.strip() and ":" not in stated else None
    if isinstance(stated, list) and len(stated) == 3:
        text = ",".join(map(str, stated))
        warnings.warn(
            f"the list of three that {name} is given is read as low, high and count: write a tuple "
            f'if that is meant. For three values, write "{text}"',
            stacklevel=5,
        )
        return None
    return stated if isinstance(stated, Iterable) and not isinstance(stated, tuple) else None


def _axis(name: str, stated: object) -> list[fmpq]:
    if (listed := _listed(name, stated)) is not None:
        values = [rational(each, f"a value of {name}") for each in islice(listed, MAX_POINTS + 1)]
        if not values:
            raise InputError(f"the list of values of {name} is empty")
        return sorted({require_short(name, value) for value in values})
    parts = _parts(name, stated, "LOW:HIGH:COUNT", ', or list values as in "2,3,10"')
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
    axes = {}
    for name, stated in _by_name(problem, vary).items():
        axes[name] = _axis(name, stated)
    if (count := math.prod(map(len, axes.values()))) > MAX_POINTS:
        raise LimitError(
            f"the ranges of {' and '.join(axes)} give {count} points: the limit is {MAX_POINTS}"
        )
    return axes


def read_window(problem: Problem, vary: object) -> dict[str, tuple[fmpq, fmpq]]:
    """How far an island may reach in each of two names: by default a quarter of its value."""
    if not isinstance(vary, Mapping | tuple | list) or len(vary) != 2:
        raise InputError("an island needs two names to vary, such as delta_sigma and delta_epsilon")
    return window_around(problem, vary)


def window_around(
    problem: Problem, vary: Mapping[str, object] | Sequence[str]
) -> dict[str, tuple[fmpq, fmpq]]:
    window = {}
    for name, stated in _by_name(problem, vary).items():
        if name == "order":
            raise InputError(
                "an island lies in a plane, and order takes whole values only: trace one island "
                "for each order, or scan over it"
            )
        start = require_short(name, problem.parameters[name])
        if stated is None and start == 0:
            raise InputError(f"{name} starts at 0, so it needs a range: give LOW:HIGH")
        usual = start - abs(start) / 4, start + abs(start) / 4
        low, high = usual if stated is None else _ends(name, _parts(name, stated, "LOW:HIGH"))
        if low == high:
            raise InputError(f"the range of {name} is empty: it needs two different ends")
        if not low <= start <= high:
            raise InputError(f"the range of {name} must hold the start, {short_text(start)}")
        window[name] = low, high
    return window


def read_box(problem: Problem, ranges: object, what: str) -> dict[str, tuple[fmpq, fmpq]]:
    """The two ends of each name, for a region."""
    if not isinstance(ranges, Mapping) or not ranges:
        raise InputError(f'{what} gives each name a range, as in {{"delta_phi": ("0.51", "0.55")}}')
    box = {}
    for name, stated in _by_name(problem, ranges).items():
        if name == "order":
            raise InputError("a region cannot vary order, which takes whole values only")
        if stated is None:
            raise InputError(f"{name} needs a range: give {name}=LOW:HIGH")
        low, high = box[name] = _ends(name, _parts(name, stated, "LOW:HIGH"))
        if low == high:
            raise InputError(f"the range of {name} is empty: it needs two different ends")
    return box
