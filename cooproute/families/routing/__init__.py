"""Vehicle routing over stops (CVRP) and over streets (CARP and NEARP)."""

from cooproute.families.record import FamilyRecord
from cooproute.families.routing.options import RoutingOptions

FAMILY = FamilyRecord(
    name="routing",
    command="solve",
    summary="Find cheap routes for a problem.",
    example="bakery.vrp --time-limit 10",
    heuristics="alns, rtr, ails, eax for a single route, or your own as FILE.py:FUNCTION",
    options=RoutingOptions,
    has_rtr=True,
    reader="read_routing_problem",
    checker="check_routing",
    adapter="RoutingAdapter",
    output="RoutingOutput",
    view="RoutingView",
    files=("solution.sol",),
)
