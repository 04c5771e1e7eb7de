"""A damaged file of any family gives a problem or a refusal, and never any other exception."""

import json
from functools import partial

import pytest
from hypothesis import given, settings

import cooproute
from tests.families.consistent import test_read as visits
from tests.families.plow.test_read import WINDY
from tests.io.test_fuzz import OSM, damaged, edits
from tests.io.test_stored_formats import STORED
from tests.support import ROOT

EXAMPLES = ROOT / "examples"
TOWN = STORED / "format-3-sweep" / "problem.csv"
WEEK = STORED / "format-3-consistent" / "problem.csv"
RING = "from,to,length\na,b,100\nb,c,150\nc,a,120\n"


def head(name, lines):
    return "".join((EXAMPLES / name).read_text(encoding="utf-8").splitlines(True)[:lines])


def beside(read, option, main=RING, **options):
    """Give a reader of the side file that an option names."""

    def read_side(path):
        path.with_name("main").write_text(main, encoding="utf-8")
        return read(path.with_name("main"), **{option: path}, **options)

    return read_side


CASES = {
    "plow table": (cooproute.read_plow, head("hillside.csv", 7)),
    "windy file": (cooproute.read_plow, WINDY),
    "plow map": (partial(cooproute.read_plow, left_turn=5), OSM),
    "junctions": (
        beside(cooproute.read_plow, "junctions"),
        "id,x,y,elevation\na,0,0,400\nb,100,0,405\nc,50,90,398\n",
    ),
    "turns": (beside(cooproute.read_plow, "turns"), "from,via,to,cost\na,b,c,3\nb,c,a,inf\n"),
    "stops": (
        beside(cooproute.read, "stops", OSM, capacity=9),
        "id,lon,lat,demand\ndepot,0.002,0.002,0\nb,0.0015,0.002,2\nc,0.002,0.0025,3\n",
    ),
    "visit table": (partial(cooproute.read_consistent, capacity=60), head("parcels.csv", 7)),
    "numbered days": (cooproute.read_consistent, visits.HEAD + visits.NUMBERED),
    "placed days": (cooproute.read_consistent, visits.HEAD + visits.PLACED),
    "template": (
        beside(cooproute.read_consistent, "template", WEEK.read_text(), capacity=12),
        WEEK.with_name("template.json").read_text(),
    ),
    "meters": (cooproute.read_billing, (STORED / "format-3-billing" / "problem.csv").read_text()),
    "snow file": (cooproute.read_snow, head("one-street.toml", 99)),
    "snow table": (partial(cooproute.read_snow, vehicles=2), head("township.csv", 5)),
    "snow map": (partial(cooproute.read_snow, vehicles=2), OSM),
    "fleet": (beside(cooproute.read_snow, "fleet"), head("fleet.toml", 99)),
    "sweep table": (cooproute.read_sweep, TOWN.read_text()),
    "sweep map": (cooproute.read_sweep, OSM),
    "signs": (beside(cooproute.read_sweep, "signs"), "from,to,sign\na,b,1\nc,b,2\n"),
}


def outcomes_of(use, text, path):
    """Damage a text in many ways, and say how its uses ended."""
    outcomes = set()

    @settings(max_examples=120)
    @given(edits=edits)
    def damage(edits):
        path.write_text(damaged(text, edits), encoding="utf-8")
        try:
            use(path)
        except cooproute.InputError as error:
            outcomes.add("refused" if str(path.parent) in str(error) else str(error))

    path.write_text(text, encoding="utf-8")
    use(path)
    damage()
    return outcomes


@pytest.mark.parametrize("case", CASES)
def test_damaged_problems_are_refused_by_their_file(tmp_path, case):
    assert outcomes_of(*CASES[case], tmp_path / "case") == {"refused"}


@pytest.mark.parametrize(
    "name", ["1-streets", "2-plow", "3-billing", "3-consistent", "3-snow", "3-sweep"]
)
def test_damaged_solutions_are_refused_or_judged(tmp_path, name):
    text = (folder := STORED / f"format-{name}").joinpath("solution.json").read_text()
    document = json.loads(text)
    read = getattr(cooproute, f"read_{document['problem']}".removesuffix("_routing"))
    check = partial(cooproute.check, read(folder / "problem.csv", **document["options"]))
    assert outcomes_of(check, text, tmp_path / "case") == {"refused"}
