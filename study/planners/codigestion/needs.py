"""What a co-digestion solve needs, which depends on the objective and on the limits that are set."""

from study.core.inputs import Inputs
from study.core.planner import Haul
from study.core.schema import Field, Row, join_words
from study.planners.codigestion.analysis import OWN, asks_for_filling, has_strength
from study.planners.codigestion.layers import DESTINATIONS, DIGESTERS, FIXED_FLOWS, GENERATORS
from study.planners.codigestion.settings import BlendSettings
from study.planners.haulage.needs import missing_for_routes
from study.planners.register.drainage import register_faults

HAUL = Haul(GENERATORS, DIGESTERS)
_LIMITS_ON = {
    "cod_n": (BlendSettings.cod_n_min, BlendSettings.cod_n_max),
    "alkalinity_mg_l": (BlendSettings.alkalinity_min, BlendSettings.alkalinity_max),
    "toxicity_mg_l": (BlendSettings.toxicity_max,),
}


def limit_at(inputs: Inputs, digester: Row, setting: Field) -> float | None:
    """The digester's own limit or, where that is blank, the setting."""
    own = digester[_column_of(setting)]
    limit: float | None = inputs.settings[setting.name] if own is None else own
    return limit


def _column_of(setting: Field) -> str:
    return setting.name.partition(".")[2]


def may_be_built(digester: Row) -> bool:
    return bool(digester["candidate"] or digester["extra_volume_m3"] or digester["extra_capacity_nm3_d"])


def missing(inputs: Inputs) -> list[str]:
    if faults := register_faults(inputs):
        return faults
    sentences = missing_for_routes(inputs, HAUL) + inputs.blanks(GENERATORS, ["volume_m3_d"])
    or_solids = ", or the solids" * (BlendSettings(inputs.settings).yields == "by_waste")
    unknown = [row for row in inputs.rows(GENERATORS) if not _is_filled(inputs, row)]
    sentences += inputs.blanks(GENERATORS, ["cod_mg_l"], unknown, f". Give it, or a waste_type{or_solids}")
    unbounded = [
        row
        for row in inputs.rows(DIGESTERS)
        if row["volume_m3"] is None or not limit_at(inputs, row, BlendSettings.hrt_min_days)
    ]
    sentences += inputs.blanks(DIGESTERS, ["spare_m3_d"], unbounded)
    # The default limit on the load lapses where there is no volume, but one that the user chose may not.
    is_chosen = BlendSettings.olr_max.name in inputs.state.settings
    loaded = [
        row for row in _limited(inputs, BlendSettings.olr_max) if is_chosen or row["olr_max"] is not None
    ]
    sentences += inputs.blanks(DIGESTERS, ["volume_m3"], loaded, ", which olr_max needs")
    return (
        sentences
        + _missing_qualities(inputs)
        + _missing_to_build(inputs)
        + _unknown_sites(inputs)
        + _unknown_today(inputs)
    )


def _limited(inputs: Inputs, *limits: Field) -> list[Row]:
    return [
        row
        for row in inputs.rows(DIGESTERS)
        if any(limit_at(inputs, row, each) is not None for each in limits)
    ]


def _is_filled(inputs: Inputs, row: Row, prefix: str = "") -> bool:
    """Whether the library fills in its blanks. With yields by waste, own sludge needs no figure at all."""
    if BlendSettings(inputs.settings).yields == "by_waste":
        return bool(prefix) or has_strength(row)
    return asks_for_filling(row, prefix) and has_strength(row, prefix)


def _missing_qualities(inputs: Inputs) -> list[str]:
    settings = BlendSettings(inputs.settings)
    wastes = [
        row for row in inputs.rows(GENERATORS) if settings.yields == "fixed" and not _is_filled(inputs, row)
    ]

    def own_sludges(*limits: Field) -> list[Row]:
        return [
            row for row in _limited(inputs, *limits) if row["own_m3_d"] and not _is_filled(inputs, row, OWN)
        ]

    by_mass = _LIMITS_ON["cod_n"] if settings.include_own_sludge and settings.mixing == "mass" else ()
    need_cod = own_sludges(BlendSettings.olr_max, BlendSettings.biogas_capacity_nm3_d, *by_mass)
    sentences = inputs.blanks(DIGESTERS, ["own_cod_mg_l"], need_cod)
    for column, limits in _LIMITS_ON.items():
        why = f". Give it, or clear {' and '.join(limit.name for limit in limits)}"
        if settings.objective == "index":
            sentences += inputs.blanks(GENERATORS, [column], wastes, ", which the index needs")
        elif _limited(inputs, *limits):
            sentences += inputs.blanks(GENERATORS, [column], wastes, why)
        if settings.include_own_sludge:
            sentences += inputs.blanks(DIGESTERS, [OWN + column], own_sludges(*limits), why)
    return sentences


def _missing_to_build(inputs: Inputs) -> list[str]:
    digesters, settings = inputs.rows(DIGESTERS), BlendSettings(inputs.settings)
    tanks = [row for row in digesters if row["candidate"] or row["extra_volume_m3"]]
    sentences = inputs.blanks(DIGESTERS, ["volume_m3"], tanks, ", which building there needs")
    capacity = BlendSettings.biogas_capacity_nm3_d
    engines = [
        row for row in digesters if row["extra_capacity_nm3_d"] and limit_at(inputs, row, capacity) is None
    ]
    sentences += inputs.blanks(
        DIGESTERS, ["biogas_capacity_nm3_d"], engines, ", to which more would be added"
    )
    if settings.objective != "benefit" and (sites := [row["id"] for row in digesters if may_be_built(row)]):
        sentences.append(
            f"Building at {join_words(sites)} is weighed in money, not by {settings.objective}. "
            "Set codigestion.objective to benefit, or clear those candidates."
        )
    return sentences


def _unknown_sites(inputs: Inputs) -> list[str]:
    """A fixed flow lapses while its site is switched off, but must not name one that is gone."""
    scenario, sentences = inputs.scenario, []
    is_own = scenario and FIXED_FLOWS.name in scenario.tables
    origin = f"Scenario '{inputs.scenario_name}'" if is_own else "The fixed_flows layer"
    for end, layer in (("from", GENERATORS), ("to", DIGESTERS)):
        known = {row["id"] for row in inputs.rows(layer)}
        known |= set(scenario.switched_off.get(layer.name, ()) if scenario else ())
        if gone := dict.fromkeys(row[end] for row in inputs.rows(FIXED_FLOWS) if row[end] not in known):
            sentences.append(
                f"{origin} fixes a flow {end} {join_words(gone)}, not in the {layer.name} layer. "
                "Remove that flow, or add the site again."
            )
    return sentences


def _unknown_today(inputs: Inputs) -> list[str]:
    known = {None, *(row["id"] for row in inputs.rows(DIGESTERS) if not row["candidate"])}
    known |= {row["id"] for row in inputs.rows(DESTINATIONS)}
    known |= {
        site for sites in (inputs.scenario.switched_off.values() if inputs.scenario else ()) for site in sites
    }
    return [
        f"goes_to_today of {row['id']} is {row['goes_to_today']}, which is no existing digester and no "
        "destination."
        for row in inputs.rows(GENERATORS)
        if row["goes_to_today"] not in known
    ]
