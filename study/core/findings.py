"""What a plan comes to, in the words and figures that a report gives it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from study.core.views import PALE, Chart, Diagram, Figure, MapLayer, Sheet, View, format_value


@dataclass(frozen=True, kw_only=True)
class Finding:
    """Whole sentences, which claim only what the run computed. Every sum of money says its period."""

    action: str
    """What to build or haul."""
    enlarged: str = ""
    """For a plant: what an existing one must come to have, in words that follow "Expand it,"."""
    own_sludge: str = ""
    """What more to build, unless another plan takes the sludge."""
    cost: str = ""
    against_nothing: str = ""
    """Blank where doing nothing has no price."""
    effect: str = ""
    """What else the plan achieves, such as the river's oxygen."""
    unchecked: Sequence[str] = ()
    """Phrases to be joined into a list."""
    periods: str = ""
    """What the sums in the run's tables and charts span, where their units do not say."""
    objective_span: str = ""
    """Such as `over 30 years`, for an objective that is a sum with no period in its unit."""
    figures: Sequence[Figure] = ()
    charts: Sequence[Chart | Diagram] = ()
    sheets: Sequence[Sheet] = ()
    """With `charts`, the few that bear the finding out. The rest go to the appendix."""
    further_sheets: Sequence[Sheet] | None = None
    further_charts: Sequence[Chart | Diagram] | None = None
    """Both for the appendix, if not the view's."""
    map_layers: Sequence[MapLayer] | None = None
    """The whole of the chapter's map, in place of the view's layers and the planner's inputs."""
    overview: Sequence[MapLayer] = ()
    """The plan's share of one map of the whole region."""


def rounded(amount: float) -> str:
    """To three significant figures, which is more than a planning estimate knows."""
    amount = float(f"{amount:.3g}")
    return f"{format_value(amount / 1e6)}\xa0million" if abs(amount) >= 1e6 else format_value(amount)


def money(amount: float, currency: str) -> str:
    return f"{rounded(round(amount))}\xa0{currency}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def charts_titled(view: View, *starts: str) -> list[Chart | Diagram]:
    return [chart for start in starts for chart in view.charts if chart.title.startswith(start)]


def relabelled(figures: Sequence[Figure], labels: Mapping[str, str]) -> list[Figure]:
    return [replace(figure, label=labels.get(figure.label, figure.label)) for figure in figures]


def excerpt(sheet: Sheet, *columns: str, title: str = "") -> Sheet:
    """The sheet with only these columns."""
    layer = sheet.layer
    kept = tuple(map(layer.column, columns))
    return Sheet(replace(layer, title=title or layer.title, columns=kept), sheet.rows)


def without_unused_sites(layers: Sequence[MapLayer]) -> list[MapLayer]:
    """Those are pale squares, and on paper they would hide the plan."""
    return [
        replace(
            layer,
            features=[each for each in layer.features if each.colour != PALE],
            legend=[item for item in layer.legend if item.colour != PALE],
        )
        if layer.symbol == "square" and layer.legend
        else layer
        for layer in layers
    ]
