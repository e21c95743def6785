"""The tools of truck routing."""

from dataclasses import replace

from study.core.planner import RunKind, Tool, lazy
from study.core.runs import ROUTES
from study.core.schema import LAT, LON, Field
from study.core.settings import Setting, Settings, required, text
from study.planners.haulage.layers import ACCESS_TABLE, QUIET_ROUTES, ROUTE_TABLE


def _side(label: str, axis: Field) -> Setting[float]:
    return required(Setting(replace(axis, label=label)))


ROUTES_RUN = RunKind(
    ROUTES,
    "Routes",
    lazy("study.planners.haulage.present:present"),
    (ROUTE_TABLE, QUIET_ROUTES, ACCESS_TABLE),
)


class DownloadParameters(Settings):
    west = _side("West", LON)
    south = _side("South", LAT)
    east = _side("East", LON)
    north = _side("North", LAT)
    server = text("Server", "An Overpass API address. Blank is the public server.")


DOWNLOAD_TOOL = Tool(
    "download-roads",
    "Download this area",
    "Fetch OpenStreetMap data for a rectangle from an Overpass server. Nothing else uses the network.",
    lazy("study.planners.haulage.roads:download"),
    DownloadParameters.fields(),
    prepares_data=True,
)
HAULAGE_TOOLS = (DOWNLOAD_TOOL,)
