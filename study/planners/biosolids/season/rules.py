"""The rules and crops in force: those of the chosen set, with the study's own rows laid over them."""

import math
import re

import numpy as np

from optimisation.arrays import Floats
from optimisation.biosolids.season.metals import METALS
from optimisation.biosolids.season.problem import Rules
from resources import read_table
from study.core.errors import InputError
from study.core.inputs import Inputs
from study.core.jobs import Job
from study.core.runs import Outcome
from study.core.schema import Row
from study.planners.biosolids.season.dates import half_a_year_later, is_southern
from study.planners.biosolids.season.layers import CROPS, LAND_RULES
from study.planners.biosolids.settings import BiosolidsSettings

UNNAMED_CROP = "arable"


class RuleBook:
    """`rules` and `crops` have a row of those layers under each name."""

    def __init__(self, inputs: Inputs) -> None:
        self.name = name = BiosolidsSettings(inputs.settings).rules
        has_nutrient_rules = BiosolidsSettings(inputs.settings).nutrient_rules
        built_in = read_table("land_rules/rules.csv")
        built_in += read_table("land_rules/nutrient_rules.csv") if has_nutrient_rules else []
        rules = [*LAND_RULES.checked(built_in), *inputs.rows(LAND_RULES)]
        self.rules: dict[str, Row] = {row["rule"]: row for row in rules if row["rule_set"] == name}
        crops = _built_in_crops(name, has_nutrient_rules)
        self._other_names = {
            other: row["crop"] for row in crops for other in row.pop("other_names").split(", ")
        }
        if is_southern(inputs):
            crops = [row | {"closed": half_a_year_later(row["closed"])} for row in crops]
        self.crops: dict[str, Row] = {
            _plain(row["crop"]): row for row in (*CROPS.checked(crops), *inputs.rows(CROPS))
        }

    def crop_of(self, field: Row) -> Row | None:
        """None if its crop is unknown."""
        name = _plain(field["crop"] or UNNAMED_CROP)
        return self.crops.get(name) or self.crops.get(self._other_names.get(name, ""))

    def value(self, rule: str, if_none: float = math.inf) -> float:
        value = self.rules.get(rule, {}).get("value")
        return if_none if value is None else float(value)

    def limits(self) -> Rules:
        def by_metal(rule: str) -> Floats:
            return np.array([self.value(f"{metal.lower()}_{rule}") for metal in METALS])

        def share(rule: str) -> float:
            return self.value(rule, 0.0) / 100

        return Rules(
            ceiling_mg_kg=by_metal("ceiling_mg_kg"),
            lifetime_kg_ha=by_metal("lifetime_kg_ha"),
            yearly_kg_ha=by_metal("yearly_kg_ha"),
            soil_mg_kg=by_metal("soil_mg_kg"),
            total_n_kg_ha=self.value("total_n_kg_ha"),
            dry_t_ha=self.value("dry_t_ha"),
            dry_years=self.value("dry_years", 1.0),
            organic_n_share=share("organic_n_available_percent"),
            ammonia_share=share("ammonia_available_percent"),
            total_n_share=share("total_n_available_percent"),
            later_n_shares=(share("second_year_n_percent"), share("third_year_n_percent")),
            slope_percent=self.value("slope_percent"),
            frost_c=self.value("frost_c", -math.inf),
            phosphorus_years=self.value("phosphorus_years", 0.0) or None,
            autumn_n_kg_ha=self.value("autumn_n_kg_ha"),
            autumn_ammonia_kg_ha=self.value("autumn_ammonia_kg_ha"),
        )


def _built_in_crops(rule_set: str, has_nutrient_rules: bool) -> list[dict[str, str]]:
    """Return a rule set's crops. The nutrient rules add crops, and cells to those that there are."""
    crops: dict[str, dict[str, str]] = {}
    for table in ("crops", "nutrient_crops")[: 1 + has_nutrient_rules]:
        for row in read_table(f"land_rules/{table}.csv"):
            if rule_set in row.pop("rule_sets").split():
                known = crops.get(
                    row["crop"], {"n_need_kg_ha": "0", "other_names": "", "closed": "", "source": ""}
                )
                source = ". ".join(filter(None, (known["source"], row["source"])))
                crops[row["crop"]] = (
                    known | {name: cell for name, cell in row.items() if cell} | {"source": source}
                )
    return list(crops.values())


def copy_rules(job: Job) -> Outcome:
    """Fill the two layers with all that is in force. The user's own rows stay as they are."""
    inputs = job.inputs.under("")
    book = RuleBook(inputs)
    if book.name == "none":
        raise InputError("No rule set is chosen. Set biosolids.rules to us or eu first.")
    others = [row for row in inputs.rows(LAND_RULES) if row["rule_set"] != book.name]
    job.replace_layer(LAND_RULES, [*book.rules.values(), *others])
    job.replace_layer(CROPS, list(book.crops.values()))
    return Outcome(
        message=f"The land_rules and crops layers now hold the {book.name} rule set. Edit them there."
    )


def _plain(name: str) -> str:
    return re.sub(r"[\s_-]+", " ", name.casefold()).strip()
