"""`--config FILE.toml`: options from a file, which those on the command line override."""

from difflib import get_close_matches
from pathlib import Path
from typing import get_args, get_type_hints

import typer

from cooproute.model.errors import InputError

# The TOML values that an option of each type takes.
_KINDS: dict[type, tuple[tuple[type, ...], str]] = {
    bool: ((bool,), "true or false"),
    int: ((int,), "a whole number"),
    float: ((int, float), "a number"),
    str: ((str, int, list), "text"),
    Path: ((str,), "a path in quotation marks"),
}


def load_config(context: typer.Context, path: Path | None) -> None:
    if path is None:
        return
    from cooproute.io.files.source import Source
    from cooproute.io.files.toml_file import parse_toml
    from cooproute.io.keywords import names_a_file

    table = parse_toml(Source(path))
    hints = get_type_hints(context.command.callback, include_extras=True)
    options = {
        option.opts[0].removeprefix("--"): str(option.name)
        for option in context.command.params
        if option.opts[0].startswith("--") and option.name != "config"
    }
    context.default_map = {}
    for key, value in table.items():
        if (name := options.get(key.replace("_", "-"))) is None:
            close = get_close_matches(key, options, n=1)
            advice = f"is it {close[0]}?" if close else f"the options are {', '.join(options)}"
            raise InputError(f"{path}: unknown option {key}; {advice}")
        hint, _, *declared = get_args(hints[name])
        kind = (get_args(hint) or [hint])[0]
        accepted, description = _KINDS[kind]
        if type(value) not in accepted:
            raise InputError(f"{path}: {key} must be {description}, not {value!r}")
        text = ",".join(map(str, value)) if isinstance(value, list) else str(value)
        is_path = kind is Path or any(names_a_file(option, text) for option in declared)
        if name == "heuristics":
            text = ",".join(
                str(path.parent / h.strip()) if ".py:" in h else h for h in text.split(",")
            )
        context.default_map[name] = str(path.parent / text) if is_path else text
