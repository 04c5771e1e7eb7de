import shutil
from xml.etree import ElementTree

import pytest

import cooproute
from benchmarks.utility import generated
from cooproute import InputError, Street, StreetProblem
from tests.report.conftest import HOSTILE
from tests.support import BIN, run


@pytest.mark.parametrize(
    ("kind", "start"), [("png", b"\x89PNG"), ("pdf", b"%PDF"), ("svg", b"<?xml")]
)
def test_plots_need_only_the_folder(town, tmp_path, kind, start):
    paths = cooproute.write_plots(town, format=kind, out=tmp_path)
    assert [path.name for path in paths] == [f"routes.{kind}", f"convergence.{kind}"]
    assert all(path.read_bytes().startswith(start) for path in paths)
    if kind == "svg":
        assert ElementTree.parse(paths[0]).getroot().tag.endswith("svg")
        assert "stroke-dasharray" in paths[0].read_text("utf-8")
        assert "<!-- bound -->" in paths[1].read_text("utf-8")


def test_the_commands(town, tmp_path):
    folder = shutil.copytree(town, tmp_path / "moved")
    assert run(BIN / "cooproute", "plot", folder, "--format", "svg").stdout.count(".svg") == 2
    assert run(BIN / "cooproute", "report", folder).stdout == f"{folder / 'report.html'}\n"
    refused = run(BIN / "cooproute", "report", tmp_path)
    assert (refused.returncode, "has no solution.json" in refused.stderr) == (2, True)


def test_a_damaged_map_is_refused(town, tmp_path):
    folder = shutil.copytree(town, tmp_path / "run")
    (folder / "map.h5").write_bytes((town / "map.h5").read_bytes()[:-9])
    with pytest.raises(InputError, match=r"map\.h5 is damaged"):
        cooproute.write_report(folder)


def test_the_report_works_offline(town, tmp_path, visit):
    page = visit(cooproute.write_report(town, out=tmp_path / "page.html"))
    assert (page.inner_text("h1"), page.locator("img").count()) == (HOSTILE, 0)
    assert "OpenStreetMap" in page.inner_text("#attribution")
    assert {"cost", "bound"} < {*page.locator("#convergence .legendtext").all_text_contents()}
    assert "construction" in page.text_content("#convergence .legend")

    def drawn():
        return page.evaluate("[...new Set(byId('map').data.flatMap(t => t.text))].join()")

    def width():
        return page.evaluate("byId('map').layout.xaxis.range.reduce((a, b) => b - a)")

    assert "&lt;img" in drawn()
    page.locator("#routes input").first.uncheck()
    assert ("vehicle 1" in drawn(), "vehicle 2" in drawn()) == (False, True)
    page.click("#all")
    assert "vehicle 1" in drawn()
    before = width()
    page.hover("#map")
    page.mouse.wheel(0, -300)
    page.wait_for_function(
        f"() => byId('map').layout.xaxis.range.reduce((a, b) => b - a) < {0.99 * before}"
    )
    assert page.evaluate("window.hacked") is None


def test_a_run_without_positions_has_no_map(compiled, tmp_path, visit):
    problem = StreetProblem([Street("a", "b", 1), Street("b", "c", 1)], depot="a")
    cooproute.solve(problem, iterations=1000, workers=1, seed=1, out=tmp_path)
    assert [path.name for path in cooproute.write_plots(tmp_path)] == ["convergence.png"]
    assert "no positions" in visit(cooproute.write_report(tmp_path)).inner_text("#map-section")


def test_the_report_shows_one_day_at_a_time(compiled, tmp_path, visit):
    problem = cooproute.ConsistentProblem(
        coordinates=[(0, 0), (1, 2), (3, 1)],
        demands=[[0, 0], [0, None], [None, 0]],
        ids=["depot", "mill", "farm"],
        days=["Monday", HOSTILE],
    )
    cooproute.solve(problem, iterations=1000, workers=1, seed=1, out=tmp_path)
    assert cooproute.write_plots(tmp_path)[0].name == "routes.png"
    page = visit(cooproute.write_report(tmp_path))
    for day, shown, hidden in (("Monday", "mill", "farm"), (HOSTILE, "farm", "mill")):
        page.select_option("#panel", label=day)
        drawn = page.evaluate("byId('map').data.flatMap(t => t.text).join()")
        assert (shown in drawn, hidden in drawn) == (True, False)
        assert page.locator("#routes tbody tr:visible").count() == 1


def test_the_report_of_a_billing_plan_has_its_cycles(compiled, tmp_path, visit):
    problem = generated(1, 40, 6, max_shift=1, readers=[HOSTILE] * 41)
    result = cooproute.solve(problem, iterations=5000, workers=1, seed=1, out=tmp_path)
    page = visit(cooproute.write_report(tmp_path))
    assert HOSTILE in page.inner_text("#transition")
    assert page.locator("#transition tr").count() == len(result.cycles) + 2
    page.select_option("#panel", label="target")
    assert page.locator("#routes tbody tr:visible").count() == 6
    assert "'=1+1" in (tmp_path / "billing-days.csv").read_text("utf-8")


def test_the_report_of_a_snow_plan_has_its_timetable(compiled, tmp_path, visit):
    problem = cooproute.SnowProblem(
        vehicles=[{"name": HOSTILE, "depot": "a"}, {"name": "_tractor", "depot": "b"}],
        links=[{"from": "a", "to": "b", "time": 9}],
        tasks=[{"name": HOSTILE, "at": "a", "time": 1}, {"name": "yard", "at": "b", "time": 1}],
        positions={"a": (0, 0), "b": (1, 1)},
    )
    cooproute.solve(problem, iterations=1000, workers=1, seed=1, out=tmp_path)
    assert cooproute.write_plots(tmp_path)[-1].name == "gantt.png"
    page = visit(cooproute.write_report(tmp_path))
    assert page.locator("#gantt .ytick").all_text_contents() == [HOSTILE, "_tractor"]
    assert page.evaluate("byId('map').data.at(-1).text.filter(Boolean).length") == 4
    assert (page.locator("img").count(), page.evaluate("window.hacked")) == (0, None)
    assert (tmp_path / "timetable.csv").read_text("utf-8").count("'=1+1") == 2


def test_the_report_of_a_sweeper_has_its_signs_and_savings(compiled, tmp_path, visit):
    streets = [Street(a, b, 1, attributes={"name": HOSTILE}) for a, b in ("ab", "bc", "ca")]
    problem = cooproute.SweepProblem(streets, depot="a", signs=[1, 1, 2])
    cooproute.solve(problem, iterations=3000, workers=1, seed=1, savings=True, out=tmp_path)
    assert cooproute.write_plots(tmp_path)[-1].name == "savings.png"
    page = visit(cooproute.write_report(tmp_path))
    assert HOSTILE in page.inner_text("#signs")
    assert page.evaluate("byId('savings').data[0].y") == [0, 40]
    assert "'=1+1" in (tmp_path / "signs.csv").read_text("utf-8")
