"""The regional sewer planner."""

from study.core.planner import Example, Exporter, Planner, Solver, Tool, lazy
from study.core.what_if import WhatIf
from study.planners.register.layers import REGISTER
from study.planners.register.programme import PROGRAMME_LAYERS, ProgrammeSettings
from study.planners.sewers import layers, results
from study.planners.sewers.needs import missing
from study.planners.sewers.parameters import FrontParameters, LowFlowParameters, ProposeParameters
from study.planners.sewers.ranges import UNCERTAINTY
from study.planners.sewers.settings import SETTINGS, SewerSettings

_HERE = "study.planners.sewers"

_PROPOSE = Tool(
    "propose-region",
    "Propose links and sites",
    "From the towns, elevation rasters and the OSM extract or a river file, propose corridors, plant sites, "
    "rivers and their flows. They replace those layers, for you to edit.",
    lazy(f"{_HERE}.proposing.tool:propose"),
    ProposeParameters.fields(),
    prepares_data=True,
)
_FRONT = Tool(
    "oxygen-front",
    "Cost against oxygen",
    "Find the plans from the cheapest to the kindest to the river. Click one to see it.",
    lazy(f"{_HERE}.front:trace"),
    FrontParameters.fields(),
    lazy(f"{_HERE}.present_front:present"),
    (results.OXYGEN_FRONT, *results.PLAN_RESULTS),
)
_LOW_FLOW = Tool(
    "low-flow",
    "Low-flow check",
    "Run the latest plan in a smaller and warmer river, and show the worst case.",
    lazy(f"{_HERE}.low_flow:check"),
    LowFlowParameters.fields(),
    lazy(f"{_HERE}.present_low_flow:present"),
    (results.LOW_FLOW_CASES, results.RIVER_PROFILE),
)

PLANNER = Planner(
    name="sewers",
    title="Sewers",
    plan_title="Sewer plan",
    question="Where do sewers, pumps and plants go, and what happens to the river's oxygen?",
    position=2,
    layers=(layers.TOWNS, layers.PLANT_SITES, layers.SEWER_LINKS),
    optional_layers=(
        *REGISTER,
        *PROGRAMME_LAYERS,
        layers.NODES,
        layers.NO_GO,
        layers.EXISTING_WORKS,
        layers.RIVER,
        layers.REACHES,
        layers.TRIBUTARIES,
    ),
    settings=(*SETTINGS, *ProgrammeSettings.fields()),
    solvers=(Solver("annealing", "Simulated annealing", ("Annealing",)),),
    results=results.PLAN_RESULTS,
    uncertainty=UNCERTAINTY,
    missing=missing,
    solve=lazy(f"{_HERE}.solve:solve"),
    present=lazy(f"{_HERE}.present:present"),
    ledger=lazy(f"{_HERE}.ledger:ledger_of"),
    upgrade=lazy(f"{_HERE}.upgrading:upgrade"),
    conclude=lazy(f"{_HERE}.finding:conclude"),
    draw_inputs=lazy(f"{_HERE}.maps:draw_inputs"),
    what_if=WhatIf(
        decisions=lazy(f"{_HERE}.what_if:decisions"),
        overrides=lazy(f"{_HERE}.what_if:overrides"),
        why=lazy(f"{_HERE}.what_if:why"),
    ),
    main_settings=(
        SewerSettings.goal,
        SewerSettings.do_min_mg_l,
        SewerSettings.budget,
        SewerSettings.litres_per_head_d,
        SewerSettings.peak_factor,
        SewerSettings.max_depth_m,
        SewerSettings.price_level,
    ),
    valley=lazy(f"{_HERE}.valley:build"),
    tools=(_PROPOSE, _FRONT, _LOW_FLOW),
    exporters={
        ".inp": Exporter("EPA SWMM input", lazy(f"{_HERE}.swmm:write")),
        ".dxf": Exporter("DXF drawing", lazy(f"{_HERE}.dxf:write")),
    },
    examples=(
        Example(
            "una",
            "The Una basin",
            "Shows how the cheapest sewers for 38 towns in Brazil leave the river short of oxygen.",
            lazy(f"{_HERE}.una:build"),
        ),
    ),
)
