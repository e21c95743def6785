"""The parameters of the handovers and of the regional summary."""

from study.core.parallel import WorkerParameters
from study.core.settings import Settings, choice, flag, integer, number, text
from study.planners.register.sewage import LoadParameters, RawSludgeParameters


class _LargestPlant(Settings):
    site = text("Plant", "Its id. Blank takes the largest that is built or changed.")


class InfluentParameters(_LargestPlant, LoadParameters):
    pass


class DesignParameters(Settings):
    site = text("Plant", "Its id. Blank takes the one whose influent was handed over.")
    simulated = flag(
        "As simulated",
        "For a design of the paper's model, take what the simulation gives, and not what that model claims.",
        True,
        formerly=False,
    )


class PlantsParameters(LoadParameters, WorkerParameters):
    least_pe = number("Design from", "PE", "Smaller plants keep the cost laws.", 2000.0)


class SludgeParameters(RawSludgeParameters):
    keep_others = flag(
        "Keep other sludge",
        "Use all the sludge that is entered, even at a site where the plan has no plant.",
        False,
    )


class DigestateParameters(Settings):
    digester = text("Digester", "Its id. Blank takes them all.")
    pool = flag(
        "Pool at the largest",
        "For the paper's daily model, which has one plant. A season is never pooled.",
        False,
        formerly=True,
    )


class PriceSetParameters(Settings):
    country = choice(
        "Country",
        "`germany` has the defaults of a new study. `switzerland` has the curves of the SNIP model.",
        "germany",
        ("germany", "switzerland"),
    )


class SummaryParameters(Settings):
    plant_kwh_per_m3 = number(
        "Electricity at other plants",
        "kWh/m³",
        "Those not designed.",
        0.39,
        "plant design's water line, for 80,000 PE",
        positive=True,
        maximum=100,
    )
    point = integer("Biosolids point", "", "Of its front. Blank is the cheapest.", minimum=1)


class OptionsParameters(Settings):
    scenarios = text("Scenarios", "`-` is the study as entered. Blank takes them all.", repeatable=True)
