"""Files as the EEA, EPA, NOAA, Meteostat and SWMM write them. All values are invented."""

import gzip
import math
import re
import zipfile

import pytest

from study.catalogue import LAYERS
from study.core.errors import InputError
from tests.study.importing.layers import asked, cautions, column, load, paste, positions

DAYS, TOWNS, WORKS = LAYERS["days"], LAYERS["towns"], LAYERS["existing_works"]
UWWTD = (
    "OBJECTID,rptMStateKey,uwwState,aggCode,uwwCode,uwwName,uwwLatitude,uwwLongitude,"
    "uwwLoadEnteringUWWTP,uwwCapacity\n1,XX,1,G1,P1,Alder,41.5,2.2,4000,6000\n2,XX,0,G1,P2,Birch,41.6,2.3,,900\n"
)
MODEL = """[OPTIONS]
FLOW_UNITS {flow}
END_TIME 00:05
[JUNCTIONS]
;;Name Invert MaxDepth
J1 100 8
Well 90 10
J3 95 0
[OUTFALLS]
Works 99 FREE
[CONDUITS]
C1 j1 Well 400 0.013 0 0 ; to the station
Main J3 Works 900 0.013 0 0
[PUMPS]
P1 Well J3 * ON
[XSECTIONS]
C1 {shape} 2 3 0 0 1
Main FORCE_MAIN 0.5 120 0 0 1
[CURVES]
Lens SHAPE 0.2 0.5 0.5 1.5
Lens 0.9 0.4
[REPORT]
INPUT YES
[COORDINATES]
J1 500000 4649776.22
"""


def weather(result):
    return [(row["temperature_c"], row["wind_m_s"]) for row in result.accepted()]


def test_the_eeas_plants():
    result = paste(UWWTD, TOWNS)
    assert (column(result, "id"), column(result, "population")) == (["P1", "P2"], [4000, None])
    assert "row 3 as inactive" in cautions(result)
    assert column(paste(UWWTD, LAYERS["plant_sites"]), "max_pe") == [6000, 900]
    plant = paste(UWWTD, WORKS).accepted()[0]
    assert (plant["kind"], plant["from"], plant["capacity_pe"]) == ("plant", "P1", 6000)


def test_the_tables_of_the_cwns_are_joined(tmp_path):
    tables = {
        "FACILITIES": "CWNS_ID,FACILITY_ID,INFRASTRUCTURE_TYPE,FACILITY_NAME\n01001,7,Wastewater,Alder\n"
        "01002,8,Stormwater,Pond\n",
        "PHYSICAL_LOCATION": "CWNS_ID,LATITUDE,LONGITUDE\n01001,33.5,-86.8\n",
        "FLOW": "CWNS_ID,FLOW_TYPE,CURRENT_DESIGN_FLOW\n01001,Industrial Flow,0.1\n01001,Total Flow,2\n",
        "POPULATION_WASTEWATER": "CWNS_ID,TOTAL_RES_POPULATION_2022,RESIDENTIAL_POP_2042,"
        "RESIDENTIAL_POP_2022\n"
        "01001,9000,8000,7000\n",
    }
    with zipfile.ZipFile(path := tmp_path / "survey.zip", "w") as archive:
        for name, text in tables.items():
            archive.writestr(f"2022/{name}.csv", text)
    (town,) = load(path, TOWNS).accepted()
    assert (town["id"], town["name"], town["population"], town["lon"]) == ("01001", "Alder", 7000, -86.8)
    result = load(path, LAYERS["generators"])
    assert column(result, "volume_m3_d") == [pytest.approx(7570.82, abs=0.01)]
    assert "not the sludge" in cautions(result)


@pytest.mark.parametrize("cells", ["10.001,50,41", "10.001,50.0,41.0", "4.4704,10.5,5.0", "44.704,150,50"])
def test_noaa_in_each_of_its_units(cells):
    result = paste(f"STATION,DATE,AWND,TMAX,TMIN,WDF2\nUSW1,2024-01-01,{cells},310\n", DAYS)
    assert weather(result) == [pytest.approx((5, 4.4704), abs=0.001)]
    assert column(result, "wind_from") == ["310"]


