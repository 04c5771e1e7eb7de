"""Each rule of a benchmark file reaches the checker, or the file is refused with its cause."""

import math

import pytest

import cooproute
from cooproute import InputError, check
from cooproute.model.checking.nodes import distance
from cooproute.model.problem import fingerprint
from tests.io.benchmarks.samples import (
    ALL,
    CORDEAU,
    CORDEAU_SITES,
    DEMANDS,
    HFVRP,
    MCARPTIF,
    MTVRPTWR,
    SDVRPTW,
    SOLOMON,
    TWO_DEPOTS,
    VRPSPD,
    VRPTW,
    WINDOWS,
    vrplib,
)
from tests.io.test_street_files import CARP

TEN = "CAPACITY : 10\n"
PLAIN = vrplib("CVRP", TEN)
PICKUPS = "BACKHAUL_SECTION\n1 0\n2 4\n3 0\n4 0\n"
BACKHAULS = vrplib("VRPB", TEN, PICKUPS, demands=DEMANDS.replace("2 4", "2 0"))
LISTED_BACKHAULS = vrplib("VRPB", TEN, "BACKHAUL_SECTION\n2 -1\n")
GROUP = vrplib("CVRP", TEN, "MUTUALLY_EXCLUSIVE_GROUP_SECTION\n1 2 3\n")
PRIZES = vrplib("PCVRPTW", TEN, WINDOWS + "PRIZE_SECTION\n1 0\n2 7\n3 0\n4 2\n")
TRAVEL_LIMIT = vrplib("CVRP", TEN + "SERVICE_TIME : 9\nVEHICLES_MAX_DISTANCE : 8\n")
TWO_LOADS = vrplib(
    "CVRP",
    sections="CAPACITY_SECTION\n1 10 3\n2 10 3\n",
    demands="DEMAND_SECTION\n1 0 0\n2 4 2\n3 5 2\n4 1 0\n",
)
HOMES = TWO_DEPOTS.replace("EOF", "VEHICLES_DEPOT_SECTION\n1 2\n2 1\nEOF")


@pytest.mark.parametrize(
    ("text", "good", "cost", "bad"),
    [
        (VRPTW, "#1: 2 1 3", 12.6, "#1: 1 2 3"),
        (VRPTW, "#1: 2 1|#2: 3", 14.8, "#1: 2|#2: 1|#3: 3"),
        (SOLOMON, "#1: 2 1 3", 12.6, "#1: 1 2 3"),
        (HFVRP, "#2: 2 1|#3: 3", 7 + 2 * 12 + 1 + 2**0.5, "#1: 2 1|#3: 3"),
        (SDVRPTW, "#1: 1|#2: 3|#3: 2", 16.828, "#1: 2|#2: 3|#3: 1"),
        (SDVRPTW.replace("3 3 4", "3 2 3 4"), "#1: 1 3|#3: 2", 14.65, "#1: 3|#3: 2 1"),
        (MTVRPTWR, "#1: 2 0 1 3", 14.6, "#2: 2 0 1 3"),
        (MTVRPTWR.replace(": 6", ": 10"), "#1: 2 3 0 1", 14.5, "#1: 2 3 1"),
        (TWO_DEPOTS, "#1: 3|#2: 2", 2 + 10, "#1: 3 1|#2: 2"),
        (HOMES, "#1: 3|#2: 2", 4 + 8, "#2: 3|#3: 2"),
        (VRPSPD, "#1: 2 1 3", 9 + 5**0.5 + 2**0.5, "#1: 1 2 3"),
        (BACKHAULS, "#1: 3 2 1", 12, "#1: 3 1 2"),
        (LISTED_BACKHAULS, "#1: 3 2 1", 12, "#1: 3 2|#2: 1"),
        (GROUP, "#1: 3 1", 6, "#1: 3 1 2"),
        (PRIZES, "#1: 2", 8 + 7 + 2, "#1: 1 3"),
        (TRAVEL_LIMIT, "#1: 2|#2: 1 3", 14, "#1: 2 1|#2: 3"),
        (TWO_LOADS, "#1: 2|#2: 1 3", 14, "#1: 2 1|#2: 3"),
        (vrplib("OVRP", TEN + "VEHICLES : 1\n"), "#1: 3 1 2", 8, "#1: 1 2|#2: 3"),
        (CORDEAU, "#2: 0 1|#3: 2", 20, "#3: 0 1|#4: 2"),
        (CORDEAU_SITES, "#1: 2|#2: 1", 14, "#1: 1|#2: 2"),
    ],
    ids=lambda _: "",
)
def test_each_rule_prices_one_solution_and_rejects_another(load, judge, text, good, cost, bad):
    problem = load(text)
    verdict = judge(problem, good.replace("#", "Route #"))
    assert (verdict.faults, verdict.cost) == ((), pytest.approx(cost))
    assert not judge(problem, bad.replace("#", "Route #"))


