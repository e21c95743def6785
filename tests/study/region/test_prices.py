import csv

import pytest

from optimisation.price_index import euros_per, inflation
from optimisation.sewers.problem import trench_cost_per_m
from outfall import InputError, Study
from study.planners.plant.examples import seasons_of
from study.planners.register.sewage import LoadParameters, influent_of
from study.planners.sewers.appraisal import separate_plants
from study.planners.sewers.problem import prices_of
from study.reporting.presenting import view_of
from study.storage.migrations import defaults_of_format_1

RATES = ("sewers.discount_rate", "plant.interest_rate", "codigestion.interest_percent")


def test_every_planner_takes_the_studys_rate_until_it_has_its_own(study):
    study.set({"study.discount_rate": 7, "plant.interest_rate": 5})
    assert [Study(study.path).settings[key] for key in RATES] == [7, 5, 7]
    study.set({"plant.interest_rate": "default"})
    study.set({"study.discount_rate": 3})
    assert study.settings["plant.interest_rate"] == 3


def test_with_no_rate_of_the_studys_each_planner_has_the_one_that_it_was_made_with(study):
    study.journal.change("age", lambda state: state.updated(defaults=defaults_of_format_1()))
    study.set({"study.discount_rate": None})
    assert [study.settings[key] for key in RATES] == [4, 5, 3]


@pytest.mark.parametrize(
    ("key", "euros_of_2025"),
    [
        # The euro area's prices rose by 31.4% from 2012, and by 72.9% from 1999.
        ("plant.electricity_price", 0.132 * 1.314),
        ("plant.disposal_price", 280 * 1.729),
        ("codigestion.biogas_value_per_nm3", 0.132 * 1.314 * 6 * 0.35),
        ("biosolids.outlet_per_t", 280 * 1.729 * 0.26),
        # 0.06 $/lb, by the plant cost index from 2002 to 2023, at 0.92 €/$, and two more years' rise.
        ("biosolids.lime_per_kg", 0.06 / 0.4536 * 797.9 / 395.6 * 0.92 * 1.024 * 1.021),
        ("sewers.river_crossing", 40_000),
    ],
)
def test_a_default_price_is_of_the_studys_year(study, key, euros_of_2025):
    for year, factor in ((2025, 1), (2023, 1 / 1.024 / 1.021), (2027, 1.02**2), (None, 1)):
        study.set({"study.price_year": year})
        assert Study(study.path).settings[key] == pytest.approx(euros_of_2025 * factor, rel=1e-3)
        assert study.declared_setting(key).default == study.settings[key]


def test_a_price_that_was_entered_is_not_moved_until_it_is_reset(study):
    study.set({"study.electricity_price": 0.2, "sewers.river_crossing": 1000, "study.price_year": 2012})
    keys = ("sewers.energy_per_kwh", "codigestion.biogas_value_per_nm3", "sewers.river_crossing")
    assert [study.settings[key] for key in keys] == [0.2, 0.42, 1000]
    study.set({"study.electricity_price": "default"})
    assert study.settings["sewers.energy_per_kwh"] == 0.132
    study.set({"study.price_year": 2025})
    assert study.settings["sewers.energy_per_kwh"] == 0.1734


def test_a_new_price_year_outdates_the_plans_and_they_still_say_what_is_assumed(example):
    study = example("valley")
    first = study.solve("codigestion")
    study.set({"study.price_year": 2030})
    assert "study.price_year" in study.changes_since(first)
    assert "Money rests on assumed prices." in view_of(study.solve("codigestion")).notes


def test_the_index_is_the_published_one(shared):
    with (shared / "data/published/price_index.csv").open(encoding="utf-8") as file:
        rows = [(row["series"][:5], int(row["year"]), float(row["value"])) for row in csv.DictReader(file)]
    rises = {year: 1 + value / 100 for series, year, value in rows if series == "euro "}
    assert {year: inflation(year - 1, year) for year in rises} == pytest.approx(rises)
    cepci = {year: value for series, year, value in rows if series == "CEPCI"}
    for year in (1990, 1997, 2002, 2007, 2011):
        assert euros_per("$", year, 2023) == pytest.approx(0.92 * cepci[2023] / cepci[year])


