import pytest

GATE_FEE = "codigestion.gate_fee_per_m3"


@pytest.fixture
def linear(study):
    """10 m³/d go to one digester, so the benefit is 3,650 × (the gate fee − 5). Nothing has a range."""
    waste = {"id": "A", "kind": "industrial", "volume_m3_d": 10, "cod_mg_l": 50_000, "toxicity_mg_l": 1}
    study.replace("generators", [waste])
    study.replace("digesters", [{"id": "R", "spare_m3_d": 10}])
    study.replace("links", [{"from": "A", "to": "R", "km": 0, "social_impact": 1}])
    study.set({"codigestion.biogas_value_per_nm3": 0, "codigestion.digestate_cost_per_m3": 5})
    study.set({"codigestion.costing": "simple", "codigestion.step_m3": 1})
    study.journal.change("round the default", lambda state: state.updated(defaults={GATE_FEE: 15.0}))
    study.use_tool("list-ranges", {"planner": "codigestion"})
    study.replace("ranges", [row | {"low": 0, "high": 0} for row in study.rows("ranges")])
    study.solve("codigestion")
    return study


def with_range(study, key, low, high, **more):
    others = [row for row in study.rows("ranges") if row["input"] != key]
    study.replace("ranges", [*others, {"input": key, "low": low, "high": high, **more}])


def sampled(study, planner, key, low, high, resolves=0, **more):
    """The plan, and its samples when only `key` varies."""
    study.use_tool("list-ranges", {"planner": planner})
    fixed = {"low": 0, "high": 0, "as_percent": True}
    study.replace("ranges", [row | fixed for row in study.rows("ranges")])
    with_range(study, key, low, high, distribution="uniform", **more)
    plan = study.solve(planner)
    given = {"planner": planner, "samples": 16, "resolves": resolves, "workers": 1}
    return plan, study.use_tool("uncertainty", given)
