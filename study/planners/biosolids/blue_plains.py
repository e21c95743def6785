"""The Blue Plains example, after Gabriel et al. Its figures are written in US units, as in the paper."""

from resources import read_table
from study.core.planner import ExampleData
from study.core.scenarios import Scenario
from study.core.schema import Rows
from study.core.units import convert
from study.planners.biosolids.settings import PAPER_PRICES, PREFIX, BiosolidsSettings

_NOTES = (
    "Published (Gabriel et al.): the dates, about 1,200 wet tons a day, 40 fields, three haulers and their "
    "order of price, hauler 3's 600 tons a day, the sizes of a shipment, the prices of lime, centrifuges and "
    "the contractor, and the odour coefficients of lime and centrifuges. Measured: the temperatures (NOAA, "
    "Washington National Airport), and Louisa County's schools (NCES) and 2023 densities (US Census). "
    "Assumed: the hauling and polymer prices, KCost1's prices, the other odour coefficients, and the plant's "
    "daily figures and limits. The fields are invented."
)
# Date, dry short tons, lowest °F and pounds of dewatering polymer for each dry ton.
_DAYS = (("2002-01-02", 300, 21, 130), ("2002-01-03", 310, 30, 150), ("2002-01-04", 290, 27, 125))
# Short tons a day, and dollars for each.
_HAULERS = {"1": (800, 32), "2": (800, 36), "3": (600, 28)}


def build() -> ExampleData:
    settings = {
        "study.title": "Blue Plains",
        "study.currency": "$",
        "study.notes": _NOTES,
        "study.map_note": "The fields are invented, and several prices are assumed.",
        "study.price_year": None,
        **{
            PREFIX + name: convert(dollars, unit, getattr(BiosolidsSettings, name).unit)
            for name, (dollars, unit) in PAPER_PRICES.items()
        },
        "biosolids.polymer_per_kg": 0.3,
        "biosolids.units": "us",
        "biosolids.shipment_min_t": _tonnes(30),
        "truck.payload_t": _tonnes(30),
    }
    layers: dict[str, Rows] = {
        "days": [
            {
                "date": date,
                "dry_solids_t_d": _tonnes(tons),
                "temperature_c": convert(fahrenheit, "°F", "°C"),
                "polymer_kg_t": convert(polymer, "lb/ton", "kg/t"),
                "daf_polymer_kg_t": convert(60, "lb/ton", "kg/t"),
                "daf_solids_t_d": _tonnes(120),
                "presses": 2,
            }
            for date, tons, fahrenheit, polymer in _DAYS
        ],
        "haulers": [
            {"id": key, "limit_t_d": _tonnes(tons), "price_per_t": _per_tonne(price)}
            for key, (tons, price) in _HAULERS.items()
        ],
        "depot": [{"id": "Blue Plains", "lon": -77.019, "lat": 38.818}],
        "fields": _converted("fields", "short_tons", "short ton", "capacity_t", "t"),
        "schools": read_table("blue_plains/schools.csv"),
        "population": _converted("population", "people_per_sq_mi", "1/mi²", "density_km2", "1/km²"),
    }
    dearer = {"contractor_per_t": _per_tonne(85), "contractor_above_tier_per_t": _per_tonne(65)}
    scenarios = (
        _scenario("Base", "The paper's base case.", {}),
        _scenario("$296", "A centrifuge costs $296 a day, not $196.", {"centrifuge_per_day": 296.0}),
        _scenario(
            "KCost1", "A dearer contractor: $85, then $65 a dry ton. These prices are assumed.", dearer
        ),
    )
    return ExampleData({**settings, "routing.exposure_by": "factor"}, layers, scenarios)


def _tonnes(short_tons: float) -> float:
    return convert(short_tons, "short ton", "t")


def _per_tonne(per_short_ton: float) -> float:
    return convert(per_short_ton, "¤/short ton", "¤/t")


def _converted(table: str, us_name: str, us_unit: str, name: str, unit: str) -> Rows:
    return [
        {name: convert(float(row.pop(us_name)), us_unit, unit), **row}
        for row in read_table(f"blue_plains/{table}.csv")
    ]


def _scenario(name: str, note: str, settings: dict[str, float]) -> Scenario:
    changes = {f"biosolids.{key}": value for key, value in settings.items()}
    return Scenario(name=name, planner="biosolids", note=note, settings=changes)
