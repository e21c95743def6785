"""The plant design planner."""

from study.core.planner import Example, Planner, Solver, Tool, lazy
from study.planners.plant import layers, results
from study.planners.plant.needs import missing
from study.planners.plant.ranges import UNCERTAINTY
from study.planners.plant.settings import PAPER_GROUPS, PlantSettings, PolicyParameters
from study.planners.plant.works_settings import DynamicParameters, ExistingPlant

_HERE = "study.planners.plant"

PLANNER = Planner(
    name="plant",
    title="Plant design",
    question="Which treatment train, how large, under a changing influent?",
    position=4,
    plan_title="Plant design",
    layers=(layers.INFLUENT,),
    settings=PlantSettings.fields(),
    solvers=(
        Solver("kinetic", "Sized by simulation"),
        Solver("decomposition", "The paper's model, by period", PAPER_GROUPS),
        Solver("monolithic", "The paper's model, whole in SCIP", PAPER_GROUPS),
    ),
    results=results.OF_A_PLANT,
    uncertainty=UNCERTAINTY,
    missing=missing,
    solve=lazy(f"{_HERE}.solve:solve"),
    present=lazy(f"{_HERE}.present:present"),
    ledger=lazy(f"{_HERE}.ledger:ledger_of"),
    upgrade=lazy(f"{_HERE}.upgrading:upgrade"),
    conclude=lazy(f"{_HERE}.finding:conclude"),
    valley=lazy(f"{_HERE}.examples:build_valley"),
    examples=(
        Example(
            "bsm2",
            "A plant for BSM2",
            "Shows why a design must be simulated: the cheapest plant of Lu et al.'s model does not nitrify.",
            lazy(f"{_HERE}.examples:build_bsm2"),
        ),
    ),
    tools=(
        Tool(
            "check-plant",
            "Check an existing plant",
            "Simulate tanks of the sizes given: the effluent, the spare capacity, and what runs out first.",
            lazy(f"{_HERE}.kinetic.existing:check_plant"),
            parameters=ExistingPlant.fields(),
            present=lazy(f"{_HERE}.present:present"),
            results=results.OF_A_PLANT,
        ),
        Tool(
            "dynamic-check",
            "Check peaks and a storm",
            "Run the design, or tanks of the sizes given, through two weeks with a daily swing and a storm.",
            lazy(f"{_HERE}.kinetic.dynamic:check_dynamically"),
            parameters=DynamicParameters.fields(),
            present=lazy(f"{_HERE}.present_dynamic:present"),
            results=(results.DAILY_MEANS, results.COURSE),
        ),
        Tool(
            "policy-study",
            "Policy study",
            "Design the paper's plant for each discharge standard and penalty rate, and compare the costs.",
            lazy(f"{_HERE}.policy:study_policies"),
            parameters=PolicyParameters.fields(),
            present=lazy(f"{_HERE}.present_policy:present"),
            results=(results.POLICY,),
        ),
    ),
)
