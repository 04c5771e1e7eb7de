"""The report: one HTML page that holds its data, its script and Plotly."""

import json
from html import escape
from importlib.resources import files
from pathlib import Path
from string import Template
from typing import Any

import numpy as np

from cooproute.families.shared.view import COLOURS, RunView
from cooproute.io.files.atomic import write_text
from cooproute.io.runs.out_folder import REPORT, writing_to
from cooproute.model.arrays import Floats
from cooproute.model.extras import library
from cooproute.report.run_folder import Run, open_run


def write_report(folder: Path, out: Path | None) -> Path:
    run, here = open_run(folder), files("cooproute.report")
    out = out or (folder.parent if folder.is_file() else folder)
    path = out / REPORT if out.is_dir() else out
    # No `<` is left in the data, so no name can end its script.
    data = json.dumps(_data(run), separators=(",", ":")).replace("<", "\\u003c")
    scripts = [here / "page.js", *([files(run.family.package) / "report.js"] if run.family else [])]
    page = Template((here / "page.html").read_text("utf-8")).substitute(
        title=escape(run.view.title).encode(errors="replace").decode(),
        data=data,
        plotly=library("plotly.offline", "the report").get_plotlyjs(),
        script="".join(path.read_text("utf-8") for path in scripts if path.is_file()),
    )
    with writing_to(path.parent):
        path.parent.mkdir(parents=True, exist_ok=True)
        write_text(path, page)
    return path


def _data(run: Run) -> dict[str, Any]:
    view, record, geography = run.view, run.record, run.geography
    routes = []
    for number, route in enumerate(view.routes):
        served = sum(step.serve for step in route.walk or ())
        row: dict[str, Any] = {"name": view.name(number), "colour": view.colour(number)}
        row |= {
            "label": route.vehicle or view.name(number).removeprefix(f"{view.owner} "),
            "panel": view.panel(number),
            "arrivals": view.arrivals(number),
            "cost": route.cost,
            "load": route.load,
            "stops": len(route.stops),
            "served": served,
            "driven": len(route.walk or ()) - served,
        }
        if geography:
            track = run.track(route)
            distinct = {(id(line.points), line.served): line for line in track.lines}.values()
            row |= {
                "lines": [[_short(line.points), line.served, line.name] for line in distinct],
                "places": track.stops,
            }
        routes.append(row)
    return {
        "facts": _facts(view),
        "routes": routes,
        "owner": view.owner,
        "panels": [*view.panels.items()],
        "family": view.page_data(),
        "colours": COLOURS,
        "map": geography
        and {
            "streets": [_short(shape) for shape in geography.shapes],
            "depots": [[depot, *geography.points[depot]] for depot in run.depots],
            "aspect": run.aspect,
            "attribution": geography.attribution,
            **_landmarks(run),
        },
        "progress": run.progress(),
        "improvements": record.history if record else [],
        "ranks": [[w.rank, w.role, w.seconds, w.idle] for w in record.work] if record else [],
    }


def _landmarks(run: Run) -> dict[str, Any]:
    left_out = run.left_out()
    marks = {
        "reloads": run.marks(run.places.reloads),
        "unservedStops": left_out.stops,
        "unservedStreets": [[_short(line.points), line.name] for line in left_out.lines],
    }
    return {name: found for name, found in marks.items() if found}


def _facts(view: RunView) -> dict[str, Any]:
    facts = view.labelled("status", "cost", "bound", "bound_ignores") | view.facts()
    facts |= view.labelled("reason", "stopped_by", "seconds", "seed", "options")
    if isinstance(dropped := view.document.get("dropped"), list):
        facts["left out as unreachable"] = len(dropped)
    return {name: value for name, value in facts.items() if value not in (None, {})}


def _short(points: Floats) -> Any:
    return (points.round(6) if np.abs(points).max() > 0.1 else points).tolist()
