"""What a routing problem minimises."""

from typing import Literal, get_args

from cooproute.model.errors import InputError
from cooproute.model.validation import one_of

Objective = Literal["total", "longest", "vehicles"]


def checked_objective(objective: Objective, vehicles: int | None) -> Objective:
    if one_of("objective", objective, get_args(Objective)) == "longest" and vehicles is None:
        raise InputError("the objective longest needs a number of vehicles; give --vehicles")
    return objective
