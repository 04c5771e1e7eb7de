"""What users call the parts of a problem. A worker is sent this, and not the problem."""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from cooproute.families.shared.tasks.fleet_tasks import FleetTasks
from cooproute.families.shared.tasks.source import TaskSource
from cooproute.model.errors import InputError
from cooproute.model.fleet.rules import NOWHERE
from cooproute.model.fleet.wording import depot_sites

Task: TypeAlias = str | int  # a node's id, or a street's link


class Names(NamedTuple):
    """The fields after `tasks` are for the rules of a working day, where a group is one task."""

    tasks: Sequence[Task]
    entries: Sequence[Task] = ()  # the task, reload place or type of vehicle that each stands for
    demands: Sequence[float] = ()  # by visit, of the first load
    loads: int = 1
    homeless: str = ""  # the rule by which no one place is the depot


def names_in(source: TaskSource) -> Names:
    if not isinstance(source, FleetTasks):
        return Names(source.names)
    rules = source.problem._rules
    assert rules
    demands = rules.deliveries[source.sites, 0].tolist()
    depots = len(depot_sites(rules))
    is_open = any(NOWHERE in (kind.start, kind.end) for kind in rules.types)
    homeless = f"{depots} depots" if depots > 1 else "open routes" * is_open
    return Names(source.names, source.entry_names, demands, len(rules.loads), homeless)


def refusal(call: str, rules: Sequence[str], advice: str) -> InputError:
    """Word the error of a call that cannot honour some rules of a working day."""
    return InputError(f"{call} cannot honour {', '.join(rules) or 'a fleet'}; {advice}")
