"""The parts of a problem in words, for its short readable form."""

from collections.abc import Iterable, Mapping

from flint import fmpq

from diagonal_blocks.bootstrap.model.assumptions import Gap, Interval, spins_text
from diagonal_blocks.bootstrap.model.operator import Operator, ope_text
from diagonal_blocks.bootstrap.model.statement import Statement
from diagonal_blocks.display.notebook import decimal_text

_MOST = 8  # rows of one kind


def summary(stated: Statement, own: Iterable[str]) -> tuple[str, list[tuple[str, str]]]:
    """A headline and labelled rows, which name the parameters in `own`."""
    spins = "all spins" if stated.spins == "all" else f"spins {spins_text(stated.spins)}"
    setting = f"d = {decimal_text(stated.d)}, order {stated.order}" + f", {spins}" * (stated.d > 1)
    rows = [("system", stated.system.title), ("setting", setting)]
    rows += _labelled("parameter", (f"{x} = {decimal_text(stated._names[x])}" for x in own))
    if stated.unit != stated.system.identity:
        role = "normalization" if stated.target is None else "objective"
        rows.append((role, _group_text([stated.unit])))
    rows += _labelled("gap", (_gap_text(gap, stated._names) for gap in stated.gaps))
    rows += _labelled("isolated", map(_group_text, stated.isolated))
    rows += _labelled("interval", map(_interval_text, stated.intervals))
    return f"Problem: {_question(stated)}", rows


def _question(stated: Statement) -> str:
    if stated.target is None:
        return "is this spectrum allowed?"
    name, relation, _ = stated.quantity
    return f"{'an upper' if relation == '<=' else 'a lower'} bound on {name}"


def _gap_text(gap: Gap, names: Mapping[str, fmpq]) -> str:
    spins = f"spin {gap.spin}" if gap.spins is None else f"spins {gap.spins}"
    where, key = (
        "all spins" if gap.spins == "all" else spins,
        "delta" if gap.twist is None else "twist",
    )
    return f"{gap.sector}, {where}: {key} >= {decimal_text(gap.at(0, names))}"


def _placed(item: Operator | Interval, delta: str) -> str:
    ope = "" if item.ope is None else f", ope {ope_text(item.ope)}"
    return f"{item.sector}, spin {item.spin}: {delta}{ope}"


def _group_text(group: Iterable[Operator]) -> str:
    return " tied to ".join(_placed(each, f"delta = {decimal_text(each.delta)}") for each in group)


def _interval_text(interval: Interval) -> str:
    return _placed(
        interval, f"{decimal_text(interval.low)} <= delta <= {decimal_text(interval.high)}"
    )


def _labelled(label: str, texts: Iterable[str]) -> list[tuple[str, str]]:
    """One row for each text, with the end of a long list left out."""
    shown = list(texts)
    if len(shown) > _MOST:
        shown[_MOST - 1 :] = [f"and {len(shown) - _MOST + 1} more"]
    return [(label, text) for text in shown]
