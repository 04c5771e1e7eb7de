"""Other words for headers: in English, German, French, Spanish, Dutch and Swedish.

Case, accents, spaces and punctuation do not count. Each key is a header that readers know.
"""

POSITIONS = {
    "lon": "längengrad geolänge geografischelänge longitud lengtegraad längdgrad länge "
    "geogrlänge gpslon gpslongitude geolon",
    "lat": "breitengrad geobreite geografischebreite latitud breedtegraad breddgrad breite gpslat "
    "geogrbreite gpslatitude geolat",
    "x": "xcoord xcoordinate xkoordinate xkoordinat xcoördinaat coordx coordonnéex coordenadax "
    "pointx posx rechtswert ostwert",
    "y": "ycoord ycoordinate ykoordinate ykoordinat ycoördinaat coordy coordonnéey coordenaday "
    "pointy posy hochwert nordwert",
    "position": "wkt geometry geom thegeom wktgeom geometrie latlon latlng latlong lonlat lnglat "
    "longlat latitudelongitude longitudelatitude xy coordinates coords koordinaten coordonnées "
    "coordenadas coördinaten koordinater gps gpscoordinates gpskoordinaten coordonnéesgps "
    "geolocation geocode geopoint point posición positie location standort ubicación locatie",
}

SIZES_OR_AXES = "länge breite longitud"  # these also mean length and width

CUSTOMER_NUMBERS = (
    "customerno customernumber customernr custno custid clientid clientno kundennummer kundennr "
    "kundenid kdnr noclient nclient numéroclient numérodeclient codeclient idclient idcliente "
    "nocliente númerodecliente códigocliente klantnummer klantnr kundnummer kundnr"
)
CUSTOMERS = "kunde client cliente klant kund"
NUMBERS = (
    "no nr number nummer numéro número kennung identifiant identificador reference ref featureid"
)
ORDER_NUMBERS = (
    "orderno ordernumber ordernr orderid stopno stopnumber jobid jobno deliveryno "
    "auftragsnummer auftragsnr auftragnr auftrag bestellnummer bestellnr stopp haltestelle "
    "nocommande ncommande numérodecommande commande arrêt nopedido númerodepedido pedido parada "
    "ordernummer opdracht"
)
NAMES = {
    "name": "customername stopname company kundenname bezeichnung firma nom nomclient nomduclient "
    "nombre nombredelcliente naam klantnaam namn kundnamn",
    "address": "adresse anschrift dirección adres adress",
}
ADDRESSES = (
    f"address streetaddress fulladdress address1 addressline1 {NAMES['address']} street straße rue "
    "calle straat gata gatuadress postcode postalcode zip zipcode plz postleitzahl codepostal "
    "códigopostal postnummer city town ort stadt ville ciudad plaats location"
)

# `amount` is a demand that needs no capacity. It is read only where there is one.
LOADS = {
    "amount": "qty units pieces bedarf nachfrage menge liefermenge ladung demande quantité qté "
    "demanda cantidad carga vraag hoeveelheid aantal lading efterfrågan behov mängd kvantitet "
    "antal orderquantity orderqty",
    "weight": "totalweight grossweight orderweight gewicht masse poids peso vikt kg kilos "
    "tonnes lbs",
    "volume": "volumen volym m3 cbm",
    "pallets": "pallet anzahlpaletten paletten palettes palés pallar",
    "parcels": "packages boxes pakete colli colis nbcolis aantalcolli bultos paquetes pakketten "
    "kolli paket",
}

SERVICE_TIME = {
    "servicetime": "servicezeit servicedauer standzeit haltezeit aufenthaltsdauer entladezeit "
    "tempsdeservice duréedeservice tiempodeservicio servicetijd stoptijd servicetid stopptid",
}
HOURS = {
    "earliest": "frühestens frühesteankunft frühestezeit frühesterbeginn zeitfenstervon "
    "zeitfensterbeginn auplustôt heureauplustôt débutcréneau horainicio horadeinicio "
    "iniciodeventana vroegste vroegstetijd tijdvenstervan tidigast",
    "latest": "spätestens spätesteankunft spätestezeit spätesterbeginn zeitfensterbis "
    "zeitfensterende auplustard heureauplustard fincréneau horafin horadefin findeventana laatste "
    "uiterlijk laatstetijd tijdvenstertot senast",
    "timewindow": "zeitfenster lieferfenster créneau créneauhoraire fenêtrehoraire fenêtredetemps "
    "plagehoraire ventanahoraria ventanadetiempo franjahoraria tijdvenster tijdslot tidsfönster",
}
SKILLS = {"skills": "fähigkeiten qualifikationen compétences habilidades vaardigheden kompetenser"}
RULES = {
    **SERVICE_TIME,
    **HOURS,
    **SKILLS,
    "pickup": "abholung abholmenge enlèvement recogida ophalen upphämtning hämtning",
    "prize": "prämie",
}

