"""A cooperative parallel solver for routing problems. The names in `__all__` are the public API."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from cooproute.api import (
        BillingProblem,
        ConsistentProblem,
        PlowProblem,
        SnowProblem,
        SweepProblem,
        assign_drivers,
        check,
        read,
        read_billing,
        read_consistent,
        read_plow,
        read_snow,
        read_sweep,
        solve,
        write,
        write_plots,
        write_report,
        write_template,
    )
    from cooproute.model.errors import InputError, SolverError
    from cooproute.model.fleet.vehicle import Vehicle
    from cooproute.model.nodes import NodeProblem
    from cooproute.model.solution import Event, Result, Route, Step, Verdict, Work
    from cooproute.model.street import Street
    from cooproute.model.streets import StreetProblem

__all__ = [
    "BillingProblem",
    "ConsistentProblem",
    "Event",
    "InputError",
    "NodeProblem",
    "PlowProblem",
    "Result",
    "Route",
    "SnowProblem",
    "SolverError",
    "Step",
    "Street",
    "StreetProblem",
    "SweepProblem",
    "Vehicle",
    "Verdict",
    "Work",
    "assign_drivers",
    "check",
    "read",
    "read_billing",
    "read_consistent",
    "read_plow",
    "read_snow",
    "read_sweep",
    "solve",
    "write",
    "write_plots",
    "write_report",
    "write_template",
]


def __getattr__(name: str) -> object:
    # Importing on first use lets the command limit NumPy's threads before NumPy loads.
    if name not in __all__:
        raise AttributeError(f"module 'cooproute' has no attribute {name!r}")
    homes = "model.errors", "model.solution", "model.nodes", "model.streets", "api"
    modules = (import_module(f"cooproute.{home}") for home in homes)
    return next(getattr(module, name) for module in modules if hasattr(module, name))


def __dir__() -> list[str]:
    return list(__all__)
