"""A cutting-plane loop that raises a proof's bound."""

from collections.abc import Callable, Generator

from cooproute.exact.cut import Cut
from cooproute.exact.mip_builder import MipBuilder
from cooproute.exact.proof import Proof
from cooproute.model.arrays import Floats


def cutting_planes(
    mip: MipBuilder, separate: Callable[[Floats], list[Cut]], proof: Proof, min_gain: float
) -> Generator[None, None, list[Cut]]:
    """Add cuts to the linear relaxation, and give those that bind at the end.

    It stops when no cut is found, or five rounds raise the bound by at most the share `min_gain`.
    """
    relaxation, fixed_rows = mip.relaxation()
    bounds = list[float]()
    while not proof.closed and (yield from relaxation.solve()):
        bounds.append(relaxation.bound)
        proof.raise_to(bounds[-1])
        stalled = len(bounds) > 5 and bounds[-1] - bounds[-6] <= min_gain * bounds[-1]
        if stalled or not (cuts := separate(relaxation.values)):
            break
        relaxation.purge(fixed_rows)
        relaxation.add_rows(cuts)
    return relaxation.cuts(fixed_rows)
