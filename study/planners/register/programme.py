"""The settings and input layers of the master plan, which is made from the register."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, Literal

from study.core.inputs import Inputs
from study.core.schema import ID, NAME, Field, Layer, Row, Rows
from study.core.settings import Setting, Settings, choice, flag, integer, number, percent
from study.planners.register.levels import LEVELS, QUATERNARY

EU_2024 = "eu-2024"
_SNIP = "the default of SNIP, by Eggimann et al."
_YEARS: dict[str, Any] = {"minimum": 1900, "maximum": 2300}


def _life(asset: str, years: int) -> Setting[int]:
    return integer(f"Life of {asset}", "years", "It is then renewed.", years, _SNIP, minimum=1, maximum=200)


class ProgrammeSettings(Settings, prefix="programme.", group="Master plan"):
    first_year = integer(
        "First year", "", "The plan runs from here for `sewers.years`. Blank is next year.", **_YEARS
    )
    budget_per_year = number(
        "Budget", "¤/year", "The most CAPEX in a year. What is not spent is carried over. Blank is no limit."
    )
    rules: Setting[Literal["none", "eu-2024"]] = choice(
        "Rules",
        "`eu-2024` fills the obligations with the sizes and deadlines of Directive 2024/3019.",
        "none",
        ("none", "eu-2024"),
    )
    sensitive_area = flag("Sensitive area", "The region's waters are sensitive to eutrophication.", False)
    risk_area = flag("Area at risk", "The region's waters are at risk from micropollutants.", False)
    standards_year = integer(
        "Standards hold from",
        "",
        "The deadline for the river standards, and for existing plants to reach `sewers.level`. "
        "Blank is the first year.",
        **_YEARS,
    )
    grant_percent = percent("Grants", "Of CAPEX. They lower the charge, and do not change the plan.", 0.0, "")
    people_per_household = number(
        "People in a household", "", "For towns with no `households`.", 2.3, minimum=1, maximum=50
    )
    plant_life_years = _life("a plant", 33)
    sewer_life_years = _life("a sewer", 80)
    pump_life_years = _life("a pump station", 30)


MAIN_SETTINGS = (
    ProgrammeSettings.first_year,
    ProgrammeSettings.budget_per_year,
    ProgrammeSettings.rules,
    ProgrammeSettings.sensitive_area,
    ProgrammeSettings.risk_area,
    ProgrammeSettings.grant_percent,
)


def _year(meaning: str) -> Field:
    return Field("year", "Year", "integer", meaning=meaning, minimum=1900, maximum=2300)


# Sizes and final dates from the EEA's draft reporting guidance, and not from the Directive's own text.
_DIRECTIVE = (
    ("6(1)", "Secondary treatment from 2,000 PE", 2_000, None, "secondary", None),
    ("6(3)", "Secondary treatment from 1,000 PE", 1_000, None, "secondary", 2035),
    ("7(1)", "Tertiary treatment from 150,000 PE", 150_000, None, "nutrient removal", 2039),
    ("7(3)", "Tertiary treatment in sensitive areas", 10_000, "sensitive", "nutrient removal", 2045),
    ("8(1)", "Quaternary treatment from 150,000 PE", 150_000, None, QUATERNARY, 2045),
    ("8(4)", "Quaternary treatment in areas at risk", 10_000, "risk", QUATERNARY, 2045),
)


def _with_preset(inputs: Inputs, rows: Rows) -> Rows:
    """Add the preset's rows, unless the layer already has some of them, which the user may have edited."""
    if ProgrammeSettings(inputs.settings).rules != EU_2024 or any(row["preset"] == EU_2024 for row in rows):
        return rows
    taken = {row["id"] for row in rows}
    preset = [
        {"id": f"Art. {article}", "name": name, "plant": None, "from_pe": float(from_pe), "area": area}
        | {"level": level, "year": year, "preset": EU_2024}
        for article, name, from_pe, area, level, year in _DIRECTIVE
    ]
    return [*rows, *(row for row in preset if row["id"] not in taken)]


OBLIGATIONS = Layer(
    "obligations",
    "Obligations",
    (
        ID,
        NAME,
        Field("plant", "Plant", "text", meaning="An existing plant or a site. Blank is every plant."),
        Field("from_pe", "From a load of", unit="PE", meaning="Blank is any load.", minimum=0),
        Field(
            "area",
            "Only in an area",
            "text",
            meaning="It then applies only if `programme.sensitive_area` or `programme.risk_area` is set.",
            choices=("sensitive", "risk"),
        ),
        Field("level", "Level of treatment", "text", choices=LEVELS, required=True),
        _year("The works are built in this year at the latest. Blank is the first year."),
        Field(
            "preset",
            "Preset",
            "text",
            meaning="It applies only under these `programme.rules`.",
            choices=(EU_2024,),
        ),
    ),
    meaning="Which plants must reach which level of treatment, and by which year.",
    with_register=_with_preset,
)


def _decision_faults(row: Row) -> Iterator[str]:
    for decision, column, is_needed in (
        ("upgrade", "level", True),
        ("expand", "capacity_pe", True),
        ("close", "joins", False),
    ):
        if row["decision"] == decision and is_needed and row[column] is None:
            yield f"to {decision} a plant, give its {column}"
        elif row["decision"] != decision and row[column] is not None:
            yield f"{column} goes only with the decision {decision}"
    if row["joins"] == row["id"]:
        yield "a plant cannot join itself"


FORCED_DECISIONS = Layer(
    "forced_decisions",
    "Forced decisions",
    (
        replace(ID, meaning="An existing plant's id or name.", aliases=("plant",)),
        Field("decision", "Decision", "text", choices=("keep", "upgrade", "expand", "close"), required=True),
        _year("Blank closes it by its renewal at the latest, or upgrades or expands it in the first year."),
        Field("joins", "Joins", "text", meaning="The plant or site that takes its load. Blank is the best."),
        Field("level", "Level of treatment", "text", meaning="After an upgrade.", choices=LEVELS),
        Field("capacity_pe", "Capacity", unit="PE", meaning="After an expansion.", positive=True),
    ),
    meaning="Decisions for existing plants that the master plan must follow.",
    row_faults=_decision_faults,
)
PROGRAMME_LAYERS = (OBLIGATIONS, FORCED_DECISIONS)
