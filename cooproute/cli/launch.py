"""How the command was started."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from cooproute.parallel.signals import StopSignals

if TYPE_CHECKING:
    from cooproute.parallel.transport.base import Transport


@dataclass(frozen=True)
class Launch:
    began: float
    stops: StopSignals = field(default_factory=StopSignals)
    ranks: "Transport | None" = None
