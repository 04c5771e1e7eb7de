"""Turns declared options into those of a command."""

from collections.abc import Callable, Iterable, Mapping
from inspect import Parameter, Signature, signature
from pathlib import Path
from typing import Annotated, Any

import typer

from cooproute.model.options import Option, Options, as_flag


def option(panel: str, text: str, metavar: str | None = None, *names: str) -> Any:
    return typer.Option(
        *names, help=text, metavar=metavar, rich_help_panel=panel, show_default=False
    )


File = Annotated[
    Path, typer.Argument(metavar="FILE", help="The problem; its format is recognised.")
]
AsJson = Annotated[bool, option("Output", "Print the result as JSON.", None, "--json")]


def parameters_of(kind: type[Options], prefix: str = "") -> list[Parameter]:
    return [parameter(prefix + name, *own) for name, own in kind.declared().items()]


def parameter(name: str, kind: Any, declared: Option) -> Parameter:
    """Make an option of the command. Its default is None or False, which means "not given"."""
    if kind is not bool:
        number = next((own for own in (int, float) if kind == own | None), str)
        kind = (Path if declared.form == "file" else number) | None
    shown = option(declared.panel, declared.help, declared.metavar, as_flag(name))
    default, annotation = False if kind is bool else None, Annotated[kind, shown, declared]
    return Parameter(name, Parameter.KEYWORD_ONLY, default=default, annotation=annotation)


def with_options(command: Callable[..., None], more: Iterable[Parameter]) -> Any:
    """Add options to a command, which gets them by name or in its `**` parameter."""
    own, distinct = list(signature(command).parameters.values())[:-1], dict[str, Parameter]()
    for added in more:
        distinct.setdefault(added.name, added)
    own = [distinct.pop(p.name, p) for p in own]
    positional = [p for p in own if p.kind != p.KEYWORD_ONLY]
    parameters = [*positional, *distinct.values(), *own[len(positional) :]]

    def extended(**arguments: Any) -> None:
        command(**arguments)

    extended.__doc__ = command.__doc__
    extended.__annotations__ = {p.name: p.annotation for p in parameters}
    extended.__signature__ = Signature(parameters)  # type: ignore[attr-defined]
    return extended


def given(options: Mapping[str, Any]) -> dict[str, Any]:
    return {name: v for name, v in options.items() if v is not None and v is not False}
