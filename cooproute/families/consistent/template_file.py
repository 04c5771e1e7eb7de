"""A template as JSON: each driver's regular customers, in order."""

import json
from collections.abc import Sequence
from pathlib import Path

from cooproute.families.consistent.template_fit import Template, checked_template
from cooproute.io.files.atomic import write_text
from cooproute.io.files.json_file import parse_json
from cooproute.io.files.text import read_text
from cooproute.io.runs.out_folder import probe, writing_to
from cooproute.model.errors import InputError, prefix_errors
from cooproute.model.validation import whole_number

FORMAT = 1


def refuse_unfit_path(path: Path, used: str | None) -> None:
    """Refuse before the search what would fail after it. `used` is the run's own template."""
    if path.is_dir():
        raise InputError(f"{path} is a folder; --save-template needs the name of a file")
    if used and Path(used).resolve() == path.resolve():
        raise InputError(f"`check` and --resume need {used} as it is; save under another name")
    probe(path.parent)


def write_template_file(path: Path, name: str, template: Sequence[Sequence[str]]) -> None:
    head = f'"format": {FORMAT},\n "name": {json.dumps(name)}'
    routes = ",".join(f"\n  {json.dumps([*route])}" for route in template)
    with writing_to(path.parent):
        path.parent.mkdir(parents=True, exist_ok=True)
        write_text(path, f'{{\n {head},\n "template": [{routes}\n ]\n}}\n')


def read_template(path: Path) -> Template:
    document = parse_json(path, read_text(path))
    with prefix_errors(path):
        if not isinstance(document, dict) or "template" not in document:
            raise InputError("this is no template; --save-template writes one")
        if (version := whole_number("format", document.get("format", FORMAT), 1)) > FORMAT:
            raise InputError(f"format {version} is from a later cooproute; upgrade to read it")
        return checked_template(document["template"])
