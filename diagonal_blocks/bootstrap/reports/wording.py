"""Claims in words: the rows of a certificate's report."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from flint import arb

from diagonal_blocks.arithmetic.balls import precision
from diagonal_blocks.arithmetic.numbers import exact_text
from diagonal_blocks.bootstrap.checker.checks import Check
from diagonal_blocks.bootstrap.model.instance import Exchange
from diagonal_blocks.bootstrap.model.operator import Operator, ope_text
from diagonal_blocks.bootstrap.model.problem import Problem

Row = tuple[str, str, str]  # status, claim, detail


def restriction(operator: Operator | Exchange) -> str:
    """On an operator's OPE coefficients."""
    return "lambda = mu" if operator.ope is None else f"lambda = {ope_text(operator.ope)} mu"


def _place(item: Check | Operator | Exchange, relation: str = "=") -> str:
    return f"{item.sector}, spin {item.spin}, delta {relation} {exact_text(item.delta)}"


def operator_text(operator: Operator | Exchange) -> str:
    return _place(operator) + ("" if operator.ope is None else f", {restriction(operator)}")


def _operators(check: Check) -> str:
    shared = ", which share their OPE coefficients" if check._group[1:] else ""
    return " together with ".join(map(operator_text, check._group)) + shared


def _spins(check: Check, listing: str) -> str:
    relation, twist = ">" if check.pole else ">=", exact_text(check.delta - check.spin)
    return f"alpha >= 0 on {check.sector}, spins {listing}, twist {relation} {twist}"


def subject(check: Check, problem: Problem) -> str:
    """What is claimed."""
    if check.role == "identity":
        return "alpha > 0 on the identity"
    if check.role == "objective":
        sign = ">" if problem.direction == "upper" else "<"
        return f"alpha {sign} 0 on the objective: {_operators(check)}"
    if check.role == "cover":
        return "each direction of mu is covered by some alpha, on the unique external operators"
    if check.role == "operator":
        return f"alpha >= 0 on {_operators(check)}"
    if check.role == "tail":
        return _spins(check, f"{check.spin}, {check.spin + 2}, ... without end")
    text = f"alpha >= 0 on {_place(check, '>' if check.pole else '>=')}"
    if check.high is not None:
        text += f" and <= {exact_text(check.high)}"
    return text + "".join(f", {restriction(each)}" for each in check._group if each.ope)


def _detail(check: Check) -> str:
    value = check.value
    if value is None:
        if check.at is None:
            is_open = check.role == "tail" and check.status == "undecided"
            return "alpha comes too near zero, or its matrix is singular" if is_open else ""
        with precision(64):
            return f"no sign found near delta = {arb(check.at).str(10, radius=False)}"
    name = "alpha" if len(check.rows) == 1 else f"det of rows {list(check.rows)}"
    where = "" if check.at is None else f" at delta = {exact_text(check.at)}"
    return f"{name} = {value.str(6, radius=value.rel_accuracy_bits() < 8)}{where}"


def rows(checks: Sequence[Check], problem: Problem, brief: bool) -> Iterator[Row]:
    """One row for each claim. If `brief`, evenly spaced spins that are proved alike share one."""

    def kind(check: Check) -> object:
        alike = brief and check.role == "continuum" and check.status == "proved"
        return (check.sector, check.delta - check.spin, check.pole) if alike else id(check)

    for _, group in groupby(checks, kind):
        for run in _evenly_spaced(list(group)):
            if len(run) > 3:
                listing = f"{run[0].spin}, {run[1].spin}, ..., {run[-1].spin}"
                yield "proved", _spins(run[0], listing), ""
            else:
                yield from ((c.status, subject(c, problem), _detail(c)) for c in run)


def _evenly_spaced(checks: list[Check]) -> list[list[Check]]:
    runs: list[list[Check]] = [[]]
    for check in checks:
        run = runs[-1]
        if len(run) < 2 or check.spin - run[-1].spin == run[1].spin - run[0].spin:
            run.append(check)
        else:
            runs.append([check])
    return runs
