"""Numbers as users give them, read exactly. Text is matched, never evaluated."""

import operator
import re
import sys
from functools import lru_cache
from typing import Any, NamedTuple, cast

from flint import acb, arb, fmpq, fmpz

from diagonal_blocks.errors import InputError, LimitError
from diagonal_blocks.limits import MAX_NUMBER_BITS, MAX_SPIN

_MAX_DIGITS = MAX_NUMBER_BITS * 3 // 10
_PASTED = str.maketrans(dict.fromkeys("\u2212\u2010\u2011\u2013", "-") | {"\u2044": "/"})
_DECIMAL = re.compile(
    r"([+-]?)\s*(?=\.?[0-9])([0-9]*)(?:\.([0-9]*))?"
    r"(?:``?[0-9]*(?:\.[0-9]*)?)?"  # Mathematica's precision mark says nothing about the value
    r"(?:(?:[eEdD]|\*\^)([+-]?)([0-9]+))?"
)
_COMPLEX_SIGN = re.compile(r"(?<![eEdD^/])[+-]")


class Complex(NamedTuple):
    """An exact point with a non-zero imaginary part."""

    real: fmpq
    imag: fmpq


def rational(value: object, name: str) -> fmpq:
    """Read an exact real number. `name` is what an error message calls it.

    >>> rational(0.1, "delta"), rational("1.5D-3", "delta")
    (1/10, 3/2000)
    """
    number = _rational(value, name)
    if number.height_bits() > MAX_NUMBER_BITS:
        raise _too_long(name)
    return number


def real(value: object, name: str) -> fmpq | arb:
    """Read a real number, which stays a ball if it has a radius."""
    if isinstance(value, arb) and value.is_finite() and not value.is_exact():
        rational(value.mid(), name)  # the limits on size hold for balls too
        rational(value.rad(), name)
        return value
    return rational(value, name)


def point(value: Any, name: str) -> fmpq | arb | Complex | acb:
    """Read a point of the complex plane. It is real if its imaginary part is exactly zero.

    >>> point("0.3+2j", "z")
    Complex(real=3/10, imag=2)
    """
    if _has_no_axes(value):
        value = value[()]
    if isinstance(value, str):
        parts = _complex_parts(value)
    elif isinstance(value, complex | acb | Complex) or _is_other_complex(value):
        parts = value.real, value.imag
    elif getattr(value, "is_number", False) and hasattr(value, "as_real_imag"):
        parts = value.as_real_imag()
    else:
        return real(value, name)
    x, y = (real(part, name) for part in parts)
    if isinstance(y, fmpq) and y == 0:
        return x
    if isinstance(x, fmpq) and isinstance(y, fmpq):
        return Complex(x, y)
    return cast(acb, value)  # no other type has a part with a radius


def integer(value: object, name: str, low: int, high: int) -> int:
    """Read a whole number. Below `low` it is bad input, above `high` it is past a limit."""
    if type(value) is int and low <= value <= high:
        return value
    number = rational(value, name)
    if number.q != 1:
        raise InputError(f"{name} must be a whole number, not {short_text(number)}")
    if number < low:
        raise InputError(f"{name} must be at least {low}, not {short_text(number)}")
    if number > high:
        raise LimitError(f"{name} = {short_text(number)} is beyond the limit of {high}")
    return int(number.p)


def is_array(value: Any) -> bool:
    """Whether this is a collection of numbers, where one number may have been expected."""
    listed = isinstance(value, list | tuple | range) and not isinstance(value, Complex)
    return listed or bool(getattr(value, "shape", ()))


def spin_list(text: str, name: str = "spins") -> tuple[int, ...]:
    """Read a list of spins and ranges, in rising order without repeats.

    >>> spin_list("0-3,49,50")
    (0, 1, 2, 3, 49, 50)
    """
    spins: set[int] = set()
    for item in text.translate(_PASTED).split(","):
        match = re.fullmatch(r"([0-9]+)(?:\s*-\s*([0-9]+))?", item.strip())
        if match is None:
            raise InputError(
                f"{name}: cannot read {_quoted(item.strip())}; write 0-20, 0,2,4 or 0-26,49,50"
            )
        first, last = (integer(end, "spin", 0, MAX_SPIN) for end in match.groups(match[1]))
        if last < first:
            raise InputError(f"{name}: the range {first}-{last} runs backwards")
        spins.update(range(first, last + 1))
    return tuple(sorted(spins))


