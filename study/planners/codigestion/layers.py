"""The input layers of the co-digestion planner."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from study.core.planner import lazy
from study.core.schema import ID, LAT, LON, NAME, Field, Layer, Row
from study.planners.codigestion.analysis import OWN, contradictions, shown_in_blanks
from study.planners.codigestion.library import library_table, waste_named, waste_types
from study.planners.codigestion.settings import DIGESTER_OVERRIDES
from study.planners.haulage.layers import CARGOES, FROM, TO

KIND = Field(
    "kind",
    "Kind",
    "text",
    meaning="Blank is that of the waste type, or sludge.",
    choices=("sludge", "industrial"),
    aliases=("type",),
)
VOLUME = Field(
    "volume_m3_d",
    "Volume",
    unit="m³/d",
    meaning="The most that it can send, to all digesters together.",
    minimum=0,
    aliases=("volume", "flow", "vw", "v", "caudal", "quantity", "amount", "menge"),
)
COD = Field(
    "cod_mg_l",
    "COD",
    unit="mg/L",
    meaning="Chemical oxygen demand.",
    minimum=0,
    aliases=("cod", "dqo", "csb"),
    usual=(1_000, 3e6),
)
COD_N = Field(
    "cod_n", "COD/N", meaning="COD over total nitrogen.", positive=True, aliases=("c/n", "cod/tn", "dqo/n")
)
ALKALINITY = Field(
    "alkalinity_mg_l",
    "Alkalinity",
    unit="mg/L",
    meaning="As CaCO₃.",
    minimum=0,
    aliases=("alkalinity", "alk"),
)
TOXICITY = Field(
    "toxicity_mg_l",
    "Toxicity",
    unit="mg/L",
    meaning="Metals, as lead equivalent.",
    minimum=0,
    aliases=("toxicity", "tox", "tw"),
)
QUALITIES = (COD, COD_N, ALKALINITY, TOXICITY)
SOLIDS = Field(
    "solids_percent",
    "Dry solids",
    unit="%",
    meaning="Total solids, of the fresh mass.",
    minimum=0,
    maximum=100,
    aliases=("ds", "ts", "dry solids", "total solids", "dry matter"),
)
WASTE_TYPE = Field(
    "waste_type",
    "Waste type",
    "text",
    meaning="From the library of wastes, which fills in the figures that are blank.",
    choices=tuple(waste_types()),
    choice_table=library_table,
    recognise=waste_named,
    aliases=("feedstock", "substrate", "waste", "material"),
)


def _measured(name: str, label: str, unit: str, meaning: str, most: float, *aliases: str) -> Field:
    return Field(name, label, unit=unit, meaning=meaning, minimum=0, maximum=most, aliases=aliases)


ANALYSIS = (
    SOLIDS,
    _measured("vs_percent", "Volatile solids", "%", "Of the fresh mass.", 100, "vs"),
    _measured(
        "vs_percent_of_ts",
        "Volatile share",
        "%",
        "Of the dry solids.",
        100,
        "vs/ts",
        "vs of ts",
        "vs % ts",
        "vs % of ts",
        "vs/ds",
        "ots",
    ),
    _measured(
        "tkn_mg_l",
        "TKN",
        "mg/L",
        "Kjeldahl nitrogen, in place of COD/N.",
        200_000,
        "tkn",
        "ntk",
        "total nitrogen",
        "tn",
    ),
    _measured(
        "methane_nm3_t_vs",
        "Methane potential",
        "Nm³/t",
        "For a tonne of volatile solids.",
        1100,
        "bmp",
        "methane yield",
    ),
    _measured("methane_nm3_m3", "Methane, fresh", "Nm³/m³", "The potential of the waste as it comes.", 1100),
    _measured(
        "degradable_percent",
        "Degradable",
        "%",
        "Of the COD. It overrides a methane potential.",
        100,
        "biodegradability",
    ),
)
FLOW = Field("m3_d", "Volume", unit="m³/d")
_PLANT_SLUDGE = "study.planners.codigestion.plant_sludge"
_BLANK = "Blank takes the setting."


def _with_waste_type_from_kind(row: Row) -> Row:
    """Read a waste's name under the heading "Type" or "Kind" as its waste type."""
    written = str(row.get("kind") or "").strip()
    if written.lower() in ("", *KIND.choices) or row.get("waste_type"):
        return row
    meant = waste_named(written)
    return {**row, "kind": meant and waste_types()[meant].kind, "waste_type": written}


