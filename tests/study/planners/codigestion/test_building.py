import pytest

from outfall import InputError
from study.core.verdicts import verdict_of
from study.reporting.presenting import view_of

WHEY = {"waste_type": "concentrated whey", "volume_m3_d": 150}
FULL = {"spare_m3_d": 0, "volume_m3": 1000}
NEW = dict.fromkeys(("own_m3_d", "spare_m3_d")) | {"id": "N1", "candidate": True, "volume_m3": 10_000}

PRICES = {
    "tank_cost_1000_m3": 690_000,
    "engine_cost_per_kw": 1220,
    "biogas_value_per_nm3": 0.23,
    "gate_fee_per_m3": 15,
    "digestate_cost_per_m3": 5,
    "haul_cost_per_km": 3,
    "upkeep_percent": 3,
    "interest_percent": 5,
}


@pytest.fixture(autouse=True)
def _round_prices(study):
    study.set({f"codigestion.{name}": price for name, price in PRICES.items()})


def built(run):
    return {row["id"]: (row["decision"], row["volume_m3"]) for row in run.tables["building"]}


def test_a_new_digester_is_as_large_as_its_waste_needs_and_its_money_adds_up(plant):
    run = plant(WHEY, digesters=[FULL, NEW]).solve("codigestion")
    # 150 m³/d at 142 g/L is 4.5 kg of COD a day for each of 4,738 m³, although the steps are 500 m³ apart.
    assert built(run) == {"N1": ("build", 4740)}
    assert verdict_of(run).startswith("Proven optimal among these sizes; stable in ADM1")
    investment, gas = run.summary["investment"], run.summary["digesters"][1]["biogas_nm3_d"]
    capital = 690_000 * 4.74**0.6 + 1220 * gas * 6 * 0.35 / 24
    gain = 365 * (0.23 * gas + 150 * (15 - 5 - 5 * 3 / 20)) - 0.03 * capital
    assert investment == pytest.approx(
        {
            "capital": capital,
            "gain_per_year": gain,
            "payback_years": capital / gain,
            "net_present_value": 12.46221 * gain - capital,
        }
    )
    assert view_of(run).cards[0].title == "What to build"


def test_the_choice_is_the_best_of_the_sizes_tried_one_by_one(plant):
    waste, site = WHEY | {"volume_m3_d": 35}, NEW | {"volume_m3": 4000, "site_cost": 100_000}
    chosen = plant(waste, digesters=[FULL, site]).solve("codigestion")
    values = {}
    for m3 in (800, 1000, 1090, 1100, 1110, 1120, 1200, 1400):
        run = plant(waste, digesters=[FULL, NEW | {"candidate": None, "volume_m3": m3, "own_m3_d": 0}]).solve(
            "codigestion"
        )
        capital = (
            100_000 + 690_000 * (m3 / 1000) ** 0.6 + 106.75 * run.summary["digesters"][1]["biogas_nm3_d"]
        )
        values[m3] = run.objective - capital * (1 / 12.46221 + 0.03)
    assert (built(chosen)["N1"][1], chosen.objective) == (
        max(values, key=values.get),
        pytest.approx(max(values.values())),
    )


def test_what_does_not_pay_is_not_built(plant):
    run = plant(WHEY | {"volume_m3_d": 3}, digesters=[FULL, NEW]).solve("codigestion")
    assert (built(run), run.summary["investment"]["payback_years"]) == ({"N1": ("leave", 0)}, None)


def test_an_existing_digester_gains_tank_or_engine_and_the_tools_follow(plant):
    study = plant(
        WHEY,
        digesters=[
            FULL | {"extra_volume_m3": 2000, "biogas_capacity_nm3_d": 100, "extra_capacity_nm3_d": 9000}
        ],
    )
    run = study.solve("codigestion")
    (row,), (blend,) = run.tables["building"], run.summary["digesters"]
    assert (row["decision"], row["volume_m3"], blend["olr"]) == ("extend", 1990, pytest.approx(4.5, abs=0.05))
    assert row["capacity_nm3_d"] == pytest.approx(blend["biogas_nm3_d"] - 100)
    assert "olr_max" in {
        each["limit"] for each in study.use_tool("why", {"points": 2}).tables["binding_limits"]
    }


def test_a_digester_that_is_overloaded_today_is_extended(plant):
    run = plant(
        WHEY | {"volume_m3_d": 0}, digesters=[FULL | {"volume_m3": 800, "extra_volume_m3": 1000}]
    ).solve("codigestion")
    assert (built(run), run.summary["investment"]["gain_per_year"]) == ({"R1": ("extend", 200)}, None)


def test_a_blend_that_is_unsound_is_cut_off_whatever_is_built(plant):
    run = plant({"waste_type": "animal blood"}, WHEY, digesters=[FULL, NEW], ammonia_max_mg_l=None).solve(
        "codigestion"
    )
    assert run.summary["cuts"] > 0
    assert [each["stable"] for each in run.summary["digesters"]] == [True, True]


def test_what_cannot_choose_says_why(plant):
    study = plant(WHEY, digesters=[FULL, NEW])
    with pytest.raises(InputError, match="searches flows alone, so it cannot choose what to build at N1"):
        study.solve("codigestion", "ga")
    study.set({"codigestion.objective": "biogas"})
    assert "Building at N1 is weighed in money" in study.missing("codigestion")[0]
    with pytest.raises(InputError, match="a candidate has no sludge of its own"):
        study.replace("digesters", [NEW | {"own_m3_d": 5}])
