import pytest

from study.region.designs import agree_with_codigestion

HOST = {"id": "H", "lon": 11.0, "lat": 50.0, "load_pe": 30_000, "capacity_pe": 40_000, "level": "nitrifying"}
TANKS = {"primary_m3": 400, "reactor_m3": 5000, "secondary_m2": 900}
WASTE = {"id": "W", "waste_type": "food waste", "volume_m3_d": 20, "lon": 11.1, "lat": 50.0}


def hosting(study, tanks):
    study.replace("existing_plants", [HOST | tanks | {"digester_m3": 2500}])
    study.replace("generators", [WASTE])
    study.replace("links", [{"from": "W", "to": "H", "km": 5, "social_impact": 1}])
    study.set({"codigestion.gate_fee_per_m3": 100})
    before = study.use_tool("design-plants")
    (balance,) = study.solve("codigestion").summary["balances"]
    return before, balance


def test_the_host_is_checked_with_the_reject_water_until_the_two_agree(study):
    before, balance = hosting(study, TANKS)
    assert not agree_with_codigestion(study.inputs())
    after = study.use_tool("design-plants")
    assert after.summary["reject_water"]["H"]["n_kg_d"] == pytest.approx(balance["delivered_liquor_n_kg_d"])
    (plain,), (loaded,) = (run.summary["plants"] for run in (before, after))
    assert loaded["effluent_nitrate_mg_l"] > plain["effluent_nitrate_mg_l"] + 1
    assert agree_with_codigestion(study.inputs())

    study.replace("generators", [WASTE | {"volume_m3_d": 20.2}])
    study.solve("codigestion")
    assert agree_with_codigestion(study.inputs())


def test_a_host_whose_tanks_are_not_known_is_named(study):
    hosting(study, {})
    (warning,) = study.use_tool("design-plants").warnings
    assert "of ammonia to H, which was not simulated with it" in warning
