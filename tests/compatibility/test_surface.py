"""`surface.txt` only ever gains lines, since a program that worked must keep working."""

from pathlib import Path

from tests.compatibility.surface import surface

PINNED = set(Path(__file__).with_name("surface.txt").read_text(encoding="utf-8").splitlines())


def test_all_that_was_offered_is_still_offered():
    assert sorted(PINNED - set(surface())) == []


def test_nothing_has_become_public_by_accident():
    """If it is meant to be, add its lines as `surface.py` says."""
    assert sorted(set(surface()) - PINNED) == []
