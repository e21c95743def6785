"""Daily weather as NOAA, Meteostat and KNMI export it. Their headers name no units."""

from study.core.errors import InputError
from study.core.names import fold, words_of
from study.core.units import is_same_unit
from study.importing.choices import Question
from study.importing.headers import match_header
from study.importing.mapping import Pairing
from study.importing.numerals import rough_number
from study.importing.table import Reading, Table, name_rows, quoted, text_of
from study.importing.vocabulary import INCOMING, WATER, WEATHER

# The units of temperature and wind in each of the three forms of NOAA's daily summaries.
_SYSTEMS = {"standard": ("°F", "mph"), "metric": ("°C", "m/s"), "tenths": ("0.1 °C", "0.1 m/s")}
_TEMPERATURE, _WIND, _DIRECTION = "minimum temperature", "wind speed", "wind direction"
_MISSING = {-9999.0, 9999.9, 999.9}
_HOTTEST_F, _COLDEST_F, _RARELY_CELSIUS = 135, -80, 40
_ENOUGH_WHOLE_NUMBERS = 8


def recognise_weather(table: Table, reading: Reading) -> None:
    found = {fold(header): index for index, header in enumerate(table.headers)}
    if not match_header(_TEMPERATURE, reading.layer.columns):
        return
    if "wspd" in found and len(found.keys() & {"tavg", "tmin", "wdir", "wpgt", "pres", "tsun", "prcp"}) > 2:
        reading.notes.append("Recognised Meteostat's daily data, in °C and km/h.")
        meanings = {"tmin": f"{_TEMPERATURE} (°C)", "wspd": f"{_WIND} (km/h)", "wdir": _DIRECTION}
        meanings["time"] = "date"
    elif {"stn", "yyyymmdd"} <= found.keys() and found.keys() & {"tn", "fg", "ddvec"}:
        reading.notes.append("Recognised KNMI's daily data, in tenths of °C and of m/s.")
        meanings = {"tn": f"{_TEMPERATURE} (0.1 °C)", "fg": f"{_WIND} (0.1 m/s)", "ddvec": _DIRECTION}
        meanings["yyyymmdd"], found["station"] = "date", found["stn"]
        for record in table.records if "ddvec" in found else ():
            if rough_number(record.cells[found["ddvec"]]) == 0:  # North is 360, and 0 is calm or variable.
                record.cells[found["ddvec"]] = ""
    elif {"station", "date", "min", "wdsp"} <= found.keys():
        reading.notes.append("Recognised NOAA's Global Summary of the Day, in °F and knots.")
        meanings = {"min": f"{_TEMPERATURE} (°F)", "wdsp": f"{_WIND} (knot)"}
    elif {"station", "date"} <= found.keys() and found.keys() & {"tmin", "awnd"}:
        temperature, wind = _SYSTEMS[_noaa_system(table, found, reading)]
        meanings = {"tmin": f"{_TEMPERATURE} ({temperature})", "awnd": f"{_WIND} ({wind})"}
        if direction := next((name for name in ("awdr", "wdf2", "wdf5") if name in found), None):
            meanings[direction] = _DIRECTION
            if direction != "awdr":
                reading.notes.append(f"{direction.upper()} is the direction of the day's fastest wind.")
    else:
        return
    if "station" in found:
        _keep_one_station(table, found["station"], reading)
    for name in meanings.keys() & found.keys():
        table.meanings[found[name]] = (meanings[name],)
        if coded := [
            record for record in table.records if rough_number(record.cells[found[name]]) in _MISSING
        ]:
            rows = name_rows([record.line for record in coded])
            reading.warn(f"Read the code for a missing value as blank in '{name.upper()}', {rows}.")
            for record in coded:
                record.cells[found[name]] = ""


def set_aside_air_temperature(table: Table, pairing: Pairing, reading: Reading) -> None:
    """A plant's log often has the day's weather too, whose temperature is not that of the sewage."""
    index = pairing.sources.get("temperature_c")
    if (
        index is None
        or reading.layer.name not in INCOMING
        or "temperature_c" in reading.choices.columns.values()
    ):
        return
    header, words = table.headers[index], {word for each in table.headers for word in words_of(each)}
    signs = sum(any(map(pattern.search, words)) for pattern in WEATHER)
    if not signs or WATER.intersection(words_of(header)) or header == "temperature_c":
        return
    if signs == 1:
        reading.warn(
            f"Beside the weather, '{header}' may be the air's. If so, leave it out: --column \"{header}=\"."
        )
        return
    del pairing.sources["temperature_c"]
    pairing.ignored |= {at for at, each in enumerate(table.headers) if "temp" in fold(each)} - {
        *pairing.sources.values()
    }
    pairing.ignored.add(index)
    reading.warn(
        f"Left out '{header}': among the weather, it is taken to be the air's. "
        f'If it is the sewage\'s, give --column "{header}=temperature_c".'
    )


def _noaa_system(table: Table, found: dict[str, int], reading: Reading) -> str:
    """NOAA writes °F as whole numbers and °C with a decimal. Its station files are in whole tenths."""
    columns = [
        match[0].column
        for name in (_TEMPERATURE, _WIND)
        if (match := match_header(name, reading.layer.columns))
    ]
    for system, units in _SYSTEMS.items():
        for column, unit in zip(columns, units, strict=False):
            if is_same_unit(reading.choices.units.get(column.name, "none"), unit):
                return system
    temperatures, winds = (
        [
            c
            for name in names
            if name in found
            for c in table.cells(found[name])
            if rough_number(c) not in (None, *_MISSING)
        ]
        for names in (("tmin", "tmax", "tavg"), ("awnd", "wsf2", "wsf5", "prcp"))
    )
    degrees = [rough_number(cell) or 0.0 for cell in temperatures]
    system = ""
    # Another program may have written the whole numbers with a point, or dropped it.
    has_fractions = any(value % 1 for value in degrees)
    is_sure = len(degrees) >= _ENOUGH_WHOLE_NUMBERS or max(degrees, default=0) > _RARELY_CELSIUS
    if has_fractions:
        system = "metric" if max(degrees) < 60 else "standard"
    elif degrees and not _COLDEST_F <= min(degrees) <= max(degrees) <= _HOTTEST_F:
        system = "tenths"
    elif is_sure and any((rough_number(cell) or 0) % 1 for cell in winds):
        system = "standard"
    if system:
        units_text = " and ".join(_SYSTEMS[system])
        reading.warn(f"NOAA's daily summaries name no units. By its numbers, this one is in {units_text}.")
        return system
    options = tuple(
        (
            {**reading.choices.units, **{c.name: u for c, u in zip(columns, units, strict=False)}},
            " and ".join(units),
        )
        for units in _SYSTEMS.values()
    )
    flags = " or ".join(f'--unit "{columns[0].name}={units[0]}"' for units in _SYSTEMS.values())
    reading.ask(Question("units", "NOAA's daily summaries come in three sets of units.", options, flags))
    return "metric"


def _keep_one_station(table: Table, index: int, reading: Reading) -> None:
    stations = list(dict.fromkeys(text_of(cell) for cell in table.cells(index)))
    if len(stations) < 2:
        return
    if reading.sheets:
        raise InputError(f"{reading.origin} has the stations {quoted(stations)}. Keep the rows of one.")
    chosen = reading.choose_sheet(stations, "station")
    table.records = [record for record in table.records if text_of(record.cells[index]) == chosen]
