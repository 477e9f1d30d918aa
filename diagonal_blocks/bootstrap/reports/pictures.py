"""One picture of one or more runs, with the user's labels and marks."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypedDict, Unpack

from diagonal_blocks.arithmetic.numbers import rational
from diagonal_blocks.bootstrap.reports.layers import Described, coordinate, described
from diagonal_blocks.display import figures, scan_plot
from diagonal_blocks.display.lettering import plain, typed
from diagonal_blocks.display.sheet import Lettering, Limits, Output, Spot
from diagonal_blocks.errors import InputError, LimitError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MAX_MARKS = 30
_MOST_ASSUMPTIONS = 8


class PictureOptions(TypedDict, total=False):
    """See ``draw``."""

    title: str | None
    xlabel: str | None
    ylabel: str | None
    labels: Sequence[str] | None
    marks: Mapping[str, object] | None
    xlim: Sequence[object] | None
    ylim: Sequence[object] | None
    math: bool


def _numbers(stated: object, role: str) -> Spot:
    items = stated.split(",") if isinstance(stated, str) else stated
    items = items if isinstance(items, list | tuple) else [items]
    return tuple(coordinate(rational(item, role)) for item in items)


def _limits(stated: object, role: str) -> Limits:
    if stated is None:
        return None
    ends = _numbers(stated, role)
    if len(ends) != 2 or not ends[0] < ends[1]:
        raise InputError(f"{role} is two numbers, the lower one first")
    return ends[0], ends[1]


def _marks(stated: object, math: bool, most: int) -> list[tuple[str, Spot]]:
    if not isinstance(stated, Mapping):
        raise InputError('marks gives each name a place, as in {"3d Ising": (0.518, 1.413)}')
    if len(stated) > MAX_MARKS:
        raise LimitError(f"a picture holds at most {MAX_MARKS} marks")
    marks = []
    for name, place in stated.items():
        spot = _numbers(place, f"the mark {name!r}")
        if not 1 <= len(spot) <= most:
            shape = "two numbers, or one for a vertical line" if most > 1 else "one number here"
            raise InputError(f"the mark {name!r} takes {shape}")
        marks.append((typed(name, "a mark's name", math), spot))
    return marks


def _require_same_axes(parts: Sequence[Described], own: Sequence[str | None]) -> None:
    """By giving an axis a label, the user says that different quantities may share it."""
    counts = {len(part.axes) for part in parts}
    if len(parts) > len(scan_plot.COLOURS):
        raise LimitError(
            f"a picture holds {len(scan_plot.COLOURS)} curves or regions, not {len(parts)}"
        )
    if parts[1:] and 3 in counts:
        raise InputError("a bound over a plane is drawn in colour, and cannot share a picture")
    if len(counts) > 1:
        raise InputError(
            "verdicts along one parameter cannot share a picture with a curve or a plane"
        )
    for k, role in enumerate(["xlabel", "ylabel"][: min(counts)]):
        if own[k] is None and len({part.axes[k] for part in parts}) > 1:
            raise InputError(
                f"these runs have different quantities on the {role[0]} axis: "
                f"if they belong on one axis, give it a name with {role}"
            )


def _shared(lists: Sequence[Sequence[str]]) -> list[str]:
    return [fact for fact in lists[0] if all(fact in other for other in lists)]


def title_of(setting: Sequence[str], assumptions: Sequence[str]) -> str:
    first, shown = ", ".join(setting), list(assumptions)
    if len(shown) > _MOST_ASSUMPTIONS:
        shown[_MOST_ASSUMPTIONS - 1 :] = [f"and {len(shown) - _MOST_ASSUMPTIONS + 1} more"]
    first = first.replace(" bound, correlator", " bound from the correlator", 1)
    if first.startswith(("upper ", "lower ", "correlator")):
        first = first[0].upper() + first[1:]
    return "\n".join(filter(None, [first, f"Assumed: {'; '.join(shown)}" * bool(shown)]))


def _legend(
    runs: Sequence[Any], parts: Sequence[Sequence[Described]], labels: object, math: bool
) -> list[str]:
    """For each layer what sets it apart from the others, or the user's label for its run."""

    def apart(part: Described, among: Sequence[Described]) -> list[str]:
        facts = [[*each.setting, *each.assumptions, *each.axes[1:]] for each in (part, *among)]
        return [fact for fact in facts[0] if fact not in _shared(facts)]

    if labels is None:
        every = [part for own in parts for part in own]
        found = [", ".join(apart(part, every)) for part in every]
        folders = [
            plain(run.directory.name) for run, own in zip(runs, parts, strict=True) for _ in own
        ]
        return [
            text if not every[1:] or (text and found.count(text) == 1) else f"{folder} {text}"
            for text, folder in zip(found, folders, strict=True)
        ]
    if not isinstance(labels, list | tuple) or len(labels) != len(runs):
        raise InputError(f"labels is a list with one for each run, and there are {len(runs)}")
    return [
        ", ".join([typed(label, "a label", math), *apart(part, own)])
        for label, own in zip(labels, parts, strict=True)
        for part in own
    ]


def draw_runs(runs: Sequence[Any], path: Output, **options: Unpack[PictureOptions]) -> "Figure":
    """What the runs have in common goes into the title, and the rest into the legend."""
    if unknown := options.keys() - PictureOptions.__annotations__.keys():
        known = ", ".join(PictureOptions.__annotations__)
        raise InputError(f"unknown option {min(unknown)!r}: a picture takes {known}")
    figures.check_output(Path("any.png" if path is None else path))
    math = bool(options.get("math"))
    title, xlabel, ylabel = (
        None if options.get(role) is None else typed(options.get(role), role, math)
        for role in ("title", "xlabel", "ylabel")
    )
    parts = [described(run, runs[0]) for run in runs]
    every = [part for own in parts for part in own]
    _require_same_axes(every, (xlabel, ylabel))
    if title is None:
        setting = _shared([part.setting for part in every])
        title = title_of(setting, _shared([part.assumptions for part in every]))
    axes = [*every[0].axes, ""]
    lettering = Lettering(
        title,
        axes[0] if xlabel is None else xlabel,
        axes[1] if ylabel is None else ylabel,
        _marks(options.get("marks") or {}, math, min(2, len(every[0].axes))),
        _limits(options.get("xlim"), "xlim"),
        _limits(options.get("ylim"), "ylim"),
    )
    labels = _legend(runs, parts, options.get("labels"), math)
    layers = [part.layer._replace(label=text) for part, text in zip(every, labels, strict=True)]
    return scan_plot.draw_layers(layers, lettering, path)
