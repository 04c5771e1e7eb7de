"""The searches judge routes only through `route/evaluate.py` and its siblings."""

import ast

from tests.support import ROOT

PACKAGE = ROOT / "cooproute"
LIMITS = {"capacity", "max_length", "min_load", "min_length"}
# The searches on `Tasks`. Those of snow removal and street sweeping have models of their own.
SEARCHES = (
    "heuristics/**/*.py",
    "toolkit/**/*.py",
    *(f"families/{name}/search/**/*.py" for name in ("shared", "plow", "consistent", "billing")),
    "families/consistent/week.py",
)
MAY_READ_LIMITS = {
    "heuristics/route/evaluate.py",
    "heuristics/route/limits.py",
    "heuristics/route/evaluate_rules.py",
    "heuristics/route/changes_rules.py",
    "heuristics/route/replay.py",
    "families/consistent/search/conrtr.py",  # it derives its template's limits from the true ones
}


def reads_a_limit(path):
    nodes = ast.walk(ast.parse(path.read_text(encoding="utf-8")))
    return any(isinstance(node, ast.Attribute) and node.attr in LIMITS for node in nodes)


def test_only_the_seam_reads_the_limits():
    found = [list(PACKAGE.glob(pattern)) for pattern in SEARCHES]
    assert all(found)
    readers = [path for paths in found for path in paths if reads_a_limit(path)]
    assert {path.relative_to(PACKAGE).as_posix() for path in readers} == MAY_READ_LIMITS
