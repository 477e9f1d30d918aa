"""The entry point: finds the command, and turns every failure into one line and a status."""

import gc
import importlib
import os
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Annotated, NoReturn

import typer

from diagonal_blocks import __version__, compiled
from diagonal_blocks.errors import BlockError, InputError

PROGRAM = "diagonal-blocks"
# Command → the module that registers it. Only that one is imported, which keeps start-up short.
COMMANDS = {
    "eval": "blocks",
    "derivs": "blocks",
    "series": "blocks",
    "ode": "ode",
    "plot": "plot",
    "table": "table",
    "scalar-blocks": "scalar_blocks",
    "equations": "equations",
    "pmp": "pmp",
    "solve": "solve",
    "bisect": "bisect",
    "scan": "scan",
    "island": "island",
    "region": "region",
    "navigate": "navigate",
    "draw": "draw",
    "certify": "certify",
    "spectrum": "spectrum",
}


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"{PROGRAM} {__version__} ({'compiled kernel' if compiled else 'pure Python'})")
        raise typer.Exit


def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Certified conformal blocks in any dimension, and bootstrap bounds from them.

    \b
    Example:
      diagonal-blocks eval --d 3 --delta 1.412625 --spin 0 --z 1/2
    """


def build(command: str | None = None) -> typer.Typer:
    """The application with `command` in it, or with all commands if there is no such one."""
    app = typer.Typer(
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    app.callback()(_root)
    for name in [COMMANDS[command]] if command in COMMANDS else dict.fromkeys(COMMANDS.values()):
        importlib.import_module(f"{__package__}.{name}").register(app)
    return app


@contextmanager
def _short_warnings() -> Iterator[None]:
    """One line for each, without our source, and once though a search builds many problems."""
    show = cache(lambda text: print(f"{PROGRAM}: warning: {text}", file=sys.stderr))
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_place, **_more: show(str(message))
        yield


def run(arguments: Sequence[str]) -> int:
    """Run one command line and return its exit status."""
    arguments = list(arguments) or ["--help"]
    try:
        command = typer.main.get_command(build(arguments[0]))
        with _short_warnings():
            status = command.main(arguments, prog_name=PROGRAM, standalone_mode=False)
        sys.stdout.flush()
    except typer.TyperException as error:
        return _fail(error.format_message(), error.exit_code)
    except BlockError as error:
        return _fail(str(error), 2 if isinstance(error, InputError) else 1)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        return _fail(f"{place}{error.strerror or error}", 1)
    except MemoryError:
        return _fail("out of memory", 1)
    except (KeyboardInterrupt, typer.Abort):
        status = 130
    return _fail("interrupted", 130) if status == 130 else int(status or 0)


def _fail(message: str, status: int) -> int:
    print(f"{PROGRAM}: {message}", file=sys.stderr)
    return status


def main() -> NoReturn:
    # A terminal or pipe without Greek letters gets escapes, not a traceback.
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    # Few of our objects form cycles. Looking for them often, and again at exit, only costs time.
    gc.set_threshold(20_000)
    status = run(sys.argv[1:])
    gc.freeze()
    sys.exit(status)
