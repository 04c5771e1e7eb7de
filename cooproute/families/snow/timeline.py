"""What a vehicle does from one moment to the next, for its driver and for the Gantt chart."""

from typing import NamedTuple

from cooproute.model.solution import Route

CLEAR, JUNCTION, DRIVE, WAIT = ACTIONS = "clear", "clear junction", "drive", "wait or turn"


class Spell(NamedTuple):
    start: float
    end: float
    action: str
    task: str
    street: str
    origin: str
    destination: str


def timeline(route: Route) -> list[Spell]:
    works, spells = {work.start: work for work in route.tasks or ()}, []
    for step in route.walk or ():
        work = works.pop(step.start or 0.0, None) if step.serve else None
        what = (CLEAR, work.task) if work else (DRIVE, "")
        place = step.attributes.get("name", ""), step.origin, step.destination
        spells.append(Spell(step.start or 0.0, step.end or 0.0, *what, *place))
    for work, at in zip(works.values(), route.stops, strict=False):
        spells.append(Spell(work.start, work.end, JUNCTION, work.task, "", at, at))
    whole, free = [], 0.0
    for spell in sorted(spells):
        if spell.start > free:
            whole.append(Spell(free, spell.start, WAIT, "", "", spell.origin, spell.origin))
        whole.append(spell)
        free = spell.end
    return whole
