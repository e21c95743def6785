import datetime
from collections import Counter

import pytest
import shapely
from python_calamine import CalamineWorkbook

from gis.projection import LocalProjection
from outfall import InputError, Study
from study.core.views import Focus
from study.planners.biosolids.season.dates import closed_days, usual_minimum_c
from study.reporting.presenting import view_of
from tests.study.uncertainty.conftest import sampled

GROUND = LocalProjection(9.0, 50.0)


def at(x, y):
    """So many metres east and north of the field's corner."""
    return dict(zip(("lon", "lat"), GROUND.inverse([x, y])[0].tolist(), strict=True))


def box(*metres):
    shape = shapely.transform(shapely.box(*metres), GROUND.inverse)
    return {"geometry": shape, "lon": shape.centroid.x, "lat": shape.centroid.y}


@pytest.fixture
def farm(study):
    """A small plant, with one rate and a span of dates, and one field of 400 m by 250 m."""
    study.replace("haulers", [{"id": "H", "price_per_t": 12}])
    study.replace("fields", [{"id": "F", "crop": "Maize", "threshold": 9, **box(0, 0, 400, 250)}])
    season = {"rules": "us", "start": "2027-04-01", "end": "2027-05-15", "dry_solids_t_d": 1, "points": 2}
    change(study, **season)
    return study


def change(study, **settings):
    study.set({f"biosolids.{name}": value for name, value in settings.items()})


def words(run):
    return " ".join([run.message, *run.warnings])


def test_one_field_by_hand(farm):
    """10 ha, less a well's circle, a quarter circle round a house on the corner, and a strip by a pond:

    100,000 − π 30.48² − π 60.96² / 4 − 250 × (30.48 − 10) = 89,042.7 m².
    Maize needs 200 − 40 from the soil, less 15% of last year's 200 kg: 130 kg/ha.
    A dry tonne gives 30% of 40 kg and 70% of 10 kg: 19 kg. So 130 / 19 = 6.842 dry t/ha.
    """
    places = [{"id": "W", **at(200, 125)}, {"id": "H", "kind": "home", **at(0, 0)}]
    farm.replace("setbacks", [*places, {"id": "P", "kind": "water", **box(410, -50, 500, 300)}])
    farm.replace(
        "depot", [{"id": "D", "dry_solids_t_d": 3, "nitrogen_kg_t": 50, "ammonia_kg_t": 10, "zn_mg_kg": 1000}]
    )
    farm.replace("applications", [{"field": "F", "date": "2026-04-10", "dry_t_ha": 4, "zn_kg_ha": 7}])
    run = farm.solve("biosolids")
    (load,) = farm.rows("field_loads")
    assert load["spreadable_ha"] == pytest.approx(8.90427, abs=0.002)
    assert load["spreadable_ha"] < 8.90427
    assert (load["binding_rule"], load["allowed_dry_t_ha"]) == ("Crop's nitrogen", pytest.approx(130 / 19))
    assert (load["n_need_kg_ha"], load["carried_n_kg_ha"]) == pytest.approx((160, 30))
    # A load of 20 t holds 20 / (1 / 0.26 + 0.125 + 0.005) = 5.03 dry t, and the field has room for 60.9.
    assert (load["loads"], load["dry_t_ha"]) == (12, pytest.approx(12 * 5.03 / 8.903, rel=1e-3))
    assert load["available_n_kg_ha"] == pytest.approx(19 * load["dry_t_ha"])
    record = {sheet.layer.name: sheet.rows for sheet in view_of(run).sheets}["field_record"]
    assert record[0]["plant"] == "Earlier"
    assert record[-1]["zn_kg_ha"] == pytest.approx(7 + load["dry_t_ha"])
    assert (record[-1]["cd_kg_ha"], "Cd" in record[-1]["unchecked"]) == (None, True)


def test_a_small_plant_needs_only_a_rate_and_dates(farm):
    run = farm.solve("biosolids")
    point, (plant,) = run.tables["front"][-1], run.tables["cake_plants"]
    assert (point["days"], point["dry_t"], point["outlet_t"]) == (45, 45, 0)
    assert point["spread_t"] + point["left_t"] == pytest.approx(point["wet_t"])
    assert all(row["wet_t"] == 20 * row["loads"] for row in run.tables["shipments"])
    assert (plant["nitrogen_basis"], plant["metals"]) == ("typical", "not checked")
    assert "typical 45 kg/dry t" in words(run)


