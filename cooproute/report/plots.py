"""Pictures of the routes, and of cost and bound over time."""

import logging
import math
import warnings
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from cooproute.families.shared.view import COLOURS, printable
from cooproute.io.runs.out_folder import PLOT_FORMATS, writing_to
from cooproute.model.errors import InputError
from cooproute.model.extras import library
from cooproute.model.numbers import counted
from cooproute.model.validation import one_of
from cooproute.report.run_folder import Run, open_run

MAX_IN_LEGEND = len(COLOURS)
MAX_PANELS = 25
RELOAD = {"marker": "D", "color": "k", "markerfacecolor": "white", "linestyle": "none"}
UNSERVED_STOP = {"marker": "x", "color": "#5b6675", "linestyle": "none"}
UNSERVED_STREET = {"color": "k", "linestyle": ":", "linewidth": 1.6}


def write_plots(folder: Path, kind: str, out: Path | None) -> list[Path]:
    kind, run = one_of("the format", kind.lower().lstrip("."), PLOT_FORMATS), open_run(folder)
    out = out or (folder.parent if folder.is_file() else folder)
    pictures: dict[str, Callable[[Any], None]] = {}
    if (run.view.routes or run.view.unassigned) and run.geography:
        pictures["routes"] = partial(_routes, run=run)
    elif run.view.routes:
        logging.getLogger("cooproute").warning(
            "the routes are not drawn: the input has no positions"
        )
    if run.progress():
        pictures["convergence"] = partial(_convergence, run=run)
    pictures |= run.view.charts()
    if not pictures:
        raise InputError(f"{folder}: there is nothing to draw")
    files = {out / f"{name}.{kind}": draw for name, draw in pictures.items()}
    save_pictures(files, out)
    return [*files]


def save_pictures(files: Mapping[Path, Callable[[Any], None]], out: Path) -> None:
    """Have each function draw on a figure, and save those in the folder `out`."""
    matplotlib = library("matplotlib", "plotting")
    # Names are text, even with a $ in them.
    with matplotlib.rc_context({"text.parse_math": False, "text.usetex": False}), writing_to(out):
        out.mkdir(parents=True, exist_ok=True)
        for path, draw in files.items():
            figure = library("matplotlib.figure", "plotting").Figure(layout="constrained")
            draw(figure)
            with warnings.catch_warnings(action="ignore"):  # the font may lack some letters
                figure.savefig(path, dpi=150, bbox_inches="tight")


def _routes(figure: Any, run: Run) -> None:
    assert run.geography
    cost = _amount(run.view.document.get("cost"))
    count = len(run.view.solution.routes)
    title = f"{printable(run.view.title)}: {counted(count, 'route')}, cost {cost}"
    if run.view.panels:
        _panels(figure, run, title)
        return
    figure.set_size_inches(10, 9)
    axes = figure.subplots()
    _draw(axes, run, range(len(run.view.routes)), 2e4)
    for number, route in enumerate(
        run.view.routes if len(run.view.routes) <= MAX_IN_LEGEND else ()
    ):
        label = f" {printable(run.view.name(number))}: {_amount(route.cost)}"
        axes.plot([], [], color=run.view.colour(number), label=label)
    _landmarks(axes, run)
    if run.depots:
        axes.plot([], [], "ks", markersize=8, label="depot")
    if any(route.walk is not None for route in run.view.routes[:1]):
        axes.plot([], [], "k--", linewidth=0.7, label="deadheading")
    elif run.depots or run.places.reloads:
        others = len(run.depots) != 1 or {*run.places.reloads} - {*run.depots}
        label = "to and from these places" if others else "to and from the depot"
        axes.plot([], [], "k--", linewidth=0.7, label=label)
    axes.set_title(title)
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.02), ncols=6, frameon=False, fontsize=8)
    axes.text(
        1, 0, run.geography.attribution, transform=axes.transAxes, ha="right", va="top", fontsize=6
    )


