"""A damaged file gives a problem or a refusal, and never any other exception."""

import bz2
import re

import osmium
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cooproute
from tests.io.benchmarks import samples
from tests.io.maps.test_layers import layer, line, osmnx_graph
from tests.io.maps.test_rules import ROUND, ROUND_FLEET
from tests.io.maps.town import CROSS, osm, turn
from tests.io.test_fleet_tables import DAY, FLEET, TOML
from tests.io.test_stop_tables import ROWS, STOPS, workbook
from tests.io.test_street_files import CARP, MIXED, NEARP, TABLE, TURNS, WINDY
from tests.io.test_tsplib import CLEAN
from tests.support import ROOT

MATRIX = (ROOT / "examples" / "ferries.vrp").read_text()
OSM = osm(
    [*CROSS, ([23, 24], {})], [turn(1, 22, 3, "no_left_turn"), turn(1, [4], 5, "only_u_turn")]
)
GEOJSON = layer(line([11, 12, 13], demand=1, oneway="B"), line([12, 22], name="a"), line([22, 12]))
NIGHT = "id,lon,lat,earliest,latest\ndepot,1,1,,\na,1,2,2026-03-02 23:00,1:30\nb,2,1,0.5,2 pm\n"
WORDS = [
    "null",
    "[]",
    "{}",
    "22",
    "",
    " ",
    "\n",
    "0",
    "-1",
    "1.5",
    "1e400",
    "nan",
    "inf",
    "9" * 30,
    "x",
    ":",
    ",",
    '"',
    "#",
    "(",
]
edits = st.lists(st.tuples(st.integers(0, 999), st.sampled_from(WORDS)), min_size=1, max_size=4)


def damaged(text, edits):
    tokens = re.split(r'([\s,"<>\[\]]+)', text)
    for at, word in edits:
        tokens[at % len(tokens)] = word
    return "".join(tokens)


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        MATRIX,
        CARP,
        MIXED,
        WINDY,
        NEARP,
        TURNS,
        TABLE,
        STOPS,
        OSM,
        GEOJSON,
        osmnx_graph(),
        *samples.ALL,
    ],
    ids=lambda _: "",
)
def test_damaged_files(tmp_path_factory, text):
    path, outcomes = tmp_path_factory.mktemp("fuzz") / "case", set()

    @settings(max_examples=150 if text in samples.ALL else 400)
    @given(edits=edits)
    def read(edits):
        path.write_text(damaged(text, edits), encoding="utf-8")
        try:
            cooproute.read(path, capacity=99 if text is STOPS else None)
            outcomes.add("read")
        except cooproute.InputError as error:
            outcomes.add("refused" if str(path) in str(error) else str(error))

    read()
    assert outcomes == {"read", "refused"}


@pytest.mark.parametrize(
    ("problem", "text"),
    [
        (samples.MTVRPTWR, "Route #1: 2 0 1\nRoute #2: 3\nCost: 168\n"),
        (samples.CORDEAU, "20.00\n1 2 16 9 0 1 2 0\n2 1 11 1 5 3 5\n"),
        (samples.MCARPTIF, samples.DECODED.replace("|", "\n")),
    ],
    ids=lambda _: "",
)
def test_damaged_solutions(tmp_path_factory, problem, text):
    path, outcomes = tmp_path_factory.mktemp("fuzz") / "case", set()
    path.write_text(problem)
    problem = cooproute.read(path)

    @settings(max_examples=200)
    @given(edits=edits)
    def check(edits):
        path.write_text(damaged(text, edits))
        try:
            cooproute.check(problem, path)
            outcomes.add("checked")
        except cooproute.InputError as error:
            outcomes.add("refused" if str(path) in str(error) else str(error))

    check()
    assert outcomes == {"checked", "refused"}


@pytest.mark.parametrize(
    ("table", "fleet"),
    [(DAY, FLEET), (DAY, TOML), (ROUND, ROUND_FLEET), (NIGHT, "id,shift,speed\nvan,22-6,30\n")],
    ids=["table", "toml", "streets", "night"],
)
def test_damaged_rules(tmp_path_factory, table, fleet):
    folder, outcomes = tmp_path_factory.mktemp("fuzz"), set()

    @settings(max_examples=120)
    @given(edits=edits, which=st.sampled_from(["table", "fleet"]))
    def read(edits, which):
        for name, text in (("table", table), ("fleet", fleet)):
            (folder / name).write_text(damaged(text, edits) if name == which else text, "utf-8")
        try:
            cooproute.read(folder / "table", fleet=folder / "fleet")
            outcomes.add("read")
        except cooproute.InputError as error:
            outcomes.add("refused" if str(folder) in str(error) else str(error))

    read()
    assert outcomes == {"read", "refused"}


@pytest.mark.parametrize("kind", ["xlsx", "pbf", "bz2"])
def test_damaged_binary_files(tmp_path_factory, kind):
    path = tmp_path_factory.mktemp("fuzz") / "case.pbf"
    with osmium.SimpleWriter(osmium.io.File(str(path), "pbf,pbf_compression=none")) as writer:
        for item in osmium.FileProcessor(osmium.io.FileBuffer(OSM.encode(), "osm")):
            writer.add(item)
    forms = {
        "xlsx": workbook(Stops=ROWS),
        "pbf": path.read_bytes(),
        "bz2": bz2.compress(OSM.encode()),
    }
    refusals = []

    @settings(max_examples=200)
    @given(at=st.integers(0, len(forms[kind])), new=st.binary(max_size=3), gone=st.integers(0, 3))
    def read(at, new, gone):
        path.write_bytes(forms[kind][:at] + new + forms[kind][at + gone :])
        try:
            cooproute.read(path, capacity=9)
        except cooproute.InputError as error:
            refusals.append(str(error))

    read()
    assert refusals
    assert all(str(path) in refusal for refusal in refusals)