GENERATORS = Layer(
    "generators",
    "Generators",
    (
        replace(ID, aliases=(*ID.aliases, "waste generator id", "generator")),
        NAME,
        KIND,
        WASTE_TYPE,
        VOLUME,
        *QUALITIES,
        *ANALYSIS,
        Field(
            "haul_cost_per_km",
            "Haulage",
            unit="¤/km",
            meaning=f"A tariff for each loaded kilometre, which covers the whole trip. {_BLANK}",
            minimum=0,
            aliases=("x", "xw", "haul cost", "transport cost"),
        ),
        Field(
            "gate_fee_per_m3",
            "Gate fee",
            unit="¤/m³",
            meaning="Paid to the digester, and negative for a waste that it buys. Blank takes that of the "
            "waste type, or else the setting.",
        ),
        Field(
            "avoided_disposal_per_m3",
            "Avoided disposal",
            unit="¤/m³",
            meaning=f"What getting rid of it costs today. {_BLANK}",
            minimum=0,
        ),
        Field(
            "goes_to_today",
            "Goes today to",
            "text",
            meaning="The digester or destination that takes it now. Blank is disposal from its own site.",
        ),
        Field("has_press", "Has a press", "flag", meaning="Blank follows from the plant's size."),
        Field("cargo", "Cargo", "text", meaning="Blank is that of the waste type.", choices=CARGOES),
        Field(
            "max_storage_days",
            "Keeps for",
            "integer",
            "d",
            "The longest that it may wait for a truck. Blank is that of the waste type.",
            minimum=1,
            maximum=366,
        ),
        Field(
            "storage_m3",
            "Storage",
            unit="m³",
            meaning="For the truck schedule. Blank is one load and a few days' flow.",
            minimum=0,
            aliases=("storage", "store", "buffer"),
        ),
        Field(
            "stock_m3",
            "In store",
            unit="m³",
            meaning="When the schedule starts. Blank is what regular collections would leave.",
            minimum=0,
            aliases=("stock",),
        ),
        LON,
        LAT,
    ),
    "point",
    meaning="Treatment plants with undigested sludge, and industries with organic waste.",
    colour="#0072b2",
    row_faults=contradictions,
    tidy=_with_waste_type_from_kind,
    fill=shown_in_blanks,
    with_register=lazy(f"{_PLANT_SLUDGE}:generators_with_register"),
)


def _digester_faults(row: Row) -> Iterator[str]:
    yield from contradictions(row, OWN)
    if row["candidate"] and row["own_m3_d"]:
        yield "a candidate has no sludge of its own yet. List that plant's sludge as a generator at the site"
    if row["candidate"] and (row["extra_volume_m3"] or row["extra_capacity_nm3_d"]):
        yield "a candidate's sizes go in volume_m3 and biogas_capacity_nm3_d, not in the extra ones"