@pytest.mark.parametrize(
    ("kind", "options", "leg"),
    [
        ("VRPTW", {}, 3.1),
        ("CVRPTW", {}, 3.1),
        ("MDVRPTW", {}, 3.162),
        ("HFVRP", {}, 10**0.5),
        ("CVRP", {}, 3),
        ("VRPTW", {"rounding": "none"}, 10**0.5),
        ("VRPTW", {"rounding": "up"}, 4),
        ("VRPTW", {"rounding": "nearest", "decimals": 1}, 3.2),
        ("VRPTW", {"decimals": 4}, 3.1622),
        ("HFVRP", {"decimals": 4}, 3.1623),
    ],
)
def test_the_type_tells_the_rounding(load, kind, options, leg):
    assert distance(load(vrplib(kind, TEN, WINDOWS), **options), 2, 3) == pytest.approx(leg)


def test_scale_is_the_precision_of_floor_and_ceiling(load):
    text = vrplib("CVRPTW", TEN + "SCALE : 100\n", WINDOWS)
    assert distance(load(text.replace("EUC", "CEIL")), 2, 3) == pytest.approx(3.17)
    assert distance(load(text.replace("EUC", "EXACT")), 2, 3) == pytest.approx(10**0.5)
    with pytest.raises(InputError, match="line 5: SCALE must be a power of ten"):
        load(text.replace("EUC", "FLOOR").replace(": 100", ": 50"))


def test_equal_rows_merge_and_keep_their_numbers(load):
    rules = load(HFVRP)._rules
    assert [(kind.count, kind.capacity) for kind in rules.types] == [(2, (5,)), (1, (10,))]
    assert rules.numbers == [(1, 3), (2,)]


def test_only_hfvrp_states_costs_in_hundredths(load):
    kind = load(HFVRP.replace("HFVRP", "CVRP"))._rules.types[0]
    assert (kind.fixed_cost, kind.distance_cost) == (100, 50)


def test_options_hold_for_every_vehicle(load):
    problem = load(CORDEAU, capacity=7, max_duration=50, max_length=40, vehicles=3, speed=2)
    limits = {(k.capacity, k.max_duration, k.max_length, k.pace) for k in problem._rules.types}
    assert (limits, problem.vehicles) == ({((7,), 50, 40, 0.5)}, 3)
    assert check(load(VRPTW, vehicles=3), [[2], [3], [4]])


def test_options_give_rules_to_a_plain_file(load):
    assert load(PLAIN)._rules is None
    assert load(PLAIN, rounding="down", decimals=1)._rules is None
    problem = load(PLAIN, max_duration=4, speed=2)
    assert [route.vehicle for route in check(problem, [[2, 4], [3]]).routes] == ["1", "2"]
    assert check(problem, [[2, 4], [3]])
    assert not check(problem, [[2, 3], [4]])


