"""The registers of treatment plants that authorities publish, known by their headers.

Each header is given a plain meaning, such as `population (PE)`, which any layer's columns may then match.
"""

import re
from collections.abc import Mapping

from study.core.names import fold
from study.importing.headers import columns_to_find, match_header
from study.importing.table import Reading, Record, Table, name_rows, text_of
from study.importing.weather import recognise_weather

_PEOPLE = ("population (PE)",)
_UWWTD_PLANTS = {
    "uwwCode": ("id",),
    "uwwName": ("name",),
    "uwwLongitude": ("lon",),
    "uwwLatitude": ("lat",),
    "uwwLoadEnteringUWWTP": (*_PEOPLE, "load (PE)"),
    "uwwCapacity": ("capacity (PE)",),
}
_UWWTD_AGGLOMERATIONS = {
    "aggCode": ("id",),
    "aggName": ("name",),
    "aggLongitude": ("lon",),
    "aggLatitude": ("lat",),
    "aggGenerated": _PEOPLE,
}
# By pattern, since each survey has its year in the headers. Of two for one column, the first is taken.
_CWNS = {
    "cwns(id|num|number|nbr)": ("id",),
    "facility(name)?": ("name",),
    "longitude": ("lon",),
    "latitude": ("lat",),
    "residentialpop20[0-3]\\d|presresreceivingcollection": _PEOPLE,
    "totalrespopulation20[0-3]\\d": (*_PEOPLE, "capacity (PE)"),
    "flow20[0-3]\\dmgd(final)?|existtotal|existingtotalflow(mgal|mgd)?d?": ("flow (MGD)",),
    "currentdesignflow": ("flow (MGD)",),
}
CWNS_TABLES = ("facilities", "physicallocation", "populationwastewater", "flow")
_SHAPEFILE_LETTERS = 10


def recognise(table: Table, reading: Reading) -> None:
    """Give meanings to the headers of a standard export, and say which it is."""
    if not reading.layer.columns:
        return
    folded = [fold(header) for header in table.headers]
    if "uwwcode" in folded and "uwwname" in folded:
        _read_uwwtd(table, _UWWTD_PLANTS, "uwwstate", "treatment plants", reading)
        _add_uwwtd_level(table, folded, reading)
        _as_existing_plants(table, folded.index("uwwcode"), reading)
    elif "aggcode" in folded and "aggname" in folded:
        _read_uwwtd(table, _UWWTD_AGGLOMERATIONS, "aggstate", "agglomerations", reading)
    elif any(re.fullmatch(next(iter(_CWNS)), header) for header in folded):
        _read_cwns(table, folded, reading)
    else:
        recognise_weather(table, reading)


def join_cwns(tables: Mapping[str, Table], reading: Reading) -> Table:
    """The survey comes as a zip of tables. Join those in `CWNS_TABLES`, one row for each facility."""
    joined = tables["facilities"]
    _keep_only(joined, "infrastructuretype", "wastewater", reading)
    for name, table in tables.items():
        if table is joined or "CWNS_ID" not in table.headers or "CWNS_ID" not in joined.headers:
            continue
        if name == "flow":
            _keep_only(table, "flowtype", "totalflow", reading)
        added = [index for index, header in enumerate(table.headers) if header not in joined.headers]
        key, own_key = table.headers.index("CWNS_ID"), joined.headers.index("CWNS_ID")
        by_id = {record.cells[key]: record for record in reversed(table.records)}
        joined.headers += [table.headers[index] for index in added]
        for record in joined.records:
            other = by_id.get(record.cells[own_key], Record(0, [""] * len(table.headers)))
            record.cells += [other.cells[index] for index in added]
    reading.notes.append(f"Joined {len(tables)} tables of the archive by CWNS_ID.")
    return joined


def _read_uwwtd(
    table: Table, meanings: Mapping[str, tuple[str, ...]], state: str, noun: str, reading: Reading
) -> None:
    reading.notes.append(f"Recognised the EEA's UWWTD {noun}.")
    for index, header in enumerate(table.headers):
        for name, meaning in meanings.items():
            if fold(header) in (fold(name), fold(name)[:_SHAPEFILE_LETTERS]):
                table.meanings[index] = meaning
        if fold(header) == state:
            closed = [
                r.line for r in table.records if fold(text_of(r.cells[index])) in ("0", "inactive", "false")
            ]
            if closed:
                reading.warn(
                    f"The EEA marks {name_rows(closed)} as inactive. They were imported with the rest."
                )


def _add_uwwtd_level(table: Table, folded: list[str], reading: Reading) -> None:
    """Add each existing plant's level of treatment, from the EEA's flags for its stages."""
    stages = ("uwwsecondarytreatment", "uwwnremoval", "uwwpremoval")
    if reading.layer.name != "existing_plants" or not set(stages) <= set(folded):
        return
    table.meanings[len(table.headers)] = ("level",)
    table.headers.append("level of treatment")
    for record in table.records:
        secondary, nitrogen, phosphorus = (
            text_of(record.cells[folded.index(name)]).lower() in ("1", "1.0", "-1", "true") for name in stages
        )
        with_nitrogen = "nutrient removal" if phosphorus else "nitrifying"
        record.cells.append(with_nitrogen if nitrogen else "secondary" if secondary else "")


def _read_cwns(table: Table, folded: list[str], reading: Reading) -> None:
    reading.notes.append("Recognised EPA's Clean Watersheds Needs Survey.")
    _keep_only(table, "flowtype", "totalflow", reading)
    for pattern, meaning in _CWNS.items():
        index = next((i for i, header in enumerate(folded) if re.fullmatch(pattern, header)), None)
        if index is None or meaning in table.meanings.values():
            continue
        table.meanings[index] = meaning
        if meaning == ("flow (MGD)",) and match_header(meaning[0], columns_to_find(reading.layer)):
            reading.warn(
                f"'{table.headers[index]}' is the sewage that a plant takes in, not the sludge it makes."
            )
    _as_existing_plants(table, next(iter(table.meanings)), reading)


def _keep_only(table: Table, header: str, value: str, reading: Reading) -> None:
    index = next((i for i, each in enumerate(table.headers) if fold(each) == header), None)
    if index is None:
        return
    kept = [record for record in table.records if fold(text_of(record.cells[index])) == value]
    if kept and len(kept) < len(table.records):
        reading.warn(
            f"Left out {len(table.records) - len(kept):,} rows whose {table.headers[index]} "
            f"is not '{kept[0].cells[index]}'."
        )
        table.records = kept


def _as_existing_plants(table: Table, id_index: int, reading: Reading) -> None:
    """In a layer of works of several kinds, each row is a plant that stands at the site of its own id."""
    columns = {column.name: column for column in reading.layer.columns}
    if "from" in columns and "kind" in columns and "plant" in columns["kind"].choices:
        table.meanings |= {len(table.headers): ("kind",), len(table.headers) + 1: ("from",)}
        table.headers += ["kind of works", "site of works"]
        for record in table.records:
            record.cells += ["plant", record.cells[id_index]]
        reading.notes.append("Each plant stands at the plant site of its id: import the file there too.")
