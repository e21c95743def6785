import pytest

from study.reporting.presenting import view_of

FORTNIGHT = {"start": "2027-01-04", "days": 14}
SLUDGE = {"waste_type": "mixed sludge", "volume_m3_d": 10}


@pytest.fixture
def hauling(plant):
    def build(*wastes, vehicles=()):
        sites = [waste | {"lon": 0.04, "lat": 0.001 * at} for at, waste in enumerate(wastes)]
        host = {"host_pe": 60_000, "spare_n_kg_d": 500, "reception_m3": 200, "lon": 0, "lat": 0}
        study = plant(*sites, digesters=[host], costing="full", thickened_percent=0)
        study.replace("vehicles", list(vehicles))
        return study

    return build


def test_valleys_schedule_costs_what_its_plan_assumed_and_is_printed(example, outfall, tmp_path):
    study = example("valley")
    study.solve("codigestion")
    run = study.use_tool("schedule", FORTNIGHT | {"days": 21})
    assert run.status == "feasible"
    assert run.summary["planned_cost"] == pytest.approx(run.summary["cost"], rel=0.15)
    assert any(box.picks for box in view_of(run).charts[0].boxes)
    assert outfall("export", study.path, tmp_path / "drivers.html", "--run", run.id).code == 0
    duties = {(row["date"], row["truck"]) for row in run.tables["duties"]}
    assert (tmp_path / "drivers.html").read_text(encoding="utf-8").count("<table") == len(duties)


def test_a_mixed_fleet_sets_out_from_its_depot_and_its_costs_are_fed_back(hauling):
    vehicles = [
        {"id": "tanker", "carries": "liquid sludge", "lon": 0.1, "lat": 0},
        {"id": "van", "carries": "food waste", "payload_t": 8, "count": 1},
    ]
    food = {"waste_type": "whey", "volume_m3_d": 0.5, "gate_fee_per_m3": 90}
    study = hauling(SLUDGE, food, food, vehicles=vehicles)
    study.solve("codigestion")
    run = study.use_tool("schedule", FORTNIGHT)
    served = {(row["vehicle"], row["from"]) for row in run.tables["loads"]}
    assert served == {("tanker", "C1"), ("van", "C2"), ("van", "C3")}
    assert max(row["stop"] for row in run.tables["loads"]) == 2
    assert "tanker" in {row["place"] for row in run.tables["duties"]}
    study.use_tool("feed-back-haulage")
    study.solve("codigestion")
    again = study.use_tool("schedule", FORTNIGHT).summary
    assert again["planned_cost"] == pytest.approx(again["cost"], rel=0.02)


def test_a_waste_that_no_vehicle_may_carry_is_named(hauling):
    run = hauling(SLUDGE, vehicles=[{"id": "skip", "carries": "cake"}]).solve("codigestion")
    assert "waste of C1. Add 'liquid sludge' to the carries column" in run.warnings[0]


def test_a_store_that_overflows_whatever_is_done_is_named_with_the_size_it_needs(hauling):
    study = hauling(SLUDGE | {"storage_m3": 20})
    study.solve("codigestion")
    assert "Raise storage_m3 at C1 to 30" in study.use_tool("schedule", FORTNIGHT).message
