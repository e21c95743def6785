"""What the evaluator's streams, cost items and checks are called."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Literal, NamedTuple

from study.core.schema import join_words
from study.core.views import BLUE, GREEN, ORANGE, VERMILION
from study.planners.plant.standards import LIMIT_NAMES
from study.planners.plant.summary import DynamicSummary

STREAM_NAMES = {
    "influent": "Influent",
    "primary_bypass": "Primary bypass",
    "primary_in": "Into the primary clarifier",
    "primary_out": "Primary overflow",
    "reactor_bypass": "Reactor bypass",
    "settled": "Sewage to the reactor",
    "reactor_in": "Into the reactor, with recycles",
    "reactor_out": "Out of the reactor",
    "secondary_in": "Into the secondary clarifier",
    "secondary_out": "Secondary overflow",
    "effluent": "Effluent",
    "primary_sludge": "Primary sludge",
    "return_sludge": "Return sludge",
    "waste_sludge": "Waste sludge",
    "thickened": "Thickened sludge",
    "digester_in": "Into the digester",
    "digester_out": "Digested sludge",
    "cake": "Cake",
    "thickener_return": "Thickener reject, returned",
    "thickener_outlet": "Thickener reject, discharged",
    "dewatering_return": "Dewatering reject, returned",
    "dewatering_outlet": "Dewatering reject, discharged",
}


class CostItem(NamedTuple):
    item: str
    kind: str
    line: str


COST_ITEMS = {
    "primary_capital": CostItem("Primary clarifier", "capital", "water"),
    "reactor_capital": CostItem("Reactor", "capital", "water"),
    "secondary_capital": CostItem("Secondary clarifier", "capital", "water"),
    "digester_capital": CostItem("Digester", "capital", "sludge"),
    "inlet_capital": CostItem("Inlet works", "capital", "water"),
    "thickener_capital": CostItem("Thickener", "capital", "water"),
    "machines_capital": CostItem("Machines", "capital", "water"),
    "engine_capital": CostItem("Biogas engine", "capital", "sludge"),
    "press_capital": CostItem("Belt press", "capital", "sludge"),
    "quaternary_capital": CostItem("Ozone stage", "capital", "water"),
    "quaternary_supplies": CostItem("Ozone stage supplies", "operation", "water"),
    "ozone": CostItem("Ozone", "operation", "water"),
    "store_capital": CostItem("Sludge store", "capital", "sludge"),
    "reject_capital": CostItem("Reject water treatment", "capital", "water"),
    "reject_aeration": CostItem("Reject water aeration", "operation", "water"),
    **{
        f"{line}_{overhead}_capital": CostItem(f"{title}, {line} line", "capital", line)
        for overhead, title in (
            ("site", "Site works"),
            ("contingency", "Contingency"),
            ("design", "Design fees"),
        )
        for line in ("water", "sludge")
    },
    "screening": CostItem("Screens and grit", "operation", "water"),
    "carbon": CostItem("Carbon", "operation", "water"),
    "heating": CostItem("Digester heating", "operation", "sludge"),
    "staff": CostItem("Staff", "operation", "water"),
    "upkeep": CostItem("Upkeep", "operation", "water"),
    "sludge_upkeep": CostItem("Sludge line upkeep", "operation", "sludge"),
    "iron": CostItem("Iron", "operation", "water"),
    "polymer": CostItem("Polymer", "operation", "sludge"),
    "contract_dewatering": CostItem("Contractor", "operation", "sludge"),
    "other_electricity": CostItem("Other power", "operation", "water"),
    "biogas": CostItem("Biogas", "operation", "sludge"),
    "aeration": CostItem("Aeration", "operation", "water"),
    "mixing": CostItem("Mixing", "operation", "water"),
    "pumping": CostItem("Pumping", "operation", "water"),
    "thickening": CostItem("Thickening", "operation", "water"),
    "digestion": CostItem("Digestion", "operation", "sludge"),
    "dewatering": CostItem("Dewatering", "operation", "sludge"),
    "disposal": CostItem("Disposal", "operation", "sludge"),
    "charges": CostItem("Charges", "charges", "discharge"),
    "penalties": CostItem("Penalties", "penalties", "discharge"),
}
KIND_COLOURS = {"capital": BLUE, "operation": GREEN, "charges": ORANGE, "penalties": VERMILION}


class CheckLabel(NamedTuple):
    title: str
    part: str
    """Of the plant, which the check says is large enough."""
    unit: str


CHECK_LABELS = {
    "primary_hours": CheckLabel("Settling time at peak flow", "Primary clarifier", "h"),
    "aerobic_age": CheckLabel("Aerobic sludge age", "Reactor", "d"),
    "sludge_age": CheckLabel("Sludge age", "Reactor", "d"),
    "overflow_rate": CheckLabel("Overflow rate", "Secondary clarifier", "m/h"),
    "sludge_loading": CheckLabel("Sludge volume loading", "Secondary clarifier", "L/m²·h"),
    "return_solids": CheckLabel("Return sludge solids", "Secondary clarifier", "mg/L"),
    "digester_days": CheckLabel("Digestion time", "Digester", "d"),
    "digester_acids": CheckLabel("Acids over alkalinity", "Digester", ""),
    "stabilisation": CheckLabel("Time under air", "Digester", "d"),
    **{name: CheckLabel(LIMIT_NAMES[name], "Reactor", "mg/L") for name in ("ammonia", "total_n")},
    **{
        name: CheckLabel(LIMIT_NAMES[name], "Secondary clarifier", "mg/L")
        for name in ("cod", "bod", "tss", "total_p")
    },
}


def costs_by(costs: Mapping[str, float], column: Literal["kind", "line"]) -> dict[str, float]:
    """Costs by item, summed by a column of `COST_ITEMS`."""
    totals: dict[str, float] = defaultdict(float)
    for item, amount in costs.items():
        totals[getattr(COST_ITEMS[item], column)] += amount
    return dict(totals)


def name_exceeded(exceeds: Mapping[str, bool]) -> str:
    return ", ".join(LIMIT_NAMES[name] for name, above in exceeds.items() if above)


def daily_finding(dynamic: DynamicSummary) -> str:
    """Return what a plant does in the dynamic run, as the rest of a sentence about it."""
    if dynamic.works:
        return "keeps its limits as daily means"
    return f"exceeds its limit on {join_words(LIMIT_NAMES[name] for name in dynamic.exceeds)} as a daily mean"
