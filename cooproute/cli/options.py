"""What the commands' arguments and options have in common."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Annotated, Any

import typer


def option(panel: str, text: str, metavar: str | None = None, *names: str) -> Any:
    return typer.Option(
        *names, help=text, metavar=metavar, rich_help_panel=panel, show_default=False
    )


File = Annotated[
    Path, typer.Argument(metavar="FILE", help="The problem; its format is recognised.")
]
AsJson = Annotated[bool, option("Output", "Print the result as JSON.", None, "--json")]


def with_options(command: Callable[..., None], declared: Iterable[Callable[..., None]]) -> Any:
    """Give a command the keywords of other functions, which it gets in its `**` parameter."""
    own = list(inspect.signature(command).parameters.values())[:-1]
    more = dict[str, inspect.Parameter]()
    for function in declared:  # of two that have one name, the first is shown
        more |= {n: p for n, p in inspect.signature(function).parameters.items() if n not in more}
    positional = [p for p in own if p.kind != p.KEYWORD_ONLY]
    parameters = [*positional, *more.values(), *own[len(positional) :]]

    def extended(**arguments: Any) -> None:
        command(**arguments)

    extended.__doc__ = command.__doc__
    extended.__annotations__ = {p.name: p.annotation for p in parameters}
    extended.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    return extended


def given(options: Mapping[str, Any]) -> dict[str, Any]:
    return {name: v for name, v in options.items() if v is not None and v is not False}