def test_nothing_is_spread_in_frost_on_days_off_or_in_closed_periods(farm):
    frosts = [f"2027-04-{day:02}" for day in range(5, 13)]
    farm.replace("days", [{"date": date, "temperature_c": -0.5} for date in frosts])
    change(farm, spreading_days=5, closed="20 Apr to 9 May", end="2027-05-14")
    dates = {row["haul_date"] for row in farm.solve("biosolids").tables["shipments"]}
    assert min(dates) == "2027-04-13"
    assert not [date for date in dates if "2027-04-20" <= date <= "2027-05-09"]
    assert max(datetime.date.fromisoformat(date).weekday() for date in dates) <= 4


@pytest.mark.parametrize(("outlet", "code"), [(100, 0), ("none", 3)])
def test_cake_above_a_ceiling_is_refused_for_land(farm, outfall, outlet, code):
    farm.replace("depot", [{"id": "D", "cd_mg_kg": 90}])
    change(farm, outlet_per_t=outlet)
    reply = outfall("solve", farm.path, "biosolids", "--json")
    assert reply.code == code
    assert "cadmium (Cd) of 90 mg/kg is above the ceiling of 85" in reply.json["message"]
    assert not any(point["spread_t"] for point in reply.json["front"])


def test_the_hectares_that_are_said_to_be_lacking_are_enough(farm):
    change(farm, dry_solids_t_d=4, outlet_per_t="none")
    run = farm.solve("biosolids")
    hectares = int(run.message.partition(" ha more")[0].rpartition(" ")[2])
    assert (run.status, hectares) == ("infeasible", 9)  # 180 dry t at 160 / 16.2 = 9.88 t/ha need 18.2 ha.
    farm.replace(
        "fields", [*farm.rows("fields"), {"id": "G", "crop": "corn", "threshold": 9, "area_ha": hectares}]
    )
    assert farm.solve("biosolids").status != "infeasible"


def test_the_store_that_is_said_to_be_needed_is_enough(farm):
    change(farm, closed="Apr", store_t=40, outlet_per_t="none")
    run = farm.solve("biosolids")
    assert (run.status, "too little storage" in run.message) == ("infeasible", True)
    needed_t = float(run.message.partition("needs about ")[2].split()[0])
    change(farm, store_t=needed_t)
    assert needed_t - 60 <= farm.solve("biosolids").tables["front"][-1]["store_t"] <= needed_t


def test_blue_plains_in_january_cannot_spread_under_the_rules(plains, edit):
    edit(plains, "fields", None, area_ha=40)
    change(plains, rules="us")
    run = plains.solve("biosolids")
    assert (run.tables["shipments"], "No field is open" in words(run)) == ([], True)
    assert view_of(run).sheets


def test_the_rules_can_be_edited(farm):
    change(farm, rules="eu", nutrient_rules=False)
    assert farm.solve("biosolids").tables["field_loads"][0]["binding_rule"] == "Total nitrogen"
    farm.use_tool("edit-land-rules")
    rules = farm.rows("land_rules")
    assert all(row["source"] for row in (*rules, *farm.rows("crops")))
    farm.replace(
        "land_rules", [{**row, "value": None} if row["rule"] == "total_n_kg_ha" else row for row in rules]
    )
    assert "land_rules" in farm.changes_since(farm.latest_plan("biosolids"))
    (load,) = farm.solve("biosolids").tables["field_loads"]
    assert (load["binding_rule"], load["allowed_dry_t_ha"]) == ("Dry solids", 5)


def test_an_analysis_is_read_as_laboratories_write_it(farm, tmp_path):
    path = tmp_path / "analysis.csv"
    path.write_text(
        "Id,TKN (%),NH4-N (mg/kg),Zinc (ppm),Cd (mg/kg DS),Cu (mg/kg dry weight)\nP,4.5,6000,900,2,300\n"
    )
    farm.import_file("depot", path)
    names = ("nitrogen_kg_t", "ammonia_kg_t", "zn_mg_kg", "cd_mg_kg", "cu_mg_kg")
    assert [farm.rows("depot")[0][name] for name in names] == [45, 6, 900, 2, 300]
    farm.replace("depot", [{"id": "P", "nitrogen_kg_t": 4.5}])
    assert "unusually low" in words(farm.solve("biosolids"))


def test_a_typed_capacity_still_caps_a_field(farm, edit):
    edit(farm, "fields", 0, capacity_t=70)
    (load,) = farm.solve("biosolids").tables["field_loads"]
    assert (load["binding_rule"], load["loads"]) == ("Typed capacity", 3)


