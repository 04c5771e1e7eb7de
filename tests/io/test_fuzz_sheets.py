"""Damaged sheets, layers and routers' answers give a problem or a refusal, and nothing else."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cooproute
from tests.io.maps.test_gis import export_streets
from tests.io.maps.test_joining import BRIDGE, OVER, ROAD, layer
from tests.io.tables.test_matrices import OSRM, STOPS, VERBOSE
from tests.io.test_fuzz import damaged, edits
from tests.support import CASES

ORDERS = (
    'Nr,GPS,Gewicht (kg),Standzeit\n,,,min\ndepot,"48.40, 15.60",-,\n'
    '2,"48°25\'N 15°37\'E",600 kg,5\n3,POINT (15.7 48.5),"1,200.5",0:10\nSumme,,1800.5,\n'
)
WKT = 'DIR,layer,wkt\nFT,0,"LINESTRING (1.0 1.0, 1.001 1.0)"\nB,1,"LINESTRING (1.001 1.0, 1 1.1)"\n'
LEVELS = layer((ROAD, {"layer": 0}), (OVER, BRIDGE), ([(50, 80), (50, 0.2)], {})).decode()


def outcomes_of(strategy, read):
    outcomes = set()

    @settings(max_examples=150)
    @given(strategy)
    def attempt(changes):
        try:
            read(changes)
            outcomes.add("read")
        except cooproute.InputError:
            outcomes.add("refused")

    attempt()
    return outcomes


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (ORDERS, {"capacity": 2000}),
        (WKT, {"columns": "oneway=DIR"}),
        (LEVELS, {}),
        ((CASES / "maps-and-sheets" / "osmnx-edges.csv").read_text(), {}),
    ],
    ids=["orders", "wkt", "levels", "osmnx"],
)
def test_damaged_tables_and_layers(read_texts, text, options):
    outcomes = outcomes_of(edits, lambda some: read_texts(damaged(text, some).encode(), **options))
    assert outcomes == {"read", "refused"}


@pytest.mark.parametrize("answer", [OSRM, {"sources_to_targets": VERBOSE, "units": "miles"}])
def test_damaged_answers_of_routers(read_texts, answer):
    def read(some):
        read_texts(STOPS, matrix=damaged(json.dumps(answer), some).encode())

    assert outcomes_of(edits, read) == {"read", "refused"}


@pytest.mark.parametrize("suffix", [".shp", ".dbf"])
def test_damaged_shapefiles(tmp_path, suffix):
    part = export_streets(tmp_path / "town.shp").with_suffix(suffix)
    sound = part.read_bytes()

    def read(changes):
        data = bytearray(sound)
        for place, byte in changes:
            data[place] = byte
        part.write_bytes(data)
        cooproute.read(tmp_path / "town.shp")

    changes = st.lists(st.tuples(st.integers(0, len(sound) - 1), st.integers(0, 255)), max_size=3)
    assert "read" in outcomes_of(changes, read)
