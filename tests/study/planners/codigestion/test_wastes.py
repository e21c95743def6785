import pytest
from python_calamine import CalamineWorkbook

from outfall import InputError
from resources import read_table
from study.planners.codigestion.layers import GENERATORS
from study.planners.codigestion.library import waste_named, waste_types


def filled(run, site="C1"):
    return {
        row["quantity"]: (row["value"], row["basis"]) for row in run.tables["feedstocks"] if row["id"] == site
    }


def test_the_library_has_thirty_sourced_wastes_none_of_which_yields_more_than_its_cod():
    types = waste_types().values()
    assert sum(bool(each.solids_percent.source or each.degradable_percent.source) for each in types) >= 30
    assert all(0 < each.degradable_percent.value <= 100 for each in types)


def test_a_type_and_a_volume_are_enough_and_each_value_shows_its_basis(plant):
    run = plant(
        {"waste_type": "Food Waste", "volume_m3_d": 5}, digesters=[{"own_cod_mg_l": None, "own_cod_n": None}]
    ).solve("codigestion")
    assert (run.tables["flows"][0]["kind"], run.tables["flows"][0]["m3_d"]) == ("industrial", 5)
    values = filled(run)
    assert (values["Dry solids"], values["TKN"]) == ((18.4, "published"), (7100, "published"))
    assert (values["COD"][1], values["Alkalinity"][1]) == ("derived", "assumed")
    # The published 344 Nm³ for a tonne of volatile solids.
    assert 0.35 * values["COD"][0] / 1000 * values["Degradable"][0] / 100 == pytest.approx(
        344 * 0.184 * 0.845
    )
    assert "mixed sludge is assumed" in run.warnings[0]


def test_a_figure_of_the_user_s_overrides_the_library_and_scales_the_rest(plant):
    typical, thin = ({"waste_type": "primary sludge"} | more for more in ({}, {"solids_percent": 2.47}))
    run = plant(typical, thin).solve("codigestion")
    assert filled(run, "C2")["COD"] == (pytest.approx(57_700 / 2), "derived")
    assert "Dry solids" not in filled(run, "C2")


@pytest.mark.parametrize("volatile", [{"vs_percent": 9}, {"vs_percent_of_ts": 90}])
def test_a_laboratory_s_figures_set_the_methane(plant, volatile):
    lab = {
        "kind": "industrial",
        "solids_percent": 10,
        "tkn_mg_l": 3000,
        "methane_nm3_t_vs": 400,
        "volume_m3_d": 20,
    }
    with_waste, without = (
        plant(lab | volatile | {"volume_m3_d": m3_d}).solve("codigestion").summary["digesters"][0]
        for m3_d in (20, 0)
    )
    assert 0.85 < (with_waste["methane_nm3_d"] - without["methane_nm3_d"]) / (20 * 0.09 * 400) < 0.92


def test_a_laboratory_s_sheet_imports(study, tmp_path):
    sheet = tmp_path / "lab.csv"
    sheet.write_text(
        "id,Waste type,Volume (m3/d),TS (%),VS (%),TKN (g/L),BMP (Nm3/t)\n"
        "A,Cheese Whey,5,6,5.4,1.2,330\nB,sludge,9,4,3,2,\n"
    )
    study.import_file("generators", sheet)
    names = ("waste_type", "solids_percent", "vs_percent", "tkn_mg_l", "methane_nm3_t_vs")
    assert [study.rows("generators")[0][name] for name in names] == ["cheese whey", 6, 5.4, 1200, 330]


@pytest.mark.parametrize(
    ("figures", "cause"),
    [
        (
            {"waste_type": "goat whey"},
            "'goat whey' is not known. The nearest are acid whey, .*cheese whey",
        ),
        ({"waste_type": "glycrol"}, "The nearest are glycerol"),
        (
            {"solids_percent": 5, "vs_percent": 80},
            r"vs_percent \(80\) is above solids_percent \(5\).*vs_percent_of_ts",
        ),
        (
            {"cod_mg_l": 50_000, "vs_percent": 5, "methane_nm3_t_vs": 500},
            "comes to 25 Nm³/m³.*allows at most 17.5",
        ),
        ({"cod_mg_l": 50_000, "methane_nm3_m3": 18}, "allows at most 17.5"),
        ({"cod_mg_l": 50_000, "cod_n": 50, "tkn_mg_l": 2500}, "cod_n is 50, but the COD over the TKN is 20"),
    ],
)
@pytest.mark.parametrize(("layer", "prefix"), [("generators", ""), ("digesters", "own_")])
def test_figures_that_cannot_be_reject_their_row(study, figures, cause, layer, prefix):
    with pytest.raises(InputError, match=cause.replace("above ", f"above {prefix}")):
        study.replace(layer, [{"id": "A"} | {prefix + name: value for name, value in figures.items()}])


def test_a_waste_of_no_known_strength_is_named(plant):
    assert plant({"kind": "industrial"}, {"solids_percent": 4}).missing("codigestion") == [
        "The generators layer has no cod_mg_l for C1. Give it, or a waste_type, or the solids."
    ]


def test_the_template_lists_the_library(outfall, tmp_path):
    assert outfall("template", "generators", tmp_path / "blank.xlsx").code == 0
    rows = CalamineWorkbook.from_path(tmp_path / "blank.xlsx").get_sheet_by_name("Library").to_python()
    assert [row[0] for row in rows[1:]] == list(waste_types())


def test_leaked_methane_counts_in_the_emissions(plant):
    run = plant({"waste_type": "food waste"}).solve("codigestion")
    methane_t = run.summary["balances"][0]["cod_to_methane_kg_d"] / 4 * 365 / 1000
    assert run.summary["totals"]["co2e_leakage_t_per_year"] == pytest.approx(0.05 * 28 * methane_t, rel=0.01)


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("Sewage sludge", "mixed sludge"),
        ("whey", "cheese whey"),
        ("Grease traps", "grease trap contents"),
        ("Fats, oils & grease", "grease trap contents"),
        ("KLARSCHLAMM", "mixed sludge"),
        ("acid whey", "acid whey"),
        ("paint sludge", None),
        ("engine oil", None),
    ],
)
def test_everyday_names_are_recognised_and_others_are_not_guessed(written, meant):
    assert waste_named(written) == meant


def test_every_listed_name_leads_to_its_own_waste():
    for row in read_table("feedstocks/names.csv"):
        assert {waste_named(name) for name in row["other_names"].split(", ")} == {row["waste_type"]}
    assert all(waste_named(name) == name for name in waste_types())


def test_a_waste_named_under_kind_is_its_waste_type():
    def parsed(**cells):
        row, faults = GENERATORS.parse_row({"id": "A", **cells})
        return faults or (row["kind"], row["waste_type"])

    assert parsed(kind="whey") == ("industrial", "cheese whey")
    assert parsed(kind="Sludge") == ("sludge", None)
    assert parsed(kind="paint sludge")[0].startswith("waste_type 'paint sludge' is not known. The nearest")
