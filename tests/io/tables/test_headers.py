"""Headers with units and in other languages, `--columns`, and the account of every column."""

import logging

import pytest

import cooproute
from cooproute import InputError
from cooproute.model.problem import fingerprint

ROWS = "K1;15,6052;48,4102;600;5\ndepot;15,6201;48,4081;;\nK2;15,6113;48,4123;2,5;10\n"
CLEAN = "id;lon;lat;demand;service_time\n" + ROWS


@pytest.mark.parametrize(
    "header",
    [
        "ID*;Longitude (°);Latitude [deg];Demand (kg);Service time (min)",
        "Order No.;lng_wgs84;lat_wgs84;weight_kg;Service minutes",
        "Kundennr.;Längengrad;Breitengrad;Gewicht in kg;Standzeit [Min]",
        "Auftrag;Laenge;Breite;Menge;Servicezeit",
        "N° client;Longitude;Latitude;Quantité;Temps de service",
        "Nº pedido;Longitud;Latitud;Peso (kg);Tiempo de servicio (minutos)",
        "Klantnummer;Lengtegraad;Breedtegraad;Hoeveelheid;Servicetijd",
        "Kundnr;Longitud;Latitud;Vikt;Stopptid",
    ],
)
def test_headers_of_stops(read_texts, caplog, header):
    options = {"capacity": 1000, "max_length": 9000}
    problem = read_texts(f"{header}\n{ROWS}", **options)
    assert fingerprint(problem) == fingerprint(read_texts(CLEAN, **options))
    assert not caplog.messages


@pytest.mark.parametrize(
    "header",
    [
        "From node;To node;Length (m);Demand [kg];One-way?",
        "Von;Nach;Länge (m);Menge;Einbahnstraße",
        "De;À;Longueur;Demande;Sens unique",
        "Desde;Hasta;Longitud;Cantidad;Sentido único",
        "Van;Naar;Lengte;Hoeveelheid;Eenrichtingsverkeer",
        "Från;Till;Längd;Mängd;Enkelriktad",
    ],
)
def test_headers_of_streets(read_texts, header):
    rows = "\na;b;1,5;2;ja\nb;a;4;3;nej\n"
    clean = read_texts("from;to;cost;demand;oneway" + rows, capacity=9)
    assert fingerprint(read_texts(header + rows, capacity=9)) == fingerprint(clean)
    assert [street.oneway for street in clean.streets] == [True, False]


def test_headers_of_a_fleet_and_its_loads(read_texts):
    rows = "\ndepot,0,0,,,\na,3,4,600,2,8:00-9:00\n"
    clean = read_texts(
        "id,x,y,weight,volume,time_window" + rows,
        fleet="id,count,weight,volume,shift_start,speed\nvan,2,900,5,7:00,3\n",
    )
    other = read_texts(
        "Nr,x,y,Gewicht (kg),Volumen (m³),Zeitfenster" + rows,
        fleet="Fahrzeug,Anzahl,Max Gewicht,Volumen,Schichtbeginn,Geschwindigkeit\n"
        "van,2,900,5,7:00,3\n",
    )
    assert fingerprint(other) == fingerprint(clean)
    assert {*clean._rules.loads} >= {"weight", "volume"}


def test_headers_of_visits_and_meters(read_texts):
    rows = "\ndepot,0,0,,,\na,3,4,1,2,{}\nb,6,8,2,3,{}\n"
    clean = read_texts(
        "customer,x,y,day,demand,service_time" + rows.format(30, 6),
        cooproute.read_consistent,
        capacity=9,
    )
    other = read_texts(
        "Kundennummer,X-Koordinate,Y-Koordinate,Tag,Gewicht,Standzeit (h)" + rows.format(0.5, 0.1),
        cooproute.read_consistent,
        capacity=9,
    )
    assert fingerprint(other) == fingerprint(clean)
    rows = "\ndepot,0,0,,\na,3,4,1,N\nb,6,8,2,S\n"
    meters = ("meter,x,y,day,reader", "Compteur,x,y,Jour,Releveur")
    assert len({fingerprint(read_texts(h + rows, cooproute.read_billing)) for h in meters}) == 1


