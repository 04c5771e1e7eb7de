"""The report: one HTML page that holds its data, its script and Plotly."""

import json
from html import escape
from importlib.resources import files
from pathlib import Path
from string import Template
from typing import Any

import numpy as np

from cooproute.families.snow.timeline import ACTIONS
from cooproute.io.files.atomic import write_text
from cooproute.io.runs.out_folder import REPORT, writing_to
from cooproute.model.arrays import Floats
from cooproute.model.extras import library
from cooproute.report.run_folder import ACTION_COLOURS, COLOURS, Run, open_run

FACTS = (
    "status",
    "cost",
    "bound",
    "bound_ignores",
    "drivers",
    "mean_spread",
    "largest_spread",
    "free_cost",
    "deadheading",
    "changes",
    "reason",
    "stopped_by",
    "seconds",
    "seed",
    "options",
)


def write_report(folder: Path, out: Path | None) -> Path:
    run, here = open_run(folder), files("cooproute.report")
    out = out or (folder.parent if folder.is_file() else folder)
    path = out / REPORT if out.is_dir() else out
    # No `<` is left in the data, so no name can end its script.
    data = json.dumps(_data(run), separators=(",", ":")).replace("<", "\\u003c")
    page = Template((here / "page.html").read_text("utf-8")).substitute(
        title=escape(run.title).encode(errors="replace").decode(),
        data=data,
        plotly=library("plotly.offline", "the report").get_plotlyjs(),
        script=(here / "page.js").read_text("utf-8"),
    )
    with writing_to(path.parent):
        path.parent.mkdir(parents=True, exist_ok=True)
        write_text(path, page)
    return path


def _data(run: Run) -> dict[str, Any]:
    record, geography = run.record, run.geography
    facts = {
        name.replace("_", " "): run.facts[name]
        for name in FACTS
        if run.facts.get(name) not in (None, {})
    }
    if isinstance(dropped := run.facts.get("dropped"), list):
        facts["left out as unreachable"] = len(dropped)
    if isinstance(price := run.facts.get("price"), int | float):
        facts["price of consistency"] = f"{price:.2%}"
    routes = []
    for number, route in enumerate(run.routes):
        served = sum(step.serve for step in route.walk or ())
        row: dict[str, Any] = {"name": run.name(number), "colour": run.colour(number)}
        row |= {
            "panel": run.panel(number),
            "arrivals": route.arrivals,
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
        "facts": facts,
        "routes": routes,
        "owner": run.owner,
        "panels": [*run.panels.items()],
        "transition": run.facts.get("readers", []),
        "timelines": [[spell[:5] for spell in own] for own in run.timelines],
        "actions": [*zip(ACTIONS, ACTION_COLOURS, strict=True)],
        "signs": run.facts.get("signs", []),
        "savings": run.savings,
        "colours": COLOURS,
        "map": geography
        and {
            "streets": [_short(shape) for shape in geography.shapes],
            "depots": [[depot, *geography.points[depot]] for depot in run.depots],
            "aspect": run.aspect,
            "attribution": geography.attribution,
        },
        "progress": run.progress(),
        "improvements": record.history if record else [],
        "ranks": [[w.rank, w.role, w.seconds, w.idle] for w in record.work] if record else [],
    }


def _short(points: Floats) -> Any:
    return (points.round(6) if np.abs(points).max() > 0.1 else points).tolist()
