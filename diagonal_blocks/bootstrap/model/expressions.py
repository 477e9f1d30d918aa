"""Exact arithmetic in named parameters. Text is parsed, and never run as code."""

import operator
import re
import warnings
from collections.abc import Iterator, Mapping
from functools import lru_cache

from flint import fmpq

from diagonal_blocks.arithmetic.numbers import exact_text, rational
from diagonal_blocks.errors import InputError, LimitError

MAX_LENGTH = 500
MAX_DEPTH = 20
NAME = re.compile(r"[A-Za-z_][A-Za-z0-9_]{0,45}")

Value = fmpq | str  # a number, or an expression that holds a name

_PASTED = str.maketrans("\u2212\u2010\u2011\u2013\u00d7\u00b7\u22c5\u2044", "----***/")
_TOKEN = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?|\w+|\*\*|\S")
_ARITHMETIC = re.compile(r"(^|[-+/])\s*(?!(inf|infinity|s?nan)\b)[^\W\d]|[*()^]", re.IGNORECASE)
_OPERATIONS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}


def read_value(value: object, what: str) -> Value:
    """A number, or an expression with + - * / and brackets. `what` names it in an error.

    >>> read_value("1 + 1/3", "delta"), read_value(" d/2 - 1", "delta")
    (4/3, 'd/2 - 1')
    """
    try:
        number = rational(value, what)
    except InputError as error:
        if not isinstance(value, str):
            raise
        return _expression(value.translate(_PASTED).strip(), what, error)
    if isinstance(value, str) and re.fullmatch(r"\s*[0-9]+d[+-][0-9]+\s*", value):
        advice = "for a multiple of d, write it with *"
        warnings.warn(f"{what}: {value} is read as {exact_text(number)}; {advice}", stacklevel=2)
    return number


def _expression(text: str, what: str, as_number: InputError) -> Value:
    try:
        names = names_in(text)
    except InputError as error:
        if not _ARITHMETIC.search(text):
            raise as_number from None
        raise InputError(f"{what}: cannot read {text!r}: {error}") from None
    except LimitError as error:
        raise LimitError(f"{what}: {error}") from None
    if not names:
        return evaluate(text, {}, what)
    if {name.lower() for name in names} & {"inf", "infinity", "nan", "snan"}:
        raise as_number
    return text.lower() if re.fullmatch(r"(?i)d|delta_\w+", text) else " ".join(text.split())


def names_in(value: Value) -> list[str]:
    steps = steps_of(value) if isinstance(value, str) else ()
    return [step for step in steps if isinstance(step, str) and step not in _OPERATIONS]


def evaluate(value: Value, names: Mapping[str, fmpq], what: str = "an expression") -> fmpq:
    """Names match in any letter case.

    >>> evaluate("-(2 - D) / 3", {"d": fmpq(3)})
    1/3
    """
    if not isinstance(value, str):
        return value
    known, stack = {name.lower(): number for name, number in names.items()}, list[fmpq]()
    for step in steps_of(value):
        if not isinstance(step, str):
            stack.append(step)
        elif step in _OPERATIONS:
            right, left = stack.pop(), stack.pop()
            if step == "/" and right == 0:
                raise InputError(f"{what}: {value!r} divides by zero{_at(value, known)}")
            stack.append(rational(_OPERATIONS[step](left, right), what))
        elif step.lower() in known:
            stack.append(known[step.lower()])
        else:
            raise unknown_name(step, value, list(names), what)
    return stack[0]


def unknown_name(name: str, value: Value, known: list[str], what: str) -> InputError:
    within = "" if name == value else f" in {value!r}"
    return InputError(f"{what}: unknown name {name!r}{within}; this problem has {', '.join(known)}")


def value_text(value: Value) -> str:
    return value if isinstance(value, str) else exact_text(value)


def _at(value: str, known: Mapping[str, fmpq]) -> str:
    used = [name for name in dict.fromkeys(names_in(value)) if name.lower() in known]
    listed = ", ".join(f"{name} = {exact_text(known[name.lower()])}" for name in used)
    return listed and f" at {listed}"


@lru_cache(maxsize=256)
def steps_of(text: str) -> tuple[Value, ...]:
    """Numbers, names and operations, each operation after its two operands."""
    if len(text) > MAX_LENGTH:
        raise LimitError(f"an expression is longer than the limit of {MAX_LENGTH} characters")
    tokens = ["", *reversed(_TOKEN.findall(text))]
    steps = tuple(_chain(tokens, 0, "+-"))
    if tokens[-1]:
        raise _unexpected(tokens[-1], "+ - * or /")
    return steps


def _chain(tokens: list[str], depth: int, signs: str) -> Iterator[Value]:
    """A sum of products, or a product. The next token is the last of the list."""
    pending: list[str] = []
    while True:
        yield from _chain(tokens, depth, "*/") if signs == "+-" else _operand(tokens, depth)
        yield from pending
        if tokens[-1] not in tuple(signs):
            return
        pending = [tokens.pop()]


def _operand(tokens: list[str], depth: int) -> Iterator[Value]:
    if depth > MAX_DEPTH:
        raise LimitError(f"an expression is nested deeper than the limit of {MAX_DEPTH}")
    token = tokens.pop()
    if token in ("+", "-"):
        yield from (fmpq(0), *_operand(tokens, depth + 1), token)
    elif token == "(":
        yield from _chain(tokens, depth + 1, "+-")
        if (closing := tokens.pop()) != ")":
            raise _unexpected(closing, "a closing bracket")
    elif NAME.fullmatch(token):
        if tokens[-1] == "(":
            raise InputError(f"there is no function {token}: only + - * / keep numbers exact")
        yield token
    elif re.match(r"\.?[0-9]", token):
        yield rational(token, "a number")
    else:
        raise _unexpected(token, "a number or a name")


def _unexpected(token: str, wanted: str) -> InputError:
    if token in ("^", "**"):
        return InputError("there are no powers: write a product, as in x*x")
    return InputError(f"expected {wanted}, but found {repr(token) if token else 'its end'}")
