"""The flags that say which SDPB runs, and how."""

import re
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from diagonal_blocks.bootstrap import Sdpb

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


def read_solver(
    path: str | None,
    options: list[str] | None,
    launcher: str | None,
    pmp2sdp: str | None,
    pmp2sdp_options: list[str] | None,
) -> "Sdpb | None":
    """The solver that the flags describe, or None if none of them was given."""
    if path is launcher is pmp2sdp is None and not options and not pmp2sdp_options:
        return None
    from diagonal_blocks.bootstrap import Sdpb

    program = "sdpb" if path is None else path
    return Sdpb(program, _parsed(options), launcher or "", pmp2sdp, _parsed(pmp2sdp_options))
