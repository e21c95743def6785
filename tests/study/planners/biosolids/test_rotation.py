from collections import Counter

import pytest

from tests.study.planners.biosolids.test_season import at, box, change, words


@pytest.fixture
def farms(study):
    """A year of 1.2 dry t a day, and 24 fields of 1.5 to 13 ha that can take under half of it."""
    crops = ("winter wheat", "winter rape", "maize")
    fields = [
        {"id": f"F{n}", "crop": crops[n % 3], "threshold": 9, "area_ha": 1.5 + n / 2, **at(500 * n, 0)}
        for n in range(24)
    ]
    study.replace("haulers", [{"id": "H", "price_per_t": 12}])
    study.replace("fields", fields)
    change(
        study, rules="eu", start="2026-10-01", dry_solids_t_d=1.2, points=2, lime_min_kg_t=0, lime_max_kg_t=0
    )
    return study


def spread_t_ha(run):
    """By field and date, for the cheapest point."""
    hectares, rates = {row["id"]: row["spreadable_ha"] for row in run.tables["field_loads"]}, Counter()
    for row in run.tables["shipments"]:
        if row["point"] == len(run.tables["front"]):
            rates[row["field"], row["haul_date"]] += row["dry_t"] / hectares[row["field"]]
    return rates


def years_in_turn(study, count):
    """Solve each year with the earlier ones on record."""
    for year in range(2026, 2026 + count):
        change(study, start=f"{year}-10-01")
        run = study.solve("biosolids")
        spread = [
            {"field": key[0], "date": key[1], "dry_t_ha": rate} for key, rate in spread_t_ha(run).items()
        ]
        study.replace("applications", [*study.rows("applications"), *spread])
        yield run


def test_every_year_of_a_rotation_costs_what_the_first_quotes_and_keeps_the_caps(farms):
    runs = list(years_in_turn(farms, 4))
    assert runs[0].summary["rotation_years"] == 3
    assert [run.objective for run in runs] == pytest.approx([runs[0].objective] * 4, rel=0.05)
    assert all(run.summary["front"][-1]["spread_t"] > 500 for run in runs)
    for first in (0, 1):
        totals = Counter()
        for (field, _), rate in (
            item for run in runs[first : first + 3] for item in spread_t_ha(run).items()
        ):
            totals[field] += rate
        # At 25 kg/t, three years of wheat remove the phosphorus of 3.36 t/ha, and the other crops of 3.72.
        assert all(
            rate <= (3.36 if int(field[1:]) % 3 == 0 else 3.72) + 1e-6 for field, rate in totals.items()
        )
        assert totals["F1"], "A field too small for a load a year takes one in its turn."


def test_without_a_rotation_the_first_year_uses_up_the_land(farms):
    change(farms, rotation=False)
    first, second = years_in_turn(farms, 2)
    assert (first.summary["rotation_years"], second.objective > 1.5 * first.objective) == (None, True)


def test_autumn_takes_little_nitrogen_and_none_before_wheat(farms):
    change(farms, start="2027-08-01", end="2027-09-30", dry_solids_t_d=5, lime_max_kg_t=200)
    run, by_field = farms.solve("biosolids"), Counter()
    for (field, _), rate in spread_t_ha(run).items():
        by_field[field] += 45 * rate
    assert {int(field[1:]) % 3 for field in by_field} == {1}
    assert 50 < max(by_field.values()) <= 60
    assert "autumn nitrogen" in run.summary["rules_checked"]


def test_barred_crops_and_reserves_take_nothing_and_the_verdict_lists_the_rules(farms):
    crops = ("hops", "strawberries", "clover", "maize", "maize")
    fields = [
        {
            "id": f"F{n}",
            "crop": crop,
            "threshold": 9,
            "n_need_kg_ha": 150,
            **box(1000 * n, 0, 1000 * n + 500, 400),
        }
        for n, crop in enumerate(crops)
    ]
    farms.replace("fields", fields)
    farms.replace("setbacks", [{"id": "Reserve", "kind": "protected", **box(3900, -100, 4600, 500)}])
    run = farms.solve("biosolids")
    assert {field for field, _ in spread_t_ha(run)} == {"F3"}
    rules = [row["binding_rule"] for row in run.tables["field_loads"]]
    assert rules == [*["Barred crop"] * 3, "Phosphorus", "No spreadable area"]
    checked, unchecked = run.verdict.split("Not checked")
    assert ("phosphorus" in checked, "the cake's metals" in unchecked, "pathogens" in unchecked) == (
        True,
    ) * 3


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"closed": "1 Jan to 31 Dec"}, "No field is open"),
        ({"coldest_c": -30, "warmest_c": -5}, "No field is open"),
        ({"spreading_banned": True}, "Spreading is banned"),
    ],
)
def test_a_year_with_no_open_field_sends_all_to_the_outlet(farms, settings, cause):
    change(farms, **settings)
    run = farms.solve("biosolids")
    point = run.tables["front"][-1]
    assert (point["outlet_t"], cause in words(run)) == (pytest.approx(point["wet_t"]), True)


def test_a_small_plant_is_offered_no_centrifuge_at_a_large_plants_price(farms):
    run = farms.solve("biosolids")
    assert not any(row["centrifuges"] for row in run.tables["season_days"])
    change(farms, centrifuge_most_per_t=None)
    assert any(row["centrifuges"] for row in farms.solve("biosolids").tables["season_days"])