def exact_text(value: fmpq | int) -> str:
    """Write a rational so that it reads back the same: as a decimal if it has one.

    >>> exact_text(fmpq(-5, 4)), exact_text(fmpq(1, 3))
    ('-1.25', '1/3')
    """
    number = fmpq(value)
    if fmpz(10) ** number.q.bit_length() % number.q:
        return str(number)
    places = number.q.bit_length()
    digits = str(abs(number.p) * fmpz(10) ** places // number.q).zfill(places + 1)
    text = f"{digits[:-places]}.{digits[-places:]}".rstrip("0").rstrip(".")
    return "-" + text if number < 0 else text


def short_text(number: fmpq) -> str:
    """Write a rational for a message, with the middle of a long one left out."""
    return _shortened(exact_text(number))


def _rational(value: Any, name: str) -> fmpq:
    if isinstance(value, str):
        return _parse(value, name)
    if isinstance(value, fmpq):
        return value
    if isinstance(value, bool) or _is_numpy(value, "b"):
        raise InputError(f"{name} must be a number, not {value}")
    if isinstance(value, int | fmpz):
        return fmpq(value)
    if isinstance(value, float):
        return _parse(float.__repr__(value), name)
    if isinstance(value, arb):
        if not value.is_finite():
            raise InputError(f"{name} must be finite")
        if not value.is_exact():
            raise InputError(f"{name} must be exact here, not a ball with a radius")
        return _binary(*value.man_exp(), name)
    if _is_numpy(value, "iu"):
        return fmpq(operator.index(value))
    if _is_numpy(value, "f") or _is_instance(value, "decimal", "Decimal"):
        return _parse(str(value), name)
    if _is_instance(value, "numbers", "Rational"):
        return fmpq(int(value.numerator), int(value.denominator))
    if _is_instance(value, "mpmath", "mpf") or _is_instance(value, "sympy", "Float"):
        sign, mantissa, exponent, _ = value._mpf_
        if mantissa == 0 and exponent != 0:
            raise InputError(f"{name} must be finite, not {value}")
        return _binary(fmpz(int(-mantissa if sign else mantissa)), exponent, name)
    if _has_no_axes(value):
        return _rational(value[()], name)
    raise InputError(f"{name} must be an exact real number; got {type(value).__name__}")


def _is_instance(value: object, module: str, kind: str) -> bool:
    # A value cannot come from a module that nobody imported, so we need not import it.
    return module in sys.modules and isinstance(value, getattr(sys.modules[module], kind))


def _is_numpy(value: Any, kinds: str) -> bool:
    return _is_instance(value, "numpy", "generic") and value.dtype.kind in kinds


def _has_no_axes(value: Any) -> bool:
    return _is_instance(value, "numpy", "ndarray") and value.ndim == 0 and value.dtype != object


def _is_other_complex(value: object) -> bool:
    return _is_instance(value, "mpmath", "mpc") or _is_numpy(value, "c")


def _binary(mantissa: fmpz, exponent: int | fmpz, name: str) -> fmpq:
    if abs(int(exponent)) > MAX_NUMBER_BITS:
        raise _too_long(name)
    return mantissa * fmpq(2) ** int(exponent)


def _clean(text: str) -> str:
    if not text.isascii():
        text = text.translate(_PASTED).replace("\ufeff", "").replace("\u200b", "")
    # Mathematica breaks long numbers with a backslash.
    return text.replace("\\\r\n", "").replace("\\\n", "").strip()


@lru_cache(maxsize=64)  # a scan repeats most of its arguments
def _parse(text: str, name: str) -> fmpq:
    if len(text) > 4 * _MAX_DIGITS:
        raise _too_long(name)
    top, slash, bottom = _clean(text).partition("/")
    number = _decimal(top.strip(), text, name)
    if slash:
        divisor = _decimal(bottom.strip(), text, name)
        if divisor == 0:
            raise InputError(f"{name}: {_quoted(text)} divides by zero")
        number /= divisor
    return number


def _decimal(part: str, text: str, name: str) -> fmpq:
    match = _DECIMAL.fullmatch(part)
    if match is None:
        raise InputError(f"{name}: {_quoted(text)} {_what_is_wrong(part)}")
    sign, whole, fraction, exponent_sign, exponent = match.groups("")
    mantissa = fmpz(whole + fraction)
    if mantissa == 0:
        return fmpq(0)
    exponent = exponent.lstrip("0")
    if len(exponent) > 9:
        raise _too_long(name)
    power = int(exponent_sign + (exponent or "0")) - len(fraction)
    if abs(power) > _MAX_DIGITS:
        raise _too_long(name)
    return (-mantissa if sign == "-" else mantissa) * fmpq(10) ** power


def _what_is_wrong(part: str) -> str:
    if re.search(r",[0-9]", part):
        return "has a decimal comma; write a decimal point, as in 1.5"
    if part.lower().lstrip("+-") in ("inf", "infinity", "nan", "snan"):
        return "is not finite"
    if re.search(r"[0-9.]\s*[jJiI]\)?$", part):
        return "is complex, and a real number is needed"
    return "is not a number; write it as 1.41, 1e-30 or 1/2"


def _complex_parts(text: str) -> tuple[str, str]:
    body = _clean(text)
    if body.startswith("(") and body.endswith(")"):
        body = body[1:-1].strip()
    if not body.endswith(tuple("jJiI")) or body[-2:-1].isalpha():
        return body, "0"
    body = body[:-1].rstrip().removesuffix("*").rstrip()
    cut = max((match.start() for match in _COMPLEX_SIGN.finditer(body)), default=0)
    imag = body[cut:]
    return body[:cut] or "0", imag + "1" if imag in ("", "+", "-") else imag


def _too_long(name: str) -> LimitError:
    return LimitError(
        f"{name} is too large, too small or too long: "
        f"the limit is {_MAX_DIGITS} digits in its numerator and denominator"
    )


def _shortened(text: str) -> str:
    return text if len(text) <= 60 else f"{text[:30]}…{text[-20:]} ({len(text)} characters)"


def _quoted(text: str) -> str:
    return repr(_shortened(text))
