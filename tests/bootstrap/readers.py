"""Read SDPB's input as its manual and parser (src/pmp_read) say, refusing what they refuse."""

import json
import re
from xml.etree import ElementTree

from flint import fmpq, fmpq_poly

from diagonal_blocks.arithmetic.numbers import rational


def number(text):
    assert re.fullmatch(r"-?\d+(\.\d*)?(e[-+]?\d+)?", text)
    return rational(text, "a number")


def polynomial(texts):
    assert texts
    return fmpq_poly([number(text) for text in texts])


def json_matrix(record, count):
    assert set(record) == {"DampedRational", "polynomials"}
    prefactor = record["DampedRational"]
    assert set(prefactor) == {"constant", "base", "poles"}
    constant, base = number(prefactor["constant"]), number(prefactor["base"])
    poles = [number(pole) for pole in prefactor["poles"]]
    assert constant > 0 and 0 < base < 1 and all(pole <= 0 for pole in poles)
    rows = [[list(map(polynomial, vector)) for vector in row] for row in record["polynomials"]]
    assert rows == [list(column) for column in zip(*rows, strict=True)]
    assert all(len(vector) == count for row in rows for vector in row)
    assert all(any(poly != 0 for vector in row for poly in vector) for row in rows)
    return {"constant": constant, "base": base, "poles": poles, "rows": rows}


def read_json(path):
    """The objective, the normalization and the matrices of a .json or an .nsv file."""
    names = path.read_text().split("\0") if path.suffix == ".nsv" else [path.name]
    documents = [json.loads((path.parent / name).read_text()) for name in names if name]
    keys = {"objective", "normalization", "PositiveMatrixWithPrefactorArray"}
    assert all(set(document) <= keys for document in documents)
    (objective,), (normalization,) = (
        [list(map(number, document[key])) for document in documents if key in document]
        for key in ("objective", "normalization")
    )
    assert len(objective) == len(normalization)
    records = [each for doc in documents for each in doc["PositiveMatrixWithPrefactorArray"]]
    return objective, normalization, [json_matrix(record, len(objective)) for record in records]


def read_xml(path):
    def numbers(element):
        return [number(child.text) for child in element]

    def polynomials(element):
        return [fmpq_poly(numbers(child)) for child in element]

    root = ElementTree.parse(path).getroot()
    matrices = [
        {
            "size": int(matrix.find("rows").text),
            "elements": [polynomials(vector) for vector in matrix.find("elements")],
            "points": numbers(matrix.find("samplePoints")),
            "scalings": numbers(matrix.find("sampleScalings")),
            "basis": polynomials(matrix.find("bilinearBasis")),
        }
        for matrix in root.find("polynomialVectorMatrices")
    ]
    return numbers(root.find("objective")), matrices


def dot(alpha, vector):
    return sum((a * value for a, value in zip(alpha, vector, strict=True)), fmpq(0))
