import csv

import numpy as np
import pytest

from simulation.adm1 import components as c
from simulation.adm1 import digester
from simulation.adm1.digester import Feed, NotConvergedError, Tank, response, simulate, steady_state
from simulation.adm1.readings import read
from tests.simulation.published import BSM2_DIGESTER, ROSEN_JEPPSSON

LIQUID_NAMES = c.NAMES[: c.LIQUID]
SLUDGE = Feed(170, c.liquid({c.X_CH: 4, c.X_PR: 16, c.X_LI: 8, c.X_I: 17, c.S_IC: 0.01, c.S_IN: 0.01}))


def table(shared, name):
    with (shared / f"data/kinetics/{name}.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("rows", [BSM2_DIGESTER, ROSEN_JEPPSSON])
def test_the_published_steady_states(rows):
    feed = Feed(rows["Q"][0], np.array([rows[each][0] for each in LIQUID_NAMES]))
    tank = Tank(3400, 35, 300)
    state = steady_state(tank, feed)
    found = dict(zip(c.NAMES, state, strict=True)) | {"pH": read(tank, state).ph}
    published = {each: rows[each][1] for each in found if each in rows}
    assert len(published) > c.LIQUID
    assert {each: found[each] for each in published} == pytest.approx(published, rel=1e-4, abs=1e-12)


@pytest.mark.parametrize("number", range(15))
def test_the_reference_cases_at_once_and_ramped(shared, number):
    case = {key: float(value) for key, value in table(shared, "adm1_cases")[number].items() if key != "case"}
    tank = Tank(case["V_liq_m3"], case["T_C"], case["V_gas_m3"])
    feed = Feed(case["Q_m3_d"], np.array([case[f"in_{name}"] for name in LIQUID_NAMES]))
    state = steady_state(tank, feed)
    assert state[: c.LIQUID] == pytest.approx(
        [case[f"out_{name}"] for name in LIQUID_NAMES], rel=1e-4, abs=1e-8
    )
    found = read(tank, state)
    pairs = {
        "pH": found.ph,
        "biogas_dry_Nm3_d": found.biogas_nm3_d,
        "CH4_Nm3_d": found.methane_nm3_d,
        "VFA_mg_HAc_l": found.vfa_mg_l,
        "alkalinity_mg_CaCO3_l": found.alkalinity_mg_l,
        "NH3_free_mgN_l": found.free_ammonia_mg_l,
        "TAN_mgN_l": found.ammonia_mg_l,
    }
    assert pairs == pytest.approx({name: case[name] for name in pairs}, rel=1e-4, abs=1e-3)
    state = c.HEALTHY_STATE
    for share in np.linspace(0.1, 1, 19):
        state = simulate(tank, state, feed.scaled(share), [60])[-1]
    assert read(tank, steady_state(tank, feed, state)).ph == pytest.approx(case["pH_if_ramped"], abs=1e-3)


def test_every_process_conserves_cod():
    assert pytest.approx(np.zeros(19), abs=1e-12) == c.STOICHIOMETRY @ c.COD


def test_the_response_to_a_load_is_what_a_second_simulation_finds():
    tank, extra = Tank(3400), Feed(0.05, c.liquid({c.X_PR: 150}))
    steady = steady_state(tank, SLUDGE)
    moved = steady_state(tank, Feed.mixed([SLUDGE, extra]))
    predicted = response(tank, SLUDGE, steady, np.eye(c.STATES)[c.S_AC]) @ extra.loads
    assert predicted == pytest.approx(moved[c.S_AC] - steady[c.S_AC], rel=0.01)


@pytest.mark.filterwarnings("ignore:Excess work")
def test_a_failed_integration_is_an_error(monkeypatch):
    monkeypatch.setattr(digester, "_MOST_STEPS", 5)
    with pytest.raises(NotConvergedError):
        steady_state(Tank(3400), SLUDGE.scaled(2))
