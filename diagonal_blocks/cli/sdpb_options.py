"""The flags that say which solver runs, and how SDPB does."""

import inspect
import re
from collections.abc import Callable
from functools import wraps
from typing import TYPE_CHECKING, Annotated, Any

import typer

from diagonal_blocks.errors import InputError

if TYPE_CHECKING:
    from diagonal_blocks.bootstrap import Sdpb

SolverFlag = Annotated[
    str | None,
    typer.Option(
        "--solver",
        metavar="NAME",
        help="builtin or sdpb.",
        show_default="builtin; a file with a list of spins may get sdpb",
    ),
]
SdpbPath = Annotated[
    str | None,
    typer.Option("--sdpb", metavar="PATH", help="The program SDPB.", show_default="sdpb"),
]
SdpbOptions = Annotated[
    list[str] | None,
    typer.Option(
        "--sdpb-option", metavar="NAME[=VALUE]", help="An option of SDPB's own. May be repeated."
    ),
]
Launcher = Annotated[
    str | None,
    typer.Option("--launcher", metavar="COMMAND", help="For SDPB 2 and 3, as in 'mpirun -n 4'."),
]
Converter = Annotated[
    str | None, typer.Option("--pmp2sdp", metavar="PATH", help="The converter of SDPB 2 and 3.")
]
ConverterOptions = Annotated[
    list[str] | None,
    typer.Option(
        "--pmp2sdp-option", metavar="NAME[=VALUE]", help="An option of pmp2sdp. May be repeated."
    ),
]


def _parsed(options: list[str] | None) -> dict[str, object]:
    parsed: dict[str, object] = {}
    for option in options or ():
        name, *rest = re.split(r"\s*=\s*|\s+", option.strip(), maxsplit=1)
        value = rest[0] if rest else "true"
        parsed[name] = {"true": True, "false": False}.get(value.lower(), value)
    return parsed


def _chosen(
    solver: SolverFlag = None,
    sdpb: SdpbPath = None,
    sdpb_option: SdpbOptions = None,
    launcher: Launcher = None,
    pmp2sdp: Converter = None,
    pmp2sdp_option: ConverterOptions = None,
) -> "Sdpb | str | None":
    """Any flag of SDPB chooses it."""
    if sdpb is launcher is pmp2sdp is None and not sdpb_option and not pmp2sdp_option:
        return solver
    if solver is not None and solver.strip().lower() != "sdpb":
        raise InputError(f"--solver {solver} takes none of SDPB's flags")
    from diagonal_blocks.bootstrap import Sdpb

    program = "sdpb" if sdpb is None else sdpb
    return Sdpb(program, _parsed(sdpb_option), launcher or "", pmp2sdp, _parsed(pmp2sdp_option))


def with_solver_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command these flags in place of its argument `solver`, which gets their meaning."""
    flags, signature = inspect.signature(_chosen).parameters, inspect.signature(command)

    @wraps(command)
    def run(**given: Any) -> None:
        solver = _chosen(**{name: given.pop(name) for name in flags})
        command(**given, solver=solver)

    listed = [
        each
        for own in signature.parameters.values()
        for each in (flags.values() if own.name == "solver" else [own])
    ]
    vars(run)["__signature__"] = signature.replace(parameters=listed)
    run.__annotations__ = {each.name: each.annotation for each in listed}
    return run