@pytest.mark.parametrize(
    "fleet", ["id,capacity\nvan,900\n", "id,Capacity (kg)\nvan,900\n", "id,Nutzlast\nvan,900\n"]
)
@pytest.mark.parametrize("load", ["weight", "Demand (kg)", "Weight [kg]"])
def test_a_fleets_only_capacity_limits_the_only_load(read_texts, fleet, load):
    problem = read_texts(f"id,x,y,{load}\ndepot,0,0,\na,3,4,600\nb,6,8,600\n", fleet=fleet)
    assert "900" in cooproute.check(problem, [["a", "b"]]).faults[0]


def test_a_load_that_is_not_read_gets_a_note(read_texts, caplog):
    table = "id,x,y,volume,weight\ndepot,0,0,,\na,3,4,2,600\n"
    assert read_texts(table, capacity=900).demands.tolist() == [0, 600]
    assert "'volume' has no effect; only 'weight' is read" in caplog.text
    assert not read_texts(table).demands.any()
    assert "'weight' has no effect; it is read as the demand where there is a" in caplog.text
    assert read_texts(table, capacity=9, columns="demand=volume").demands.tolist() == [0, 2]


def test_the_summary_names_every_column_and_only_rules_get_notes(read_texts, caplog):
    caplog.set_level(logging.INFO)
    read_texts("Order No,x,y,Phone,Opens,Ab,MaxPallets\ndepot,0,0,1,,,\nb,1,1,2,early,8:00,3\n")
    notes = [line.getMessage() for line in caplog.records if line.levelno == logging.WARNING]
    assert [note.split("'")[1] for note in notes] == ["Opens", "Ab", "MaxPallets"]
    assert all("--columns" in note for note in notes)
    assert caplog.messages[-1] == (
        "table: read Order No as id, x, y; only carried along: Phone, Opens, Ab, MaxPallets"
    )


def test_columns_can_be_mapped_exchanged_and_ignored(read_texts):
    table = 'id,A,lon,lat,"Size, net",demand\n1,depot,48.4,15.6,0,0\n2,K1,48.5,15.7,4,99\n'
    text = "id=A,lon=lat,lat=lon,demand=Size, net"
    problem = read_texts(table, columns=text, capacity=9)
    assert (problem.ids, problem.demands.tolist()) == (("depot", "K1"), [0, 4])
    assert (problem.coordinates[1].tolist(), problem._options["columns"]) == ([15.7, 48.5], text)
    assert not read_texts(table, columns={"ignore": "demand"}).demands.any()


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ("demand=Kilo", "--columns names 'Kilo', but no table has it; the headers are 'id'"),
        ("dmand=Size", "gives 'Size' the name 'dmand', which is none"),
        ("Size", "--columns takes pairs such as"),
    ],
)
def test_a_wrong_mapping_is_refused(read_texts, columns, cause):
    with pytest.raises(InputError, match=cause):
        read_texts("id,x,y,Size\ndepot,0,0,0\na,1,1,1\n", columns=columns)


def test_names_stay_ids_where_they_have_been_ids(read_texts):
    table = "Order No,name,x,y\n1,depot,0,0\n2,Mill,1,1\n3,{},2,2\n"
    assert read_texts(table.format("Inn")).ids == ("depot", "Mill", "Inn")
    assert read_texts(table.format("Mill")).ids == ("1", "2", "3")


def test_names_that_repeat_get_numbers(read_texts):
    problem = read_texts("name,x,y\ndepot,0,0\nInn,1,1\nInn (2),2,2\nInn,3,3\n")
    assert problem.ids == ("depot", "Inn", "Inn (2)", "Inn (3)")


def test_sizes_of_parcels_are_no_positions(read_texts):
    problem = read_texts("id,x,y,Länge,Breite\ndepot,0,0,40,30\na,3,4,20,10\n")
    assert problem.coordinates.tolist() == [[0, 0], [3, 4]]


def test_hours_named_von_and_bis_make_no_streets_of_stops(read_texts, caplog):
    problem = read_texts(
        "Nr;Von;Bis;Länge;Breite\ndepot;6:00;18:00;15,6;48,4\n2;8:00;9:00;15,7;48\n"
    )
    assert problem.ids == ("depot", "2")
    assert "'Von' has no effect" in caplog.text
