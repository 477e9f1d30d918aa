"""Which crossing equations follow from the others, decided exactly."""

from collections.abc import Collection, Iterable, Sequence

from flint import fmpq, fmpq_mat

from diagonal_blocks.bootstrap.model.components import Component
from diagonal_blocks.bootstrap.model.instance import Entry
from diagonal_blocks.bootstrap.model.terms import Combination


def independent_of_sums(
    components: Sequence[Component], sums: Iterable[Iterable[tuple[fmpq, Entry]]]
) -> list[int]:
    """The places of enough components to fix all, on operators with these sums of entries.

    The F₋ and the F₊ of an equation have separate components. If one such part is, in every sum,
    the same combination of the parts of other equations, so are its components.
    """
    columns: dict[int, dict[object, dict[int, fmpq]]] = {-1: {}, 1: {}}
    for number, weighted in enumerate(sums):
        for weight, entry in weighted:
            for equation, combination in enumerate(entry):
                for term in combination.terms:
                    function = number, str(term.delta12), str(term.delta34), str(term.power)
                    column = columns[term.sign].setdefault(function, {})
                    column[equation] = weight * term.coefficient + column.get(equation, 0)
    count, kept = 1 + max(component.equation for component in components), set()
    for sign, functions in columns.items():
        rows = [[each.get(e, 0) for e in range(count)] for each in functions.values()]
        reduced, rank = fmpq_mat(len(rows), count, [x for row in rows for x in row]).rref()
        kept |= {(next(e for e in range(count) if reduced[i, e]), sign) for i in range(rank)}
    return [k for k, (equation, m, _) in enumerate(components) if (equation, (-1) ** m) in kept]


def independent_places(
    components: Sequence[Component], entries: Iterable[Entry], without: Collection[int] = ()
) -> list[int]:
    """The same for single entries. The equations `without` are ignored."""
    kept = ((Combination() if e in without else c for e, c in enumerate(x)) for x in entries)
    return independent_of_sums(components, ([(fmpq(1), tuple(entry))] for entry in kept))
