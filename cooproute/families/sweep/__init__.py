"""Street sweeping on two days under parking rules (Dussault 2012, chapter 2)."""

from cooproute.families.record import FamilyRecord
from cooproute.families.sweep.options import SweepOptions, SweepRunOptions

FAMILY = FamilyRecord(
    name="sweep",
    command="sweep",
    summary="Sweep the sides of streets on two days, and choose the parking signs that suit.",
    example="township.csv --max-changes 3",
    heuristics="annealing, genetic",
    options=SweepOptions,
    run_options=SweepRunOptions,
    reader="read_sweep_problem",
    checker="check_sweeping",
    adapter="SweepAdapter",
    output="SweepOutput",
    view="SweepView",
    files=("signs.csv",),
    plots=("savings",),
)
