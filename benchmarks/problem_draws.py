"""Seeded problems as users pose them, for `ordinary_problems.py`, as the text of problem files."""

import random
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import TypeVar

Key = TypeVar("Key")

KINDS = {"single": 45, "o(n)": 30, "z2-mixed": 25}
# Mostly low, as users choose them. The larger systems reach their highest orders more rarely.
ORDERS: dict[str, dict[int, float]] = {
    "single": {5: 12, 6: 4, 7: 14, 8: 3, 9: 12, 10: 5, 11: 16, 12: 2, 13: 6, 15: 8, 17: 3, 19: 6,
               20: 2, 21: 1, 23: 2, 25: 1, 27: 1.5, 31: 1.5},
    "o(n)": {5: 20, 6: 5, 7: 20, 8: 4, 9: 14, 10: 4, 11: 15, 13: 6, 15: 5, 17: 2, 19: 2.5, 23: 1,
             27: 0.8, 31: 0.7},
    "z2-mixed": {5: 27, 6: 6, 7: 27, 8: 3, 9: 16, 10: 2, 11: 12, 13: 3, 15: 2, 19: 2},
}  # fmt: skip
DIMENSIONS = {"1": 8, "1.5": 2, "2": 18, "2.5": 4, "3": 34, "3.5": 3, "4": 17, "5": 7, "6": 7}
ANOMALOUS = "0.001 0.01 0.018 0.02 0.03 0.05 0.1 0.125 0.2 0.25 0.3 0.5 0.5 0.75 1 1 1.5 2"
DIFFERENCES = "0.25 0.5 0.5 0.875 0.9 1 1 1 1.5 2 2"
EXCESSES = "-0.5 0 0.1 0.2 0.3 0.4 0.5 0.5 0.75 1 1 1.5 2 3"  # of a gap over a generalised free one
RANKS = "1 2 2 3 3 4 5 10 20 100 1000"


class Draw(random.Random):
    def weighted(self, weights: Mapping[Key, float]) -> Key:
        return self.choices(list(weights), list(weights.values()))[0]

    def number(self, listed: str) -> Decimal:
        return Decimal(self.choice(listed.split()))


def _table(name: str, **keys: object) -> str:
    items = (f'{k} = "{v}"' if isinstance(v, str) else f"{k} = {v}" for k, v in keys.items())
    return "\n".join([name, *items]).replace("True", "true")


def problem(seed: int) -> str:
    draw = Draw(seed)
    kind = draw.weighted(KINDS)
    d, order = Decimal(draw.weighted(DIMENSIONS)), draw.weighted(ORDERS[kind])
    unitary = max(d / 2 - 1, Decimal(0))
    # One in thirty is at the unitarity bound, where the free theory is.
    phi = unitary if unitary and draw.random() < 1 / 30 else unitary + draw.number(ANOMALOUS)
    head = f"d = {d}\norder = {order}"
    if d > 1 and draw.random() < 0.15:
        head += f'\nspins = "0-{draw.choice([2 * order, 2 * order + 10, 50 + order])}"'
    build = _mixed if kind == "z2-mixed" else _one_correlator
    return "\n\n".join([head, *build(draw, kind, d, phi)]) + "\n"


def _gap_above(draw: Draw, free: Decimal, d: Decimal) -> Decimal:
    return max(free + draw.number(EXCESSES), d / 2 - 1 + Decimal("0.1"), Decimal("0.1"))


def _one_correlator(draw: Draw, kind: str, d: Decimal, phi: Decimal) -> Iterator[str]:
    rank = {"n": draw.number(RANKS)} if kind == "o(n)" else {}
    yield _table("[system]", kind=kind, **rank, delta_phi=phi)
    singlet = "singlet" if rank else "even"
    sector = draw.choice([singlet, singlet, "traceless"]) if rank else singlet
    gap, question = _gap_above(draw, 2 * phi, d), draw.random()
    if question < 0.45:
        yield _table("[[gap]]", sector=sector, spin=0, delta=gap)
        if question < 0.1 and d > 1:
            yield from _spin_two(draw, singlet, d)
    elif question < 0.75:
        second = max(gap + draw.number("0.5 1 1 2"), d if draw.random() < 0.5 else 0)
        yield _table("[[operator]]", sector=sector, spin=0, delta=gap)
        yield _table("[[gap]]", sector=sector, spin=0, delta=second)
        if question < 0.58:
            side = draw.choice(["upper", "lower"])
            yield _table(
                "[objective]", kind="ope", sector=sector, spin=0, delta=gap, direction=side
            )
    else:
        if draw.random() < 0.5:
            yield _table("[[gap]]", sector=sector, spin=0, delta=min(gap, 2 * phi + Decimal("0.2")))
        if question < 0.9 and d > 1:
            yield _table("[objective]", kind="central-charge")
        else:
            yield _table("[objective]", kind="ope", sector=sector, spin=0, delta=gap)


def _spin_two(draw: Draw, sector: str, d: Decimal) -> Iterator[str]:
    yield _table("[[operator]]", sector=sector, spin=2, delta=d)
    yield _table("[[gap]]", sector=sector, spin=2, delta=d + draw.number("0.5 1 2"))


def _mixed(draw: Draw, kind: str, d: Decimal, sigma: Decimal) -> Iterator[str]:
    near_free = 2 * sigma + draw.number("0 0.1 0.376 0.5 0.75")
    epsilon = near_free if draw.random() < 0.4 else sigma + draw.number(DIFFERENCES)
    isolated = draw.random() < 0.65
    flag = {"isolate_externals": True} if isolated else {}
    yield _table("[system]", kind=kind, delta_sigma=sigma, delta_epsilon=epsilon, **flag)
    if isolated:
        for sector, own in ("even", epsilon), ("odd", sigma):
            gap = d if d > own and draw.random() < 0.6 else own + draw.number("0.5 1 1 2")
            yield _table("[[gap]]", sector=sector, spin=0, delta=gap)
    else:
        yield _table("[[gap]]", sector="even", spin=0, delta=_gap_above(draw, 2 * sigma, d))
    if d > 1 and (question := draw.random()) < 0.25:
        central = [_table("[objective]", kind="central-charge")]
        yield from central if question < 0.15 else _spin_two(draw, "even", d)
