"""Where a block has poles in Δ, and which of them matter most on a half-line.

The three series and their residues are those of arXiv:1406.4858. Whether a residue vanishes is
decided exactly. Its size only ranks the poles, so floating point is enough for that.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from flint import fmpq

from diagonal_blocks.conventions.parameters import Family

_LOG_RHO = math.log(3 - 2 * math.sqrt(2))
_LOOKAHEAD = 12  # levels past the deepest chosen pole that compete for the next place


class Pole(NamedTuple):
    """A factor Δ − position of the denominator. A double pole is two of them."""

    position: fmpq
    level: int  # the power of ρ at which it first appears
    log_size: float  # roughly, the log of its residue at the crossing point over the block


def poles_at_level(family: Family, level: int) -> list[Pole]:
    """The poles with a non-zero residue that first appear at order ρ^level."""
    return [
        Pole(position, level, log_residue + level * _LOG_RHO)
        for position, log_residue in _residues(family, level)
        if log_residue > -math.inf
    ]


def _residues(family: Family, k: int) -> Iterator[tuple[fmpq, float]]:
    spin, eps = family.spin, family.d / 2 - 1
    if family.d == 1:  # z^Δ 2F1(Δ + 2a, Δ + 2b; 2Δ; z) for both parities, with a single series
        doubled = family._replace(a=2 * family.a, b=2 * family.b)
        yield fmpq(1 - k, 2), _log_common(doubled, k) - math.log(2)
        return
    common = _log_common(family, k)
    yield fmpq(1 - spin - k), common + _log_raising(family, k)
    if k <= spin:
        lowering = _log_rising(fmpq(1 + spin - k), k) - _log_rising(1 + eps + spin - k, k)
        yield 1 + spin + 2 * eps - k, common + lowering
    if k % 2 == 0 and (eps.q != 1 or k < 2 * eps):
        yield 1 + eps - k // 2, _log_trace(family, k // 2)
    if eps.q == 1:
        # In even d the rest of the second series collides with the others. The limit in d
        # leaves a longer third series, and doubles the poles of the first at a deeper level.
        width = 2 * (spin + int(eps))
        if max(spin + 1, width - spin) <= k <= width:
            yield 1 + spin + 2 * eps - k, common
        if k > width and k % 2 == 0:
            j = (k - width) // 2
            both = _log_common(family, j) + _log_common(family, j + width)
            yield fmpq(1 - spin - j), both + _log_raising(family, j)


def _log_common(family: Family, k: int) -> float:
    """The factor shared by the first and the third series. It is even in a and in b."""
    start = fmpq(1 - k, 2)
    external = _log_rising(start + abs(family.a), k) + _log_rising(start + abs(family.b), k)
    return external + math.log(k * 4**k) - 2 * math.lgamma(k + 1)


def _log_raising(family: Family, k: int) -> float:
    eps = family.d / 2 - 1
    if family.spin == 0:  # the first factors are 2ε and ε
        return math.log(2) + _log_rising(2 * eps + 1, k - 1) - _log_rising(eps + 1, k - 1)
    return _log_rising(family.spin + 2 * eps, k) - _log_rising(family.spin + eps, k)


def _log_trace(family: Family, k: int) -> float:
    """The residue of the second series, whose null states contract k pairs of derivatives."""
    eps = family.d / 2 - 1
    low = family.spin + eps - k
    start = (low + 1) / 2
    external = sum(
        _log_rising(start + abs(x), k) + _log_rising(start - abs(x), k)
        for x in (family.a, family.b)
    )
    top = _log_rising(eps - k, 2 * k) + math.log(k * 16**k) - 2 * math.lgamma(k + 1)
    return external + top - _log_rising(low, 2 * k) - _log_rising(low + 1, 2 * k)


def _log_rising(x: fmpq, count: int) -> float:
    """log |x (x+1) … (x+count−1)|, which is −∞ only if the product is exactly zero."""
    nearest = int((fmpq(1, 2) - x).floor())  # the index of the factor that is closest to zero
    if nearest < 0:
        return math.lgamma(float(x) + count) - math.lgamma(float(x))
    if nearest >= count:
        return math.lgamma(1 - float(x)) - math.lgamma(1 - float(x) - count)
    smallest = x + nearest
    if smallest == 0:
        return -math.inf
    part = float(smallest)
    below = math.lgamma(nearest + 1 - part) - math.lgamma(1 - part)
    above = math.lgamma(count - nearest + part) - math.lgamma(1 + part)
    return math.log(abs(int(smallest.p))) - math.log(int(smallest.q)) + below + above


@dataclass
class _Candidate:
    pole: Pole
    root: float  # √(delta_min − position)
    log_error: float  # what leaving it out costs


class Ranking:
    """The poles of a family, handed out in the order of their use on [delta_min, ∞).

    Interpolation with the kept poles p imitates an omitted pole q up to its residue times
    Π |√q − √p| / (√q + √p), distances being measured from delta_min. Each step keeps the pole
    for which that error is largest.
    """

    def __init__(self, family: Family, delta_min: fmpq) -> None:
        self.kept: list[Pole] = []
        self._family = family
        self._delta_min = delta_min
        self._roots: list[float] = []
        self._candidates: list[_Candidate] = []
        self._level = 0
        # Residues can grow, or vanish by accident, up to about this level.
        reach = (4 if family.d == 1 else 2) * (abs(family.a) + abs(family.b))
        self.look_to(int(reach + family.d) + _LOOKAHEAD)

    def log_error(self) -> float:
        """A forecast of the log of the error with the poles kept so far; −∞ if none is left."""
        return max((candidate.log_error for candidate in self._candidates), default=-math.inf)

    def keep_next(self) -> bool:
        """Keep one more pole. False if the block has no more."""
        if self._candidates:
            self.keep(max(self._candidates, key=lambda entry: entry.log_error).pole.position)
            return True
        return False

    def keep(self, position: fmpq) -> bool:
        """Keep a pole at this position. False if none is left there among the levels seen."""
        for index, chosen in enumerate(self._candidates):
            if chosen.pole.position == position:
                del self._candidates[index]
                self.kept.append(chosen.pole)
                self._roots.append(chosen.root)
                for candidate in self._candidates:
                    candidate.log_error += _log_damping(candidate.root, chosen.root)
                self.look_to(chosen.pole.level + _LOOKAHEAD)
                return True
        return False

    def look_to(self, level: int) -> None:
        """Let the poles up to this level compete."""
        while self._level < level:
            self._level += 1
            for pole in poles_at_level(self._family, self._level):
                distance = float(self._delta_min - pole.position)
                root = math.sqrt(distance)
                # A pole on the threshold cannot be imitated at all.
                log_error = pole.log_size - math.log(distance) if distance else math.inf
                log_error += sum(_log_damping(root, other) for other in self._roots)
                self._candidates.append(_Candidate(pole, root, log_error))


def _log_damping(root: float, kept: float) -> float:
    if kept == 0:
        return 0.0
    # The floor stands for a double pole, or for two poles that nearly make one.
    return math.log(max(abs(root - kept), 0.25 / (1 + root)) / (root + kept + 0.25 / (1 + root)))
