"""How every integer program here is run on SCIP."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait

from pyscipopt import Model


def new_model() -> Model:
    model = Model()
    model.hideOutput()
    model.setParam("misc/catchctrlc", False)
    model.setParam("misc/usesymmetry", 0)
    return model


def scale_for(total: float) -> float:
    """Give a factor for the costs, since SCIP's tolerances suit objectives of moderate size."""
    scale = 10.0 ** -math.floor(math.log10(max(total, 1e-300)) - 4)
    return 1.0 if 1e-3 <= scale <= 10 or scale > 1e200 else scale


def optimize(model: Model, stopped: Callable[[], bool]) -> None:
    """Solve in a second thread, so that this one can hear the master and interrupt."""
    with ThreadPoolExecutor(1) as thread:
        solving = thread.submit(model.optimizeNogil)
        while wait([solving], timeout=0.02).not_done:
            if stopped():
                model.interruptSolve()
        solving.result()
