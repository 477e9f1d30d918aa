"""The first release that could state a problem, which decides its record and its solver."""

import re

from diagonal_blocks.bootstrap.model.built_in import KINDS
from diagonal_blocks.bootstrap.model.operator import Operator
from diagonal_blocks.bootstrap.model.origin import CURRENT_CENTRAL_CHARGE
from diagonal_blocks.bootstrap.model.statement import Statement


def record_version(stated: Statement, has_parameters: bool) -> int:
    """The lowest version of problem.json that holds it, so that the folders of old runs resume."""
    system, roles = stated.system, (stated.objective, stated.normalization)
    operators = [
        x for group in (*stated.operators, roles) for x in group if isinstance(x, Operator)
    ]
    ends = [
        x
        for each in operators
        for x in (each.delta if isinstance(each.delta, tuple) else [each.delta])
    ]
    names = [x for x in (*ends, *(gap._value for gap in stated.gaps)) if isinstance(x, str)]
    numbers = [value for _, value in system.definitions]
    numbers += [entry for each in operators for row in each.ope or () for entry in row]
    is_new = (
        system.origin.kind not in KINDS if system.origin else system.template or system.definitions
    )
    if (
        has_parameters
        or is_new
        or system.unique_externals
        or stated.objective == CURRENT_CENTRAL_CHARGE
        or any(isinstance(value, str) for value in numbers)
        or not all(re.fullmatch(r"d|delta_\w+", name) for name in names)
    ):
        return 3
    is_first = (
        stated.d > 1
        and not (stated.all_spins or system.isolate_externals or stated.direction == "lower")
        and len({sector.name.lower() for sector in system.sectors}) == len(system.sectors)
        and not (names or isinstance(stated.objective, str) or len(ends) > len(operators))
        and all(gap.spin is not None and gap.twist is None for gap in stated.gaps)
    )
    return 1 if is_first else 2
