"""Imports optional libraries, and names the extra to install if one is missing."""

from importlib import import_module
from typing import Any

from cooproute.model.errors import InputError

_EXTRAS = {
    **dict.fromkeys(["osmium", "pyogrio", "pyproj", "shapely", "gpxpy", "openpyxl"], "maps"),
    **dict.fromkeys(["matplotlib", "plotly"], "report"),
}


def library(name: str, purpose: str) -> Any:
    try:
        return import_module(name)
    except ImportError:
        package = name.partition(".")[0]
        raise InputError(
            f"{purpose} needs {package}; get it by pip install 'cooproute[{_EXTRAS[package]}]'"
        ) from None
