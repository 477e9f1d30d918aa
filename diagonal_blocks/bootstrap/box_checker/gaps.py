"""Whether boxes leave a gap in a window, in exact numbers. Theorem 2 of docs/proofs/regions.md."""

from collections.abc import Iterable, Iterator, Sequence

from diagonal_blocks.bootstrap.box_checker.polynomials import Bounds
from diagonal_blocks.errors import require


def overlaps(one: Bounds, other: Bounds) -> bool:
    """Whether they share more than a face."""
    return all(max(low, other[x][0]) < min(high, other[x][1]) for x, (low, high) in one.items())


def outside(box: Bounds, hole: Bounds) -> Iterator[Bounds]:
    """Closed boxes that cover the box together with the hole."""
    if not overlaps(box, hole):
        yield box
        return
    for name, (low, high) in list(box.items()):
        start, end = max(low, hole[name][0]), min(high, hole[name][1])
        yield from ({**box, name: (x, y)} for x, y in ((low, start), (end, high)) if x < y)
        box = {**box, name: (start, end)}


def uncovered(window: Bounds, boxes: Iterable[Bounds]) -> list[Bounds]:
    """Closed boxes that hold every point of the window that is in none of these."""
    left = [window]
    for hole in boxes:
        require(hole.keys() == window.keys(), "a box has a range for each name of the window")
        left = [part for each in left for part in outside(each, hole)]
    return left


def around(boxes: Sequence[Bounds]) -> Bounds | None:
    """The least box that holds these, if there are any."""
    if not boxes:
        return None
    return {x: (min(b[x][0] for b in boxes), max(b[x][1] for b in boxes)) for x in boxes[0]}
