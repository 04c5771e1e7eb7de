"""How every integer program here is run on SCIP."""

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
    """Solve in a second thread, so that this one can hear the master and interrupt.

    SCIP does not listen within a linear program, so once `stopped` it is not waited for.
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
    """SCIP refuses an interruption while it readies the solve, so that waits for the next poll."""
    if model.getStage() != SCIP_STAGE.INITSOLVE:
        with suppress(Exception):  # the stage may have begun since; there is no narrower class
            model.interruptSolve()
