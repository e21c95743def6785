"""Against the published steady states of BSM1 and of BSM2's digester."""

import csv

import numpy as np
import pytest

from simulation.adm1 import components as adm
from simulation.plant import asm1, interfaces, settler
from simulation.plant import layout as at
from simulation.plant.digesters import digest_anaerobically
from simulation.plant.layout import Plant
from simulation.plant.steady_plant import steady_plant

ASM1_NAMES = [name.upper() for name in asm1.NAMES[:13]]


@pytest.fixture
def column(shared):
    def read(file, heading, names):
        with (shared / "data/kinetics" / f"{file}.csv").open(encoding="utf-8") as lines:
            rows = {next(iter(row.values())): row for row in csv.DictReader(lines)}
        return np.array([float(rows[name][heading]) for name in names])

    return read


@pytest.fixture
def bsm1(column):
    influent = 18446 * np.append(column("bsm1_open_loop_steady", "influent", ASM1_NAMES), [0, 0, 1])
    reactor = np.array([[1000, 1000, 1333, 1333, 1333], [0, 0, 240, 240, 84], [8] * 5], dtype=float)
    plant = Plant(1500, return_m3_d=18446, recycle_m3_d=55338, least_waste_m3_d=385)
    return steady_plant(plant._replace(thickener_return=0, dewatering_return=0), reactor, influent)


def test_bsm1s_effluent_and_tanks(bsm1, column):
    overflow = bsm1.streams[at.SECONDARY_OUT]
    expected = column("bsm1_open_loop_steady", "effluent", ASM1_NAMES)
    assert overflow[:13] / overflow[asm1.FLOW] == pytest.approx(expected, rel=1e-3)
    assert overflow[asm1.FLOW] == pytest.approx(18061)
    for tank, contents in enumerate(bsm1.tanks, 1):
        assert contents[:13] == pytest.approx(
            column("bsm1_open_loop_steady", f"tank{tank}", ASM1_NAMES), rel=5e-3
        )


def test_bsm1s_settler_profile(bsm1, column):
    expected = column("bsm1_settler_profile", "TSS_g_m3", map(str, range(1, settler.LAYERS + 1)))
    assert bsm1.steady.state[at.SETTLER : at.WASTE] == pytest.approx(expected, rel=1e-4)


def test_bsm2s_sludge_becomes_its_digesters_feed(column):
    feed = np.empty(adm.LIQUID)
    (hydrogen_ions,) = column("adm1_bsm2_steady", "steady_state", ["S_H_ion"])
    interfaces.to_adm1(
        column("asm_adm_interface_bsm2", "asm1_into_digester", ASM1_NAMES), hydrogen_ions, feed
    )
    assert feed == pytest.approx(column("adm1_bsm2_steady", "influent", adm.NAMES[: adm.LIQUID]), rel=1e-5)


def test_bsm2s_digester_is_at_rest_and_gives_its_published_sludge(column):
    *sludge, flow_m3_d = column("asm_adm_interface_bsm2", "asm1_into_digester", [*ASM1_NAMES, "Q"])
    state = column("adm1_bsm2_steady", "steady_state", adm.NAMES)
    digested, change = np.empty(asm1.STREAM), np.empty(adm.STATES)
    digest_anaerobically(state, flow_m3_d * np.array([*sludge, 0, 0, 1]), 3400.0, digested, change)
    expected = column("asm_adm_interface_bsm2", "asm1_out_of_digester", ASM1_NAMES)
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
