"""A toy family: one guard walks past all posts, and the longest leg should be short."""

from cooproute.families.patrol.options import PatrolOptions

from cooproute.families.record import FamilyRecord

FAMILY = FamilyRecord(
    name="patrol",
    command="patrol",
    summary="Walk past all posts, so that the longest leg is short.",
    example="posts.csv --stride 2",
    heuristics="two-opt",
    options=PatrolOptions,
    reader="read_patrol_problem",
    checker="check_patrol",
    adapter="PatrolAdapter",
    output="PatrolOutput",
    files=("posts.txt",),
)
