"""The settings of a study as a whole: its name, and the prices and factors that all planners share."""

from optimisation.price_index import FIRST_YEAR, LAST_YEAR, LATER_INFLATION_PERCENT
from optimisation.units import DIGESTER_POWER
from study.core.schema import ASSUMED
from study.core.settings import Setting, Settings, integer, number, optional, text
from study.core.sources import LAWA, OLDENBURG, PRICE_YEAR, REMY, published

_SHARED = "For every planner in which you have not set another."

# BLU gives 107 € a head for a digester, an engine and a primary clarifier, at 10,000 to 25,000 PE.
# Assumed: four fifths of that is the digester, which at 17,500 PE holds 700 m³.
_DIGESTER_1000_M3 = 0.8 * 107 * 17_500 * (1000 / 700) ** DIGESTER_POWER


def _shared(
    label: str, unit: str, meaning: str, default: float, source: str = ASSUMED, most: float = 1e12
) -> Setting[float | None]:
    """Blank in a study from before it, whose planners then keep their own."""
    meaning = f"{meaning} {_SHARED}".strip()
    return optional(number(label, unit, meaning, default, source, maximum=most, formerly=None))


class StudySettings(Settings, prefix="study."):
    title = text("Title", "Heads maps and reports.")
    currency = text("Currency", "A label: no amount is converted, and the defaults are euros.", "€")
    notes = text("Notes", "Where the data come from, and what is assumed.")
    map_note = text("Note on maps", "A line printed on every map, such as a caveat.")
    preferred_option = text(
        "Preferred option", "The scenario that the report recommends. Blank is the study as entered."
    )
    region_samples = integer(
        "Samples for the report",
        "",
        "Planning the whole region then tries each plan on this many samples. Blank takes none.",
        minimum=10,
        maximum=100_000,
    )
    price_year = optional(
        integer(
            "Price year",
            "",
            "Default prices are moved to it by the euro area's consumer prices, and by an assumed "
            f"{LATER_INFLATION_PERCENT:g}% a year after {LAST_YEAR}. Prices that you enter are never moved.",
            PRICE_YEAR,
            "",
            minimum=FIRST_YEAR,
            maximum=2100,
            formerly=None,
        )
    )
    discount_rate = _shared("Discount rate", "%", "A year, net of inflation.", 3.0, LAWA, most=100)
    electricity_price = _shared("Electricity", "¤/kWh", "", *published(0.132, "€", 2012, REMY), most=1e6)
    dewatering_per_dry_t = _shared(
        "Dewatering", "¤/dry t", "By a contractor, polymer apart.", *published(150, "€", 1999, OLDENBURG)
    )
    disposal_per_dry_t = _shared(
        "Disposal of cake",
        "¤/dry t",
        "Where no field takes it. The default is to haul it away and burn it.",
        *published(30 + 250, "€", 1999, OLDENBURG),
    )
    digester_cost_1000_m3 = _shared(
        "Digester of 1,000 m³",
        "¤",
        "Built, with its share of the site.",
        *published(_DIGESTER_1000_M3, "€", 2015, "BLU 2015's price a head, as cited, for an assumed tank"),
    )
    grid_kg_co2e_per_kwh = _shared("Grid electricity", "kg CO₂e/kWh", "", 0.25)
    truck_kg_co2e_per_km = _shared(
        "Trucks", "kg CO₂e/km", "Half laden.", 0.94, "UK government factors 2025, as transcribed"
    )


YEAR_KEY = StudySettings.price_year.name
