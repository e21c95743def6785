"""The influent of the register's main plant, for a study that has no other."""

from study.core.derived import filled_in, stand_ins, without_derived
from study.core.inputs import Inputs
from study.core.schema import Row, Rows
from study.planners.plant.layers import INFLUENT
from study.planners.register.layers import EXISTING_PLANTS
from study.planners.register.plants import main_plant, plants_today
from study.planners.register.sewage import TO_INFLUENT, LoadParameters, kept_defaults


def influent_with_register(inputs: Inputs, rows: Rows) -> Rows:
    if not inputs.rows(EXISTING_PLANTS) or without_derived(
        INFLUENT, rows, stand_ins(inputs.state, INFLUENT.name, "register")
    ):
        return rows
    return filled_in(INFLUENT, (), influent_today(inputs))[0]


def influent_today(inputs: Inputs) -> dict[str, Row]:
    """Return the periods by id. There are none if no plant of the register has a load."""
    given = LoadParameters(kept_defaults(inputs.state, TO_INFLUENT, LoadParameters))
    return main_plant(plants).influent(inputs.settings, given) if (plants := plants_today(inputs)) else {}
