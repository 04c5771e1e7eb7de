"""Every public node instance is read correctly, or refused with its cause."""

import csv

import numpy as np
import pytest
import vrplib

import cooproute
from tests.chance import assert_usually_reaches

REFUSED = {
    "pyvrp_DepotNotOne.txt": "no EDGE_WEIGHT_SECTION",
    "tsplib95_eil13.vrp": "needs 91 entries.*has 78",
    "tsplib95_eil7.vrp": "needs 28 entries.*has 21",
    "vrplib_NoColonSpecification.txt": "line 2.*colon",
    "multi_day.vrp": "several days",
    "Christofides_6_5_0.7.vrp": "several days",
    "convrp_10_test_1.vrp": "several days",
}


def test_published_solutions_reprice_to_their_values(data):
    with (data / "node" / "bks.csv").open() as table:
        rows = list(csv.DictReader(table))
    assert len(rows) > 100
    for row in rows:
        path = data / "node" / row["file"]
        problem = cooproute.read(path, rounding="none" if row["rounding"] == "none" else "auto")
        (published,) = [
            *path.parent.glob(f"{path.stem}.sol"),
            *path.parent.glob(f"{path.stem}.*.tour"),
        ]
        verdict = cooproute.check(problem, published)
        # Some files misstate their own cost, so the table of references decides.
        assert [fault for fault in verdict.faults if "states a cost" not in fault] == [], path
        assert verdict.cost == pytest.approx(float(row["bks"]), abs=0.001), path


def test_each_file_is_read_or_refused_by_name(data):
    paths = [p for p in (data / "node").glob("*/**/*.*") if p.suffix not in (".sol", ".tour")]
    assert {path.name for path in paths} >= REFUSED.keys()
    for path in paths:
        if path.name in REFUSED:
            with pytest.raises(cooproute.InputError, match=REFUSED[path.name]):
                cooproute.read(path)
        else:
            assert len(cooproute.read(path).ids) > 4


@pytest.mark.parametrize("name", ["X/X-n101-k25", "DIMACS/ORTEC-n242-k12", "ACVRP/A034-02f"])
def test_vrplib_reads_the_same(data, name):
    path = data / "node" / f"{name}.vrp"
    ours, theirs = cooproute.read(path), vrplib.read_instance(path)
    assert np.array_equal(ours.demands, theirs["demand"])
    assert (ours.capacity, ours.depot) == (theirs["capacity"], theirs["depot"][0])
    if ours.distances is not None:
        np.fill_diagonal(theirs["edge_weight"], 0)
        assert np.array_equal(ours.distances, theirs["edge_weight"])


@pytest.mark.parametrize(
    ("name", "optimum"),
    [
        ("formats/tsplib95_att48.tsp", 10628),
        ("formats/tsplib95_bays29.tsp", 2020),
        ("formats/tsplib95_br17.atsp", 39),
        ("formats/tsplib95_burma14.tsp", 3323),
        ("formats/tsplib95_gr17.tsp", 2085),
        ("formats/lkh3_CMT6.vrp", 555.43),
        ("formats/openvrp_Christofides_01.vrp", 524.61),
        ("vrph/misc/explicit_upper_row.vrp", 524.61),
        ("vrph/Christofides/Christofides_06.vrp", 555.43),
    ],
)
def test_files_without_solutions_solve_to_their_published_optima(compiled, data, name, optimum):
    problem = cooproute.read(data / "node" / name)
    results = assert_usually_reaches(optimum + 0.005, problem, iterations=200_000)
    assert min(result.cost for result in results) == pytest.approx(optimum, abs=0.005)
