"""Lists what users' programs and scripts can rest on, one fact a line.

python -m tests.compatibility.surface > tests/compatibility/surface.txt
"""

import dataclasses
import inspect
from functools import cached_property
from pathlib import Path

from typer.main import get_command

import cooproute
from cooproute import toolkit
from cooproute.cli.app import app

EXAMPLES = Path(__file__).parents[2] / "examples"


def surface():
    facts = set()
    for module in (cooproute, toolkit):
        for name in module.__all__:
            facts |= {*_facts_of(f"{module.__name__}.{name}", getattr(module, name))}
    for instance in _instances():
        owner = f"cooproute.{'toolkit.' * (type(instance).__name__ in toolkit.__all__)}"
        owner += type(instance).__name__
        facts |= {f"{owner}.{name}: attribute" for name in vars(instance) if name[0] != "_"}
    for name, command in get_command(app).commands.items():
        facts |= {*_options_of(f"cooproute {name}", command)}
    return sorted(facts)


def _facts_of(name, value):
    if not callable(value):
        yield f"{name} = {value!r}"
    elif inspect.isclass(value) and issubclass(value, Exception):
        yield from (f"{name}: derives from {base.__name__}" for base in value.__mro__[1:-2])
    else:
        yield from _parameters_of(name, value)
        yield from _members_of(name, value) if inspect.isclass(value) else ()


def _members_of(name, kind):
    fields = (
        [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    )
    yield from (f"{name}.{field}: attribute" for field in fields if field[0] != "_")
    for member in {*dir(kind)} - {*fields}:
        value = getattr(kind, member, None)
        if member[0] != "_" and callable(value):
            yield from _parameters_of(f"{name}.{member}", value)
        elif member[0] != "_" and (isinstance(value, property | cached_property) or value):
            yield f"{name}.{member}: attribute"
        elif member in ("__bool__", "__len__", "__iter__", "__getitem__", "__contains__"):
            yield f"{name}: has {member}"


def _parameters_of(name, function):
    """A new parameter must have a default, so the list of the required ones is a fact too."""
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    yield f"{name}() needs: {', '.join(p.name for p in parameters if p.default is p.empty)}".strip()
    for position, parameter in enumerate(parameters):
        place = f" at {position}" if parameter.kind == parameter.POSITIONAL_OR_KEYWORD else ""
        default = "" if parameter.default is parameter.empty else f" = {_shown(parameter.default)}"
        yield f"{name}({parameter.name}{place}){default}"


def _shown(default):
    """The defaults of a dataclass are facts of their own, and it may gain fields."""
    plain = dataclasses.is_dataclass(default) and default == type(default)()
    return f"{type(default).__name__}()" if plain else repr(default)


def _options_of(name, command):
    """An option's name without its dashes is also its key in a config file."""
    arguments = [p for p in command.params if not p.opts[0].startswith("-")]
    yield f"{name} needs: {', '.join(p.name for p in arguments if p.required)}".strip()
    kinds = inspect.get_annotations(command.callback, eval_str=True)
    for option in command.params:
        kind = inspect.formatannotation(getattr(kinds[option.name], "__origin__", None))
        kind = "Path" if "Path" in kind else kind.removesuffix(" | None")
        yield from (f"{name} {flag}: {kind} = {option.default!r}" for flag in option.opts)


def _instances():
    """Attributes that are set in `__init__` show only on an instance."""
    bakery = cooproute.read(EXAMPLES / "bakery.vrp")
    return [
        bakery,
        cooproute.read(EXAMPLES / "village.csv", depot="C3", capacity=80),
        cooproute.read_plow(EXAMPLES / "hillside.csv"),
        cooproute.read_consistent(EXAMPLES / "parcels.csv", capacity=60),
        cooproute.read_billing(EXAMPLES / "meters.csv"),
        cooproute.read_snow(EXAMPLES / "one-street.toml"),
        cooproute.read_sweep(EXAMPLES / "township.csv"),
        toolkit.Pool(),
        toolkit.Job(None, None),
    ]


if __name__ == "__main__":
    print("\n".join(surface()))
