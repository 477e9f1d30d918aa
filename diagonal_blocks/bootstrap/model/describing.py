"""The parts of a problem in words, for its short readable form."""

from collections.abc import Iterable, Mapping

from flint import fmpq

from diagonal_blocks.bootstrap.model.assumptions import Gap, Interval
from diagonal_blocks.bootstrap.model.objectives import Quantity
from diagonal_blocks.bootstrap.model.system import Operator, ope_text, value_of
from diagonal_blocks.display.notebook import decimal_text

_MOST = 8  # rows of one kind


def question(quantity: Quantity, target: Operator | None) -> str:
    if target is None:
        return "is this spectrum allowed?"
    return f"{'an upper' if quantity.relation == '<=' else 'a lower'} bound on {quantity.name}"


def gap_text(gap: Gap, names: Mapping[str, fmpq]) -> str:
    spins = f"spin {gap.spin}" if gap.spins is None else f"spins {gap.spins}"
    key, stated = ("delta", gap.delta) if gap.twist is None else ("twist", gap.twist)
    where = "all spins" if gap.spins == "all" else spins
    return f"{gap.sector}, {where}: {key} >= {decimal_text(value_of(stated, names))}"


def _placed(item: Operator | Interval, delta: str) -> str:
    ope = "" if item.ope is None else f", ope {ope_text(item.ope)}"
    return f"{item.sector}, spin {item.spin}: {delta}{ope}"


def group_text(group: Iterable[Operator]) -> str:
    return " tied to ".join(_placed(each, f"delta = {decimal_text(each.delta)}") for each in group)


def interval_text(interval: Interval) -> str:
    return _placed(
        interval, f"{decimal_text(interval.low)} <= delta <= {decimal_text(interval.high)}"
    )


def labelled(label: str, texts: Iterable[str]) -> list[tuple[str, str]]:
    """One row for each text, with the end of a long list left out."""
    shown = list(texts)
    if len(shown) > _MOST:
        shown[_MOST - 1 :] = [f"and {len(shown) - _MOST + 1} more"]
    return [(label, text) for text in shown]
