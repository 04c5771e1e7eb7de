"""Plowing costs from the slope of each street, where none are given."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from cooproute.model.errors import InputError
from cooproute.model.street import Street, street_numbers
from cooproute.model.validation import number

STEEPEST = 1.0  # a rise as great as the length; beyond it the units must differ


def plowing_factor(grade: float) -> float:
    """Give the cost of plowing over that of deadheading: 2 on the flat, 4 up 10%, 1.5 down it."""
    return 2 + 20 * grade if grade > 0 else max(1.5, 2 + 5 * grade)


def grade_between(start: float, end: float, length: float) -> float:
    if abs(end - start) > STEEPEST * length > 0:
        raise InputError(
            f"it rises {abs(end - start):g} in a length of {length:g}; "
            "elevations and lengths must be in the same unit"
        )
    return (end - start) / length if 0 < length < math.inf else 0.0


def grades_from(streets: Sequence[Street], elevations: Mapping[Any, float]) -> list[float | None]:
    """Take each street's cost as its length."""
    heights = {str(name): number(f"the elevation of {name}", z) for name, z in elevations.items()}
    grades: list[float | None] = []
    for street in streets:
        try:
            start, end = heights[str(street.origin)], heights[str(street.destination)]
            grades.append(grade_between(start, end, min(street_numbers(street)[:2])))
        except KeyError as error:
            raise InputError(f"there is no elevation for junction {error}") from None
        except InputError as error:
            raise InputError(f"{street.origin}-{street.destination}: {error}") from None
    return grades


def lacks_plowing_costs(street: Street) -> bool:
    return street.service_cost is None and street.reverse_service_cost is None


def on_a_grade(street: Street, grade: float | None) -> Street:
    """Give a street without plowing costs those of its grade, from origin to destination."""
    grade = number(f"the grade of {street.origin}-{street.destination}", grade or 0.0)
    if abs(grade) > STEEPEST:
        raise InputError(
            f"{street.origin}-{street.destination} has a grade of {grade:g}; "
            "give the rise over the length, so 0.05 for 5%"
        )
    if not lacks_plowing_costs(street):
        return street
    forward, reverse = street_numbers(street)[:2]
    return replace(
        street,
        service_cost=forward * plowing_factor(grade),
        reverse_service_cost=reverse * plowing_factor(-grade),
    )
