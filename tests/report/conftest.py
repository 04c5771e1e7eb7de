import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

import cooproute
from tests.io.maps.town import CROSS, RING, osm
from tests.support import HANG

HOSTILE = "=1+1 </script><img src=x onerror=window.hacked=1> $\\frac$ & 日本"


@pytest.fixture(scope="session")
def town(compiled, tmp_path_factory):
    """The folder of a run with streets, stops and a bound, whose names all look like code."""
    folder = tmp_path_factory.mktemp("town")
    (folder / "town.osm").write_text(
        osm([*CROSS[:3], ([22, 23], {"name": HOSTILE}), RING, ([33, 44], {})]), "utf-8"
    )
    (folder / "stops.csv").write_text(
        f"id,lon,lat,demand,name\n@shop,0.0021,0.0015,2,{HOSTILE}\x07\n", "utf-8"
    )
    options = {"vehicles": 2, "objective": "longest", "capacity": 9, "roads": "residential"}
    problem = cooproute.read(folder / "town.osm", stops=folder / "stops.csv", **options)
    problem.name = HOSTILE
    cooproute.solve(problem, iterations=30_000, workers=1, seed=1, prove=True, out=folder / "run")
    for name in ("town.osm", "stops.csv"):
        (folder / name).unlink()
    return folder / "run"


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium")):
        (pytest.fail if os.environ.get("COOPROUTE_NEEDS_CLUSTER") else pytest.skip)(
            "needs chromium"
        )
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, timeout=1000 * HANG)


@pytest.fixture
def visit(browser):
    page, faults = browser.new_context(offline=True).new_page(), []
    page.set_default_timeout(1000 * HANG)
    page.on("pageerror", faults.append)
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on(
        "request", lambda request: request.url.startswith("file:") or faults.append(request.url)
    )

    def visit(path, ready="#ranks .bars"):
        page.goto(path.as_uri())
        page.wait_for_selector(ready)
        return page

    yield visit
    assert not faults
