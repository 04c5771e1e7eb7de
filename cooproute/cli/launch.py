"""How the command was started."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from cooproute.parallel.signals import Stops

if TYPE_CHECKING:
    from cooproute.parallel.transport.base import Transport


@dataclass(frozen=True)
class Launch:
    began: float
    stops: Stops = field(default_factory=Stops)
    ranks: "Transport | None" = None
