import csv
import json

import gpxpy
import pyogrio.raw
import pytest
import shapely

import cooproute
from tests.io.maps.town import CROSS, RING, osm
from tests.report.conftest import HOSTILE
from tests.support import BAKERY


def sheet(folder):
    with (folder / "routes.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def costs(folder):
    return [route["cost"] for route in json.loads((folder / "solution.json").read_text())["routes"]]


def test_gdal_opens_the_geojson(town):
    meta, _, shapes, fields = pyogrio.raw.read(town / "routes.geojson")
    columns, shapes = dict(zip(meta["fields"], fields, strict=True)), shapely.from_wkb(shapes)
    assert (meta["crs"], {*columns["action"]}) == ("EPSG:4326", {"depot", "serve", "drive", "stop"})
    for vehicle, cost in enumerate(costs(town), 1):
        metres = 111_000 * shapely.length(shapes[columns["vehicle"] == vehicle]).sum()
        assert metres == pytest.approx(cost, rel=0.005)
    assert "OpenStreetMap" in json.loads((town / "routes.geojson").read_text())["attribution"]


def test_gpxpy_opens_a_closed_track_for_each_vehicle(town):
    gpx = gpxpy.parse((town / "routes.gpx").read_text("utf-8"))
    assert [track.length_2d() for track in gpx.tracks] == pytest.approx(costs(town), rel=0.01)
    ends = {
        (p.longitude, p.latitude)
        for t in gpx.tracks
        for p in (t.segments[0].points[i] for i in (0, -1))
    }
    assert ends == {(gpx.waypoints[0].longitude, gpx.waypoints[0].latitude)}
    assert (gpx.name, gpx.waypoints[1].name) == (HOSTILE, f"@shop {HOSTILE}")
    assert gpx.copyright_author == "OpenStreetMap contributors"


def test_the_sheet_adds_up_and_has_no_formula(town):
    rows = sheet(town)
    last = {row["vehicle"]: row for row in rows}.values()
    assert [float(row["distance"]) for row in last] == pytest.approx(costs(town))
    assert sum(float(row["load"]) for row in last) == 2
    assert not [cell for row in rows for cell in row.values() if cell.startswith(tuple("=+-@"))]
    assert f"'{HOSTILE}" in {row["street"] for row in rows}
    assert "OpenStreetMap" in rows[0]["map data"]


def test_the_sheet_names_each_turn(compiled, tmp_path):
    oneways = [([12, 22], "South"), ([22, 21], "West")]
    ways = [(nodes, {"name": name, "oneway": "yes"}) for nodes, name in oneways]
    ways += [CROSS[1], ([21, 11, 12], {"name": "Corner", "highway": "service"})]
    (tmp_path / "town").write_text(osm(ways))
    cooproute.solve(
        cooproute.read(tmp_path / "town", depot=12),
        iterations=3000,
        workers=1,
        seed=1,
        out=tmp_path,
    )
    assert [(row["turn"], row["street"], row["action"] == "serve") for row in sheet(tmp_path)][
        ::3
    ] == [
        ("", "South", True),
        ("right", "West", True),
    ]
    assert [row["turn"] for row in sheet(tmp_path)] == ["", "straight", "U-turn", "right", ""]


def test_a_plow_run_on_a_map_has_them_too(compiled, tmp_path):
    (tmp_path / "town").write_text(osm([*CROSS, RING]))
    cooproute.solve(
        cooproute.read_plow(tmp_path / "town"), iterations=3000, workers=1, seed=1, out=tmp_path
    )
    assert float(sheet(tmp_path)[-1]["distance"]) == pytest.approx(*costs(tmp_path))
    assert len(gpxpy.parse((tmp_path / "routes.gpx").read_text("utf-8")).tracks) == 1


def test_customers_in_a_plane_get_no_gpx(compiled, tmp_path):
    cooproute.solve(cooproute.read(BAKERY), iterations=1000, workers=1, seed=1, out=tmp_path)
    assert sum(row["action"] == "stop" for row in sheet(tmp_path)) == 120
    assert pyogrio.read_info(tmp_path / "routes.geojson")["features"] == 121 + len(costs(tmp_path))
    assert not (tmp_path / "routes.gpx").exists()
