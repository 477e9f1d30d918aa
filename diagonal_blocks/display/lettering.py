"""Text for Matplotlib, which takes whatever stands between two dollar signs for a formula."""

import re

from diagonal_blocks.errors import InputError, LimitError

MAX_LABEL = 300  # characters
_SMALL_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "upsilon phi chi psi omega"
)
_GREEK = {*_SMALL_GREEK.split(), "Gamma", "Delta", "Theta", "Xi", "Pi", "Sigma", "Phi", "Psi"}
_NAME = re.compile(r"([A-Za-z]+?)_?([0-9]*)(_?prime)?")
_WORD = re.compile(r"(?:\\\$|\$[^$]*\$|[^ ])+")


def _printable(text: str) -> str:
    return "".join(c if c.isprintable() or c == "\n" else " " for c in text)


def plain(text: str) -> str:
    """Text that is drawn as it was typed."""
    return _printable(text).replace("$", r"\$")


def typed(text: object, role: str, math: bool) -> str:
    """A user's label. Only with `math` may it hold formulas, and then they must be sound."""
    if not isinstance(text, str):
        raise InputError(f"{role} must be text, not {type(text).__name__}")
    if len(text) > MAX_LABEL or text.count("\n") > 4:
        raise LimitError(f"{role} is past the limit of {MAX_LABEL} characters in 5 lines")
    if not math:
        return plain(text)
    from matplotlib.mathtext import MathTextParser

    for line in _printable(text).split("\n"):
        try:
            MathTextParser("path").parse(line or " ")
        except (ValueError, RecursionError, ArithmeticError):
            raise InputError(f"{role} has a formula that Matplotlib cannot set: {line}") from None
    return _printable(text)


def letter(name: str) -> str | None:
    r"""The formula for a name that is one letter, perhaps with a number or a prime.

    >>> letter("phi"), letter("s2"), letter("epsilon_prime"), letter("second")
    ('\\phi', 's_{2}', '\\epsilon^{\\prime}', None)
    """
    if not (match := _NAME.fullmatch(name)) or (match[1] not in _GREEK and match[1][1:]):
        return None
    stem, number, prime = match.groups()
    marks = f"_{{{number}}}" * bool(number) + r"^{\prime}" * bool(prime)
    return "\\" * (stem in _GREEK) + stem + marks


def symbol(name: str) -> str:
    r"""A name as a physicist would write it, or else as it is.

    >>> symbol("delta_phi"), symbol("gamma"), symbol("delta_heavy"), symbol("second")
    ('$\\Delta_\\phi$', '$\\gamma$', '$\\Delta_\\mathrm{heavy}$', 'second')
    """
    head, _, tail = name.partition("_")
    if head.lower() == "delta" and re.fullmatch("[A-Za-z0-9_]+", tail):
        below = letter(tail) or r"\mathrm{" + tail.replace("_", r"\,") + "}"
        return rf"$\Delta_{{{below}}}$" if re.search(r"[_^]", below) else rf"$\Delta_{below}$"
    return f"${formula}$" if (formula := letter(name)) else plain(name)


def _length(text: str) -> int:
    """About the number of characters that are drawn."""
    return len(re.sub(r"\\mathrm|[${}_^]", "", re.sub(r"\\(?!mathrm)[A-Za-z]+", "x", text)))


def wrapped(text: str, width: int) -> str:
    """With line breaks between words, and never inside a formula."""
    lines = []
    for paragraph in text.split("\n"):
        lines.append("")
        for word in _WORD.findall(paragraph):
            if lines[-1] and _length(f"{lines[-1]} {word}") > width:
                lines.append("")
            lines[-1] += " " * bool(lines[-1]) + word
    return "\n".join(lines)
