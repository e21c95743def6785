from collections import Counter

import pytest

from optimisation.codigestion import siting

SLUDGE = {"waste_type": "mixed sludge", "volume_m3_d": 10, "solids_percent": 2.5}
FOOD = {"waste_type": "food waste", "volume_m3_d": 5, "gate_fee_per_m3": 60}
HOST = {"host_pe": 60_000, "spare_n_kg_d": 500}


@pytest.fixture
def priced(plant):
    def build(*wastes, host=None, **settings):
        return plant(*wastes, digesters=[HOST | (host or {})], costing="full", **settings)

    return build


def yearly(rows, key="asset"):
    totals = Counter()
    for row in rows:
        totals[row[key]] += row["capital_per_year"] + row["opex_per_year"]
    return totals


def sent(run):
    return sum(flow["m3_d"] for flow in run.summary["flows"])


def built(run):
    return {row["asset"] for row in run.summary["works"]}


def test_the_saving_payback_and_npv_follow_from_the_ledger(example):
    run = example("valley").solve("codigestion")
    case, rows = run.summary["business_case"], run.tables["plan_ledger"]
    baselines = yearly(run.tables["baseline_ledger"], "baseline")
    saving = min(baselines.values()) - sum(yearly(rows).values())
    assert case["saving_per_year"] == pytest.approx(saving)
    assert case["saving_p10"] < saving < case["saving_p90"]
    assert case["npv"] == pytest.approx(saving * (1 - 1.03**-20) / 0.03)
    before = [row for row in run.tables["baseline_ledger"] if row["baseline"] == case["baseline"]]
    capex, opex = (
        sum(row[key] for row in rows) - sum(row[key] for row in before) for key in ("capex", "opex_per_year")
    )
    assert case["payback_years"] == pytest.approx(capex / -opex)
    for row in (row for row in rows if row["capex"]):
        assert row["site"]
        assert row["capital_per_year"] == pytest.approx(
            row["capex"] * 0.03 / (1 - 1.03 ** -row["life_years"])
        )


def test_a_trickle_does_not_pay_for_its_reception_and_that_is_said_first(priced):
    run = priced(SLUDGE | {"volume_m3_d": 0.3}).solve("codigestion")
    assert (sent(run), run.summary["business_case"]["pays"]) == (0, False)
    assert "does not pay" in run.message.split(".")[0]


def test_haulage_is_time_and_distance(priced):
    run = priced(FOOD | {"waste_type": "mixed sludge", "volume_m3_d": 20}, thickened_percent=0).solve(
        "codigestion"
    )
    hours = 1.1 * (2 * 5 / 45 + 40 / 60)
    assert yearly(run.tables["plan_ledger"])["haulage"] == pytest.approx(
        365 * (65 * hours + 0.75 * 10), rel=0.02
    )


def test_reject_water_is_priced_and_limited_by_the_host(priced):
    run = priced(FOOD | {"volume_m3_d": 15}, host={"spare_n_kg_d": 25}).solve("codigestion")
    assert 0 < sent(run) < 15
    assert yearly(run.tables["plan_ledger"])["reject water"] == pytest.approx(25 * 365 * 2.5, rel=0.01)


def test_electricity_beyond_the_hosts_need_earns_only_the_export_tariff(priced):
    savings = [
        priced(FOOD, host={"host_kwh_d": kwh_d})
        .solve("codigestion")
        .summary["business_case"]["saving_per_year"]
        for kwh_d in (1e5, 0)
    ]
    assert savings[0] > savings[1] + 10_000


def test_by_products_need_a_pasteuriser(priced):
    waste = FOOD | {"cargo": "animal by-products"}
    assert {"pasteuriser", "reception"} <= built(priced(waste).solve("codigestion"))
    equipped = priced(waste, host={"has_pasteuriser": True, "reception_m3": 100}).solve("codigestion")
    assert sent(equipped) == pytest.approx(5)
    assert not any(row["capex"] for row in equipped.summary["works"] if row["asset"] != "engine")


def test_thin_sludge_is_thickened_where_that_saves_more_than_it_costs(priced):
    thin = SLUDGE | {"solids_percent": 1}
    assert "thickener" in built(priced(thin | {"volume_m3_d": 60}).solve("codigestion"))
    assert "thickener" not in built(priced(thin | {"volume_m3_d": 3}).solve("codigestion"))


@pytest.mark.parametrize("kind", ["hub", "outlet"])
def test_a_cheap_destination_takes_what_it_has_room_for(priced, kind):
    study = priced(SLUDGE, SLUDGE, host={"spare_m3_d": 0}, mobile_press_per_m3=20, thickened_percent=0)
    alone = study.solve("codigestion").summary["business_case"]["cost_per_year"]
    study.replace(
        "destinations", [{"id": "H", "kind": kind, "price_per_dry_t": 10, "capacity_dry_t_year": 100}]
    )
    links = [{"from": each, "to": "H", "km": 3, "social_impact": 1} for each in ("C1", "C2")]
    study.replace("links", [*study.rows("links"), *links])
    run = study.solve("codigestion")
    assert run.summary["business_case"]["cost_per_year"] < alone
    assert len({row["site"] for row in run.tables["plan_ledger"] if row["truck_km_per_year"]}) == 1


def test_what_already_goes_to_the_digester_is_no_saving(priced):
    study = priced(SLUDGE | {"volume_m3_d": 20}, host={"reception_m3": 200}, thickened_percent=0)
    assert study.solve("codigestion").summary["business_case"]["saving_per_year"] > 10_000
    study.replace(
        "generators", [study.rows("generators")[0] | {"goes_to_today": study.rows("digesters")[0]["id"]}]
    )
    assert study.solve("codigestion").summary["business_case"]["saving_per_year"] == pytest.approx(0, abs=1)


def test_a_large_case_that_relaxes_its_works_still_builds_the_reception(priced, monkeypatch):
    study = priced(SLUDGE, SLUDGE | {"volume_m3_d": 4})
    whole = study.solve("codigestion").objective
    monkeypatch.setattr(siting, "MANY_PAIRS", 0)
    assert study.solve("codigestion").objective == pytest.approx(whole)
    assert whole > 0


def test_a_heuristic_and_the_why_tool_use_the_same_prices(priced):
    study = priced(FOOD, {"waste_type": "glycerol", "gate_fee_per_m3": -2000})
    best = study.solve("codigestion")
    assert "C2" in {row["id"] for row in study.use_tool("why", {"points": 2}).tables["break_even_fees"]}
    assert study.solve("codigestion", solver="ga").objective == pytest.approx(best.objective, rel=0.02)


def test_a_price_on_nuisance_buys_quieter_routes(example):
    study = example("valley")
    cheap = study.solve("codigestion")
    study.set({"codigestion.exposure_cost_per_km": 10})
    quiet = study.solve("codigestion")
    assert quiet.summary["totals"]["exposure_km_per_year"] < cheap.summary["totals"]["exposure_km_per_year"]
    assert any(row["detour"] for row in quiet.tables["flows"])
    assert quiet.tables["road_traffic"]
    assert quiet.tables["places_passed"]
