"""Shapefiles, GeoPackages, geodatabases and columns of WKT."""

import shutil
from itertools import pairwise

import numpy as np
import osmium
import pyogrio
import pytest
import shapely
from pyproj import Transformer

import cooproute
from cooproute import InputError
from cooproute.model.problem import fingerprint
from cooproute.run.retracing import retraced
from tests.io.maps.test_layers import layer, line
from tests.io.maps.town import place

UTM = Transformer.from_crs(4326, 32633, always_xy=True)
DRIVERS = {".shp": "ESRI Shapefile", ".gpkg": "GPKG", ".gdb": "OpenFileGDB"}
WAYS = [[11, 12, 13], [13, 23, 22], [22, 12]]
NAMES, ONEWAY = ["Mühlweg", "Ring", None], [0, 1, 0]


def at(node):
    return 15 + place(node)[0], 48 + place(node)[1]


def export(path, shapes, title=None, /, **fields):
    """Write shapes that are given in degrees."""
    shapes = shapely.transform(shapes, lambda points: np.column_stack(UTM.transform(*points.T)))
    columns = [np.array(v, object if str in map(type, v) else None) for v in fields.values()]
    kind = shapes[0].geom_type
    pyogrio.raw.write(
        str(path),
        shapely.to_wkb(shapes),
        columns,
        [*fields],
        layer=title,
        crs="EPSG:32633",
        driver=DRIVERS[path.suffix],
        geometry_type=kind,
    )
    return path


def export_streets(path, title=None):
    lines = [shapely.LineString(map(at, way)) for way in WAYS]
    return export(path, lines, title, NAME=NAMES, ONEWAY=ONEWAY)


def export_stops(path, title=None):
    points = shapely.points([at(11), (15.0025, 48.0011)])
    return export(path, points, title, Kunde=["depot", "Inn"], Gewicht=[np.nan, 2.5])


def zipped(path):
    return shutil.make_archive(str(path.parent / "packed"), "zip", path.parent, path.name)


def facts(problem):
    return [(s.origin, s.destination, s.cost, s.oneway, s.attributes) for s in problem.streets]


@pytest.fixture
def clean(read_texts):
    features = [
        line(*row[:1], name=row[1], oneway=row[2]) for row in zip(WAYS, NAMES, ONEWAY, strict=True)
    ]
    for feature, way in zip(features, WAYS, strict=True):
        feature["geometry"]["coordinates"] = [*map(at, way)]
    return read_texts(layer(*features).encode(), depot=1)


@pytest.mark.parametrize("pack", [False, True])
@pytest.mark.parametrize("name", ["town.shp", "town.gpkg", "town.gdb"])
def test_every_format_gives_the_same_streets(tmp_path, caplog, clean, name, pack):
    (folder := tmp_path / "GIS data").mkdir()
    path = export_streets(folder / name)
    problem = cooproute.read(zipped(folder) if pack else path, depot=1)
    assert (facts(problem), caplog.messages) == (facts(clean), [])


def test_a_column_of_wkt_gives_the_same_streets(read_texts, clean):
    wkt = [shapely.LineString(map(at, way)).wkt for way in WAYS]
    rows = "".join(f"{n or ''};{o};{w}\n" for n, o, w in zip(NAMES, ONEWAY, wkt, strict=True))
    assert facts(read_texts(f"Straße;oneway;WKT\n{rows}", depot=1))[0][:4] == facts(clean)[0][:4]
    assert fingerprint(read_texts(f"name;oneway;geometry\n{rows}", depot=1)) == fingerprint(clean)


def test_wkt_beside_ends_and_costs_only_draws_the_streets(read_texts):
    table = "from,to,cost{}\na,b,5{}\n"
    problem = read_texts(table.format(",wkt", ',"LINESTRING (15.0 48.0, 15.0 48.1, 15.1 48.1)"'))
    assert fingerprint(problem) == fingerprint(read_texts(table.format("", "")))
    assert (len(problem._geography.shapes[0]), problem.streets[0].attributes) == (3, {})


def test_osmnx_lists_a_two_way_street_twice(read_texts):
    table = "u,v,key,osmid,name,oneway,length\n1,2,0,\"[7, 8]\",\"['A', 'B']\",False,5\n"
    table += '2,1,0,"[8, 7]",B,False,5\n2,3,0,9,C,True,4\n3,2,0,10,C,True,4\n'
    streets = [(s.attributes["name"], s.oneway) for s in read_texts(table).streets]
    assert streets == [("A / B", False), ("C", True), ("C", True)]


def test_layers_are_chosen_by_kind_or_by_name(tmp_path):
    path = export_streets(tmp_path / "town.gpkg", "roads")
    export_stops(path, "Bins")
    problem = cooproute.read(path, stops=path, capacity=9)
    assert (len(problem.streets), [*problem._stops.values()]) == (5, [2.5])
    assert cooproute.read(path, layer="bins", capacity=9).ids == ("depot", "Inn")
    export(path, [shapely.LineString([at(11), at(21)])], "paths", kind=["gravel"])
    with pytest.raises(InputError, match="choose with --layer: 'roads', 'paths'"):
        cooproute.read_plow(path)
    assert len(cooproute.read_plow(path, layer="paths")._map.streets) == 1
    with pytest.raises(InputError, match="--layer names 'bnis', but no file"):
        cooproute.read(path, layer="roads,bnis")


