"""The balanced billing cycle vehicle routing problem (Groër 2008, chapter 3)."""

from cooproute.families.billing.options import BillingOptions
from cooproute.families.record import FamilyRecord

FAMILY = FamilyRecord(
    name="billing",
    command="billing",
    summary="Reach short, balanced meter-reading routes by moving billing days a little at a time.",
    example="meters.csv --max-shift 2",
    heuristics="alns",
    options=BillingOptions,
    reader="read_billing_problem",
    checker="check_billing",
    adapter="BillingAdapter",
    output="BillingOutput",
    view="BillingView",
    files=("billing-days.csv", "transition.csv"),
)
