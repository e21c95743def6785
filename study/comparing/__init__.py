"""Plans side by side, for every planner."""

from study.core.ledger import CAPEX, OPEX
from study.core.planner import Tool, lazy
from study.core.schema import Field, Layer
from study.core.settings import Settings, text

AS_ENTERED = "As entered"
COMPARED = Layer(
    "compared",
    "Plans compared",
    (
        Field("plan", "Plan", "text"),
        Field("run", "Run", "integer"),
        Field("scenario", "Scenario", "text"),
        Field("solver", "Solver", "text"),
        Field("status", "Status", "text"),
        Field("verdict", "Verdict", "text"),
        CAPEX,
        OPEX,
        Field("objective", "Objective"),
        Field("gap_percent", "Gap", unit="%"),
        Field("seconds", "Time", unit="s"),
        Field("remarks", "Remarks", "text"),
    ),
    key=("plan",),
)


class CompareParameters(Settings):
    runs = text("Run numbers", "Such as `3, 5, 8`. Blank takes the latest plan of each scenario and solver.")


COMPARE_TOOL = Tool(
    "compare",
    "Compare runs",
    "Set plans that are already solved side by side, in a table and charts.",
    lazy("study.comparing.gather:compare_runs"),
    CompareParameters.fields(),
    present=lazy("study.comparing.present:present"),
    results=(COMPARED,),
)
