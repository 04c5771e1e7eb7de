"""Draws a problem as it was read, with its unreachable streets and its moved stops."""

import math
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from cooproute.families.shared.view import printable
from cooproute.io.maps.halting import FAR
from cooproute.model.extras import library
from cooproute.model.geography import Point, Sketch
from cooproute.report.plots import save_pictures

RED, ORANGE, BLUE, GREY = "#d62728", "#f5a623", "#1f77b4", "#c4c4c4"
MAX_LABELS = 25


def draw_inspection(sketch: Sketch, path: Path) -> None:
    save_pictures({path: partial(_draw, sketch=sketch)}, path.parent)


def _draw(figure: Any, sketch: Sketch) -> None:
    figure.set_size_inches(10, 9)
    axes, geography = figure.subplots(), sketch.geography
    shapes, points, snapped = geography.shapes, geography.points, geography.snapped
    lines = library("matplotlib.collections", "plotting").LineCollection
    moves = [[given, points[stop]] for stop, (given, _) in snapped.items() if stop in points]
    for label, own, colour, width in (
        ("street", shapes, GREY, 0.8),
        ("unreachable", [shapes[link] for link in sketch.lost_other_links], ORANGE, 1.5),
        ("unreachable, and to be served", [shapes[link] for link in sketch.lost_links], RED, 2.2),
        ("moved onto the street", moves, BLUE, 1.2),
    ):
        if own:
            axes.add_collection(lines(own, colors=colour, linewidths=width, label=label))
    given = points | {stop: point for stop, (point, _) in snapped.items()}
    size = np.clip(60 / (len(sketch.stops) + 1) ** 0.5, 1, 4)
    for label, names, marker, style in (
        ("stop", sketch.stops, "o", {"color": BLUE, "markersize": size}),
        ("unreachable stop", sketch.lost_stops, "x", {"color": RED, "markersize": 9, "mew": 2}),
        ("depot", sketch.depots, "s", {"color": "k", "markersize": 8}),
    ):
        if spots := [given[name] for name in names if name in given]:
            axes.plot(*np.transpose(spots), marker, label=label, **style)
    labels = {stop: stop for stop in sketch.lost_stops if stop in given}
    far = sorted((-gap, stop) for stop, (_, gap) in snapped.items() if gap > FAR)
    labels |= {stop: f"{stop}, {-gap:.0f} m" for gap, stop in far if geography.on_globe}
    for stop in _spaced([*labels], given):
        text = printable(labels[stop])
        axes.annotate(text, given[stop], (5, 4), textcoords="offset points", fontsize=7)
    latitude = points[sketch.depots[0]][1] if geography.on_globe else 0.0
    axes.set_aspect(1 / max(math.cos(math.radians(latitude)), 0.01))
    axes.autoscale_view()
    axes.set_axis_off()
    axes.set_title(f"{printable(sketch.title)}, as it was read")
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.02), ncols=4, frameon=False, fontsize=8)
    axes.text(
        1, 0, geography.attribution, transform=axes.transAxes, ha="right", va="top", fontsize=6
    )


def _spaced(stops: list[str], points: Mapping[str, Point]) -> list[str]:
    """Choose stops whose labels do not cover each other."""
    room, kept = np.ptp([*points.values()], axis=0).max() * np.array([0.08, 0.012]), list[str]()
    for stop in stops:
        if len(kept) < MAX_LABELS and all(
            (np.abs(np.subtract(points[stop], points[other])) > room).any() for other in kept
        ):
            kept.append(stop)
    return kept
