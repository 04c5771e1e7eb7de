from typing import Annotated

from cooproute.model.options import Depot, Option, Options, whole


class PatrolOptions(Options):
    stride: Annotated[int | None, Option("Patrol", "The length of a step.", "S", whole(1))] = None
    depot: Depot = None
