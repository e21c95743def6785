"""Designs beside what real plants make, use and cost."""

import lzma
from pathlib import Path

import numpy as np
import pytest

from outfall import InputError, Study
from study.core.state import State
from study.planners.register.sewage import TO_INFLUENT, LoadParameters, influent_of, kept_defaults
from tests.study.planners.plant.test_kinetic import DRY, ONE_TRAIN, WET

USUAL = kept_defaults(State(), TO_INFLUENT, LoadParameters)


def sewage_of(load_pe, **columns):
    return [row | columns for row in influent_of(load_pe, 0.18 * load_pe, LoadParameters(USUAL)).values()]


def designed(study, rows, settings=ONE_TRAIN):
    study.replace("influent", rows)
    study.set(settings)
    return study.solve("plant")


def test_a_design_of_an_earlier_release_is_found_again(tmp_path):
    packed = Path(__file__).parents[2] / "storage/format_2.gpkg.xz"
    (tmp_path / "saved.gpkg").write_bytes(lzma.decompress(packed.read_bytes()))
    study = Study(tmp_path / "saved.gpkg")
    before, after = study.latest_plan("plant"), study.solve("plant")
    assert (before.solver, after.objective) == ("kinetic", pytest.approx(before.objective, rel=1e-3))
    for key in ("investment", "costs_by_line", "volumes_m3"):
        assert after.summary[key] == pytest.approx(before.summary[key], rel=0.02)


def test_a_small_plant_has_extended_aeration_and_a_131s_sludge(study):
    summary = designed(study, sewage_of(2000), {}).summary
    assert (summary["volumes_m3"]["primary"], summary["technologies"]["digester"]) == (0, "aerobic")
    assert min(row["sludge_age_days"] for row in summary["operation"]) >= 25
    # A 131's table at 25 d: 0.65 kg for a kg of BOD where SS/BOD is 0.6, and 0.12 more for each 0.2.
    a131_g = 60 * (0.65 + 0.12 * (70 / 60 - 0.6) / 0.2)
    assert 1e6 * summary["averages"]["raw_sludge"]["dry_t_d"] / 2000 == pytest.approx(a131_g, rel=0.1)


def test_mineral_solids_pass_the_digester_and_take_room_in_the_reactor(study):
    plain = designed(study, [DRY | {"tss_mg_l": 250, "mineral_solids_mg_l": 0}]).summary
    gritty = designed(study, [DRY | {"mineral_solids_mg_l": 100}]).summary
    leaving_t_d = [
        each["averages"]["cake"]["dry_t_d"] + each["averages"]["effluent"]["dry_t_d"]
        for each in (plain, gritty)
    ]
    assert leaving_t_d[1] - leaving_t_d[0] == pytest.approx(100 * DRY["flow_m3_d"] / 1e6, rel=0.03)
    assert gritty["averages"]["influent"]["tss_mg_l"] == pytest.approx(DRY["tss_mg_l"])
    assert gritty["volumes_m3"]["reactor"] > 1.1 * plain["volumes_m3"]["reactor"]


def test_electricity_adds_up_by_consumer_and_a_cold_digester_takes_gas_from_the_engine(study):
    means = designed(study, sewage_of(50_000)).summary["averages"]
    used, made = means["kwh_used_per_year"], means["kwh_made_per_year"]
    assert (sum(means["kwh_by_consumer"].values()), used - made) == pytest.approx(
        (used, means["kwh_per_year"])
    )
    assert (25 < used / 50_000 < 40, 0.3 < made / used < 0.6) == (True, True)
    thin = designed(
        study, sewage_of(50_000), {"plant.thickened_solids": 1.5, "plant.primary_solids": 1.5}
    ).summary
    assert (thin["averages"]["kwh_made_per_year"], thin["costs"]["heating"] > 0) == (0, True)


def test_site_works_contingency_and_fees_are_lines_of_their_own(study):
    run = designed(study, [DRY, WET])
    water = {
        row["item"]: row["investment"]
        for row in run.tables["plant_costs"]
        if row["line"] == "water" and row["investment"]
    }
    added = [water.pop(f"{name}, water line") for name in ("Site works", "Contingency", "Design fees")]
    assert np.array(added) / sum(water.values()) == pytest.approx([0.5, 0.2 * 1.5, 0.15 * 1.8])


@pytest.mark.parametrize(("wet_factor", "flows"), [(2.0, [90, 100, 200]), (None, [90, 100, 110])])
def test_a_load_has_a_wet_flow_and_keeps_its_yearly_mean(wet_factor, flows):
    rows = influent_of(500, 100, LoadParameters(USUAL | {"wet_factor": wet_factor})).values()
    weights = [row["weight"] for row in rows]
    assert [row["flow_m3_d"] for row in rows] == pytest.approx(flows)
    assert (sum(weights), np.dot(weights, flows)) == pytest.approx((1, 100))


@pytest.mark.parametrize(
    ("row", "settings", "named"),
    [
        (
            {},
            {"plant.inert_particulate_share": 0.7, "plant.biomass_share": 0.5},
            "biomass_share add up to 1.2",
        ),
        ({"mineral_solids_mg_l": 400}, {}, "Mineral solids are above TSS in period dry"),
    ],
)
def test_fractions_that_do_not_add_up_are_named(study, row, settings, named):
    with pytest.raises(InputError, match=named):
        designed(study, [DRY | row], settings)


@pytest.mark.parametrize(("x_s", "warnings"), [(370, 0), (200, 1)])
def test_components_that_are_not_the_cod_are_named(study, x_s, warnings):
    run = designed(study, [DRY | {"s_i": 30, "s_s": 100, "x_i": 100, "x_s": x_s}])
    assert sum("do not add up to the COD in period dry" in each for each in run.warnings) == warnings


def test_carbon_or_treatment_keeps_the_limit_on_nitrogen_that_imported_reject_water_breaks(study):
    rows = sewage_of(50_000, reject_m3_d=150, reject_n_kg_d=300)
    neither = {"plant.standard": "eu-2024-10k", "plant.carbon_max": 0, "plant.reject_treatment": "without"}
    assert "Total N must be at most 10" in designed(study, rows, ONE_TRAIN | neither).message
    treated = designed(study, rows, {"plant.reject_treatment": "any"}).summary
    assert (treated["works"], treated["treats_reject"], treated["costs"]["carbon"]) == (True, True, 0)
    assert treated["costs"]["reject_capital"] > 0 < treated["averages"]["kwh_by_consumer"]["reject_aeration"]
    rows = sewage_of(50_000, reject_m3_d=75, reject_n_kg_d=150)
    dosed = designed(study, rows, neither | {"plant.carbon_max": 40, "plant.recycle_max": 8}).summary
    assert (dosed["works"], dosed["treats_reject"], dosed["costs"]["carbon"] > 0) == (True, False, True)
