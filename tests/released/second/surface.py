"""The public names, attributes, arguments and flags, and what an object shows through them."""

import inspect
from decimal import Decimal
from importlib import import_module
from pathlib import PurePath

import typer
from flint import arb, fmpq

from diagonal_blocks.cli.app import build

MODULES = [f"diagonal_blocks{name}" for name in ("", ".arrays", ".theory", ".bootstrap")]


def public(value):
    names = {*dir(value), *getattr(value, "__dataclass_fields__", ())}
    return sorted(name for name in names if not name.startswith("_"))


def arguments(function):
    """Each name with how it may be passed, and whether it must be."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except ValueError:
        return []
    return [
        [each.name, each.kind.name, each.default is each.empty and "VAR" not in each.kind.name]
        for each in parameters
        if not each.name.startswith("_")
    ]


def names():
    """Each public name and member of a class, with its arguments if it is a function."""
    found = {}
    for module in map(import_module, MODULES):
        for name in module.__all__:
            value, path = getattr(module, name), f"{module.__name__}.{name}"
            found[path] = arguments(value) if inspect.isroutine(value) else []
            if inspect.isclass(value) and not issubclass(value, Exception):
                found[path] = arguments(value)
                for key in public(value):
                    member = getattr(value, key, None)
                    is_method = inspect.isfunction(member) or inspect.ismethod(member)
                    found[f"{path}.{key}"] = arguments(member) if is_method else []
    return found


def flags():
    """For each command, whether each flag takes a value and whether it must be given."""
    root = typer.main.get_command(build())
    return {
        name: {
            flag: [not each.is_flag, each.required]
            for each in command.params
            if each.param_type_name == "option"
            for flag in (*each.opts, *each.secondary_opts)
        }
        for name, command in {"": root, **root.commands}.items()
    }


def shown(value, like=None):
    """An object as JSON data. With `like`, which is such data, only the attributes that it has."""
    if isinstance(value, fmpq | arb | Decimal | PurePath):
        return str(value)
    if isinstance(like, dict):
        read = value.__getitem__ if isinstance(value, dict) else value.__getattribute__
        return {key: shown(read(key), part) for key, part in like.items()}
    if isinstance(value, tuple | list):
        parts = like if isinstance(like, list) and len(like) == len(value) else [None] * len(value)
        return list(map(shown, value, parts))
    return value
