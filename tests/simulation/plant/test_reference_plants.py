"""Against the published steady states of BSM1 and of BSM2's digester."""

import numpy as np
import pytest

from simulation.adm1 import components as adm
from simulation.plant import asm1, interfaces
from simulation.plant import layout as at
from simulation.plant.digesters import digest_anaerobically
from simulation.plant.layout import Plant
from simulation.plant.steady_plant import steady_plant
from tests.simulation.published import BSM1, BSM1_LAYERS, BSM2_DIGESTER, BSM2_SLUDGE

ASM1_NAMES = [name.upper() for name in asm1.NAMES[:13]]


def column(table, place, names=ASM1_NAMES):
    return np.array([table[name][place] for name in names])


@pytest.fixture
def bsm1():
    influent = 18446 * np.append(column(BSM1, 0), [0, 0, 1])
    reactor = np.array([[1000, 1000, 1333, 1333, 1333], [0, 0, 240, 240, 84], [8] * 5], dtype=float)
    plant = Plant(1500, return_m3_d=18446, recycle_m3_d=55338, least_waste_m3_d=385)
    return steady_plant(plant._replace(thickener_return=0, dewatering_return=0), reactor, influent)


def test_bsm1s_effluent_and_tanks(bsm1):
    overflow = bsm1.streams[at.SECONDARY_OUT]
    expected = column(BSM1, 1)
    assert overflow[:13] / overflow[asm1.FLOW] == pytest.approx(expected, rel=1e-3)
    assert overflow[asm1.FLOW] == pytest.approx(18061)
    for tank, contents in enumerate(bsm1.tanks, 1):
        assert contents[:13] == pytest.approx(column(BSM1, 1 + tank), rel=5e-3)


def test_bsm1s_settler_profile(bsm1):
    assert bsm1.steady.state[at.SETTLER : at.WASTE] == pytest.approx(BSM1_LAYERS, rel=1e-4)


def test_bsm2s_sludge_becomes_its_digesters_feed():
    feed = np.empty(adm.LIQUID)
    (hydrogen_ions,) = column(BSM2_DIGESTER, 1, ["S_H_ion"])
    interfaces.to_adm1(column(BSM2_SLUDGE, 0), hydrogen_ions, feed)
    assert feed == pytest.approx(column(BSM2_DIGESTER, 0, adm.NAMES[: adm.LIQUID]), rel=1e-5)


def test_bsm2s_digester_is_at_rest_and_gives_its_published_sludge():
    *sludge, flow_m3_d = column(BSM2_SLUDGE, 0, [*ASM1_NAMES, "Q"])
    state = column(BSM2_DIGESTER, 1, adm.NAMES)
    digested, change = np.empty(asm1.STREAM), np.empty(adm.STATES)
    digest_anaerobically(state, flow_m3_d * np.array([*sludge, 0, 0, 1]), 3400.0, digested, change)
    expected = column(BSM2_SLUDGE, 1)
    assert digested[:13] / flow_m3_d == pytest.approx(expected, rel=1e-5)
    assert change == pytest.approx(0, abs=1e-4)


def test_blowers_take_no_oxygen_out_of_a_ditch(bsm1):
    volume_m3 = 40_000
    plant = bsm1.plant._replace(recycle_m3_d=48 * volume_m3, most_mlss_mg_l=4000)
    reactor = at.reactor_of(volume_m3, 0.5, oxygen_mg_l=2.0, last_oxygen_mg_l=0.5)
    ditch = steady_plant(plant, reactor, bsm1.streams[at.INFLUENT])
    *_, before, last = ditch.tanks[:, asm1.S_O]
    assert before == pytest.approx(2.0, abs=0.01)
    assert 0.6 < last < before
