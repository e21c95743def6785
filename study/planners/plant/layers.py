"""The input layer of the plant design planner."""

from dataclasses import replace

from study.core.planner import lazy
from study.core.schema import ID, Field, Layer
from study.planners.register.layers import PERMIT
from study.planners.register.levels import QUATERNARY

MEASURE_NAMES = {
    "cod": "COD",
    "bod": "BOD",
    "tss": "TSS",
    "ammonia": "Ammonia",
    "nitrate": "Nitrate",
    "total_n": "Total N",
}
_MEASURED = {
    "cod": ("Chemical oxygen demand.", ("cod", "codcr", "tcod", "total cod", "dqo", "dco", "csb")),
    "bod": (
        "Five-day biochemical oxygen demand.",
        ("bod", "bod5", "cbod", "cbod5", "dbo", "dbo5", "bsb", "bsb5"),
    ),
    "tss": (
        "Total suspended solids.",
        ("tss", "ss", "suspended solids", "total suspended solids", "sst", "mes", "afs"),
    ),
    "ammonia": (
        "As nitrogen.",
        ("ammonia", "ammonium", "nh3", "nh4", "nh3-n", "nh4-n", "n-nh4", "ammonia n", "tan"),
    ),
}
COMPONENT_MEANINGS = {
    "s_i": "Dissolved inert COD.",
    "s_s": "Readily degradable COD.",
    "x_i": "Particulate inert COD.",
    "x_s": "Slowly degradable COD.",
    "x_bh": "Heterotrophic biomass, as COD.",
    "x_ba": "Autotrophic biomass, as COD.",
    "x_p": "Decay products, as COD.",
    "s_no": "Nitrate and nitrite N.",
    "s_nh": "Ammonia N.",
    "s_nd": "Dissolved organic N.",
    "x_nd": "Particulate organic N.",
}
_STRONGEST_MG_L = 200_000

FLOW = Field("flow_m3_d", "Flow", unit="m³/d")

INFLUENT = Layer(
    "influent",
    "Influent",
    (
        replace(
            ID,
            label="Period",
            meaning="A name or a date, unique in the layer.",
            aliases=("period", "date", "day", "time", "month", "sample", "fecha", "datum"),
        ),
        replace(
            FLOW,
            meaning="The period's mean.",
            positive=True,
            maximum=1e8,
            aliases=("flow", "q", "inflow", "influent flow", "flow rate", "caudal", "débit"),
        ),
        *(
            Field(
                f"{name}_mg_l",
                MEASURE_NAMES[name],
                unit="mg/L",
                meaning=meaning,
                minimum=0,
                maximum=_STRONGEST_MG_L,
                aliases=aliases,
            )
            for name, (meaning, aliases) in _MEASURED.items()
        ),
        Field(
            "total_n_mg_l",
            "Total N",
            unit="mg/L",
            meaning="With none, organic nitrogen follows from the ammonia.",
            minimum=0,
            aliases=("tn", "total n", "total nitrogen", "tkn", "ntk", "nt", "nges"),
        ),
        Field(
            "total_p_mg_l",
            "Total P",
            unit="mg/L",
            meaning="With none, it follows from the COD.",
            minimum=0,
            aliases=("tp", "total p", "total phosphorus", "phosphorus", "pt", "pges"),
        ),
        Field(
            "mineral_solids_mg_l",
            "Mineral solids",
            unit="mg/L",
            meaning="TSS less volatile solids. With none, it follows from the TSS.",
            minimum=0,
            maximum=_STRONGEST_MG_L,
            aliases=("iss", "fss", "fixed suspended solids", "inorganic suspended solids"),
        ),
        Field(
            "temperature_c",
            "Temperature",
            unit="°C",
            meaning="Of the sewage. With none, the design temperature.",
            aliases=("t", "temp", "temperature", "temperatura"),
        ),
        Field(
            "weight",
            "Weight",
            meaning="How long the period lasts, in any unit. With none, all are equal.",
            positive=True,
            aliases=("days", "duration", "share"),
        ),
        *(
            Field(name, name.upper(), unit="mg/L", meaning=meaning, minimum=0, maximum=_STRONGEST_MG_L)
            for name, meaning in COMPONENT_MEANINGS.items()
        ),
        *(replace(each, meaning="The lowest in the layer holds, beside the standard.") for each in PERMIT),
        Field(
            "reject_m3_d",
            "Imported reject water",
            unit="m³/d",
            meaning="From digesting sludge and wastes that are brought in. The plant's own is simulated.",
            minimum=0,
        ),
        Field("reject_n_kg_d", "Its ammonia", unit="kg/d", meaning="As nitrogen.", minimum=0),
        Field(QUATERNARY, "Quaternary", "flag", meaning="If any row says so, micropollutants are removed."),
    ),
    with_register=lazy("study.planners.plant.registered:influent_with_register"),
    meaning="The sewage of each period or day: COD, BOD, TSS and ammonia, or the model's components.",
)
