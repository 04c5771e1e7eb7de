"""Parts for building a routing heuristic of one's own, over the compiled search.

The names in `__all__` are public. Importing this imports Numba.
"""

from cooproute.model.rtr_settings import MOVES
from cooproute.toolkit.construction import savings, sweep
from cooproute.toolkit.hosting import Job
from cooproute.toolkit.pool import Pool
from cooproute.toolkit.rules import Rules
from cooproute.toolkit.working import WorkingSolution

__all__ = ["MOVES", "Job", "Pool", "Rules", "WorkingSolution", "savings", "sweep"]
