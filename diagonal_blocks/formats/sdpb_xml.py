"""The XML input of SDPB 1.0, in which the normalization has already been eliminated."""

from collections.abc import Mapping, Sequence

Polynomials = Sequence[Sequence[str]]


def _list(tag: str, item: str, numbers: Sequence[str]) -> str:
    return f"<{tag}><{item}>" + f"</{item}><{item}>".join(numbers) + f"</{item}></{tag}>\n"


def _polynomials(tag: str, polynomials: Polynomials) -> str:
    body = "".join(_list("polynomial", "coeff", polynomial) for polynomial in polynomials)
    return f"<{tag}>\n{body}</{tag}>\n"


def matrix(
    size: int,
    entries: Mapping[tuple[int, int], Polynomials],
    points: Sequence[str],
    scalings: Sequence[str],
    basis: Polynomials,
) -> str:
    """A symmetric matrix, from its entries with row <= column."""
    texts = {place: _polynomials("polynomialVector", vector) for place, vector in entries.items()}
    return "".join(
        [
            f"<polynomialVectorMatrix>\n<rows>{size}</rows>\n<cols>{size}</cols>\n<elements>\n",
            *(texts[min(i, j), max(i, j)] for j in range(size) for i in range(size)),
            "</elements>\n",
            _list("samplePoints", "elt", points),
            _list("sampleScalings", "elt", scalings),
            _polynomials("bilinearBasis", basis),
            "</polynomialVectorMatrix>\n",
        ]
    )


def frame(objective: Sequence[str]) -> tuple[str, str, str]:
    """The text before, between and after the matrices."""
    before = f"<sdp>\n{_list('objective', 'elt', objective)}<polynomialVectorMatrices>\n"
    return before, "", "</polynomialVectorMatrices>\n</sdp>\n"
