"""The stations of a river profile, as the map and the charts both use them."""

from operator import itemgetter
from typing import NamedTuple

from study.core.schema import Row, Rows
from study.core.settings import Values
from study.core.views import format_value
from study.planners.sewers.settings import SewerSettings


def assessed(profile: Rows) -> Rows:
    """In a run of the first release, that is all of them."""
    return [row for row in profile if row.get("assessed") is not False]


def along(profile: Rows, river: str | None) -> Rows:
    """The stations of one river. A run of the first release has one, with no name."""
    return [row for row in profile if row.get("river") in (river, None) or river is None]


def rivers_of(profile: Rows) -> list[str | None]:
    """The rivers that are assessed, or else all; that with the lowest DO first."""
    return list(
        dict.fromkeys(
            row.get("river") for row in sorted(assessed(profile) or profile, key=lambda row: row["do_mg_l"])
        )
    )


def place_of(row: Row) -> str:
    return f"{row.get('river') or 'River'} km {row['km']:.1f}"


def lowest_of(profile: Rows) -> Row:
    """Among the stations at which the standards apply, if there are any."""
    return min(assessed(profile) or profile, key=lambda row: row["do_mg_l"])


class Peak(NamedTuple):
    """The highest value of a nutrient that has a standard."""

    name: str
    """`ammonia` or `phosphorus`."""
    mg_l: float
    standard_mg_l: float
    station: Row


def nutrient_peaks(profile: Rows, settings: Values) -> list[Peak]:
    """Return a peak for each nutrient with a standard, if the plan's effluent reaches any river."""
    given, peaks = SewerSettings(settings), []
    for name, standard in (("ammonia", given.ammonia_max_mg_l), ("phosphorus", given.phosphorus_max_mg_l)):
        if standard and (stations := assessed(profile)):
            worst = max(stations, key=itemgetter(f"{name}_mg_l"))
            peaks.append(Peak(name, worst[f"{name}_mg_l"], standard, worst))
    return peaks


def describe_station(row: Row) -> str:
    names = {
        "DO": "do",
        "BOD₅": "bod",
        "Ammonia": "ammonia",
        "Nitrate": "nitrate",
        "Phosphorus": "phosphorus",
    }
    lines = [f"{label}: {format_value(row[f'{name}_mg_l'])} mg/L" for label, name in names.items()]
    return "\n".join([place_of(row), *lines, f"Flow: {format_value(row['flow_m3_s'])} m³/s"])
