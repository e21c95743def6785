"""The tables of the regional summary."""

from study.core.schema import ID, NAME, Field, Layer

MEASURES = (
    Field("cost", "Net cost", unit="¤/year"),
    Field("electricity_mwh", "Net electricity used", unit="MWh/year"),
    Field("co2e_t", "Net CO₂e", unit="t/year"),
    Field("truck_km", "Trucks", unit="km/year"),
    Field("exposure_km", "Social exposure", unit="km/year"),
)
INVESTMENT = Field("investment", "To build, once", unit="¤")
TOTALS = Layer(
    "regional_totals",
    "Regional totals",
    (Field("part", "Part", "text"), INVESTMENT, *MEASURES),
    key=("part",),
)
OTHER_PLANTS = Layer(
    "regional_plants",
    "Other plants, by the cost laws",
    (ID, NAME, Field("load_pe", "Load", unit="PE"), INVESTMENT, MEASURES[0]),
)
SOLIDS = Layer(
    "regional_solids",
    "Where the solids go",
    (Field("from", "From", "text"), Field("to", "To", "text"), Field("dry_t_d", "Dry solids", unit="t/d")),
    key=("from", "to"),
)
