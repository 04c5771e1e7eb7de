import pytest

from cooproute import BillingProblem, InputError, check

UTILITY = {
    "coordinates": [(0, 0), (1, 0), (2, 0), (3, 0), (4, 0), (5, 0), (6, 0)],
    "ids": ["depot", *"abcdef"],
    "billing_days": [0, 1, 1, 3, 4, 5, 4],
    "max_shift": 1,
}
TODAY, BETWEEN, TARGET = "ab  c df e", "b  c d aef", "f b c ad e"


def routes(text):
    days = enumerate(text.split(" "), 1)
    return [{"day": day, "stops": [*stops]} for day, stops in days if stops]


def faults(*cycles, **changes):
    plan = {"cycles": [*map(routes, cycles[:-1])], "routes": routes(cycles[-1])}
    return "; ".join(check(BillingProblem(**UTILITY | changes), plan).faults)


def test_days_move_around_the_month_and_the_transition_may_pass_limits():
    plan = {"cycles": [routes(TODAY), routes(BETWEEN)], "routes": routes(TARGET)}
    verdict = check(BillingProblem(**UTILITY), plan)
    assert (verdict.faults, verdict.cost) == ((), 12 + 4 + 6 + 8 + 10)
    (reader,) = verdict.details["readers"]
    assert [row["not_on_final_day"] for row in reader["cycles"]] == [3, 3, 0]
    assert "day 5 has 3 stops (over 2)" in reader["cycles"][1]["exceeded"]
    assert reader["intermediate_cycles"] == 1


@pytest.mark.parametrize(
    ("cycles", "changes", "fault"),
    [
        ((TODAY, TARGET), {}, "by more than 1 into cycle 1: f (day 4 to 1), a (day 1 to 4)"),
        ((TARGET,), {}, "by more than 1 into cycle 1"),
        ((BETWEEN, TARGET), {}, "in cycle 0, which is today"),
        ((TODAY, "b  c d ae", TARGET), {}, "in cycle 1, not served: f"),
        ((TODAY, "ab  c d aef", TARGET), {}, "in cycle 1, served more than once: a"),
        ((TODAY, BETWEEN), {}, "day 2 has 0 stops (under 1)"),
        ((TODAY, BETWEEN, TARGET), {"max_stops": 1}, "day 4 has 2 stops (over 1)"),
        ((TODAY, BETWEEN, TARGET), {"min_length": 5}, "day 2 is 4 long (under 5)"),
        ((TODAY, BETWEEN, TARGET), {"max_length": 11}, "day 1 is 12 long (over 11)"),
        ((TODAY, BETWEEN, "f b c d e a"), {}, "needs a day from 1 to 5"),
        ((TARGET,), {"readers": "-xxxyyy"}, "needs a reader from 1 to 2"),
    ],
)
def test_each_fault_is_named(cycles, changes, fault):
    assert fault in faults(*cycles, **changes)


def test_a_reader_keeps_to_own_meters_and_to_one_route_a_day():
    plan = [route | {"driver": 1, "day": 1} for route in routes(TARGET)]
    found = "; ".join(check(BillingProblem(**UTILITY, readers="-xxxyyy"), plan).faults)
    assert ("another reader's f" in found, "5 routes on day 1" in found) == (True, True)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"billing_days": [0, 1, 1, 3, 4, 5, 4.5]}, "meter f has 4.5"),
        ({"billing_days": [1, 2]}, "one value for each of the 7"),
        ({"billing_days": [1] * 7}, "days must be a whole number, 2 or more"),
        ({"days": 4}, "from 1 to 4, but meter e has 5"),
        ({"max_shift": 0}, "max_shift"),
        ({"min_stops": 3, "max_stops": 2}, "min_stops is more"),
        ({"readers": "ab"}, "2 readers' names"),
    ],
)
def test_bad_arguments_are_refused(changes, message):
    with pytest.raises(InputError, match=message):
        BillingProblem(**UTILITY | changes)
