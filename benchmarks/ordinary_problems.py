"""How many seeded, ordinary problems the built-in solver decides, on one core.

Each problem's file and outcome go to FOLDER. Running again repeats no finished problem.
"""

import argparse
import json
import signal
import statistics
import time
from collections import Counter
from pathlib import Path
from typing import NamedTuple

from problem_draws import problem

from diagonal_blocks import PoleError
from diagonal_blocks.bootstrap import Problem, load_problem, solve
from diagonal_blocks.files import atomic_writer

FREE = "on a free theory's boundary"


class Outcome(NamedTuple):
    seed: int
    kind: str  # what was proved, or else FREE or "undecided"
    reason: str
    seconds: float


class OutOfTime(BaseException):
    """Not an `Exception`, so that nothing in between takes it for its own."""


def _stop(*_: object) -> None:
    raise OutOfTime


def has_free_field(posed: Problem) -> bool:
    """Only then is the solver believed when it says "boundary"."""
    values = dict(posed.system.definitions)
    return any(2 * x == posed.d - 2 for name, x in values.items() if name.startswith("delta"))


def judged(posed: Problem) -> tuple[str, str]:
    try:
        solution = solve(posed, solver="builtin", jobs=1)
    except PoleError as error:  # a free sigma cannot be exchanged in sigma x epsilon
        return FREE if has_free_field(posed) else "undecided", str(error)
    if solution.proved:
        return solution.verdict, ""
    if "at this order, which is proved" in solution.reason:
        return "no bound", ""
    is_free = has_free_field(posed) and "on the boundary" in solution.reason
    return FREE if is_free else "undecided", solution.reason


def outcome(seed: int, folder: Path, limit: float) -> Outcome:
    path, record = folder / f"{seed}.toml", folder / f"{seed}.json"
    if record.exists() and path.read_text() == problem(seed):
        return Outcome(**json.loads(record.read_text()))
    record.unlink(missing_ok=True)
    path.write_text(problem(seed))
    start = time.process_time()
    signal.setitimer(signal.ITIMER_PROF, limit)
    try:
        kind, reason = judged(load_problem(path))
    except OutOfTime:
        kind, reason = "undecided", f"stopped after {limit:g} CPU seconds"
    except Exception as error:
        kind, reason = "undecided", repr(error)
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
    found = Outcome(seed, kind, reason, round(time.process_time() - start, 2))
    with atomic_writer(record) as file:
        json.dump(found._asdict(), file)
    return found


def summary(outcomes: list[Outcome]) -> str:
    counts, seconds = Counter(each.kind for each in outcomes), [each.seconds for each in outcomes]
    lines = [f"{count:5} {kind}" for kind, count in counts.most_common()]
    if posed := len(outcomes) - counts[FREE]:
        decided = posed - counts["undecided"]
        lines.append(f"decided: {decided} of {posed} off the boundary, {decided / posed:.1%}")
    lines.append(
        f"CPU seconds: median {statistics.median(seconds):.1f}, most {max(seconds):.0f}, "
        f"in all {sum(seconds):.0f}"
    )
    return "\n".join(lines)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, metavar="FOLDER")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=500, help="of problems")
    parser.add_argument("--limit", type=float, default=120, help="CPU seconds for one problem")
    arguments = parser.parse_args()
    if arguments.count < 1 or not arguments.limit > 0:
        parser.error("--count and --limit must be positive")
    arguments.folder.mkdir(parents=True, exist_ok=True)
    signal.signal(signal.SIGPROF, _stop)
    outcomes = []
    for seed in range(arguments.first, arguments.first + arguments.count):
        outcomes.append(found := outcome(seed, arguments.folder, arguments.limit))
        if found.reason:
            print(f"seed {seed}, {found.seconds:.1f} s, {found.kind}: {found.reason}", flush=True)
    print(summary(outcomes))


if __name__ == "__main__":
    main()
