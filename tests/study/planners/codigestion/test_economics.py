"""Hand-made plans, and their balances beside the 2021 paper's Tables 2, 4 and 5."""

import pytest

from outfall import InputError, Scenario


@pytest.fixture
def besos(example):
    return example("besos")


def indicators(run):
    return {row["item"]: row["value"] for row in run.tables["indicators"]}


@pytest.mark.parametrize(
    ("scenario", "hrt_days", "printed"),
    [("C", 27.2, (3600, 11200, 8600, 7600)), ("T", 15.6, (5100, 16600, 12200, 10700))],
)
def test_the_fixed_scenarios_match_table_5(besos, scenario, hrt_days, printed):
    found = indicators(besos.solve("codigestion", scenario=scenario))
    assert found["Retention time"] == pytest.approx(hrt_days, abs=0.05)
    names = ("Biogas", "Heat needed", "Heat made", "Electricity")
    assert [found[name] for name in names] == pytest.approx(printed, rel=0.025)


def test_the_cap_costs_what_table_4_shows(besos):
    free, capped = (
        besos.solve("codigestion", scenario=name).summary["opex"]["total"] for name in ("T", "T-cap")
    )
    assert free - capped == pytest.approx(202_000 - 93_000, rel=0.03)


def test_two_plans_differ_in_operating_cost_as_in_benefit(besos):
    current, best = (
        besos.solve("codigestion", scenario=name).summary["totals"] for name in ("C-cap", "O1-cap")
    )

    def money(totals):
        return totals["benefit_per_year"] + 0.5 * totals["exposure_km_per_year"]

    assert current["cost_per_year"] - best["cost_per_year"] == pytest.approx(money(best) - money(current))


def test_solids_and_emissions_by_hand(besos):
    besos.replace("digesters", [besos.rows("digesters")[0] | {"own_solids_percent": 3}])
    besos.replace("generators", [row | {"solids_percent": 2} for row in besos.rows("generators")])
    run = besos.solve("codigestion", scenario="C")
    (balance,) = run.summary["balances"]
    own, delivered, left = 359 * 0.03 * 0.61, 8 * 0.02 * 0.2, 275.9 * 0.02
    assert (balance["own_dry_t_d"], balance["delivered_dry_t_d"]) == pytest.approx((own, delivered))
    assert (balance["digestate_m3_d"], balance["cake_t_d"]) == pytest.approx((367, (own + delivered) / 0.25))
    c2 = next(row for row in run.tables["dispatch"] if row["id"] == "C2")
    assert (c2["solids_sent_t_d"], c2["solids_left_t_d"]) == pytest.approx((0.16, 0.02))
    truck_km = 365 * 8 / 20 * 14
    kg = 365 / 0.25 * (79 * left + 33 * (own + delivered)) + 0.94 * truck_km
    totals = run.summary["totals"]
    assert (totals["truck_km_per_year"], totals["co2e_t_per_year"]) == pytest.approx((truck_km, kg / 1000))


def test_a_plan_that_breaks_limits_is_shown_with_its_breaches(besos, outfall):
    reply = outfall("solve", besos.path, "codigestion", "--scenario", "T", "--json")
    assert (reply.code, reply.json["status"], len(reply.json["flows"])) == (3, "infeasible", 13)
    assert {row["limit"] for row in reply.json["breaches"]} == {"spare_m3_d", "hrt_min_days"}
    assert [row["label"] for row in reply.json["breaches"]] == ["Spare capacity", "Shortest retention"]
    assert "hrt_min_days at R1 (15.55 against 20 d)" in reply.err
    assert "Breaks limits" in outfall("solve", besos.path, "codigestion", "--scenario", "T").out


def test_a_hand_made_plan_within_limits_claims_no_optimum(besos):
    run = besos.solve("codigestion", scenario="M")
    assert (run.status, run.bound, indicators(run)["Retention time"]) == ("feasible", None, pytest.approx(20))


def test_the_solver_fills_in_around_fixed_flows(besos):
    besos.replace(
        "fixed_flows", [{"from": "W8", "to": "R1", "m3_d": 4.4}, {"from": "C1", "to": "R1", "m3_d": 0}]
    )
    run = besos.solve("codigestion")
    flows = {row["from"]: row["m3_d"] for row in run.summary["flows"]}
    assert (run.status, flows["W8"], "C1" in flows) == ("optimal", 4.4, False)
    assert sum(flows.values()) == pytest.approx(140.4)


@pytest.mark.parametrize(("site", "m3_d", "limit"), [("W8", 5, "volume_m3_d"), ("C7", 9, "cod_n_max")])
def test_fixed_flows_that_leave_no_plan_are_shown(besos, site, m3_d, limit):
    besos.replace("fixed_flows", [{"from": site, "to": "R1", "m3_d": m3_d}])
    run = besos.solve("codigestion")
    assert run.status == "infeasible"
    assert limit in {row["limit"] for row in run.summary["breaches"]}


def test_a_fixed_flow_lapses_with_a_site_switched_off_but_not_with_one_deleted(besos):
    total = besos.state.scenarios["T"]
    besos.put_scenario(Scenario(**dict(total) | {"name": "off", "switched_off": {"generators": ["W1"]}}))
    assert len(besos.solve("codigestion", scenario="off").summary["flows"]) == 12
    besos.replace("generators", besos.rows("generators")[1:])
    with pytest.raises(InputError, match="Scenario 'T' fixes a flow from W1, not in the generators"):
        besos.solve("codigestion", scenario="T")
