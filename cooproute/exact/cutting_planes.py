"""Raises a proof's bound by a linear relaxation and rounds of cuts."""

from collections.abc import Callable, Generator

from cooproute.exact.cut import Cut
from cooproute.exact.mip_builder import MipBuilder
from cooproute.exact.proof import Proof
from cooproute.model.arrays import Floats


def cutting_planes(
    mip: MipBuilder, separate: Callable[[Floats], list[Cut]], proof: Proof, min_gain: float
) -> Generator[None, None, list[Cut]]:
    """Go on while five rounds gain that share of the bound, and give the cuts that bind."""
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
