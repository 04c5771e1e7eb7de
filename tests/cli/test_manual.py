"""Runs the commands and the code that the README and the docs show, with short searches."""

import gzip
import re
import shlex
import shutil
import sys
from pathlib import Path

import openpyxl
import pytest

import cooproute
import cooproute.toolkit
from cooproute.families.registry import all_families
from tests.io.maps.town import CROSS, RING, osm
from tests.support import BIN, ROOT, run

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SOLVING = [kind.command for kind in all_families()]
TOPS = "cooproute", "tests", "examples", "benchmarks"
SHORT = ["--iterations", "3000", "--seed", "1"]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def commands(page):
    """Those with FILE or DIR only show a form."""
    lines = [line for block in blocks(page, "sh") for line in block.splitlines()]
    lines += re.findall(r"`(cooproute \w+ \S+\.\w+[^`]*)`", page.read_text("utf-8"))
    ours = (line for line in lines if re.match(r"(mpirun -n \d+ )?cooproute ", line))
    return [shlex.split(line, comments=True) for line in ours if not re.search("FILE|DIR", line)]


@pytest.fixture
def desk(cli):
    """The examples, and small stand-ins for the files that the manual asks readers to bring."""
    shutil.copytree(ROOT / "examples", "examples")
    Path("krems.osm.gz").write_bytes(gzip.compress(osm([*CROSS, RING]).encode()))
    rows = [["id", "lon", "lat", "demand"], ["depot", 0.002, 0.002, 0], ["bin", 0.002, 0.0015, 9]]
    Path("bins.csv").write_text("\n".join(",".join(map(str, row)) for row in rows))
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save("stops.xlsx")
    for name in ("march.csv", "next-week.csv", "week.csv"):
        Path(name).write_text("customer,x,y,day,demand\ndepot,0,0,,\na,1,2,1,5\na,1,2,2,5\n")
    Path("routes.csv").write_text("day,route,customer\n1,1,a\n2,1,a\n")
    return cli


@pytest.mark.parametrize("page", [page for page in PAGES if commands(page)], ids=lambda p: p.name)
def test_the_commands_work(desk, page):
    for words in commands(page):
        arguments = words[words.index("cooproute") + 1 :]
        if words[0] == "mpirun":
            done = run(BIN / "cooproute", *arguments, *SHORT, ranks=2)
        else:
            done = desk(*arguments, *[*SHORT, "--workers", 1] * (arguments[0] in SOLVING))
        assert done.returncode == 0, (words, done.stderr)


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "python")], ids=lambda p: p.name)
def test_the_code_works(desk, page, monkeypatch, capsys):
    solve, names = cooproute.solve, {"cooproute": cooproute}
    short = {"iterations": 3000, "workers": 1, "seed": 1}
    monkeypatch.setattr(cooproute, "solve", lambda p, **k: solve(p, **k | short), raising=False)
    for block in blocks(page, "python"):
        exec(compile(block, str(page), "exec"), names)
    assert capsys.readouterr().out


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            titles = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", t.lower()).replace(" ", "-") for t in titles]


@pytest.mark.parametrize("command", [*SOLVING, "check", "plot", "report", "doctor"])
def test_help_shows_an_example(desk, command):
    assert f"Example: cooproute {command}" in desk(command, "--help").stdout


@pytest.mark.parametrize("kind", all_families(), ids=SOLVING)
def test_the_example_in_the_help_works(desk, kind):
    assert (
        desk(kind.command, *f"examples/{kind.example}".split(), *SHORT, "--workers", 1).returncode
        == 0
    )


def test_help_loads_no_heavy_library():
    loaded = run(sys.executable, "-X", "importtime", "-m", "cooproute", "snow", "--help").stderr
    assert re.search(r"\| +typer$", loaded, re.M)
    assert not re.findall(r"\| +(numpy|numba|scipy|h5py|pyscipopt|matplotlib)$", loaded, re.M)


def test_every_public_name_is_listed_as_such():
    listed = set(re.findall(r"`(\w+)`", (ROOT / "docs" / "compatibility.md").read_text("utf-8")))
    assert listed >= {*cooproute.__all__, *cooproute.toolkit.__all__}


def test_the_files_that_the_pages_name_exist():
    named = {
        name
        for page in PAGES
        for name in re.findall(r"`(\w+(?:/\w+)+\.py|\w+(?:/\w+)+/)`", page.read_text("utf-8"))
    }
    assert len(named) > 30
    files = [
        path.as_posix() + "/" * path.is_dir() for top in TOPS for path in (ROOT / top).rglob("*")
    ]
    assert [name for name in named if not any(file.endswith(f"/{name}") for file in files)] == []
