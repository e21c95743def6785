import pytest

from simulation.adm1.digester import NotConvergedError
from simulation.plant import asm1
from simulation.plant import layout as at
from simulation.plant.layout import Plant, reactor_of
from simulation.plant.settler import FEED_LAYER, gravity_flux
from simulation.plant.steady_plant import steady_plant

FLOW_M3_D = 20_000.0
SEWAGE = FLOW_M3_D * asm1.stream_of(
    s_i=27, s_s=58, x_i=92, x_s=364, x_bh=51, s_nh=24, s_nd=6, x_nd=16, s_alk=7
)
SEWAGE[asm1.FLOW] = FLOW_M3_D
PLANT = Plant(
    secondary_m2=1500,
    return_m3_d=20_000,
    recycle_m3_d=60_000,
    least_waste_m3_d=100,
    most_mlss_mg_l=3200,
    primary_m3=900,
    most_primary_solids_mg_l=35_000,
    digester=at.ANAEROBIC,
    digester_m3=3400,
    phosphorus_g_d=9 * FLOW_M3_D,
)
REACTOR = reactor_of(12_000, 0.7, 2.0, 1.0)


def run(near=None, **changes):
    return steady_plant(PLANT._replace(**changes), REACTOR, SEWAGE, near)


def ammonia(state):
    return state.mg_l(at.EFFLUENT, asm1.stream_of(s_nh=1))


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"digester": at.AEROBIC, "thickened_mg_l": 40_000},
        {"digester": at.NO_DIGESTER, "primary_m3": 0},
        {"primary_bypass": 0.3, "reactor_bypass": 0.1, "thickener_return": 0.5, "dewatering_return": 0},
        {"digester_m3": 400},
        {
            "imported_reject_m3_d": 100,
            "imported_reject_n_g_d": 2e5,
            "reject_n_removal": 0.8,
            "carbon_g_d": 1e6,
        },
    ],
)
def test_water_cod_and_nitrogen_balance(changes):
    state = run(**changes)
    assert state.imbalances() == pytest.approx((0, 0), abs=1e-4)
    assert state.streams[[at.EFFLUENT, at.CAKE], asm1.FLOW].sum() == pytest.approx(
        FLOW_M3_D + state.plant.imported_reject_m3_d
    )


def test_wasting_holds_the_mixed_liquor_until_it_reaches_its_least():
    assert run().mlss_mg_l == pytest.approx(3200)
    overwasted = run(least_waste_m3_d=900)
    assert overwasted.streams[at.WASTE_SLUDGE, asm1.FLOW] == pytest.approx(900)
    assert overwasted.mlss_mg_l < 2500


def test_cold_washes_the_nitrifiers_out_and_warmth_brings_them_back():
    warm = run(least_waste_m3_d=800, temperature_c=20)
    cold = run(warm, least_waste_m3_d=800, temperature_c=8)
    assert ammonia(warm) < 1 < 25 < ammonia(cold)
    assert ammonia(run(cold, least_waste_m3_d=800, temperature_c=20)) == pytest.approx(
        ammonia(warm), rel=1e-6
    )


def test_a_digester_of_two_days_sours():
    assert run().digester_readings().ph > 7 > 6 > run(digester_m3=300).digester_readings().ph


def test_iron_meets_the_phosphorus_target_and_adds_its_sludge():
    plain, dosed = run(), run(phosphorus_target_mg_l=1.0)
    assert (plain.exchanges.precipitated_p, plain.exchanges.effluent_p > 3 * FLOW_M3_D) == (0, True)
    assert dosed.exchanges.effluent_p == pytest.approx(dosed.streams[at.EFFLUENT, asm1.FLOW])
    leaving = dosed.streams[at.EFFLUENT] + dosed.streams[at.CAKE]
    assert leaving[asm1.X_FEP] == pytest.approx(6.8 * dosed.exchanges.precipitated_p)
    assert dosed.sludge_age_days < plain.sludge_age_days


@pytest.mark.parametrize("area_m2", [1500, 600])
def test_the_settler_is_at_rest_under_takacss_own_rule(area_m2):
    state = run(secondary_m2=area_m2)
    layers, feed = state.steady.state[at.SETTLER : at.WASTE], state.mg_l(at.SECONDARY_IN, asm1.TSS)
    up = state.streams[at.SECONDARY_OUT, asm1.FLOW] / area_m2
    down = state.streams[at.SECONDARY_IN, asm1.FLOW] / area_m2 - up
    flux = [gravity_flux(solids, feed) for solids in layers]
    for layer in range(len(layers) - 1):
        hindered = layer >= FEED_LAYER or layers[layer + 1] > 3000
        sinking = min(flux[layer : layer + 2]) if hindered else flux[layer]
        if layer < FEED_LAYER:
            assert up * layers[layer + 1] - sinking == pytest.approx(up * layers[0])
        else:
            assert down * layers[layer] + sinking == pytest.approx(down * layers[-1])


def test_sewage_with_too_little_nitrogen_keeps_its_cod():
    sugary = SEWAGE + FLOW_M3_D * asm1.stream_of(s_s=3000)
    state = steady_plant(PLANT, REACTOR, sugary)
    assert 0 <= ammonia(state) < 0.01
    assert state.mg_l(at.EFFLUENT, asm1.COD) > 500


def test_a_feed_thicker_than_the_mixed_liquor_has_no_steady_state():
    with pytest.raises(NotConvergedError):
        steady_plant(PLANT._replace(primary_m3=0), REACTOR, SEWAGE + FLOW_M3_D * asm1.stream_of(x_i=50_000))
