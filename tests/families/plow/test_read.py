import math

import pytest

import cooproute
from cooproute import InputError

WINDY = """NOMBRE : w
VERTICES : 3
ARISTAS_REQ : 2
ARISTAS_NOREQ : 1
LISTA_ARISTAS_REQ :
( 1, 2) coste 4 7
( 2, 3) coste 5 3
LISTA_ARISTAS_NOREQ :
( 3, 1) coste 1 1
"""


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        for name in options.keys() & {"junctions", "turns"}:
            (tmp_path / f"{name}.csv").write_text(options[name])
            options[name] = tmp_path / f"{name}.csv"
        (tmp_path / "streets.csv").write_text(text)
        return cooproute.read_plow(tmp_path / "streets.csv", **options)

    return read


def test_a_column_of_passes_rules_over_the_option(read):
    problem = read(
        "from,to,cost,Passes,required\na,b,1,4,yes\nb,c,1,,yes\nc,d,1,0,yes\nd,a,1,2,no", passes=3
    )
    assert problem._passes.tolist() == [4, 3, 0, 0]
    assert not problem.streets[0].attributes


@pytest.mark.parametrize(
    "text",
    [
        "from,to,length,grade\na,b,100,0.05\nb,c,100,-0.002",
        "from,to,length,slope\na,b,100,5\nb,c,100,-0.2",
        "from;to;length;incline\na;b;100;5 %\nb;c;100;-0,2 %",
        "from,to,length,Grade (%)\na,b,100,5\nb,c,100,-0.2",
        "u,v,length,from_elevation,to_elevation\na,b,100,10,15\nb,c,100,15,14.8",
        "from,to,cost,length,z1,z2\na,b,100,200,10,20\nb,c,100,500,20,19",
    ],
)
def test_grades_and_elevations_in_their_usual_forms(read, text):
    assert read(text)._map._serving.ravel() == pytest.approx([300, 175, 199, 204])


def test_a_table_of_junctions_gives_elevations_and_angles_on_the_globe(read):
    junctions = "id,lon,lat,ele\no,10,60,0\ns,10,59.999,0\nn,10.0015,60.001,5\nw,9.998,60,0"
    problem = read(
        "from,to,cost\no,s,100\no,n,100\no,w,100", junctions=junctions, straight=2, left_turn=5
    )
    assert problem._map._serving[1].tolist() == [300, 175]
    assert (problem._map._turns[1, 0, 2], problem._map._turns[1, 0, 3]) == (2, 5)


def test_a_table_of_turns(read):
    turns = "From;Via;To;Penalty\na;b;c;1,5\nc;b;a;forbidden"
    assert read("from,to,cost\na,b,1\nb,c,1", turns=turns)._map._turns == {
        (0, 1, 2): 1.5,
        (2, 1, 0): math.inf,
    }


def test_a_windy_file_is_plowed_at_its_own_costs(read, compiled, caplog):
    result = cooproute.solve(read(WINDY), workers=1, iterations=10**5, seed=1)
    assert (result.status, result.cost) == ("optimal", 19)
    assert "plowing 2 streets costs the same as deadheading" in caplog.text


def test_what_plows_do_not_use_is_pointed_out(read, caplog):
    read("from,to,cost,service_cost,demand,grade,passes\na,b,1,2,5,0.1,1", passes=3)
    for words in ("demands", "--passes has no effect", "the grades have no effect"):
        assert words in caplog.text


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("from,to,cost,passes\na,b,1,2\nb,c,1,1.5", {}, "line 3: passes must be a whole"),
        ("from,to,cost,grade\na,b,1,steep", {}, "line 2: grade must be a number"),
        ("from,to,cost,grade\na,b,1,300", {}, "line 2: a grade of 300%"),
        ("from,to,cost,z1,z2\na,b,0.2,400,430", {}, "line 2: .* same unit"),
        ("from,to,cost,z1,z2\na,b,9,1,2\nb,c,9,3,4", {}, "line 3: junction b has elevation 3"),
        ("from,to,cost,z1,z2\na,b,9,1,2\nb,c,9,,", {}, "line 3: junction 'c' has no elevation"),
        ("from,to,cost\na,b,1", {"left_turn": 1}, "positions"),
        ("from,to,cost\na,b,1", {"turns": "from,via,to,cost\na,b,c,1"}, "line 2: no street"),
        ("from,to,cost\na,b,1", {"turns": "from,via,to,cost\na,b,a,1\na,b,a,2"}, "on line 2"),
        ("from,to,cost\na,b,1", {"turns": "from,via,to,cost"}, "no rows"),
        ("from,to,cost\na,b,1", {"turns": "from,to\na,b"}, "from, via, to and cost"),
        ("from,to,cost\na,b,1", {"junctions": "id,lon,lat\na,1,500"}, "line 2: lat is 500"),
        ("DIMENSION : 2\nNODE_COORD_SECTION\n1 0 0\n2 1 1", {}, "cooproute solve"),
    ],
)
def test_bad_input_is_refused_with_its_place(read, text, options, message):
    with pytest.raises(InputError, match=message):
        read(text, **options)