DIGESTERS = Layer(
    "digesters",
    "Digesters",
    (
        ID,
        NAME,
        Field(
            "spare_m3_d",
            "Spare capacity",
            unit="m³/d",
            meaning="The most that it can take from others.",
            minimum=0,
            aliases=("spare", "maximum volume"),
        ),
        Field("volume_m3", "Tank volume", unit="m³", meaning="For retention time and load.", positive=True),
        Field("own_m3_d", "Own sludge", unit="m³/d", meaning="What its own plant feeds it.", minimum=0),
        *(
            replace(each, name=OWN + each.name, label=f"{each.label}, own")
            for each in (WASTE_TYPE, *QUALITIES, *ANALYSIS)
        ),
        *DIGESTER_OVERRIDES,
        Field(
            "candidate",
            "Candidate",
            "flag",
            meaning="Not built yet. Its tank volume and biogas capacity are the most that may be built.",
        ),
        Field("extra_volume_m3", "Tank that may be added", unit="m³", meaning="At most.", minimum=0),
        Field(
            "extra_capacity_nm3_d", "Engine that may be added", unit="Nm³/d", meaning="At most.", minimum=0
        ),
        Field(
            "site_cost", "Site works", unit="¤", meaning="Paid once, if any tank is built here.", minimum=0
        ),
        Field(
            "reception_m3",
            "Reception tank",
            unit="m³",
            meaning="One that exists. If it is blank, a plan that sends trucks here builds one.",
            minimum=0,
        ),
        Field("has_pasteuriser", "Has a pasteuriser", "flag", meaning="For animal by-products."),
        Field(
            "host_pe",
            "Host plant's load",
            unit="PE",
            meaning="Blank takes the register's, or follows from the sludge that arises on the site.",
            minimum=0,
        ),
        Field(
            "host_kwh_d",
            "Host's electricity",
            unit="kWh/d",
            meaning="Blank follows from its load.",
            minimum=0,
        ),
        Field(
            "spare_n_kg_d",
            "Room for reject water",
            unit="kg N/d",
            meaning="What the host plant can take from trucked waste. Blank follows from its spare capacity.",
            minimum=0,
        ),
        Field(
            "bays",
            "Unloading bays",
            "integer",
            meaning="Each takes one truck at a time. Blank is 1.",
            minimum=1,
            maximum=100,
        ),
        Field(
            "opening_hours",
            "Opening hours",
            "text",
            meaning="For the truck schedule, such as `07:00-15:00`. Blank takes the schedule's own.",
            aliases=("hours", "open"),
        ),
        LON,
        LAT,
    ),
    "point",
    meaning="Anaerobic digesters with room to spare.",
    symbol="square",
    colour="#009e73",
    row_faults=_digester_faults,
    fill=partial(shown_in_blanks, prefix=OWN),
    with_register=lazy(f"{_PLANT_SLUDGE}:digesters_with_register"),
)
FIXED_FLOWS = Layer(
    "fixed_flows",
    "Fixed flows",
    (FROM, TO, replace(FLOW, required=True, minimum=0, meaning="0 bars the pair.", aliases=VOLUME.aliases)),
    key=("from", "to"),
    meaning="Flows that are settled, from a generator to a digester. The solver fills in the rest, unless "
    "told to send only these.",
)
DESTINATIONS = Layer(
    "destinations",
    "Hubs and outlets",
    (
        ID,
        NAME,
        Field(
            "kind",
            "Kind",
            "text",
            meaning="A `hub` dewaters liquid sludge. An `outlet`, such as an incinerator, takes cake.",
            choices=("hub", "outlet"),
            required=True,
            aliases=("type",),
        ),
        Field(
            "price_per_dry_t",
            "Price",
            unit="¤/dry t",
            meaning="At its gate. For a hub, blank is the price of dewatering.",
            minimum=0,
            aliases=("gate fee",),
        ),
        Field("capacity_dry_t_year", "Capacity", unit="dry t/year", meaning="Blank is no limit.", minimum=0),
        Field("capex", "CAPEX", unit="¤", meaning="For one that is not built yet.", minimum=0),
        Field(
            "fixed_per_year", "Fixed cost", unit="¤/year", meaning="Paid if anything goes there.", minimum=0
        ),
        LON,
        LAT,
    ),
    "point",
    meaning="Where sludge that is not digested may go, besides disposal at the study's general price.",
    symbol="triangle",
    colour="#8c510a",
    row_faults=lambda row: (
        ["an outlet needs its price_per_dry_t"] * (row["kind"] == "outlet" and row["price_per_dry_t"] is None)
    ),
)
HAUL_FACTORS = Layer(
    "haul_factors",
    "Haulage corrections",
    (
        replace(ID, label="Generator"),
        Field("factor", "Factor", unit="×", meaning="On the plan's estimate.", positive=True, required=True),
    ),
    meaning="What each generator's haulage cost in a truck schedule, over what the plan estimates. The tool "
    "`feed-back-haulage` fills it.",
)
