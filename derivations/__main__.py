"""`python -m derivations FOLDER` derives everything and writes it into FOLDER."""

from __future__ import annotations

import argparse
import importlib
import pkgutil
from pathlib import Path

from derivations.emit import source


def derive(only: list[str]) -> dict[str, str]:
    """The text of each generated file, by its name."""
    files = {"__init__.py": '"""Written by `make derive`. Do not edit."""\n'}
    for found in pkgutil.iter_modules([str(Path(__file__).parent)]):
        if found.name != "__main__" and (not only or found.name in only):
            module = importlib.import_module(f"derivations.{found.name}")
            if hasattr(module, "generated"):
                files[f"{found.name}.py"] = source(found.name, module.generated())
    return files


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m derivations", description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("only", nargs="*", help="modules to derive; all of them by default")
    arguments = parser.parse_args()
    files = derive(arguments.only)
    arguments.folder.mkdir(parents=True, exist_ok=True)
    for name, text in files.items():
        temporary = arguments.folder / f".{name}.partial"
        temporary.write_text(text, encoding="utf-8", newline="\n")
        temporary.replace(arguments.folder / name)


if __name__ == "__main__":
    main()
