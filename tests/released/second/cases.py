"""The problems and the calls that made `stored.tar.xz`, in the words of the second release."""

from diagonal_blocks.bootstrap import (
    F_minus,
    F_plus,
    Gap,
    Operator,
    Problem,
    Sector,
    System,
    bisect,
    island,
    o_n,
    scan,
    single,
    solve,
    spin_sign,
    z2_mixed,
)


def mixed_by_hand(s="0.518", e="2.5"):
    minus, plus = F_minus(s, s, e, e) / 2, F_plus(s, s, e, e) / 2
    even = [
        [[F_minus(s, s, s, s), 0], [0, 0]],
        [[0, 0], [0, F_minus(e, e, e, e)]],
        0,
        [[0, minus], [minus, 0]],
        [[0, plus], [plus, 0]],
    ]
    odd = [0, 0, spin_sign * F_minus(s, e, s, e), F_minus(e, s, s, e), -F_plus(e, s, s, e)]
    sectors = [Sector("Even", spins="even", vector=even), Sector("Odd", spins="all", vector=odd)]
    return System(sectors, identity=Operator("Even", 0, 0, ope=[1, 1]), name="my Ising")


def single_by_hand(x="0.52"):
    sector = Sector("S", spins="even", vector=[F_minus(x, x, x, x)])
    return System([sector], identity=Operator("S", 0, 0))


def _problem(system, *gaps, **more):
    return Problem(system, **{"d": 3, "order": 3} | more, gaps=gaps)


PHI = single("0.52")
ISING = z2_mixed("0.518", "1.412", isolate_externals=True)
ONLY_RELEVANT = Gap("even", 0, 3), Gap("odd", 0, 3)
# Those with a list of spins have records of version 1.
PROBLEMS = {
    "excluded": _problem(PHI, Gap("even", 0, 2)),
    "allowed": _problem(PHI, Gap("even", 0, "1.2")),
    "listed": _problem(PHI, Gap("even", 0, 2), spins="0-4", poles=8, prec=320),
    "listed-allowed": _problem(PHI, Gap("even", 0, "1.2"), spins="0-4"),
    "listed-bound": _problem(PHI, spins="0-4", objective=Operator("even", 2, 3), margin="1e-9"),
    "normalized": _problem(PHI, Gap("even", 0, 3), normalization=Operator("even", 2, 3)),
    "charge": _problem(PHI, objective="central-charge"),
    "lower": _problem(
        single("1/8"), Gap("even", 0, 3), d=2, objective=Operator("even", 0, 1), direction="lower"
    ),
    "interval": _problem(PHI, Gap("even", 0, 3), operators=[Operator("even", 0, [2, "2.5"])]),
    "twist": _problem(PHI, Gap("even", spins="all", twist="1.5"), Gap("even", 2, "d")),
    "line": _problem(single("1/2"), Gap("even", delta=4), d=1),
    "mixed-line": _problem(z2_mixed("1/2", 2), Gap("even", delta=9), Gap("odd", delta=9), d=1),
    "vector": _problem(o_n(3, "0.52"), Gap("singlet", 0, "2.5")),
    "isolated": _problem(ISING, *ONLY_RELEVANT),
    "named": _problem(
        z2_mixed("0.518", "2.5"),
        *ONLY_RELEVANT,
        operators=[Operator("even", 0, "delta_epsilon", ope=[1, "1/3"])],
    ),
    "by-hand": _problem(single_by_hand(), Gap("S", 0, 2)),
    "by-hand-listed": _problem(single_by_hand(), Gap("S", 0, 2), spins="0-4"),
    "by-hand-group": _problem(
        mixed_by_hand(),
        Gap("Even", 0, 3),
        Gap("Odd", 0, 3),
        spins="0-3",
        operators=[[Operator("Even", 0, "2.5"), Operator("Odd", 0, "0.518", ope=[[1, 0]])]],
    ),
}
BY_SDPB = "listed", "listed-allowed", "listed-bound", "excluded", "by-hand-listed"


def _solve(name, solver):
    more = {"accuracy": "1e-4"} if PROBLEMS[name].objective and solver == "builtin" else {}
    return lambda folder: solve(PROBLEMS[name], folder, solver=solver, jobs=1, **more)


def _call(search, name, **arguments):
    return lambda folder: search(PROBLEMS[name], folder, jobs=1, **arguments)


_GAP = {"sector": "even", "spin": 0, "between": (1, 2), "width": "0.25"}
_PHI = {"vary": {"delta_phi": ("0.52", "0.7", 2)}}
_D = {"vary": {"d": ("2.5", 3, 2)}}
_BUILTIN, _SDPB = {"solver": "builtin"}, {"solver": "sdpb"}
SEARCHES = {
    "bisect": _call(bisect, "excluded", **_GAP),
    "bisect-line": _call(bisect, "line", sector="even", between=(2, 4), width="0.5"),
    "bisect-by-hand": _call(bisect, "by-hand-listed", **_GAP | {"sector": "S"}, **_BUILTIN),
    "bisect-sdpb": _call(bisect, "listed", **_GAP, **_SDPB),
    "scan": _call(scan, "excluded", **_PHI),
    "scan-bisect": _call(scan, "excluded", **_PHI, **_GAP | {"between": (1, 3), "width": "0.5"}),
    "scan-bound": _call(scan, "charge", **_PHI, accuracy="1e-4"),
    "scan-isolated": _call(scan, "isolated", vary={"delta_epsilon": ("1.412", "2.5", 2)}),
    "scan-by-hand": _call(scan, "by-hand", **_D),
    "scan-sdpb": _call(scan, "listed", **_PHI, **_SDPB),
    "island": _call(island, "allowed", vary=["delta_phi", "d"], max_points=5),
}
RUNS = {
    **{f"solve-{name}": _solve(name, "builtin") for name in PROBLEMS},
    **{f"solve-{name}-sdpb": _solve(name, "sdpb") for name in BY_SDPB},
    **SEARCHES,
}
