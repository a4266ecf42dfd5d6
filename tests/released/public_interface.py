"""Describe the public interface of the installed minimaxloc, in JSON's types."""

import argparse
import dataclasses
import enum
import importlib
import inspect

import minimaxloc as ml
from minimaxloc._cli.arguments import build_parser

MODULES = ["minimaxloc", "minimaxloc.classic", "minimaxloc.compat", "minimaxloc.geo"]
PROTOCOLS = ["__bool__", "__getitem__", "__iter__", "__len__"]


def describe():
    names = {}
    for module in map(importlib.import_module, MODULES):
        for name in [*module.__all__, *(["plot"] if module is ml else [])]:
            value = getattr(module, name)
            describe_it = _class if inspect.isclass(value) else _function
            names[f"{module.__name__}.{name}"] = describe_it(value)
    return {"names": names, "flags": _flags(build_parser(), "minimaxloc")}


def _function(function):
    """Each parameter as a string: "name", "name=default", "*name" or "**name"."""
    positional, keywords = [], []
    for parameter in inspect.signature(function).parameters.values():
        text = str(parameter.replace(annotation=parameter.empty))
        if parameter.kind is parameter.POSITIONAL_ONLY:
            text = f"/{text}"
        by_keyword = parameter.kind in (parameter.KEYWORD_ONLY, parameter.VAR_KEYWORD)
        (keywords if by_keyword else positional).append(text)
    return {"positional": positional, "keywords": keywords}


def _class(cls):
    own = [base for base in cls.__mro__ if base.__module__.startswith("minimaxloc")]
    names = {name for base in own for name in vars(base)}
    found = {"bases": [base.__name__ for base in cls.__mro__ if base.__module__ == "builtins"]}
    if dataclasses.is_dataclass(cls):
        fields = [field.name for field in dataclasses.fields(cls)]
        names |= set(fields)
        if not any(name.startswith("_") for name in fields):
            found["constructor"] = _function(cls)
    if issubclass(cls, tuple):  # It is unpacked, so not even a new last field is harmless.
        found["unpacks to"] = ", ".join(cls._fields)
    if issubclass(cls, enum.Enum):
        found["values"] = {member.name: member.value for member in cls}
        return found
    public = sorted(name for name in names if not name.startswith("_"))
    found["attributes"] = public + [name for name in PROTOCOLS if hasattr(cls, name)]
    found["methods"] = {
        name: _function(getattr(cls, name))
        for name in public
        if inspect.isroutine(getattr(cls, name, None))
    }
    return found


def _flags(parser, command):
    found = {}
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for name, subparser in action.choices.items():
                found |= _flags(subparser, f"{command} {name}")
            continue
        for flag in action.option_strings or [action.metavar]:
            found[f"{command} {flag}"] = {
                "takes a value": action.nargs != 0,
                "repeats": isinstance(action, argparse._AppendAction),
                "required": action.required,
                "choices": list(action.choices or []),
            }
    return found


def breaks(old, new, where=""):
    """Yield each way in which a program written for the description `old` could fail on `new`."""
    if isinstance(old, dict) and "positional" in old:
        if not _accepts_old_calls(old, new):
            yield f"{where} was {old}, and is {new}"
    elif isinstance(old, dict):
        for key, value in old.items():
            if key in new:
                yield from breaks(value, new[key], f"{where}/{key}")
            else:
                yield f"{where}/{key} is gone"
    elif isinstance(old, list):
        yield from (f"{where}/{item} is gone" for item in old if item not in new)
    elif old != new:
        yield f"{where} was {old!r}, and is {new!r}"


def _accepts_old_calls(old, new):
    """A required argument may become optional or gain a position. New ones must be optional."""

    def defaults(parameters):
        return dict(parameter.partition("=")[::2] for parameter in parameters)

    before = defaults(old["positional"] + old["keywords"])
    now = defaults(new.get("positional", []) + new.get("keywords", []))
    by_position = list(defaults(old["positional"]))
    return (
        list(defaults(new.get("positional", [])))[: len(by_position)] == by_position
        and all(name in now and default in ("", now[name]) for name, default in before.items())
        and all(now[name] or name.startswith("*") for name in now.keys() - before.keys())
    )