def test_each_plant_serves_the_field_that_is_near_it(farm):
    change(farm, rules="none")
    farm.replace("haulers", [{"id": "H", "price_per_t_km": 0.3}])
    farm.replace("depot", [{"id": "A", "dry_solids_t_d": 1}, {"id": "B", "dry_solids_t_d": 2}])
    farm.replace("fields", [{"id": key, "capacity_t": 900, "threshold": 9} for key in "ab"])
    farm.replace(
        "links", [{"from": p, "to": f, "km": 5 if p.lower() == f else 40} for p in "AB" for f in "ab"]
    )
    run, loads = farm.solve("biosolids"), Counter()
    for row in run.tables["shipments"]:
        loads[row["plant"], row["field"]] += row["loads"] * (row["point"] == 2)
    assert loads == {("A", "a"): 8, ("B", "b"): 17}
    assert view_of(run).notes[0].startswith("No land rules")


@pytest.mark.parametrize(
    ("settings", "cells", "named"),
    [
        ({}, {"crop": "kale"}, r"no crop 'kale' \(F\).*grain maize.*winter wheat"),
        ({}, {"geometry": None}, "no area_ha for F"),
        ({}, {"closed": "winter"}, "closed column of F"),
        ({"closed": "32 Jan to 1 Feb"}, {}, "biosolids.closed"),
        ({"end": "2027-03-01"}, {}, "before the season's first day"),
        ({"end": "2028-06-01"}, {}, "at most 366"),
        ({"start": None}, {}, "no dates"),
        ({"dry_solids_t_d": None}, {}, "no rate of cake"),
        ({"rules": "none"}, {}, "no capacity_t for F"),
    ],
)
def test_what_a_season_lacks_is_named(farm, edit, settings, cells, named):
    change(farm, **settings)
    edit(farm, "fields", 0, **cells)
    with pytest.raises(InputError, match=named):
        farm.solve("biosolids")


def test_the_papers_solver_declines_a_season(farm):
    with pytest.raises(InputError, match="Use exact"):
        farm.solve("biosolids", "sos2")


def test_closed_periods_and_the_weather_follow_the_year():
    dates = [datetime.date(2027, *day) for day in ((1, 31), (2, 1), (7, 15), (11, 14), (11, 15))]
    assert closed_days("15 November to Jan 31; jul", dates) == [True, False, True, False, True]
    assert [usual_minimum_c(dates[0], -2, 14, southern) for southern in (False, True)] == [-2, 14]


def test_the_valley_plans_a_year_and_exports_its_records(example, outfall, tmp_path):
    study = example("valley")
    change(study, points=2, rotation=False, nutrient_rules=False, centrifuge_most_per_t=None)
    study.solve("biosolids")
    run = Study(study.path).latest_plan("biosolids")
    point, shipments = run.tables["front"][-1], run.tables["shipments"]
    assert (point["days"], point["outlet_t"], len({row["plant"] for row in shipments})) == (365, 0, 3)
    assert max(row["gap"] for row in run.tables["front"]) <= 0.01
    assert point["store_t"] > point["wet_t"] * 4 / 12
    assert not {row["haul_date"][5:7] for row in shipments} & {"11", "12", "01"}
    assert not any(row["straight"] for row in run.tables["field_routes"])
    assert not run.warnings
    assert any(row["spreadable_ha"] < row["area_ha"] - 0.1 for row in run.tables["field_ground"])
    assert outfall("export", study.path, tmp_path / "year.xlsx", "--pick", "point=1").code == 0
    heading, *rows = (
        CalamineWorkbook.from_path(tmp_path / "year.xlsx").get_sheet_by_name("Field records").to_python()
    )
    planned = sum(
        row[heading.index("Solids (dry t)")] for row in rows if row[heading.index("From")] != "Earlier"
    )
    assert planned == pytest.approx(sum(row["dry_t"] for row in shipments if row["point"] == 1))
    april = {layer.name: layer for layer in view_of(run, Focus({"month": 7})).map_layers}
    served = {
        row["field"] for row in shipments if row["point"] == 2 and row["haul_date"].startswith("2027-04")
    }
    assert {feature.key[1] for feature in april["fields"].features if feature.label} == served


def test_a_season_breaks_its_nitrogen_rule_only_if_the_cake_is_richer(farm):
    farm.set({"biosolids.dry_solids_t_d": 3})
    plan, run = sampled(farm, "biosolids", "biosolids.typical_nitrogen_kg_t", -20, 0, 1, as_percent=True)
    assert run.summary["objective_range"]["p50"] == pytest.approx(plan.tables["front"][-1]["cost"])
    assert (run.summary["within_limits_percent"], run.summary["choices"][0]["choice"]) == (100, "F")
    _, run = sampled(farm, "biosolids", "biosolids.typical_nitrogen_kg_t", 30, 50, as_percent=True)
    assert run.summary["within_limits_percent"] == 0