def _landmarks(axes: Any, run: Run) -> None:
    """Draw what is left out, and the reload places. A diamond shows around a depot's square."""
    streets, stops = run.left_out()
    if streets:
        gap = np.full((1, 2), np.nan)
        points = np.concatenate([part for line in streets for part in (line.points, gap)])
        axes.plot(*points.T, zorder=3, label="left out", **UNSERVED_STREET)
    for marks, label, size, style in (
        (stops, "left out", np.clip(150 / (len(stops) + 1) ** 0.5, 2, 6), UNSERVED_STOP),
        (run.marks(run.places.reloads), "reload place", 11, RELOAD),
    ):
        if marks:
            _, xs, ys = zip(*marks, strict=True)
            axes.plot(xs, ys, markersize=size, zorder=4.5, label=label, **style)


def _panels(figure: Any, run: Run, title: str) -> None:
    shown = [*run.view.panels.items()]
    del shown[MAX_PANELS - 1 : -1]
    columns = math.ceil(len(shown) ** 0.5)
    rows = math.ceil(len(shown) / columns)
    figure.set_size_inches(12, 12 * rows / columns)
    panels = figure.subplots(rows, columns, sharex=True, sharey=True, squeeze=False).ravel()
    for axes in panels:
        axes.set_axis_off()
    for axes, (panel, name) in zip(panels, shown, strict=False):
        numbers = [
            number for number in range(len(run.view.routes)) if run.view.panel(number) == panel
        ]
        _draw(axes, run, numbers, 5e3 / columns)
        cost = sum(run.view.routes[number].cost or 0 for number in numbers)
        axes.set_title(f"{printable(name)}: {cost:,.6g}", fontsize=10)
    if run.view.owners_recur:
        title += f"\neach {run.view.owner} keeps one colour"
    if len(run.view.panels) > MAX_PANELS:
        title += f"; only the first {MAX_PANELS - 1} and the last are shown"
    figure.suptitle(title)


def _draw(axes: Any, run: Run, numbers: Iterable[int], ink: float) -> None:
    """`ink` is the area that all the stops' dots share."""
    assert run.geography
    lines = library("matplotlib.collections", "plotting").LineCollection
    axes.add_collection(
        lines(run.geography.shapes, colors="#dddddd", linewidths=0.7), autolim=False
    )
    size = np.clip(ink / len(run.geography.points), 1, 20) ** 0.5
    for number in numbers:
        track, colour = run.track(run.view.routes[number]), run.view.colour(number)
        for served, style in ((False, {"linestyles": [(0, (3, 3))], "alpha": 0.7}), (True, {})):
            # A stretch that is driven twice would fill in its own dashes.
            shapes = {id(line.points): line.points for line in track.lines if line.served == served}
            width, order = (1.6, 3) if served else (0.7, 2)
            axes.add_collection(
                lines([*shapes.values()], colors=colour, linewidths=width, zorder=order, **style)
            )
        xs, ys = ([stop[axis] for stop in track.stops] for axis in (1, 2))
        axes.plot(xs, ys, "o", color=colour, markersize=size, zorder=4)
    for depot in run.depots:
        axes.plot(*run.geography.points[depot], "ks", markersize=8, zorder=5)
    axes.set_aspect(run.aspect)
    axes.autoscale_view()
    axes.set_axis_off()


def _convergence(figure: Any, run: Run) -> None:
    axes = figure.subplots()
    figure.set_size_inches(8, 4.5)
    for (name, series), colour in zip(run.progress().items(), COLOURS, strict=False):
        axes.step(*series, where="post", color=colour, label=name)
    axes.set(xlabel="seconds", ylabel="cost", xlim=(0, None), title=printable(run.view.title))
    axes.ticklabel_format(useOffset=False, style="plain")
    axes.grid(color="#eeeeee")
    axes.legend(frameon=False)


def _amount(value: object) -> str:
    return f"{value:,.8g}" if isinstance(value, int | float) else "unknown"