def test_noaa_is_asked_about_where_its_numbers_do_not_tell():
    text = "STATION,DATE,AWND,TMIN\nA,2024-01-01,10,32\nA,2024-01-02,-9999,32\nB,2024-01-01,3,20\n"
    assert asked(paste(text, DAYS)) == ["units", "sheet"]
    result = paste(text, DAYS, sheet="A", units={"temperature_c": "°F"})
    assert weather(result) == [(0, 4.4704), (0, None)]


def test_noaas_global_summary():
    text = "STATION,DATE,TEMP,WDSP,MAX,MIN\n1,2024-01-01,50,10,60,41\n1,2024-01-02,50,999.9,60,9999.9\n"
    assert weather(paste(text, DAYS)) == [pytest.approx((5, 18520 / 3600)), (None, None)]


def test_meteostat(tmp_path):
    text = "year,month,day,temp,tmin,prcp,wspd,pres\n2024,1,2,9.0,3.5,0,18.0,1015\n"
    (path := tmp_path / "10637.csv.gz").write_bytes(gzip.compress(text.encode()))
    assert (column(load(path, DAYS), "date"), weather(load(path, DAYS))) == (["2024-01-02"], [(3.5, 5)])


@pytest.mark.parametrize(("flow", "metre"), [("CFS", 0.3048), ("LPS", 1)])
def test_a_swmm_model_as_existing_works_and_their_ends(tmp_path, flow, metre):
    (path := tmp_path / "town.inp").write_text(MODEL.format(flow=flow, shape="CIRCULAR"))
    assert [(r["kind"], r["from"], r["to"], r["diameter_mm"]) for r in load(path, WORKS).accepted()] == [
        ("sewer", "J1", "Well", pytest.approx(2000 * metre)),
        ("rising main", "Well", "Works", pytest.approx(500 * metre)),
    ]
    nodes = load(path, LAYERS["nodes"], crs="EPSG:32631")
    assert column(nodes, "elevation_m") == [pytest.approx(108 * metre), pytest.approx(100 * metre)]
    assert positions(nodes)[0] == pytest.approx((3, 42))
    assert column(load(path, LAYERS["plant_sites"]), "id") == ["Works"]


@pytest.mark.parametrize(
    "shape",
    [
        "EGG",
        "HORSESHOE",
        "GOTHIC",
        "CATENARY",
        "SEMIELLIPTICAL",
        "BASKETHANDLE",
        "SEMICIRCULAR",
        "RECT_CLOSED",
        "HORIZ_ELLIPSE",
        "VERT_ELLIPSE 3 2 0 0 1 ;",
        "ARCH",
        "MODBASKETHANDLE",
        "MODBASKETHANDLE 2 3 4 0 1 ;",
        "RECT_ROUND 2 3 2 0 1 ;",
        "RECT_TRIANGULAR 2 3 0.5 0 1 ;",
        "FILLED_CIRCULAR 2 0.7 0 0 1 ;",
        "CUSTOM 2 Lens 0 0 1 ;",
    ],
)
def test_other_sections_have_the_area_that_swmm_gives_them(tmp_path, shape):
    solver = pytest.importorskip("swmm.toolkit.solver")
    (path := tmp_path / "town.inp").write_text(MODEL.format(flow="CMS", shape=shape))
    solver.swmm_run(str(path), str(tmp_path / "town.rpt"), str(tmp_path / "town.out"))
    area = float(
        re.search(
            r"C1 +[A-Za-z_]{3,} +\S+ +(\S+)",
            (tmp_path / "town.rpt").read_text().partition("Cross Section")[2],
        )[1]
    )
    result = load(path, WORKS)
    assert math.pi / 4 * (column(result, "diameter_mm")[0] / 1000) ** 2 == pytest.approx(area, abs=0.006)
    assert "'C1' are not single round pipes" in cautions(result)


def test_another_programs_inp_is_refused(tmp_path):
    (path := tmp_path / "mains.inp").write_text("[JUNCTIONS]\nJ1 5\n[PIPES]\nP1 J1 J2 100 200\n")
    with pytest.raises(InputError, match="EPANET"):
        load(path, WORKS)
