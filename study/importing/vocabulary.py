"""Words in headers that mean the same for any layer, written as `study.core.names.fold` gives them."""

import re

# Best first. A column's own `aliases` come before these.
SYNONYMS = {
    "id": "identifier code ref reference codigo codi kennung codine ine codinsee codeinsee insee codgeo "
    "ags codibge cdmun codistat procom assetid manholeid pipeid",
    "name": "nombre nom nome denominacion denominacio title label bezeichnung",
    "lon": "longitude long lng longitud longitudine lange laenge langengrad lond londd x easting eastings "
    "east xcoord coordx utmx pointx rechtswert ostwert",
    "lat": "latitude latitud latitudine breite breitengrad latd latdd y northing northings north "
    "ycoord coordy utmy pointy hochwert nordwert",
    "date": "day fecha data datum dia datetime timestamp zeitstempel horodatage fechahora datahora dateheure",
    "kind": "type tipo tipus typ art",
    "population": "einwohnerzahl ewz bevolkerung habitants popolazione abitanti inwoners poblacio pmun",
    "elevation_m": "altitud altitudine altura hoehe gelandehohe rim rimelev rimelevation coverlevel cover "
    "deckelhohe groundelev groundelevation",
    "invert_m": "invertlevel invertelev invertelevation invelev sohle sohlhohe radier solera",
    "from_invert_m": "upstreaminvert usinvert usinv invertus upinvert upelev startinvert sohleoben",
    "to_invert_m": "downstreaminvert dsinvert dsinv invertds downinvert downelev endinvert sohleunten",
    "from": "usnode usnodeid upstreamnode upstreammanhole frommanhole frommh inletnode startnode vonschacht "
    "schachtoben von",
    "to": "dsnode dsnodeid downstreamnode downstreammanhole tomanhole tomh outletnode endnode bisschacht "
    "schachtunten bis nach",
    "diameter_mm": "diam dia durchmesser nennweite diametro diametre",
    "capacity_pe": "ausbaugrosse ausbaugroesse capacidad capacite capacidade",
    "built_year": "yearofconstruction constructionyear installyear yearinstalled commissioned",
    "town": "locality village settlement placename place city community ort ortsteil ortsname ortschaft "
    "localidad localidade localite localita municipio",
}
SHARED_BY_ALIAS = ("date", "town")
"""A column with one of these among its aliases has that word's synonyms too."""
# Words that give a column away at either end of a longer header: `uwwLatitude`, `Codi_centre`.
CLUES = {
    "id": {"id", "code", "codi", "codigo", "geoid"},
    "name": {"name", "nom", "nome", "nombre", "denominacio", "denominacion"},
    "lon": {"lon", "longitude", "longitud", "easting", "eastings"},
    "lat": {"lat", "latitude", "latitud", "northing", "northings"},
    "date": {"date", "fecha", "timestamp"},
}
_AXIS = (
    r"(intpt|dec|fac|site|gps|cent(roid|er|re)?|wgs(84)?|geo)?({name})(dd|deg|va|wgs(84)?|\d\d)?"
    r"|(coord(inate|inata|onnees?|enada)?|koord(inate)?|utm|centroid){letter}((du|de|del|of|utm|l93|etrs).*)?"
    r"|{letter}(coord|koord|utm|l93|lambert|etrs|wgs|centroid).*"
)
# Whole headers that are a position: `INTPTLAT20`, `Coordonnée X du STEU`.
AXIS_PATTERNS = {
    "lon": re.compile(_AXIS.format(name="lon|long|lng|longitude", letter="x")),
    "lat": re.compile(_AXIS.format(name="lat|latitude", letter="y")),
}

_SAME_THING = {
    "cod": "dqo, dco, csb, chemical oxygen demand, demanda quimica de oxigeno, demanda quimica de oxigenio, "
    "demande chimique en oxygene, chemischer sauerstoffbedarf",
    "bod": "dbo 5, dbo5, dbo, bod 5, bod5, biochemical oxygen demand, biological oxygen demand, "
    "demanda bioquimica de oxigeno, demanda bioquimica de oxigenio, demande biochimique en oxygene, "
    "biochemischer sauerstoffbedarf",
    "pe": "population equivalents, population equivalent, equivalent population, habitantes equivalentes, "
    "habitants equivalents, equivalents habitants, equivalent habitant, abitanti equivalenti, einwohnerwerte",
    "flow": "caudal, cabal, debit, vazao, portata, durchfluss, zufluss, debiet, abwassermenge, zulaufmenge",
    "phosphorus": "phosphor, fosforo, phosphore, fosfor",
    "ammonia": "ammoniacal nitrogen, ammonia nitrogen, amonio, amoniaco, ammoniaque",
}
TRANSLATIONS = {phrase: word for word, phrases in _SAME_THING.items() for phrase in phrases.split(", ")}
TRANSLATED = re.compile(rf"\b({'|'.join(TRANSLATIONS)})\b")


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


CHOICE_SYNONYMS = {
    "sewer": _set(
        "gravity gravitysewer gravitymain foul foulsewer combined combinedsewer sanitary sanitarysewer trunk "
        "trunksewer interceptor freispiegel freispiegelkanal kanal mischwasser schmutzwasser colector "
        "gravedad gravitaire"
    ),
    "rising main": _set(
        "rising forcemain pressure pressuremain pressuresewer pumped pumpingmain druckleitung impulsion "
        "refoulement recalque"
    ),
}
INCOMING = _set(
    "influent inf infl inlet inflow incoming raw crude in entrada afluente influente bruta bruto "
    "entree entrant entrante zulauf ingresso"
)
OUTGOING = _set(
    "effluent eff effl outlet outflow outgoing out treated salida sortida saida efluente tratada tratado "
    "sortie sortant sortante rejet ablauf uscita removal removed permit consent"
)
OTHER_STREAMS = OUTGOING | _set("gas biogas faulgas klargas air luft ras was")
WEATHER = tuple(
    re.compile(words)
    for words in (
        "humid|feuchte|humedad|umidade",
        "^rain|precip|niederschlag|^regen|lluvia|chuva|pluie",
        "wind|viento|vento|^vent$",
        "visibility|barometr|atmospheric|sunshine|solar|dewpoint",
    )
)
"""Each finds the words for one quantity of the weather."""
WATER = INCOMING - {"in"} | _set("water sewage wastewater abwasser wasser agua eau")
MEANS = _set("avg ave average mean media medio promedio moyen moyenne mittel mittelwert")
LOWEST = _set("min minimum lowest minima minimo")
# With these beside its name, a column is still that column.
NEUTRAL = INCOMING | _set(
    "daily annual monthly final actual measured reported estimated est existing current design value "
    "conc concentration rate diario diaria journalier en de del du of as muni municipal municipale "
    "resident residente"
)
YEAR = re.compile(r"(19|20)\d\d")
UNIT_WORDS = _set("unit units uom unidad unidades unitat unidade unite unites einheit unita")
