"""How sure a plan is, for every planner: ranges, samples and sweeps."""

from study.core.inputs import Inputs, changes_since
from study.core.parallel import WorkerParameters
from study.core.planner import Tool, lazy
from study.core.ranges import RANGES
from study.core.runs import Run
from study.core.schema import Field, Layer
from study.core.settings import Settings, flag, integer, number, required, text

_HERE = "study.uncertainty"


class _Planner(Settings):
    planner = text("Planner", "Or `programme`, for the master plan. Blank takes that of the latest plan.")


class _Samples(_Planner):
    samples = integer(
        "Samples", "", "Of this plan. Blank takes the planner's usual number.", minimum=10, maximum=100_000
    )
    resolves = integer(
        "Solved again", "", "How many of the samples. Blank takes the usual number.", maximum=10_000
    )


class UncertaintyParameters(_Samples, WorkerParameters):
    pass


class _Axes(_Planner):
    setting = required(text("Setting", "Its key, such as `codigestion.gate_fee_per_m3`."))
    low = required(number("From", "", "", minimum=None))
    high = required(number("To", "", "", minimum=None))
    steps = integer("Values", "", "Evenly spaced.", 11, "", minimum=2, maximum=201)
    second = text("Second setting", "Optional: a curve is drawn for each of its values.")
    second_low = number("Second, from", "", "", minimum=None)
    second_high = number("Second, to", "", "", minimum=None)
    second_steps = integer("Second, values", "", "", 3, "", minimum=2, maximum=8)


class SweepParameters(_Axes, WorkerParameters):
    pass


class RangeParameters(Settings):
    input = required(text("Input", RANGES.column("input").meaning))
    row = text("Row", RANGES.column("row").meaning)
    low = number("Low", "", "", minimum=None)
    high = number("High", "", "", minimum=None)
    as_percent = flag("In per cent", RANGES.column("as_percent").meaning, False)
    log = text(
        "Log", "In place of the ends: a table of measurements, whose P10 and P90 are taken.", kind="file"
    )


class ListParameters(_Planner):
    pass


_SHARE = Field("percent", "Of the samples", unit="%")
SENSITIVITY = Layer(
    "sensitivity",
    "What matters most",
    (
        Field("label", "Input", "text"),
        Field("value", "Value"),
        Field("p10", "P10"),
        Field("p90", "P90"),
        Field("unit", "Unit", "text"),
        Field("objective_at_p10", "Objective at P10"),
        Field("objective_at_p90", "Objective at P90"),
        Field("swing", "Swing"),
        Field("breaks", "Either end breaks", "text"),
        Field("is_assumed", "Value assumed", "flag"),
        Field("range_source", "Range from", "text"),
        Field("input", "Key", "text"),
        Field("row", "Row", "text"),
    ),
    key=("input", "row"),
)
BREACHES = Layer(
    "broken_limits", "Limits that break", (Field("limit", "Limit", "text"), _SHARE), key=("limit",)
)
CHOICES = Layer(
    "choices",
    "How often each is chosen",
    (
        Field("kind", "Kind", "text"),
        Field("choice", "Choice", "text"),
        _SHARE,
        Field("in_plan", "In this plan", "flag"),
    ),
    "any",
    key=("kind", "choice"),
)
SWEEP = Layer(
    "sweep",
    "Sweep",
    (
        Field("value", "Setting"),
        Field("second", "Second setting"),
        Field("status", "Status", "text"),
        Field("objective", "Objective"),
        Field("change", "Change from the value before", "text"),
    ),
    key=("value", "second"),
)
UNCERTAINTY = Tool(
    "uncertainty",
    "How sure is it",
    "How this plan fares over the inputs' ranges, what matters most, and whether to decide otherwise.",
    lazy(f"{_HERE}.samples:analyse"),
    UncertaintyParameters.fields(),
    lazy(f"{_HERE}.present:present_samples"),
    (SENSITIVITY, BREACHES, CHOICES),
)
UNCERTAINTY_TOOLS = (
    UNCERTAINTY,
    Tool(
        "sweep",
        "Sweep a setting",
        "Solve at each value of one or two settings, and show where the decision changes.",
        lazy(f"{_HERE}.sweep:sweep"),
        SweepParameters.fields(),
        lazy(f"{_HERE}.present:present_sweep"),
        (SWEEP,),
    ),
    Tool(
        "range",
        "Give a range",
        "Say how far a setting or a column may be from its value, by two ends or from a log.",
        lazy(f"{_HERE}.editing:give_range"),
        RangeParameters.fields(),
        prepares_data=True,
    ),
    Tool(
        "list-ranges",
        "List the usual ranges",
        "Copy the planner's own ranges into the ranges layer, to be edited.",
        lazy(f"{_HERE}.editing:list_ranges"),
        ListParameters.fields(),
        prepares_data=True,
    ),
)


def samples_of(plan: Run, inputs: Inputs) -> Run | None:
    """The plan's latest uncertainty run, if that is current."""
    samples = (run for run in reversed(list(inputs.state.runs.values())) if run.kind == UNCERTAINTY.name)
    latest = next((run for run in samples if run.summary["plan"] == plan.id), None)
    return None if latest is None or changes_since(inputs, latest) else latest