def test_stops_and_a_depot_may_be_in_the_layers_own_system(tmp_path):
    path = export_streets(tmp_path / "town.gpkg")
    (tmp_path / "stops").write_text("id,x,y\nInn,{},{}\n".format(*UTM.transform(15.0025, 48.0011)))
    problem = cooproute.read(path, stops=tmp_path / "stops", depot=UTM.transform(*at(11)))
    assert (problem.ids[problem._depot], problem._facts["from_street"]) == ("1", {"Inn": 11.1})


def test_an_area_may_be_a_layer(tmp_path):
    area = export(tmp_path / "ward.shp", [shapely.box(15, 48, 15.0019, 48.0011)], ward=[1])
    problem = cooproute.read(export_streets(tmp_path / "town.shp"), area=area)
    assert problem._task_count() == 1


def test_a_shapefile_without_its_other_files(tmp_path, caplog):
    path = export_streets(tmp_path / "town.shp")
    path.with_suffix(".prj").unlink()
    path.with_suffix(".dbf").unlink()
    assert cooproute.read(path).streets[2].cost == pytest.approx(111.1, abs=0.1)
    assert ".dbf file missing" in caplog.text
    assert "taken as a plane's" in caplog.text
    path.with_suffix(".shx").unlink()
    with pytest.raises(InputError, match=r"town\.shx"):
        cooproute.read(path)


def test_points_are_no_streets(tmp_path):
    with pytest.raises(InputError, match="no lines to drive"):
        cooproute.read_plow(export_stops(tmp_path / "bins.gpkg"))


def test_routes_in_plane_coordinates_say_so(compiled, read_texts, tmp_path):
    problem = read_texts("id,x,y\ndepot,0,0\na,3,4\nb,6,0\n")
    cooproute.solve(problem, iterations=10, workers=1, out=tmp_path / "run")
    path = tmp_path / "run" / "routes.geojson"
    assert "Plane coordinates" in pyogrio.read_info(path)["crs"]
    assert not cooproute.read(path)._geography.on_globe


@pytest.mark.parametrize("name", ["krems.gpkg", "krems.shp"])
def test_krems_is_the_same_from_a_gis_file(compiled, data, tmp_path, name):
    plain, ways = tmp_path / "krems.osm", []
    with osmium.SimpleWriter(str(plain)) as writer:
        for item in osmium.FileProcessor(str(data / "arc/osm/krems.osm.gz")).with_locations():
            if item.is_node():
                writer.add_node(item.replace(tags={}))
            elif item.is_way() and "highway" in item.tags:
                writer.add_way(item)
                # A way is cut where its nodes are missing.
                runs = "".join("x" if node.location.valid() else " " for node in item.nodes).split()
                points = iter(
                    [(node.lon, node.lat) for node in item.nodes if node.location.valid()]
                )
                parts = [[next(points) for _ in run] for run in runs]
                ways += [(part, dict(item.tags)) for part in parts if len(part) > 1]
    keys = ["highway", "name", "oneway", "junction", "area", "access", "motorcar", "vehicle"]
    fields = {key: [tags.get(key) or "" for _, tags in ways] for key in (*keys, "bridge", "tunnel")}
    rest = (
        {k: tags[k] for k in ("motor_vehicle", "service", "construction") if k in tags}
        for _, tags in ways
    )
    fields["other_tags"] = [",".join(f'"{k}"=>"{v}"' for k, v in tags.items()) for tags in rest]
    (folder := tmp_path / "export").mkdir()
    path = export(folder / name, [shapely.LineString(points) for points, _ in ways], **fields)
    options = {"drop_unreachable": True, "depot": "15.6021,48.4103"}
    problems = [
        cooproute.read(p, **options) for p in (plain, zipped(folder) if "shp" in name else path)
    ]
    assert segments(problems[0]) == segments(problems[1])
    # Two searches would differ by their own noise, so the same walk is priced on both.
    result = cooproute.solve(problems[0], iterations=20_000, workers=1, seed=1)
    verdict = cooproute.check(problems[1], retraced(*problems, result.routes))
    assert (verdict.faults, verdict.cost) == ((), pytest.approx(result.cost, rel=1e-3))


def segments(problem):
    """List each straight piece in each direction that it is driven, and whether it is served."""
    found = set()
    for link, shape in enumerate(problem._geography.shapes):
        points = [*map(tuple, shape.round(7).tolist())]
        street = problem.streets[link]
        for side in np.flatnonzero([street.cost < np.inf, not street.oneway]):
            along = points[:: 1 - 2 * side]
            found |= {(*ends, bool(problem._required[link])) for ends in pairwise(along)}
    return found


def test_other_tables_that_list_both_directions(read_texts, caplog):
    rows = "\n1,2,0,9,87.35\n2,1,0,9,87.35000000000001\n2,3,0,9,4\n3,2,0,9,4\n"
    assert len(read_texts("source,target,key,osmid,length" + rows).streets) == 2
    assert len(read_texts("from,to,cost\na,b,1\nb,a,1\nb,c,2\nc,b,2\n").streets) == 4
    assert "served twice" in caplog.text
