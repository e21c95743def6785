"""The co-digestion planner."""

from study.core.planner import Example, Planner, Solver, Tool, lazy
from study.core.what_if import WhatIf
from study.planners.codigestion import layers
from study.planners.codigestion.needs import HAUL, missing
from study.planners.codigestion.ranges import UNCERTAINTY
from study.planners.codigestion.results import PLAN_TABLES, SITE_COSTS
from study.planners.codigestion.schedule import FEEDBACK_TOOL, SCHEDULE_TOOL
from study.planners.codigestion.settings import BlendSettings
from study.planners.codigestion.solver_settings import ANTS, EXACT, GENES, SEARCH, SWARM
from study.planners.codigestion.why import WHY_TOOL
from study.planners.haulage.layers import (
    ACCESS_TABLE,
    CLOSED_ROADS,
    LINKS,
    SENSITIVE_PLACES,
    TRAFFIC_TABLES,
    VEHICLES,
)
from study.planners.haulage.settings import TruckSettings
from study.planners.register.layers import EXISTING_PLANTS

_HERE = "study.planners.codigestion"
_PRICES = (
    BlendSettings.biogas_value_per_nm3,
    BlendSettings.gate_fee_per_m3,
    BlendSettings.haul_cost_per_km,
    TruckSettings.cost_per_hour,
    BlendSettings.exposure_cost_per_km,
)

PLANNER = Planner(
    name="codigestion",
    title="Co-digestion",
    question="Which sludge and industrial waste goes by truck to which digester?",
    position=1,
    layers=(layers.GENERATORS, layers.DIGESTERS),
    optional_layers=(
        EXISTING_PLANTS,
        LINKS,
        SENSITIVE_PLACES,
        CLOSED_ROADS,
        layers.FIXED_FLOWS,
        layers.DESTINATIONS,
        VEHICLES,
        layers.HAUL_FACTORS,
    ),
    haul=HAUL,
    settings=BlendSettings.fields(),
    solvers=(
        Solver("exact", "Exact (proven optimum)", (EXACT,)),
        Solver("aco", "Ant colony", (SEARCH, ANTS)),
        Solver("ga", "Genetic algorithm", (SEARCH, GENES)),
        Solver("pso", "Particle swarm", (SEARCH, SWARM)),
    ),
    results=(*PLAN_TABLES, SITE_COSTS, ACCESS_TABLE, *TRAFFIC_TABLES),
    missing=missing,
    uncertainty=UNCERTAINTY,
    solve=lazy(f"{_HERE}.solve:solve"),
    present=lazy(f"{_HERE}.present:present"),
    ledger=lazy(f"{_HERE}.ledger:ledger_of"),
    upgrade=lazy(f"{_HERE}.upgrading:upgrade"),
    conclude=lazy(f"{_HERE}.finding:conclude"),
    draw_inputs=lazy(f"{_HERE}.present:draw_inputs"),
    what_if=WhatIf(
        decisions=lazy(f"{_HERE}.what_if:decisions"),
        overrides=lazy(f"{_HERE}.what_if:overrides"),
        why=lazy(f"{_HERE}.what_if:why"),
        lever=lazy(f"{_HERE}.what_if:lever"),
        prices=_PRICES,
        sketch=lazy(f"{_HERE}.sketch:sketch"),
    ),
    main_settings=(
        BlendSettings.objective,
        BlendSettings.hrt_min_days,
        BlendSettings.olr_max,
        BlendSettings.cod_n_max,
        BlendSettings.ammonia_max_mg_l,
        BlendSettings.biogas_value_per_nm3,
        BlendSettings.gate_fee_per_m3,
        BlendSettings.exposure_cost_per_km,
    ),
    valley=lazy(f"{_HERE}.valley:build"),
    examples=(
        Example(
            "besos",
            "Besòs, one digester",
            "Shows the best blend of 19 wastes for the Granollers digester, as published in 2021.",
            lazy(f"{_HERE}.besos:build_single"),
        ),
        Example(
            "besos-network",
            "Besòs, three digesters",
            "Shows how to share the same wastes among three plants, as published in 2022.",
            lazy(f"{_HERE}.besos:build_network"),
        ),
    ),
    tools=(
        Tool(
            "find-plants",
            "Find treatment plants",
            "Add the extract's treatment plants to the generators, for you to give their sludge.",
            lazy(f"{_HERE}.find_plants:find_plants"),
            prepares_data=True,
        ),
        WHY_TOOL,
        SCHEDULE_TOOL,
        FEEDBACK_TOOL,
    ),
)
