"""Urban snow removal with a mixed fleet on one timetable, after Holmberg."""

from cooproute.families.record import FamilyRecord
from cooproute.families.snow.options import SnowOptions, SnowRunOptions

FAMILY = FamilyRecord(
    name="snow",
    command="snow",
    summary="Make a timetable for clearing a town's snow with a mixed fleet.",
    example="township.csv --vehicles 4",
    heuristics="alns",
    options=SnowOptions,
    run_options=SnowRunOptions,
    reader="read_snow_problem",
    checker="check_snow",
    adapter="SnowAdapter",
    output="SnowOutput",
    view="SnowView",
    files=("timetable.csv",),
    plots=("gantt",),
)
