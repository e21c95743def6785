"""The tables of the regional summary, and of the plants' designs."""

from dataclasses import replace

from study.core.ledger import CAPEX, LEDGER, OPEX
from study.core.schema import ID, LAT, LON, NAME, Field, Layer

MEASURES = (
    Field("cost", "Net cost", unit="¤/year", meaning="OPEX and annualised CAPEX."),
    Field("electricity_mwh", "Net electricity used", unit="MWh/year"),
    Field("co2e_t", "Net CO₂e", unit="t/year"),
    Field("truck_km", "Trucks", unit="km/year"),
    Field("exposure_km", "Social exposure", unit="km/year"),
)
INVESTMENT = Field("investment", "CAPEX", unit="¤")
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

DESIGN, CHECK = "design", "check"
DESIGNS = Layer(
    "plant_designs",
    "Plants designed and checked",
    (
        ID,
        NAME,
        Field("kind", "Kind", "text", meaning="A `design` of a whole plant, or a `check` of today's tanks."),
        Field("action", "Action", "text"),
        Field("level", "Level of treatment", "text"),
        Field("load_pe", "Load", unit="PE"),
        Field("works", "Works in simulation", "flag"),
        Field("capacity_pe", "Capacity found", unit="PE"),
        Field("reactor_m3", "Reactor", unit="m³"),
        Field("secondary_m2", "Secondary clarifiers", unit="m²"),
        Field("as_new_cost", "Cost as new", unit="¤"),
        *(
            Field(f"effluent_{name.lower()}_mg_l", f"Effluent {name}", unit="mg/L")
            for name in ("BOD", "ammonia", "nitrate", "phosphorus")
        ),
        Field("sludge_m3_d", "Raw sludge", unit="m³/d"),
        Field("sludge_solids_percent", "Its dry solids", unit="%"),
        Field("sludge_cod_mg_l", "Its COD", unit="mg/L"),
        Field("sludge_cod_n", "Its COD/N"),
        Field("finding", "Finding", "text"),
        Field(
            "brief", "Brief", "text", meaning="A hash of what it was simulated from, to do that only once."
        ),
        LON,
        LAT,
    ),
    "point",
    key=("id", "kind"),
)
DESIGN_COSTS = replace(LEDGER, name="design_costs", title="Costs of the designs, as new plants")

OPTIONS = Layer(
    "options",
    "Options",
    (
        Field("plan", "Option", "text"),
        CAPEX,
        OPEX,
        Field("npv", "NPV of costs", unit="¤"),
        Field("charge_per_household", "Household charge", unit="¤/year"),
        Field("min_do_mg_l", "Lowest DO", unit="mg/L"),
        Field("max_ammonia_mg_l", "Highest ammonia", unit="mg/L"),
        Field("max_phosphorus_mg_l", "Highest phosphorus", unit="mg/L"),
        *MEASURES[1:4],
        Field("preferred", "Preferred", "flag"),
        Field("remarks", "Remarks", "text"),
        Field("status", "Status", "text"),
        Field("scenario", "Scenario", "text"),
        Field("run", "Run", "integer"),
    ),
    key=("plan",),
)
