"""Gives a module's renamed functions, classes, members and keywords their old names too."""

from collections.abc import Callable, Mapping
from functools import wraps
from operator import attrgetter
from pkgutil import resolve_name
from types import FunctionType, ModuleType
from typing import Any


def add_old_names(module: ModuleType, names: Mapping[str, str]) -> None:
    """`names` leads from old to new."""
    for name, value in list(vars(module).items()):
        if getattr(value, "__module__", None) == module.__name__:
            if isinstance(value, type):
                _add_to_class(value, names)
            setattr(module, name, _taking_old_keywords(value, names))

    def old_name(name: str) -> Any:
        if name not in names or not (":" in names[name] or names[name] in vars(module)):
            raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")
        return resolve_name(names[name]) if ":" in names[name] else vars(module)[names[name]]

    vars(module)["__getattr__"] = old_name


def _add_to_class(owner: type, names: Mapping[str, str]) -> None:
    for name, member in list(vars(owner).items()):
        if (wrapped := _taking_old_keywords(member, names)) is not member:
            setattr(owner, name, wrapped)
    for old, new in names.items():
        if isinstance(method := vars(owner).get(new), FunctionType):
            setattr(owner, old, method)
        elif new in vars(owner) or new in owner.__annotations__:
            setattr(owner, old, property(attrgetter(new)))


def _taking_old_keywords(function: Any, names: Mapping[str, str]) -> Callable[..., Any]:
    if not isinstance(function, FunctionType):
        return function
    code = function.__code__
    parameters = code.co_varnames[: code.co_argcount + code.co_kwonlyargcount]
    if not (renamed := {old: new for old, new in names.items() if new in parameters}):
        return function

    @wraps(function)
    def call(*arguments: Any, **keywords: Any) -> Any:
        # An old keyword wins, since `dataclasses.replace` also passes the present value under the new one.
        keywords |= {renamed[old]: keywords.pop(old) for old in renamed.keys() & keywords.keys()}
        return function(*arguments, **keywords)

    return call
