"""Solution files under the rules: published ones give their values, and ours read back."""

from itertools import groupby

import pytest

import cooproute
from benchmarks import published
from benchmarks.instances import load as load_instances
from cooproute import InputError, NodeProblem, Vehicle, check
from cooproute.families.registry import output_of
from cooproute.model.problem import fingerprint
from tests.io.benchmarks.samples import (
    CORDEAU,
    CORDEAU_SITES,
    DECODED,
    HFVRP,
    MCARPTIF,
    MTVRPTWR,
    SDVRPTW,
    TWO_DEPOTS,
    VRPTW,
)


def test_published_solutions_give_their_values(data):
    """`make test-published` takes all of them."""
    instances = load_instances(data / "fleet")
    sets = [[*each] for _, each in groupby(instances, key=lambda instance: instance.path.parent)]
    sample = [instance for each in sets for instance in (*each[:2], *each[2::5])]
    assert len(sets) == 12
    assert [fault for instance in sample for fault in published.faults(instance)] == []


def test_a_waste_network_without_a_solution_is_read(data):
    for name, tasks in (("Act-IF-a.txt", 151), ("Cen-IF-a.dat", 1012)):
        assert cooproute.read(data / "fleet" / "MCARPTIF" / name)._rules.is_task.sum() == tasks


def test_solomons_text_and_lkhs_form_agree(data):
    text = cooproute.read(data / "node" / "formats" / "vrplib_C101.txt")
    lkh = cooproute.read(data / "node" / "formats" / "vrplib_C101.25.3.vrptw")
    assert (text.rounding, text.decimals) == (lkh.rounding, lkh.decimals) == ("down", 1)
    assert lkh._rules.windows.items() <= text._rules.windows.items()
    assert fingerprint(text) != fingerprint(lkh)


@pytest.mark.parametrize(
    ("text", "answer"),
    [
        (HFVRP, "Route #1:|Route #2: 2 1|Route #3: 3|"),
        (MTVRPTWR, "Route #1: 2 0 1 3|"),
        (SDVRPTW, "Route #1:|Route #2: 1 3|Route #3: 2|"),
        (TWO_DEPOTS, "Route #1:|Route #2: 2|Route #3:|Route #4: 3|"),
        (CORDEAU, "Route #1:|Route #2: 0 1|Route #3: 2|"),
    ],
    ids=lambda _: "",
)
def test_what_is_written_reads_back(load, judge, text, answer):
    verdict = judge(problem := load(text), answer)
    written = output_of(problem).other_formats()[".sol"](verdict.routes, verdict.cost)
    assert written.startswith(answer.replace("|", "\n") + "Cost ")
    assert verdict
    assert judge(problem, written) == verdict


def test_a_named_fleet_is_numbered_in_order_with_unlimited_types_last(judge):
    problem = NodeProblem(
        coordinates=[(0, 0), (3, 0), (0, 4)],
        fleet=[Vehicle("hire", count=None, fixed_cost=5), Vehicle("van", count=2)],
    )
    routes = [{"stops": ["1"], "vehicle": "hire 1"}, {"stops": ["2"], "vehicle": "van 2"}]
    verdict = check(problem, {"routes": routes})
    written = output_of(problem).other_formats()[".sol"](verdict.routes, verdict.cost)
    assert written == "Route #1:\nRoute #2: 2\nRoute #3: 1\nCost 19\n"
    assert [route.vehicle for route in judge(problem, written).routes] == [None, "van 2", "hire 1"]


@pytest.mark.parametrize(
    ("text", "routes", "right", "wrong"),
    [
        (MTVRPTWR, "Route #1: 2 0 1 3", ["146", "14.6"], ["147", "146.0", "1460"]),
        (SDVRPTW, "Route #1: 1 3|Route #3: 2", ["14650", "14.65"], ["14651", "1465"]),
        (HFVRP, "Route #2: 2 1|Route #3: 3", ["3341400", "33.41"], ["3345000", "3341"]),
        (VRPTW, "Route #1: 2 1 3", ["12.6"], ["126"]),
    ],
    ids=lambda _: "",
)
def test_a_stated_cost_may_be_scaled_as_its_set_does(load, judge, text, routes, right, wrong):
    problem = load(text)
    accepted = [cost for cost in right + wrong if judge(problem, f"{routes}|Cost: {cost}")]
    assert accepted == right


def test_labels_do_not_matter_where_all_vehicles_are_alike(load, judge):
    assert judge(load(VRPTW), "Route #0: 2 1|Route #1: 3")
    assert judge(load(VRPTW), "Route #1: 2 1|Route #1: 3")
    assert not judge(load(HFVRP), "Route #2: 2 1|Route #2: 3")


def test_cordeaus_solutions(load, judge):
    problem, answer = load(CORDEAU), "20.00|1 2 16 9 0 1 2 0|2 1 11 1 5 3 5"
    verdict = judge(problem, answer)
    assert (verdict.faults, [route.vehicle for route in verdict.routes]) == ((), ["2", "3"])
    assert "states a cost" in judge(problem, answer.replace("20.00", "20.02")).faults[0]
    assert "not in the fleet" in judge(problem, answer.replace("|2 1", "|2 3")).faults[0]
    with pytest.raises(InputError, match="line 3: there are only 2 depots"):
        judge(problem, answer.replace("|2 1", "|3 1"))
    with pytest.raises(InputError, match="line 3: the route must begin and end"):
        judge(problem, answer.replace("5 3 5", "4 3 4"))
    assert judge(load(CORDEAU_SITES), "14|1 1 10 5 0(0.0) 2(4.0) 0(10)|2 1 8 4 0(17) 1(20) 0(25)")


def test_decoded_waste_solutions(load, judge):
    problem = load(MCARPTIF)
    verdict = judge(problem, DECODED)
    assert (verdict.faults, verdict.cost) == ((), 117)
    assert judge(problem, "A title|" + DECODED.replace(",", "\t")) == verdict
    overfull = judge(problem, DECODED.replace("0,2,offload,42|", ""))
    assert "capacity" in overfull.faults[0]
    with pytest.raises(InputError, match="line 3: the problem has no activity 6"):
        judge(problem, DECODED.replace("0,4,", "0,6,"))


@pytest.mark.parametrize("folder", ["node", "arc", "xl", "fleet"])
def test_the_benchmarks_find_the_references_of_every_list(data, folder):
    instances = load_instances(data / folder / "quick.txt")
    assert instances
    assert all(instance.reference > 0 and instance.path.exists() for instance in instances)
