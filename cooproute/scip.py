"""Creates and solves SCIP models with the settings that all integer programs here share."""

import math
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import suppress

from pyscipopt import SCIP_STAGE, Model

from cooproute.model.errors import AbandonedError

POLL = 0.02  # seconds
PATIENCE = 0.25


def new_model(*, for_proof: bool = False) -> Model:
    model = Model()
    model.hideOutput()
    model.setParam("misc/catchctrlc", False)
    model.setParam("misc/usesymmetry", 0)
    # SCIP's own scaling rounds the costs, and can round a cutoff down past a better solution.
    model.setParam("misc/scaleobj", not for_proof)
    return model


def scale_for(total: float) -> float:
    """Give a factor for the costs, since SCIP's tolerances suit objectives of moderate size."""
    scale = 10.0 ** -math.floor(math.log10(max(total, 1e-300)) - 4)
    return 1.0 if 1e-3 <= scale <= 10 or scale > 1e200 else scale


def optimize(model: Model, stopped: Callable[[], bool], paused: Callable[[], bool] = bool) -> None:
    """Solve in a second thread, so that this one can poll the callbacks and interrupt SCIP.

    SCIP ignores interruptions while it solves a linear program. So if it has not returned
    `PATIENCE` seconds after `stopped`, it is left running and AbandonedError is raised.
    """
    solving: Future[None] = Future()

    def solve() -> None:
        try:
            solving.set_result(model.optimizeNogil())
        except Exception as error:
            solving.set_exception(error)

    threading.Thread(target=solve, name="cooproute SCIP", daemon=True).start()
    since_stop = 0.0
    while wait([solving], timeout=POLL).not_done:
        since_stop += POLL * stopped()
        if since_stop or paused():
            _interrupt(model)
        if since_stop > PATIENCE:
            raise AbandonedError
    solving.result()


def _interrupt(model: Model) -> None:
    """Interrupt SCIP, except in the stage INITSOLVE, where it refuses. The next poll retries."""
    if model.getStage() != SCIP_STAGE.INITSOLVE:
        # INITSOLVE may have begun since, and PySCIPOpt raises a plain Exception.
        with suppress(Exception):
            model.interruptSolve()
