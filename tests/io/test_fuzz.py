"""A damaged file gives a problem or a refusal, and never any other exception."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cooproute
from tests.io.test_street_files import CARP, MIXED, NEARP, TABLE, TURNS, WINDY
from tests.io.test_tsplib import CLEAN
from tests.support import ROOT

MATRIX = (ROOT / "examples" / "ferries.vrp").read_text()
WORDS = [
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


@pytest.mark.parametrize(
    "text", [CLEAN, MATRIX, CARP, MIXED, WINDY, NEARP, TURNS, TABLE], ids=lambda _: ""
)
def test_damaged_files(tmp_path_factory, text):
    path, outcomes = tmp_path_factory.mktemp("fuzz") / "case", set()

    @settings(max_examples=400)
    @given(edits=edits)
    def read(edits):
        tokens = re.split(r"([\s,]+)", text)
        for at, word in edits:
            tokens[at % len(tokens)] = word
        path.write_text("".join(tokens), encoding="utf-8")
        try:
            cooproute.read(path)
            outcomes.add("read")
        except cooproute.InputError as error:
            outcomes.add("refused" if str(path) in str(error) else str(error))

    read()
    assert outcomes == {"read", "refused"}
