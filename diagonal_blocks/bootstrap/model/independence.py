"""Which crossing equations follow from the others, decided exactly."""

from collections.abc import Collection, Iterable, Sequence

from flint import fmpq, fmpq_mat

from diagonal_blocks.bootstrap.model.components import Component
from diagonal_blocks.bootstrap.model.instance import Entry


def independent_places(
    components: Sequence[Component], entries: Iterable[Entry], without: Collection[int] = ()
) -> list[int]:
    """The places of enough components to fix all, on any operators with these entries.

    The F₋ and the F₊ of an equation have separate components. If one such part is, in every entry,
    the same combination of the parts of other equations, so are its components. The equations
    `without` are ignored.
    """
    columns: dict[int, dict[object, dict[int, fmpq]]] = {-1: {}, 1: {}}
    for number, entry in enumerate(entries):
        for equation, combination in enumerate(entry):
            for term in () if equation in without else combination.terms:
                function = number, str(term.delta12), str(term.delta34), str(term.power)
                columns[term.sign].setdefault(function, {})[equation] = term.coefficient
    count, kept = 1 + max(component.equation for component in components), set()
    for sign, functions in columns.items():
        rows = [[each.get(e, 0) for e in range(count)] for each in functions.values()]
        reduced, rank = fmpq_mat(len(rows), count, [x for row in rows for x in row]).rref()
        kept |= {(next(e for e in range(count) if reduced[i, e]), sign) for i in range(rank)}
    return [k for k, (equation, m, _) in enumerate(components) if (equation, (-1) ** m) in kept]
