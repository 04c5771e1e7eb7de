import json

import pytest

from tests.support import BAKERY, CASES, ROOT

MAPS = CASES / "maps-and-sheets"
FERRY = MAPS / "ferry.osm", "--stops", MAPS / "ferry-stops.csv"


def test_it_tells_and_draws_without_solving(cli, tmp_path):
    done = cli("inspect", *FERRY, "--roads", "all")
    assert done.returncode == 0
    for words in ("read id, lon, lat", "1 ferry route", "1 stop: farm", "Island Lane", "no: "):
        assert words in done.stdout
    assert "ferry route" in done.stderr
    assert [path.name for path in (tmp_path / "runs" / "ferry").iterdir()] == ["inspect.png"]


def test_its_json_has_the_facts(cli, tmp_path):
    done = cli("inspect", *FERRY, "--drop-unreachable", "--json", "--out", "map.svg")
    found = json.loads(done.stdout)
    assert (found["unreachable_stops"], found["infeasible"], found["tasks"]) == (["farm"], None, 1)
    assert found["from_street"].keys() == {"depot", "shop", "farm"}
    assert "unreachable stop" in (tmp_path / "map.svg").read_text()


@pytest.mark.parametrize(
    ("arguments", "family"),
    [
        ([BAKERY], "routing"),
        ([MAPS / "visits-month-name.csv"], "consistent"),
        ([MAPS / "meters-nbsp.csv"], "billing"),
        ([ROOT / "examples" / "village.csv", "--passes", 1], "plow"),
        *(([MAPS / "across-water.osm", "--as", name], name) for name in ("plow", "snow", "sweep")),
    ],
)
def test_it_reads_for_every_command(cli, arguments, family):
    assert json.loads(cli("inspect", *arguments, "--json").stdout)["problem"] == family


def test_it_needs_no_capacity_but_refuses_what_solving_would(cli):
    done = cli("inspect", MAPS / "blank-demand.csv")
    assert (done.returncode, "K2" in done.stdout, "--capacity" in done.stdout) == (0, True, True)
    done = cli("inspect", MAPS / "swapped.csv")
    assert (done.returncode, "swapped" in done.stderr) == (2, True)
    assert cli("inspect", BAKERY, "--as", "solve", "--passes", 1).returncode == 2


@pytest.mark.parametrize(
    "arguments",
    [
        [MAPS / "tunnel.osm", "--stops", MAPS / "tunnel-stops.csv"],
        [MAPS / "order-no.csv", "--capacity", 1000],
        [MAPS / "tee.geojson", "--depot", "10,50"],
        [MAPS / "osmnx-edges.csv", "--depot", 11],
        [MAPS / "points.geojson"],
    ],
)
def test_a_clean_file_raises_no_doubt(cli, arguments):
    assert json.loads(cli("inspect", *arguments, "--json").stdout)["doubts"] == []


def test_it_shows_islands_of_a_matrix_and_stops_that_are_off_the_map(cli, tmp_path):
    done = cli("inspect", MAPS / "five.csv", "--matrix", MAPS / "matrix-island-inf.csv", "--json")
    assert json.loads(done.stdout)["unreachable_stops"] == ["d"]
    (tmp_path / "stops").write_text("id,lon,lat\ndepot,10,50\nfar,10.5,50.5\nnear,10.001,50\n")
    found = json.loads(cli("inspect", FERRY[0], "--stops", "stops", "--json").stdout)
    assert (found["unreachable_stops"], "--max-snap" in found["infeasible"]) == (["far"], True)