def test_a_fleet_replaces_the_vehicles_of_a_file(load, judge, tmp_path):
    (fleet := tmp_path / "fleet.csv").write_text(
        "id,count,capacity,reload,reload_time\nbike,3,5,1,7\nvan,1,,,\n"
    )
    for text in (VRPTW, PLAIN.replace(TEN, TEN + "SERVICE_TIME : 2\n")):
        problem = load(text, fleet=fleet)
        assert [kind.capacity for kind in problem._rules.types] == [(5,), (10,)]
        assert (problem.vehicles, problem._rules.service.tolist()) == (None, [7, 2, 2, 2])
        verdict = judge(problem, "Route #1: 2 0 1|Route #4: 3")
        assert verdict
        assert [route.vehicle for route in verdict.routes] == ["bike 1", "van 1"]
    for text in (SDVRPTW, MCARPTIF):
        with pytest.raises(InputError, match="--fleet"):
            load(text, fleet=fleet)


def test_the_vehicles_of_a_street_benchmark_are_numbers_too(load):
    assert load(CARP, max_duration=99)._rules.vehicle_name(0, 2) == "3"


def test_waste_is_picked_up_and_tipped_and_time_is_the_cost(load):
    problem = load(MCARPTIF)
    rules, (kind,) = problem._rules, problem._rules.types
    assert (rules.pickups.sum(), rules.deliveries.sum(), problem.vehicles) == (12, 0, None)
    assert {problem.ids[site]: rules.reload_time(site) for site in kind.reloads} == {
        "7": 30,
        "9": 30,
    }
    assert (kind.end_empty, kind.max_duration, kind.count) == (True, 200, None)
    assert (kind.fixed_cost, kind.distance_cost, kind.time_cost) == (0, 0, 1)


@pytest.mark.parametrize("text", ALL, ids=lambda _: "")
def test_a_file_reads_the_same_however_it_is_saved(load, text):
    padded = text.replace("\n", " \r\n\r\n")
    for saved in (padded, text.lower(), text.replace(" ", "\t"), text.encode("utf-16")):
        assert fingerprint(load(saved)) == fingerprint(load(text))


