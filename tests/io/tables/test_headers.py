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
        "Nr;Von;Bis;Länge;Breite\ndepot;6:00;18:00;15,62;48,41\n2;8:00;9:00;15,7;48\n"
    )
    assert problem.ids == ("depot", "2")
    assert "'Von' has no effect" in caplog.text


@pytest.mark.parametrize(
    ("load", "cell", "fleet"),
    [
        ("weight (t)", "0.5", "capacity (kg)\nvan,1000"),
        ("demand", "0.5 t", "capacity\nvan,1000 kg"),
        ("Gewicht (kg)", "500", "Nutzlast (t)\nvan,1.2"),
        ("Volume (m3)", "2", "Payload (kg)\nvan,900"),
    ],
)
def test_a_load_and_its_capacity_must_have_one_unit(read_texts, load, cell, fleet):
    with pytest.raises(InputError, match="use one unit"):
        read_texts(f"id,x,y,{load}\ndepot,0,0,\na,3,4,{cell}\n", fleet=f"id,{fleet}\n")


@pytest.mark.parametrize(
    ("loads", "capacity"),
    [
        ("Gewicht,Paletten", "Kapazität (Paletten)"),
        ("Quantity,Weight (kg)", "Payload (kg)"),
        ("Weight,Volume", "Capacity (m3)"),
    ],
)
def test_a_capacity_limits_the_load_that_its_unit_is_for(read_texts, loads, capacity):
    stops = f"id,x,y,{loads}\ndepot,0,0,,\na,3,4,1,6\nb,6,8,1,6\n"
    problem = read_texts(stops, fleet=f"id,count,{capacity}\nvan,2,10\n")
    assert (
        bool(cooproute.check(problem, [["a"], ["b"]])),
        bool(cooproute.check(problem, [["a", "b"]])),
    ) == (True, False)


@pytest.mark.parametrize(("unit", "cell"), [("Std.", "0.5"), ("Sek.", "1800"), ("seg", "1800")])
def test_units_of_time(read_texts, unit, cell):
    stops = f"id,x,y,Servicezeit ({{}})\ndepot,0,0,\na,3,4,{cell}\n"
    assert read_texts(stops.format(unit), speed=1).service_times.tolist() == [0, 30]
    with pytest.raises(InputError, match="unknown unit 'ticks'"):
        read_texts(stops.format("ticks"), speed=1)


def test_a_streets_unit_of_length_counts_for_speeds_and_limits(read_texts):
    fleet = "Kennzeichen,max_length (km),Kosten pro km,Arbeitszeit (h)\nKR-1,50,2,8\n"
    problem = read_texts("Start,Ziel,Länge (km),Breite\na,b,10,6\n", fleet=fleet, speed=30)
    (kind,) = problem._rules.types
    assert (kind.max_length, kind.pace, kind.max_duration) == pytest.approx((50, 2, 480))
    assert kind.distance_cost == pytest.approx(2)


@pytest.mark.parametrize(
    ("table", "ids"),
    [
        ("Name,Straße,Nr,x,y\ndepot,A,1,0,0\nInn,B,1,1,1\n", ("depot", "Inn")),
        ("Auftrag,Kunde,x,y\n,Depot,0,0\n7,Inn,1,1\n", ("Depot", "Inn")),
        ("name,x,y\ndepot,0,0\n,1,1\n", ("1", "2")),
        ("id,x,y,Units,Abholung\ndepot,0,0,,\na,1,1,kg,ja\n", ("depot", "a")),
        ("id,Länge,Breite,GPS\ndepot,40,30,48.4 15.6\na,20,10,48.5 15.7\n", ("depot", "a")),
        (
            "id,stop_lat,stop_lon,demand\n,°,°,kg\ndepot,48.4,15.6,-\na,48.5,15.7,2\n",
            ("depot", "a"),
        ),
    ],
)
def test_a_guess_gives_way_to_what_the_cells_say(read_texts, table, ids):
    problem = read_texts(table, capacity=9)
    assert problem.ids == ids
    assert problem.coordinates[0].tolist() in ([0, 0], [15.6, 48.4])


def test_a_vehicles_number_is_no_count(read_texts):
    stops = "id,x,y,demand\ndepot,0,0,\na,1,1,1\n"
    for fleet in ("Vehicle,Number,Capacity\nvan,101,9\n", "Nombre,Capacidad\nvan,9\n"):
        assert [(k.id, k.count) for k in read_texts(stops, fleet=fleet)._rules.types] == [
            ("van", 1)
        ]


def test_a_mapped_position_rules_over_the_others(read_texts):
    table = "id,lon,lat,A,B,P\ndepot,15.6,48.4,3,4,16.5 47.5\n"
    assert read_texts(table, columns="x=A,y=B").coordinates.tolist() == [[3, 4]]
    assert read_texts(table, columns="position=P").coordinates.tolist() == [[47.5, 16.5]]
