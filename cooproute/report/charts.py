"""The pictures that only one family has: a snow plan's Gantt chart, and a sweeper's savings."""

from typing import Any

from cooproute.families.snow.timeline import ACTIONS
from cooproute.report.run_folder import ACTION_COLOURS, COLOURS, Run, printable


def gantt(figure: Any, run: Run) -> None:
    axes = figure.subplots()
    figure.set_size_inches(12, 1.6 + 0.45 * len(run.routes))
    for action, colour in zip(ACTIONS, ACTION_COLOURS, strict=True):
        for row, spells in enumerate(run.timelines):
            bars = [
                (spell.start, spell.end - spell.start) for spell in spells if spell.action == action
            ]
            axes.broken_barh(bars, (row - 0.35, 0.7), color=colour, linewidth=0)
        axes.plot([], [], "s", color=colour, label=action)
    axes.set_yticks(
        range(len(run.routes)), [printable(run.name(n)) for n in range(len(run.routes))]
    )
    axes.set(xlabel="time", xlim=(0, None), title=printable(run.title))
    axes.invert_yaxis()
    figure.legend(loc="outside lower center", ncols=len(ACTIONS), frameon=False)


def savings(figure: Any, run: Run) -> None:
    axes = figure.subplots()
    figure.set_size_inches(8, 4.5)
    axes.plot(*zip(*run.savings, strict=True), "o-", color=COLOURS[0])
    axes.set(
        xlabel="signs changed, at most", ylabel="distance saved, %", title=printable(run.title)
    )
    axes.xaxis.get_major_locator().set_params(integer=True)
    axes.grid(color="#eeeeee")