@pytest.mark.parametrize(
    ("text", "old", "new", "cause"),
    [
        (VRPTW, "2 20 30", "2 30 20", "line 20: the time window closes at 20, before it opens"),
        (VRPTW, "2 20 30", "2 20", "line 20: expected node, earliest, latest"),
        (VRPTW, VRPTW[VRPTW.index("TIME_W") :], "", "no TIME_WINDOW_SECTION; is the file cut"),
        (VRPTW, "WINDOW_", "WINDOWS_", "is it TIME_WINDOW_SECTION"),
        (VRPTW, ": VRPTW", ": PVRPTW", "a choice of days"),
        (VRPTW, "EOF", "BREAK_SECTION\n1 2", "unknown keyword BREAK_SECTION"),
        (VRPTW, "EOF", "DEPOTS : 2", "2 depots are announced, but the file lists 1"),
        (HFVRP, "VEHICLES : 3", "VEHICLES : 4", "CAPACITY_SECTION has 3 rows for 4 vehicles"),
        (HFVRP, "2 10\n", "1 10\n", "line 18: vehicle 1 has two rows"),
        (HFVRP, "2 10\n", "7 10\n", "line 18: there is no vehicle 7"),
        (HFVRP, "2 700", "2 -700", "line 22: VEHICLES_FIXED_COST must lie between"),
        (SDVRPTW, "3 3 4", "3 3 9", "a client, node 9, is not among the nodes"),
        (MTVRPTWR, "DEPOT_SECTION\n1 1", "DEPOT_SECTION\n1 3", "node 3 is not a depot"),
        (TWO_DEPOTS, "1\n2\nEOF", "1\n1\nEOF", "a depot is listed twice"),
        (GROUP, "1 2 3\n", "1 2 3\n2 3 4\n", "node 3 is already in group 1"),
        (VRPSPD, ": VRPSPD", ": PDPTW", "does not model shipments"),
        (VRPSPD, ": VRPSPD", ": VRPTW", "does not model shipments"),
        (VRPSPD, "EOF", WINDOWS, "both PICKUP_AND_DELIVERY_SECTION and TIME_WINDOW_SECTION"),
        (SOLOMON, "  2         10", "10", "line 8: the number of vehicles and their capacity"),
        (SOLOMON, "30      2", "30", "line 11: expected number, x, y, demand"),
        (SOLOMON, "    3      1", "    2      1", "line 13: node 2 is already on line 12"),
        (SOLOMON, SOLOMON, "2 9 1\n" + "0 1 1 0 0 9 0 0 0\n" * 3, "PDPTW.*shipments"),
        (CORDEAU, "2 2 3 2", "1 2 3 2", "line 1: .* a choice of days"),
        (CORDEAU, "5 10 0 0 0 0 0\n", "", "5 nodes, with the depots, but 4 rows follow"),
        (CORDEAU, "3 0 2 4 1", "3 0 2 4 2", "line 4: .* 2 visits to one customer"),
        (CORDEAU_SITES, "1 1 1 20", "1 1 4 20", "line 5: expected a visit by one of the listed"),
        (CORDEAU_SITES, "1 1 1 20 30", "1 1 1 20", "line 5: expected 1 choices of visit"),
        (MCARPTIF, "DUMPING_SITES : 9,7\n", "", "no DUMPING_SITES; is the file cut short"),
        (MCARPTIF, "9,7\n", "9,8\n", "line 2: 4 nodes are announced, but there are 5"),
    ],
    ids=lambda _: "",
)
def test_a_faulty_file_is_refused_with_its_cause(load, text, old, new, cause):
    assert old in text
    with pytest.raises(InputError, match=f"case.txt.*{cause}"):
        load(text.replace(old, new))


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (TWO_DEPOTS, {"depot": 1}, "--depot cannot replace"),
        (SOLOMON, {"depot": 1}, "--depot cannot replace"),
        (TWO_LOADS, {"capacity": 5}, "several kinds of load"),
        (VRPTW, {"durations": "times.csv"}, "--durations applies only to a table"),
        (MCARPTIF, {"durations": "times.csv"}, "--durations"),
    ],
    ids=lambda _: "",
)
def test_an_option_that_cannot_apply_is_refused(load, text, options, cause):
    with pytest.raises(InputError, match=cause):
        load(text, **options)


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (vrplib("VRPTW", TEN), "there is no TIME_WINDOW_SECTION"),
        (vrplib("CVRP", TEN + "VEHICLES_MAX_RELOADS : 2\n"), "limit on reloads has no effect"),
        (CORDEAU.replace("4 1 2 1 2", "4 1 1 1"), "line 4 lists only some depots"),
        (GROUP.replace("EOF", "PRIZE_SECTION\n1 0\n2 1\n3 1\n4 0"), "may be left out altogether"),
    ],
    ids=lambda _: "",
)
def test_what_has_no_effect_gets_a_note(load, caplog, text, note):
    assert math.isfinite(load(text).capacity)
    assert note in caplog.text


@pytest.mark.parametrize(
    ("reader", "text", "cause"),
    [
        (cooproute.read_consistent, "NUM_DAYS : 1\n" + HFVRP, "solve` models a mixed fleet"),
        (cooproute.read_consistent, "NUM_DAYS : 1\n" + TWO_DEPOTS, "solve` models several depots"),
        (cooproute.read_plow, MCARPTIF, "solve` models DUMPING_SITES"),
        (cooproute.read_sweep, MCARPTIF, "solve` models DUMPING_SITES"),
        (cooproute.read_plow, CORDEAU, "use `cooproute solve`"),
    ],
    ids=lambda _: "",
)
def test_other_families_refuse_the_rules(tmp_path, reader, text, cause):
    (path := tmp_path / "case.txt").write_text(text)
    with pytest.raises(InputError, match=cause):
        reader(path)
