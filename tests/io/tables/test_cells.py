"""Positions, numbers and dates as people write them."""

import pytest
from pyproj import Transformer

import cooproute
from cooproute import InputError

NORTH_EAST, SOUTH_WEST = (15.625, 48.40875), (-70.5, -33.25)


@pytest.mark.parametrize(
    ("header", "north_east", "south_west"),
    [
        ("lat|lon", "48°24'31.5\"N|15°37'30\"E", "33°15'S|70°30'W"),
        ("lat|lon", "N 48 24.525|E 15 37.5", "-33 15|-70:30:00"),
        ("lat|lon", "48° 24,525\u2032 N|15,625°", "33.25 S|\u221270,5"),
        ("GPS", "48.40875, 15.625", "-33.25,-70.5"),
        ("Koordinaten", "48,40875; 15,625", "-33,25 -70,5"),
        ("lon_lat", "15.625 48.40875", "[-70.5, -33.25]"),
        ("Location", "48°24'31.5\"N 15°37'30\"E", "70°30'W, 33°15'S"),
        ("position", "N48.40875 E15.625", "S 33° 15.0 W 70° 30.0"),
        ("WKT", "POINT (15.625 48.40875)", "Point Z(-70.5 -33.25 10)"),
        ("geom", "SRID=4326;POINT(15.625 48.40875)", "MULTIPOINT ((-70.5 -33.25))"),
    ],
)
def test_positions(read_texts, header, north_east, south_west):
    problem = read_texts(f"id|{header}\ndepot|{north_east}\na|{south_west}\n")
    assert problem.metric == "great_circle"
    assert problem.coordinates.ravel() == pytest.approx([*NORTH_EAST, *SOUTH_WEST])


def test_the_order_in_one_cell_is_told_by_size_or_else_noted(read_texts, caplog):
    problem = read_texts('id,coordinates\ndepot,"-122.4,37.8"\na,"-122.5,37.7"\n')
    assert (problem.coordinates[0].tolist(), caplog.text) == ([-122.4, 37.8], "")
    read_texts('id,coordinates\ndepot,"48.4,15.6"\na,"48.5,15.7"\n')
    assert "read as latitude, longitude" in caplog.text


def test_points_in_a_plane_and_in_a_projection(read_texts):
    assert read_texts("id,wkt\ndepot,POINT (0 0)\na,POINT (30 40)\n").metric == "euclidean"
    x, y = Transformer.from_crs(4326, 32633, always_xy=True).transform(*NORTH_EAST)
    problem = read_texts(f"id,wkt\ndepot,SRID=32633;POINT({x} {y})\n")
    assert problem.coordinates[0] == pytest.approx(NORTH_EAST)


@pytest.mark.parametrize(
    ("lon", "cause"),
    [("15°37'N", "swapped"), ("15°37'O", "east or west"), ("15°77'E", "an angle"), ("-15 W", "an")],
)
def test_an_odd_angle_is_refused(read_texts, lon, cause):
    with pytest.raises(InputError, match=f"line 2: lon .*{cause}"):
        read_texts(f"id,lon,lat\ndepot,{lon},48\n")


@pytest.mark.parametrize(
    ("separator", "cells", "demands"),
    [
        (",", ['"1,200.5"', "3"], [1200.5, 3]),
        (",", ['"1,200"', "2.5"], [1200, 2.5]),
        (",", ['"1,200,000"', '"1,200"'], [1_200_000, 1200]),
        (";", ["1.200,5", "1.200"], [1200.5, 1200]),
        (";", ["1\xa0200,5", "1\u202f200"], [1200.5, 1200]),
        (";", ["1'200.50", "1.250"], [1200.5, 1.25]),
        (";", ["1,250", "3"], [1.25, 3]),
        (";", ["2,5", "3.5"], [2.5, 3.5]),
        (",", ["600 kg", "2.5kg"], [600, 2.5]),
        (";", ["1,2E+03", "4"], [1200, 4]),
    ],
)
def test_numbers(read_texts, separator, cells, demands):
    rows = [["id", "x", "y", "demand"], ["depot", "0", "0", "0"]]
    rows += [[f"n{n}", "1", "1", cell] for n, cell in enumerate(cells)]
    text = "".join(separator.join(row) + "\n" for row in rows)
    assert read_texts(text, capacity=1e9).demands.tolist() == [0, *demands]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("a;1;1;1.200", "decimals or thousands"),
        ("a;1.5;1;1,200", "decimals or thousands"),
        ("a;1;1;500\nb;1;1;1,2 t", "others are in t"),
        ("a;1;1;600 kg\nb;1;1;1 t", "others are in kg"),
    ],
)
def test_a_number_with_two_readings_is_refused(read_texts, rows, cause):
    with pytest.raises(InputError, match=cause):
        read_texts(f"id;x;y;demand\ndepot;0;0;0\n{rows}\n", capacity=1e9)


@pytest.mark.parametrize(
    "days",
    [
        ("2 Mar 2026", "13 Mar 2026", "1 Apr 2026"),
        ("March 2nd, 2026", "Mar 13, 2026", "Wed, Apr 1, 2026"),
        ("02-Mar-26", "13-Mar-26", "01-Apr-26"),
        ("2. März 2026", "Fr, 13.03.2026", "1. 4. 2026"),
        ("2 mars 2026", "13 mars 2026", "1er avril 2026"),
        ("2 de marzo de 2026", "13 mrt 2026", "2026-Apr-01"),
        ("2026-03-02T00:00:00Z", "2026-03-13 00:00:00", "4/1/2026 12:00:00 AM"),
        ("Mo", "Di", "Do"),
        ("mardi", "mercredi", "jeudi"),
        ("Tisdag", "Onsdag", "Lördag"),
    ],
)
def test_days(read_texts, days):
    rows = "".join(f"c{n}|{n}|1|{days[n]}\n" for n in (2, 0, 1))
    problem = read_texts(f"customer|x|y|date\ndepot|0|0|\n{rows}", cooproute.read_consistent)
    assert [day[:4] for day in problem.days] == [day[:4] for day in days]
    assert all(day.startswith(name) for day, name in zip(days, problem.days, strict=True))


def test_text_that_looks_the_same_is_the_same(read_texts):
    table = "customer,x,y,day\ndepot,0,0,\nCaf\xe9 1,1,1,1\nCafe\u0301\xa01\u200b,1,1,2\n"
    assert read_texts(table, cooproute.read_consistent).ids == ("depot", "Café 1")


@pytest.mark.parametrize(
    ("cell", "cause"),
    [("48.43, 1561", "line 4: lon is 1561"), ("SRID=32633;POINT(5 5)", "several coordinate")],
)
def test_one_odd_position_does_not_change_how_the_others_are_read(read_texts, cell, cause):
    with pytest.raises(InputError, match=cause):
        read_texts(f"id|GPS\ndepot|48.41, 15.61\na|48.42, 15.62\nb|{cell}\n")
