"""Time the built-in solver, as a whole process with its proofs.

python benchmarks/solver.py sdpb      beside SDPB's own run time, on one core
python benchmarks/solver.py spins     all spins beside the spins up to 2Λ, on one core
python benchmarks/solver.py bisect    a bisection to 1e-10 beside one solve, on one core
python benchmarks/solver.py warm      a point of a search beside a cold solve, on one core
python benchmarks/solver.py large     time and memory of large problems, on all cores
"""

import argparse
import statistics
import tempfile
from pathlib import Path

from measure import COMMAND, ISLAND, Cost, ising, measure, one_core

SINGLE = """
d = 3
order = {0}
spins = "{1}"
system = {{ kind = "single", delta_phi = 0.5181489 }}
gap = [{{ sector = "even", spin = 0, delta = {2} }}]
"""
MIXED = """
d = 3
order = {0}
spins = "{1}"
system = {{ kind = "z2-mixed", delta_sigma = {2}, delta_epsilon = {3} }}
gap = [{{ sector = "even", spin = 0, delta = 3 }}, {{ sector = "odd", spin = 0, delta = 3 }}]
operator = [
    {{ sector = "even", spin = 0, delta = {3} }},
    {{ sector = "odd", spin = 0, delta = {2} }},
]
"""
BESIDE_SDPB = {
    "single, order 11": SINGLE.format(11, "0-30", "1.42"),
    "single, order 19": SINGLE.format(19, "0-40", "1.4135"),
    "mixed, order 9": MIXED.format(9, "0-14", "0.518", "1.2"),
}
BY_SPINS: dict[str, tuple[int, str, *tuple[str, ...]]] = {
    "single, order 11": (11, SINGLE, "1.42"),
    "single, order 19": (19, SINGLE, "1.4135"),
    "mixed, order 11": (11, MIXED, "0.518", "1.2"),
    "mixed, order 11, near the island": (11, MIXED, "0.5181489", "1.38"),
}
O2 = ISLAND.with_name("symmetry").joinpath("o2-allowed.toml").read_text()
O2 = O2.replace("order = 7", "order = 11")
LARGE = {
    "single-55-allowed": SINGLE.format(55, "all", "1.412625"),
    "single-55-excluded": SINGLE.format(55, "all", "1.4128"),
    "o2-11-allowed": O2,
    "o2-11-excluded": O2.replace("1.23629", "1.3"),
    **{f"mixed-{order}-allowed": ising(order) for order in (11, 19, 27, 35, 43)},
    "mixed-43-excluded": ising(43, "1.4135"),
}
BUILTIN = "solve --solver builtin --jobs 1"


def run(text: str, command: str) -> Cost:
    """A command that fails, as an undecided one does, stops the benchmark."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "problem.toml").write_text(text)
        return measure(
            [*COMMAND, *command.split(), f"{folder}/problem.toml", "-o", f"{folder}/run"]
        )


def sdpb_alone(text: str) -> float:
    """CPU seconds of SDPB 1.0 on our input, with the options of `solve`."""
    from diagonal_blocks.bootstrap import load_problem, write_pmp
    from diagonal_blocks.bootstrap.solvers.sdpb import installation

    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "problem.toml").write_text(text)
        problem, found = (
            load_problem(f"{folder}/problem.toml"),
            installation.locate(installation.Sdpb()),
        )
        write_pmp(problem, Path(folder, found.input_name))
        return measure(found.command(problem, Path(folder), 1)).cpu


def in_turns(repeat: int, *jobs: tuple[str, str]) -> list[float]:
    rounds = [[run(*job).cpu for job in jobs] for _ in range(repeat)]
    return [statistics.median(times) for times in zip(*rounds, strict=True)]


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("what", choices=["sdpb", "spins", "bisect", "warm", "large"])
    parser.add_argument("names", nargs="*", default=list(LARGE), help="of the large problems")
    parser.add_argument("--repeat", type=int, default=3, help="repetitions; medians are shown")
    arguments = parser.parse_args()
    if arguments.what == "large":
        for name in arguments.names:
            cost = run(LARGE[name], "solve --solver builtin")
            print(
                f"{name}: {cost.wall:.0f} s, {cost.cpu:.0f} s CPU, {cost.peak:.0f} MB", flush=True
            )
        return
    one_core()
    if arguments.what == "sdpb":
        for name, text in BESIDE_SDPB.items():
            before, peer = in_turns(arguments.repeat, (text, BUILTIN)), sdpb_alone(text)
            ours = statistics.mean(before + in_turns(arguments.repeat, (text, BUILTIN)))
            print(f"{name}: {ours:.2f} s, SDPB {peer:.1f} s, ratio {peer / ours:.1f}", flush=True)
    elif arguments.what == "spins":
        for name, (order, form, *numbers) in BY_SPINS.items():
            jobs = [
                (form.format(order, spins, *numbers), BUILTIN)
                for spins in (f"0-{2 * order}", "all")
            ]
            listed, every = in_turns(arguments.repeat, *jobs)
            print(
                f"{name}: {listed:.2f} s, all spins {every:.2f} s, ratio {every / listed:.1f}",
                flush=True,
            )
    elif arguments.what == "warm":
        for order in 11, 19:
            line = "scan --jobs 1 --vary delta_epsilon=1.412:"
            jobs = [(ising(order), line + rest) for rest in ("1.412:1", "1.4132:13")]
            one, many = in_turns(arguments.repeat, *jobs)
            print(f"order {order}: cold {one:.1f} s, each further point {(many - one) / 12:.1f} s")
    else:
        text = BESIDE_SDPB["single, order 19"]
        search = (
            "bisect --solver builtin --jobs 1 --sector even --spin 0 --between 1 2 --width 1e-10"
        )
        one, many = in_turns(arguments.repeat, (text, BUILTIN), (text, search))
        print(f"solve {one:.2f} s, bisect {many:.2f} s, ratio {many / one:.1f}")


if __name__ == "__main__":
    main()
