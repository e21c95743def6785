"""The tool that explains a plan."""

from study.core.planner import Tool, lazy
from study.core.schema import ID, NAME, Field, Layer
from study.core.settings import Settings, integer, number, percent
from study.planners.codigestion.layers import DIGESTERS, GENERATORS, KIND

_HERE = "study.planners.codigestion.why"

LIMIT_FIELDS = {
    **{column.name: column for column in DIGESTERS.columns},
    "volume_m3_d": Field("volume_m3_d", "Supply", unit="m³/d"),
    "intake_m3_d": Field("intake_m3_d", "Intake", unit="m³/d"),
}
WORTH = Layer(
    "binding_limits",
    "Binding limits",
    (
        Field("id", "Site", "text"),
        Field("label", "Limit", "text"),
        Field("value", "In the plan"),
        Field("bound", "Bound"),
        Field("relaxed", "Eased to"),
        Field("unit", "Unit", "text"),
        Field("gain", "The objective gains"),
        Field("gain_per_unit", "For each unit"),
    ),
    about=DIGESTERS.name,
)
FEES = Layer(
    "break_even_fees",
    "Refused wastes",
    (
        ID,
        NAME,
        KIND,
        Field("fee_per_m3", "Gate fee now", unit="¤/m³"),
        Field("break_even_per_m3", "Taken from", unit="¤/m³"),
        Field("m3_d", "Then taken", unit="m³/d"),
        Field("remark", "Remark", "text"),
    ),
    about=GENERATORS.name,
)
CURVE = Layer(
    "money_and_exposure",
    "Money against exposure",
    (
        Field("point", "Point", "integer"),
        Field("exposure_km", "Social exposure", unit="km/year"),
        Field("money", "Money", unit="¤/year"),
        Field("cost_per_km", "Cost of each km avoided", unit="¤/km"),
        Field("delivered_m3_d", "Delivered", unit="m³/d"),
        Field("flows", "Flows, m³/d", "text"),
        Field("quieter_routes", "By quieter routes", "text"),
    ),
    key=("point",),
)


class WhyParameters(Settings):
    ease_percent = percent("Ease each limit by", "", 10.0, "", positive=True, maximum=99)
    points = integer("Points on the curve", "", "", 11, "", minimum=2, maximum=100)
    time_limit_s = number("Time limit", "s", "What is done by then is kept.", 60.0, "", positive=True)


WHY_TOOL = Tool(
    "why",
    "Why this plan",
    "Which limits bind and what easing each is worth, the gate fee at which a refused waste would be taken, "
    "and what less social exposure would cost.",
    lazy(f"{_HERE}.analyse:explain"),
    WhyParameters.fields(),
    lazy(f"{_HERE}.present:present"),
    (WORTH, FEES, CURVE),
)
