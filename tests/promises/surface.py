"""All that a program may rely on.

At a release: python -m tests.promises.surface > tests/promises/COMMIT.json
"""

import ast
import inspect
import json
import pkgutil
import typing
from importlib import import_module

import typer

PACKAGES = ("gammawatch", "models", "warehouse", "tasks", "flows")


def commands():
    """Each command's flags, and its arguments by position."""
    from flows.commands.main import application

    return {
        name: [flag for each in command.params for flag in (*each.opts, *each.secondary_opts)]
        for name, command in typer.main.get_command(application()).commands.items()
    }


def settings():
    from tasks.options.settings import Settings

    sections = {"": Settings} | {
        name: typing.get_args(Settings.model_fields[name].annotation)[1]
        for name in ("sources", "regions", "routes")
    }
    return {name: list(section.model_fields) for name, section in sections.items()}


def columns():
    from warehouse.tables import TABLES
    from warehouse.views import MACROS, VIEWS

    declared = {each.name: [f"{one.name} {one.type}" for one in each.columns] for each in (*TABLES, *VIEWS)}
    return declared | {macro.name: [macro.parameter] for macro in MACROS}


def keys():
    from warehouse.tables import TABLES

    return {table.name: list(table.key) for table in TABLES}


def flows():
    daily = import_module("flows.daily")
    return {flow.name: list(flow.parameters.properties) for flow in (daily.daily, daily.backfill)}


def arguments(thing):
    """As `a b= * c`: `=` marks a default, and what follows `*` goes by keyword only. None for a value."""
    if not callable(thing) or not (inspect.isclass(thing) or inspect.isroutine(inspect.unwrap(thing))):
        return None
    if fields := getattr(thing, "model_fields", None):  # Its signature is made only on first use.
        return " ".join(["*", *(name + "=" * (not field.is_required()) for name, field in fields.items())])
    try:
        parameters = inspect.signature(thing).parameters.values()
    except ValueError:
        return None
    named = [each for each in parameters if each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)]
    words = [
        (each.kind == each.KEYWORD_ONLY, each.name + "=" * (each.default is not each.empty)) for each in named
    ]
    return " ".join(
        [*(word for only, word in words if not only), "*", *(word for only, word in words if only)]
    )


def _defined_in(body):
    for node in body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield node.name
        if isinstance(node, ast.ClassDef):
            yield from (f"{node.name}.{name}" for name in _defined_in(node.body))
        if isinstance(node, ast.Assign | ast.AnnAssign):
            targets = node.targets if isinstance(node, ast.Assign) else [node.target]
            yield from (
                each.id for target in targets for each in ast.walk(target) if isinstance(each, ast.Name)
            )


def look_up(module, name):
    """Raises AttributeError if it is gone. A field without a default is no attribute of its class."""
    owner, _, member = name.partition(".")
    found = getattr(module, owner)
    if member and any(member in getattr(base, "__annotations__", {}) for base in found.__mro__):
        return None
    return getattr(found, member) if member else found


def is_private(name):
    return any(part[0] == "_" for part in name.split("."))


def names():
    """Each module's public names, with the arguments of those that can be called."""
    found = {}
    for package in PACKAGES:
        for info in pkgutil.walk_packages(import_module(package).__path__, f"{package}."):
            if is_private(info.name):
                continue
            module = import_module(info.name)
            defined = _defined_in(ast.parse(inspect.getsource(module)).body)
            public = [name for name in defined if not is_private(name)]
            found[info.name] = {name: arguments(look_up(module, name)) for name in public}
    return found


LISTS = {each.__name__: each for each in (commands, settings, columns, keys, flows)}

if __name__ == "__main__":
    print(json.dumps({name: listed() for name, listed in (LISTS | {"names": names}).items()}, indent=1))
