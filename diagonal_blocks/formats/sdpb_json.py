"""The JSON input of SDPB 2 and 3: section 3.1 of its manual. Every number is a decimal string.

SDPB refuses keys that it does not know, so these files hold nothing of ours.
"""

from collections.abc import Mapping, Sequence

Polynomials = Sequence[Sequence[str]]

_OPEN = '"PositiveMatrixWithPrefactorArray":[\n'
_CLOSE = "\n]}\n"


def _numbers(numbers: Sequence[str]) -> str:
    return '["' + '","'.join(numbers) + '"]' if numbers else "[]"


def matrix(
    size: int,
    entries: Mapping[tuple[int, int], Polynomials],
    constant: str,
    base: str,
    poles: Sequence[str],
) -> str:
    """A symmetric matrix, from its entries with row <= column."""
    texts = {place: ",\n".join(map(_numbers, vector)) for place, vector in entries.items()}
    # Versions up to 3.0.0 know the prefactor only by this name, and later ones read it too.
    pieces = [
        f'{{"DampedRational":{{"constant":"{constant}","base":"{base}","poles":{_numbers(poles)}}},'
        '\n"polynomials":['
    ]
    for row in range(size):
        pieces.append(",\n[" if row else "\n[")
        for column in range(size):
            pieces += [",\n[" if column else "[", texts[min(row, column), max(row, column)], "]"]
        pieces.append("]")
    return "".join([*pieces, "]}"])


def frame(objective: Sequence[str], normalization: Sequence[str]) -> tuple[str, str, str]:
    """The text before, between and after the matrices."""
    vectors = f'"objective":{_numbers(objective)},\n"normalization":{_numbers(normalization)},\n'
    return "{" + vectors + _OPEN, ",\n", _CLOSE


def single_matrix_file(text: str) -> str:
    return f"{{{_OPEN}{text}{_CLOSE}"


def file_list(names: Sequence[str]) -> str:
    """An .nsv file. SDPB takes relative names from the list's own folder."""
    return "".join(f"{name}\0" for name in names)