DAYS = {
    "date": "datum lieferdatum liefertermin besuchsdatum datedelivraison datedevisite fecha "
    "fechadeentrega leverdatum leveransdatum",
    "day": "tag liefertag wochentag jour día dag weekdag veckodag visitday",
}
METERS = {
    "meter": "meterno meternr zähler zählernummer zählernr compteur nocompteur numérodecompteur "
    "contador medidor meternummer mätare mätarnummer accountno accountnumber",
    "day": "abrechnungstag ablesetag tag jourdefacturation jourderelevé jour díadefacturación "
    "díadelectura día factuurdag opnamedag faktureringsdag avläsningsdag dag",
    "reader": "ableser releveur lector meteropnemer opnemer avläsare",
}

ENDS = {
    "from": "von vonknoten startknoten de origine desde origen van från fnode fromid fromnodeid "
    "startnode nodefrom originid inputid anfang début inicio",
    "to": "nach bis nachknoten endknoten à vers hasta destino naar tot till tnode toid tonodeid "
    "endnode nodeto destinationid targetid ziel ende fin",
}
COSTS = {
    "cost": "kosten coût coste costo kostnad",
    "distance": "dist entfernung distanz strecke distancia afstand avstånd sträcka",
    "length": "länge longueur longitud lengte längd",
}
DURATIONS = "dauer fahrzeit durée duración tiempo duur reistijd restid"
STREETS = {
    "oneway": "einbahn einbahnstraße sensunique sentidoúnico eenrichting eenrichtingsverkeer "
    "enkelriktad enkelriktat isoneway",
    "required": "erforderlich pflicht requis obligatoire requerido obligatorio verplicht vereist "
    "obligatorisk krävs",
    "name": "streetname roadname street straßenname straße nom rue nombre calle naam straatnaam "
    "straat namn gatunamn gata",
    # A shapefile cuts its names to ten letters.
    "reversecost": "reverseco",
    "servicecost": "serviceco",
    "reverseservicecost": "reversese",
}

FLEET = {
    "id": "fahrzeug véhicule vehículo voertuig fordon plate licenseplate registration kennzeichen "
    "immatriculation matrícula kenteken regnr",
    "type": "fahrzeugtyp typ typedevéhicule tipo tipodevehículo voertuigtype fordonstyp",
    "name": "bezeichnung nom naam namn",
    "count": "quantity qty numberofvehicles anzahl nombre cantidad aantal antal",
    "capacity": "payload kapazität nutzlast capacité chargeutile capacidad capaciteit laadvermogen "
    "kapacitet lastkapacitet ladekapazität",
    "start": "startort départ salida vertrek dépôt depósito depå",
    "end": "ende ziel endort arrivée llegada einde slut",
    "shiftstart": "schichtbeginn arbeitsbeginn débutdeservice iniciodeturno begindienst skiftstart",
    "shiftend": "schichtende arbeitsende findeservice findeturno eindedienst skiftslut",
    "shift": "schicht arbeitszeit horaires turno dienst skift arbetstid",
    "maxduration": "maxdauer maximaledauer duréemax duréemaximale duraciónmáxima maxduur maxtid",
    "maxlength": "reichweite maxstrecke distancemax distanciamáxima maxafstand maxsträcka",
    "fixedcost": "fixkosten coûtfixe costefijo costofijo vastekosten fastkostnad",
    "costperkm": "kostenprokm kostenjekm coûtparkm costeporkm kostenperkm kostnadperkm",
    "costperhour": "kostenprostunde coûtparheure costeporhora kostenperuur kostnadpertimme",
    "speed": "geschwindigkeit vitesse velocidad snelheid hastighet",
    **SKILLS,
}

SUMS = (
    "total totals grandtotal subtotal sum sums summe gesamt gesamtsumme insgesamt zwischensumme "
    "ergebnis gesamtergebnis totaux totalgénéral soustotal somme suma totales totalgeneral totaal "
    "eindtotaal subtotaal som summa totalt totalsumma delsumma"
)
DEPOTS = "depot depósito depå"

# Parts of headers that suggest a rule.
_LOAD_HINTS = r"demand|weight|volum|quantit|qty|pallet|gewicht|menge|poids|peso|vikt|\bkg\b"
_TIME_HINTS = (
    r"window|earliest|latest|deadline|\bdue\b|\btw\b|\bopen(s|ing)?\b|\bclos(e|es|ing)\b|duration"
    r"|\btime\b|zeit|dauer|dur.e|horari|horaire|tijd|\btid\b|servic|unload|dwell"
)
STOP_HINTS = rf"{_LOAD_HINTS}|{_TIME_HINTS}|\bload|capacit|pick ?up|skill|priorit|frequenc"
STOP_HINTS += r"|palett|colis|colli|charge|temps|tiempo|depot|^from$|^to$"
STREET_HINTS = (
    r"one ?way|two ?way|\bdir\b|direction|traf ?dir|\bflow\b|einbahn|richtung|\bsens\b|sentido"
    r"|richt|riktning|requir|erforder|demand|closed|gesperrt|\bcost|window|deadline|reverse\b"
    r"|\bserve|plow|plough|sweep|r.umen|\btime\b|duration|access|private|grade sep"
)
