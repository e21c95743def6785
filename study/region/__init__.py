"""The planners joined: one plan hands its results to the next, and a summary adds them up.

This is the only package that knows more than one planner. It knows them by their layers and result tables.
"""

from study.core.ledger import LEDGER
from study.core.planner import Tool, lazy
from study.core.settings import Settings
from study.planners.haulage.layers import TRAFFIC_TABLES
from study.planners.register import sewage
from study.region import parameters
from study.region.results import DESIGN_COSTS, DESIGNS, OPTIONS, OTHER_PLANTS, SOLIDS, TOTALS

_HERE = "study.region"


def _handover(name: str, function: str, title: str, meaning: str, taking: type[Settings]) -> Tool:
    return Tool(name, title, meaning, lazy(f"{_HERE}.{function}"), taking.fields(), prepares_data=True)


TO_INFLUENT = _handover(
    sewage.TO_INFLUENT,
    "sewers_plan:sewers_to_influent",
    "Take the influent from the sewer plan",
    "Take the flow, load and limits of one plant of the latest sewer plan. "
    "If you have entered an influent, they become a scenario.",
    parameters.InfluentParameters,
)
TO_RIVER = _handover(
    "plant-to-sewers",
    "plant_plan:plant_to_sewers",
    "Take the designed plants' effluent",
    "Give their sites the designs' mean BOD, ammonia, nitrate and phosphorus, in place of the defaults.",
    parameters.DesignParameters,
)
TO_COST_LAWS = _handover(
    "plant-to-costs",
    "plant_costs:plant_to_costs",
    "Price plants as plant design does",
    "Design plants of several sizes and levels of treatment, and fit the cost laws to them.",
    sewage.LoadParameters,
)
PRICE_SET = _handover(
    "price-set",
    "price_sets:use_price_set",
    "Take one country's prices",
    "Price sewers and plants together, at the level of Germany or of Switzerland.",
    parameters.PriceSetParameters,
)
TO_GENERATORS = _handover(
    sewage.TO_GENERATORS,
    "sewers_plan:sewers_to_generators",
    "Take the sludge of the sewer plan",
    "The latest sewer plan's plants become sludge generators, and feed the digesters at their sites.",
    parameters.SludgeParameters,
)
TO_GENERATOR = _handover(
    "plant-to-generators",
    "plant_plan:plant_to_generators",
    "Take the designed plant's sludge",
    "Set the amount and strength of its site's sludge from the latest plant design.",
    parameters.DesignParameters,
)
TO_BIOSOLIDS = _handover(
    "codigestion-to-biosolids",
    "codigestion_plan:codigestion_to_biosolids",
    "Take the digestate of the co-digestion plan",
    "Make each digester of the latest co-digestion plan a plant of the depot layer, with its digestate.",
    parameters.DigestateParameters,
)
PRICE_DIGESTATE = _handover(
    "biosolids-to-codigestion",
    "full_fields:price_digestate",
    "Price digestate at the outlet",
    "Where the latest biosolids plan has filled the fields, price more digestate as cake for the outlet.",
    Settings,
)
SUMMARY = Tool(
    "regional-summary",
    "Regional summary",
    "Add up the latest plans' cost, energy, emissions and haulage, with nothing counted twice.",
    lazy(f"{_HERE}.summary:summarise"),
    parameters.SummaryParameters.fields(),
    lazy(f"{_HERE}.present:present"),
    (TOTALS, LEDGER, OTHER_PLANTS, SOLIDS, *TRAFFIC_TABLES),
    upgrade=lazy(f"{_HERE}.totals:upgrade"),
)
DESIGN_PLANTS = Tool(
    "design-plants",
    "Design the region's plants",
    "Design each plant that the plan builds or changes, and check each existing one whose tanks are known.",
    lazy(f"{_HERE}.designs:design_plants"),
    parameters.PlantsParameters.fields(),
    lazy(f"{_HERE}.present:present_designs"),
    (DESIGNS, DESIGN_COSTS),
)

COMPARE_OPTIONS = Tool(
    "options",
    "Options side by side",
    "Set the whole-region plans of several scenarios side by side. Nothing is solved.",
    lazy(f"{_HERE}.options:gather_options"),
    parameters.OptionsParameters.fields(),
    lazy(f"{_HERE}.options:present_options"),
    (OPTIONS,),
)

HANDOVERS_TO = {
    "plant": (TO_INFLUENT, DESIGN_PLANTS),
    "sewers": (TO_RIVER, TO_COST_LAWS, PRICE_SET),
    "codigestion": (TO_GENERATORS, TO_GENERATOR, PRICE_DIGESTATE),
    "biosolids": (TO_BIOSOLIDS,),
}
REGION_TOOLS = (*(tool for tools in HANDOVERS_TO.values() for tool in tools), SUMMARY, COMPARE_OPTIONS)
