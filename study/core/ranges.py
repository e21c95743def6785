"""How far an input may be from its value: the ranges that planners declare, and those that users give."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Literal, Self, get_args

from study.core.errors import InputError
from study.core.schema import ASSUMED, Field, Layer, Row
from study.core.study_settings import StudySettings

Distribution = Literal["triangular", "uniform", "normal"]

TOGETHER = "*"
RANGES = Layer(
    "ranges",
    "Ranges",
    (
        Field(
            "input",
            "Input",
            "text",
            meaning="A setting, or a layer's column such as `generators.cod_mg_l`.",
            required=True,
        ),
        Field(
            "row",
            "Row",
            "text",
            meaning="For a column: a row's id. Blank is every row on its own, and `*` all rows together.",
        ),
        Field("low", "Low", required=True),
        Field("high", "High", required=True),
        Field(
            "as_percent",
            "In per cent",
            "flag",
            meaning="The ends are changes from the value, such as −20 and 30.",
        ),
        Field(
            "distribution",
            "Distribution",
            "text",
            meaning="Blank is `triangular`, which peaks at the value. For `normal` the ends are P10 and P90.",
            choices=get_args(Distribution),
        ),
        Field("source", "Source", "text"),
    ),
    key=("input", "row"),
    meaning="How far inputs may vary, in place of the planners' own ranges. Equal ends fix one.",
)


@dataclass(frozen=True)
class Range:
    input: str
    low: float
    high: float
    as_percent: bool = False
    row: str | None = None
    distribution: Distribution = "triangular"
    source: str = ASSUMED

    @classmethod
    def of_row(cls, row: Row) -> Self:
        shape: Distribution = row["distribution"] or "triangular"
        return cls(
            row["input"],
            row["low"],
            row["high"],
            bool(row["as_percent"]),
            row["row"],
            shape,
            row["source"] or "given in this study",
        )


def around(setting: Field, below_percent: float, above_percent: float | None = None) -> Range:
    """An assumed range about a setting's value, the same both ways unless two are given."""
    return Range(
        setting.name, -below_percent, below_percent if above_percent is None else above_percent, True
    )


def column_around(layer: Layer, column: str, percent: float, row: str | None = None) -> Range:
    return Range(f"{layer.name}.{layer.column(column).name}", -percent, percent, True, row)


def range_faults(row: Row, find_input: Callable[[str], tuple[Layer | None, Field]]) -> Iterator[str]:
    """`find_input` gives the column's layer, or None for a setting, and the declaration."""
    if row["low"] > row["high"]:
        yield f"low ({row['low']:g}) is above high ({row['high']:g})"
    try:
        layer, field = find_input(row["input"])
    except InputError as error:
        yield f"input: {str(error).rstrip('.?')}"
        return
    if field.kind not in ("number", "integer"):
        yield f"{row['input']} is no number, so it has no range"
    elif field in StudySettings.fields():
        yield f"{row['input']} is for all planners, so give the range to one planner's own setting"
    elif layer is None and row["row"]:
        yield f"{row['input']} is a setting, so row must be blank"
    elif row["row"] == TOGETHER and not row["as_percent"]:
        yield "a range for all rows together must be in per cent"
    elif not row["as_percent"]:
        for end in ("low", "high"):
            try:
                field.parse(round(row[end]) if field.kind == "integer" else row[end])
            except ValueError as error:
                yield f"{end} is outside what {row['input']} takes: it {error}"
    elif row["low"] < -100 and (field.positive or field.minimum is not None) and (field.minimum or 0) >= 0:
        yield f"low ({row['low']:g}%) would take {row['input']} below 0"
