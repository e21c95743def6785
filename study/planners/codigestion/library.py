"""The library of wastes and sludges, in `resources/feedstocks/`."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

from resources import read_table
from study.core.names import words_of
from study.core.schema import Filled, Rows

GENERIC_TYPES = ("sludge", "industrial")
"""They stand for a waste of which only the kind is known, so they give its proportions and no strength."""
METHANE_NM3_PER_KG_COD = 0.35
_COD_OF_PROTEIN, _COD_OF_FAT, _COD_OF_CARBOHYDRATE = 1.53, 2.87, 1.185
_PROTEIN_PER_NITROGEN = 6.25
_TOXICITY_MG_L = {"sludge": 1.39, "industrial": 0.01}
"""The medians of the Besòs wastes, assumed for all of their kind."""


@dataclass(frozen=True)
class WasteType:
    """Each value with its basis."""

    name: str
    kind: str
    solids_percent: Filled
    vs_percent_of_ts: Filled
    cod_mg_l: Filled
    tkn_mg_l: Filled
    degradable_percent: Filled
    alkalinity_mg_l: Filled
    toxicity_mg_l: Filled
    ammonia_share: float
    """Of the nitrogen."""
    fat_share: float
    """Of the COD that is not protein."""
    gate_fee_per_t: float | None
    """Negative if it is normally sold. None if it pays the study's gate fee."""
    cargo: str
    keeps_days: int | None

    @property
    def vs_percent(self) -> float:
        return float(self.solids_percent.value * self.vs_percent_of_ts.value / 100)


@cache
def waste_types() -> Mapping[str, WasteType]:
    sources = {row["key"]: row["source"] for row in read_table("feedstocks/sources.csv")}
    return {row["name"]: _waste_type(row, sources) for row in read_table("feedstocks/wastes.csv")}


def waste_named(text: str) -> str | None:
    """Return the waste type that an everyday name stands for. Case, accents and plurals do not matter."""
    return _types_by_name().get(_as_compared(text))


@cache
def _types_by_name() -> Mapping[str, str]:
    others = {
        other: row["waste_type"]
        for row in read_table("feedstocks/names.csv")
        for other in row["other_names"].split(", ")
    }
    return {
        _as_compared(name): meant for name, meant in (others | {each: each for each in waste_types()}).items()
    }


def _as_compared(name: str) -> str:
    return "".join(word.removesuffix("s") for word in words_of(name) if word != "and")


def library_table() -> Rows:
    """The library as people read it."""
    rows = []
    for each in waste_types().values():
        values = {
            "Dry solids (%)": each.solids_percent,
            "Volatile (% of solids)": each.vs_percent_of_ts,
            "COD (mg/L)": each.cod_mg_l,
            "TKN (mg/L)": each.tkn_mg_l,
            "Degradable (% of COD)": each.degradable_percent,
            "Alkalinity (mg/L)": each.alkalinity_mg_l,
        }
        row: dict[str, object] = {"Waste type": each.name, "Kind": each.kind}
        for heading, filled in values.items():
            row |= {
                heading: float(f"{filled.value:.4g}"),
                f"{heading.partition(' (')[0]}: basis": filled.basis,
            }
        rows.append(
            row
            | {"Sources": "; ".join(dict.fromkeys(value.source for value in values.values() if value.source))}
        )
    return rows


def _waste_type(row: Mapping[str, str], sources: Mapping[str, str]) -> WasteType:
    def cell(name: str, scale: float = 1.0) -> Filled:
        number, _, key = row[name].partition(" ")
        if not key:
            return Filled(scale * float(number), "assumed")
        return Filled(
            scale * float(number), "derived" if key[0] == "~" else "published", sources[key.lstrip("~")]
        )

    solids, volatile, nitrogen = cell("solids"), cell("volatile"), cell("nitrogen", 1000)
    ammonia_share, vs_kg_m3 = cell("ammonia").value / 100, solids.value * volatile.value / 10
    # The shares of the volatile solids, by mass.
    fat = cell("fat").value / 100
    protein = min(_PROTEIN_PER_NITROGEN * nitrogen.value / 1000 * (1 - ammonia_share) / vs_kg_m3, 1 - fat)
    fat_cod, carbohydrate_cod = _COD_OF_FAT * fat, _COD_OF_CARBOHYDRATE * (1 - fat - protein)
    implied_mg_l = 1000 * vs_kg_m3 * (_COD_OF_PROTEIN * protein + fat_cod + carbohydrate_cod)
    cod = (
        cell("cod", 1000)
        if row["cod"]
        else Filled(float(f"{implied_mg_l:.3g}"), "derived" if solids.source else "assumed", solids.source)
    )
    if row["degradable"]:
        degradable = cell("degradable")
    else:
        methane = cell("methane_fresh") if row["methane_fresh"] else cell("methane_vs", vs_kg_m3 / 1000)
        degradable = Filled(
            1e5 * methane.value / (METHANE_NM3_PER_KG_COD * cod.value), "derived", methane.source
        )
    return WasteType(
        name=row["name"],
        kind=row["kind"],
        solids_percent=solids,
        vs_percent_of_ts=volatile,
        cod_mg_l=cod,
        tkn_mg_l=nitrogen,
        degradable_percent=degradable,
        alkalinity_mg_l=cell("alkalinity"),
        toxicity_mg_l=Filled(_TOXICITY_MG_L[row["kind"]], "assumed"),
        ammonia_share=ammonia_share,
        fat_share=fat_cod / (fat_cod + carbohydrate_cod),
        gate_fee_per_t=float(row["gate_fee"]) if row["gate_fee"] else None,
        cargo=row["cargo"],
        keeps_days=int(row["keeps_days"]) if row["keeps_days"] else None,
    )