def test_a_digester_and_a_tonne_of_cake_have_one_price(study):
    study.set(
        {"study.digester_cost_1000_m3": 1e6, "study.disposal_per_dry_t": 300, "plant.digester": "anaerobic"}
    )
    study.replace("influent", seasons_of(50_000))
    design = study.solve("plant")
    (tank,) = (row for row in design.tables["plant_tanks"] if row["tank"] == "digester")
    assert tank["investment"] == pytest.approx(1e6 * (tank["volume_m3"] / 1000) ** 0.6)
    dry_t = 365 * design.summary["averages"]["cake"]["dry_t_d"]
    assert design.summary["costs"]["disposal"] == pytest.approx(300 * dry_t)

    sludge = {"id": "W", "waste_type": "mixed sludge", "solids_percent": 4, "volume_m3_d": 100}
    study.replace("generators", [sludge])
    study.replace("digesters", [{"id": "D", "candidate": True, "volume_m3": 5000}])
    study.replace("links", [{"from": "W", "to": "D", "km": 0, "social_impact": 1}])
    for is_spread, placing in ((True, 127.4), (False, 300)):
        study.set({"codigestion.digestate_is_spread": is_spread})
        blend = study.solve("codigestion")
        (built,), (left,) = blend.tables["building"], blend.summary["balances"]
        money = {row["item"]: row["per_year"] for row in blend.tables["money"]}
        assert built["tank_cost"] == pytest.approx(1e6 * (built["volume_m3"] / 1000) ** 0.6)
        assert money["Avoided disposal"] == pytest.approx(365 * 4 * (259.4 + 300))
        assert money["Digestate"] == pytest.approx(-365 * left["dry_t_d"] * (259.4 + placing))
        assert blend.summary["opex"]["total"] == pytest.approx(money["Benefit"] - money["Avoided disposal"])


@pytest.mark.parametrize("load_pe", [60, 3000, 80_000])
def test_the_cost_laws_are_within_a_quarter_of_a_design_that_they_were_not_fitted_to(study, load_pe):
    given = LoadParameters({each.name: each.default for each in LoadParameters.fields()})
    study.replace("influent", list(influent_of(load_pe, 0.18 * load_pe, given).values()))
    by_law = separate_plants([load_pe], prices_of(study.inputs()), study.settings["sewers.nitrifying_cost"])
    assert by_law.per_year == pytest.approx(study.solve("plant").objective, rel=0.25)


def test_a_range_on_a_shared_price_is_refused(study):
    with pytest.raises(InputError, match="one planner's own setting"):
        study.use_tool("range", {"input": "study.electricity_price", "low": 0.1, "high": 0.3})


def test_the_default_cost_laws_are_those_that_plant_design_gives(study):
    before = study.settings
    study.set({"sewers.price_level": 2})
    study.use_tool("plant-to-costs")
    fitted = {key: value for key, value in study.state.settings.items() if key != "sewers.price_level"}
    # The price level multiplies the laws, so it is taken out of them.
    expected = {key: before[key] / (2 if key.endswith(("_build", "_run")) else 1) for key in fitted}
    assert (len(fitted), fitted) == (11, pytest.approx(expected, rel=0.02))


def test_the_default_trench_has_berlins_prices_with_design_fees(study):
    law = [study.settings[f"sewers.trench_{term}"] for term in "abcd"]
    # Oldenburg 2007: diameter and depth in m, and euros of 2007 for a metre.
    for diameter_m, depth_m, euros in ((0.15, 2.5, 238.39), (0.25, 3.5, 430.51), (0.4, 5.25, 757.73)):
        berlin = 1.15 * euros * inflation(2007, 2025)
        assert trench_cost_per_m(law, diameter_m, depth_m) == pytest.approx(berlin, rel=0.08)
