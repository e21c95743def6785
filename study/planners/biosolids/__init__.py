"""The biosolids planner."""

from study.core.planner import Example, Planner, Solver, Tool, lazy
from study.core.what_if import WhatIf
from study.planners.biosolids import layers, results
from study.planners.biosolids.missing import missing
from study.planners.biosolids.needs import HAUL
from study.planners.biosolids.ranges import UNCERTAINTY
from study.planners.biosolids.season import results as season_results
from study.planners.biosolids.season.layers import SEASON_LAYERS
from study.planners.biosolids.settings import BiosolidsSettings, FitParameters
from study.planners.haulage.layers import ACCESS_TABLE, CLOSED_ROADS, LINKS, SENSITIVE_PLACES, TRAFFIC_TABLES

_HERE = "study.planners.biosolids"

PLANNER = Planner(
    name="biosolids",
    title="Biosolids",
    question="How is the cake processed and sent to fields, trading odour against cost?",
    position=3,
    layers=(layers.DAYS, layers.HAULERS, layers.FIELDS),
    optional_layers=(
        layers.DEPOT,
        layers.SCHOOLS,
        layers.POPULATION,
        *SEASON_LAYERS,
        layers.SCORES,
        LINKS,
        SENSITIVE_PLACES,
        CLOSED_ROADS,
    ),
    haul=HAUL,
    settings=BiosolidsSettings.fields(),
    solvers=(
        Solver("exact", "Exact (HiGHS)"),
        Solver("sos2", "The paper's SOS2 model (SCIP)", ("SOS2 solver",)),
    ),
    results=(
        results.FRONT,
        results.FRONT_DAYS,
        results.SHIPMENTS,
        results.FIELD_LIMITS,
        results.FIELD_ROUTES,
        *season_results.STORED,
        ACCESS_TABLE,
        *TRAFFIC_TABLES,
    ),
    uncertainty=UNCERTAINTY,
    missing=missing,
    solve=lazy(f"{_HERE}.solve:solve"),
    present=lazy(f"{_HERE}.present:present"),
    ledger=lazy(f"{_HERE}.ledger:ledger_of"),
    conclude=lazy(f"{_HERE}.finding:conclude"),
    draw_inputs=lazy(f"{_HERE}.background:draw_inputs"),
    what_if=WhatIf(
        decisions=lazy(f"{_HERE}.what_if:decisions"),
        overrides=lazy(f"{_HERE}.what_if:overrides"),
        why=lazy(f"{_HERE}.what_if:why"),
    ),
    main_settings=(
        BiosolidsSettings.rules,
        BiosolidsSettings.start,
        BiosolidsSettings.end,
        BiosolidsSettings.units,
        BiosolidsSettings.store_t,
        BiosolidsSettings.outlet_per_t,
        BiosolidsSettings.lime_max_kg_t,
    ),
    valley=lazy(f"{_HERE}.valley:build"),
    examples=(
        Example(
            "blue-plains",
            "Blue Plains",
            "Shows cost against odour, for three days of Washington's cake on 40 invented fields.",
            lazy(f"{_HERE}.blue_plains:build"),
        ),
    ),
    tools=(
        Tool(
            "find-schools",
            "Find schools",
            "Add the extract's schools to the schools layer.",
            lazy(f"{_HERE}.find_schools:find_schools"),
            prepares_data=True,
        ),
        Tool(
            "thresholds",
            "Odour thresholds",
            "Map each field's threshold, with the schools and density behind it.",
            lazy(f"{_HERE}.thresholds:compute_thresholds"),
            present=lazy(f"{_HERE}.present_tools:present_thresholds"),
            results=(results.FIELD_LIMITS,),
            prepares_data=True,
        ),
        Tool(
            "edit-land-rules",
            "Edit the land rules",
            "Copy the chosen rule set into the land_rules and crops layers, where you can change it.",
            lazy(f"{_HERE}.season.rules:copy_rules"),
            prepares_data=True,
        ),
        Tool(
            "fit-odour",
            "Fit the odour model",
            "Fit its coefficients to the scores layer by least squares.",
            lazy(f"{_HERE}.fit:fit_odour"),
            FitParameters.fields(),
            lazy(f"{_HERE}.present_tools:present_fit"),
            (results.COEFFICIENTS, results.RESIDUALS),
            prepares_data=True,
        ),
    ),
)
