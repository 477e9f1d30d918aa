"""A stand-in for `sdpb` and `pmp2sdp` of SDPB 3, which acts as their source says.

It solves nothing. `plan.json` beside it says how a run ends, and `runs` lists what it was asked.
"""

import json
import os
import signal
import sys
import time

HOME, NAME = os.path.split(sys.argv[0])
SWITCHES = {
    "sdpb": "noFinalCheckpoint findPrimalFeasible findDualFeasible detectPrimalFeasibleJump "
    "detectDualFeasibleJump",
    "pmp2sdp": "zip",
}.get(NAME, "").split()
VALUES = {
    "sdpb": "sdpDir outDir paramFile checkpointDir initialCheckpointDir precision maxIterations "
    "primalErrorThreshold dualErrorThreshold dualityGapThreshold writeSolution",
    "pmp2sdp": "input output precision outputFormat",
}.get(NAME, "").split()
ITERATIONS = 9
ROW = (
    "{:<4}         0 1.0e+40  +0.00       +0.00       0.{:03}      +1.00e+20   +0.00       "
    "+2.88e+20   0.631    0.647    0.300"
)


def load(*path):
    with open(os.path.join(*path)) as stream:
        return json.load(stream)


def save(folder, name, text):
    os.makedirs(folder, exist_ok=True)
    with open(os.path.join(folder, name), "w") as stream:
        stream.write(text)


def abort(message, traced=True):
    if traced:
        message = f"in run() at ../src/run.cxx:12: \n  {message}\nStacktrace:\n 0# run in sdpb\n"
        message += " 1# main at ../src/main.cxx:9\n 2# _start in sdpb\n"
    print("Error:" if NAME == "pmp2sdp" else "Process 0 caught error message:\n", message)
    sys.exit(f"{'-' * 74}\nMPI_ABORT was invoked on rank 0\nwith errorcode 1.\n{'-' * 74}")


def as_path(name, text):
    """C++ reads a path from a stream: one word, or anything in quotes."""
    if text.startswith('"'):
        return text[1:-1]
    if len(text.split()) != 1:
        abort(f"the argument for option '--{name}' is invalid", traced=False)
    return text


def read_options(words):
    options = {}
    for word in words:
        name, sign, value = word.lstrip("-").partition("=")
        name = {"s": "sdpDir", "o": "outDir"}.get(name, name)
        if sign and not value:
            abort(f"the argument for option '--{name}' should follow immediately", traced=False)
        if name not in SWITCHES + VALUES:
            abort(f"unrecognised option '--{name}'", traced=False)
        options[name] = True if name in SWITCHES else value or next(words)
        if name.endswith(("Dir", "File", "put")):
            options[name] = as_path(name, options[name])
    if "paramFile" in options:
        with open(options["paramFile"]) as stream:
            for name, _, value in (line.split("#")[0].partition("=") for line in stream):
                options.setdefault(name.strip(), value.strip())
    return options


def record(**entry):
    with open(os.path.join(HOME, "runs"), "a") as stream:
        print(json.dumps({"program": NAME, **entry}), file=stream)


def convert(options, plan):
    record(options=options)
    if "converter_error" in plan:
        abort(plan["converter_error"])
    save(options["output"], "control.json", json.dumps(options["precision"]))


def first_iteration(place, layout):
    if not os.path.exists(os.path.join(place, "checkpoint.json")):
        return 0
    print(f'Loading binary checkpoint from : "{place}"')
    saved = load(place, "checkpoint.json")
    if saved["layout"] != layout:
        abort("Assertion 'local_height == 3' failed:\n    Incompatible binary checkpoint file.")
    return min(saved["done"], ITERATIONS - 3)


def iterate(options, plan, done):
    """The reason for ending, and the iterations done by then."""
    terminated = []
    signal.signal(signal.SIGTERM, lambda *_: terminated.append(True))
    for count in range(1, ITERATIONS - done + 1):
        if count > int(options.get("maxIterations", 500)):
            return "maxIterations exceeded", done
        if count == plan.get("crash_at"):
            abort("Error when computing Cholesky decomposition")
        print(ROW.format(count, 1000 - count), flush=True)
        done += 1
        if count == plan.get("pause_at"):
            save(HOME, "paused", str(os.getpid()))
            while not terminated:
                time.sleep(0.01)
            return "SIGTERM signal received", done
    return plan["reason"], done


def solve(options, plan):
    layout = [options.get("precision", "400"), os.environ.get("RANKS")]
    place = options.get("checkpointDir", options["sdpDir"] + ".ck")
    save(options["outDir"], "out.txt", "")
    if load(options["sdpDir"], "control.json") != layout[0]:
        abort("Read GMP precision differs from the expected one")
    start = first_iteration(options.get("initialCheckpointDir", place), layout)
    record(options=options, start=start)
    plan |= plan.get("warm", {}) if start else {}
    if int(layout[1] or 1) > 1 and not start:  # a silent run that times the blocks
        write_answer(options, plan, "maxIterations exceeded", 2)
        save(place, "block_timings", "")
    reason, done = iterate(options, plan, start)
    print(f"-----{reason}-----\n", flush=True)
    if place and ("SIGTERM" in reason or "noFinalCheckpoint" not in options):
        save(place, "checkpoint.json", json.dumps({"layout": layout, "done": done}))
    write_answer(options, plan, reason, done)
    sys.exit(signal.SIGTERM if "SIGTERM" in reason else 0)


def write_answer(options, plan, reason, done):
    numbers = f"primalObjective = {plan['primal']};\ndualObjective   = 0;\ndualityGap      = 1;\n"
    numbers += f"primalError     = {plan['error']};\ndualError       = 1;\nSolver runtime  = 0;\n"
    save(options["outDir"], "out.txt", f'terminateReason = "{reason}";\n{numbers}')
    y = plan["y"] if done == ITERATIONS else ["0", "0"]
    save(options["outDir"], "y.txt", "2 1\n" + "\n".join(y) + "\n\n")


if __name__ == "__main__":
    if "--help" in sys.argv:
        print(*(f"  --{name}\n" for name in SWITCHES + VALUES))
    else:
        (solve if NAME == "sdpb" else convert)(
            read_options(iter(sys.argv[1:])), load(HOME, "plan.json")
        )
