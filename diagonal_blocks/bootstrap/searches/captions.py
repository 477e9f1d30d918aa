"""The words that the summaries of all searches share."""

from collections.abc import Iterable, Mapping

from flint import fmpq

from diagonal_blocks.arithmetic.numbers import exact_text, short_text
from diagonal_blocks.bootstrap.model.assumptions import spins_text
from diagonal_blocks.bootstrap.model.instance import ConditionId
from diagonal_blocks.bootstrap.model.problem import Problem
from diagonal_blocks.bootstrap.searches.sweeps import Bisected


def place_text(values: Mapping[str, fmpq]) -> str:
    return ", ".join(f"{name} = {short_text(value)}" for name, value in values.items())


def value_text(bisected: Bisected, value: fmpq) -> str:
    start = f"{bisected} = " if isinstance(bisected, str) else "the gap "
    return start + exact_text(value)


def continua_text(problem: Problem, continua: Iterable[ConditionId]) -> str:
    def spin(key: ConditionId) -> str:
        return f"spin {key.spin}" if problem.d > 1 else f"{('even', 'odd')[key.spin]} parity"

    return " or ".join(f"{spin(key)} of sector {key.sector}" for key in continua)


def only_spins(problem: Problem | None) -> str:
    """What every verdict on a list of spins is printed with. Empty if all spins count."""
    if problem is None or problem.has_every_spin:
        return ""
    return f"only the spins {spins_text(problem.listed_spins)} are admitted"


def with_spins(text: str, problem: Problem | None) -> str:
    return f"{text} ({spins})" if (spins := only_spins(problem)) else text


def caveat_rows(problem: Problem | None, bisected: Bisected | None) -> list[tuple[str, str]]:
    """What a reader would take a search to have proved, and it has not."""
    rows = []
    if isinstance(bisected, str):
        rows.append(("varied", f"{bisected}: nothing is claimed about its other values"))
    if spins := only_spins(problem):
        rows.append(("spins", f"{spins}: an exclusion says nothing about a theory with others"))
    return rows


def caveats_json(problem: Problem | None, bisected: Bisected | None) -> dict[str, object]:
    caveats = [f"{label}: {text}" for label, text in caveat_rows(problem, bisected)]
    return {"all_spins": not only_spins(problem), "caveats": caveats}
