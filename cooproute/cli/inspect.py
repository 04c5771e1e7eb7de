"""The options of the command that shows how a file is read."""

from pathlib import Path
from typing import Annotated, Any

from cooproute.cli.options import AsJson, File, given, option


def inspect(
    file: File,
    *,
    command: Annotated[
        str | None,
        option("Reading", "Read it as this command does. By default, solve.", "COMMAND", "--as"),
    ] = None,
    out: Annotated[
        Path | None,
        option("Output", "A folder or a file for the picture. By default runs/NAME.", "PATH"),
    ] = None,
    as_json: AsJson = False,
    **options: Any,
) -> None:
    """Show what is understood of a file, and every doubt, without solving."""
    from cooproute.cli.inspecting import run_inspection

    run_inspection(file, command, given(options), out, as_json=as_json)
