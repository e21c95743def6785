"""The tool that turns a plan into dated truck trips."""

from dataclasses import replace

from study.core.planner import Exporter, Tool, lazy
from study.core.schema import ASSUMED, ID, LAT, LON, NAME, Field, Layer
from study.core.settings import Settings, flag, integer, number, optional, percent, text
from study.planners.codigestion.layers import DIGESTERS, GENERATORS, KIND
from study.planners.haulage.layers import FROM, KM, TO

_HERE = "study.planners.codigestion.schedule"
_DATE = Field("date", "Date", "date")
_TRUCK, _TRIP = Field("truck", "Truck", "integer"), Field("trip", "Trip", "integer")
_VEHICLE, _CARGO = Field("vehicle", "Vehicle", "text"), Field("cargo", "Cargo", "text")
_SCHOOL = Field("passes_school", "Passes a school", "flag")

LOADS = Layer(
    "loads",
    "Loads",
    (
        _DATE,
        Field("weekday", "Day", "text"),
        _TRUCK,
        _VEHICLE,
        _TRIP,
        Field("stop", "Stop", "integer"),
        FROM,
        TO,
        KIND,
        _CARGO,
        Field("m3", "Load", unit="m³"),
        Field("sets_out", "Sets out empty", "text"),
        Field("departs", "Departs loaded", "text"),
        Field("arrives", "At the bay", "text"),
        Field("free", "Unloaded", "text"),
        replace(KM, meaning="To the next stop, or to the digester."),
        _SCHOOL,
        Field("washed", "Washed before", "flag"),
    ),
    key=("trip", "stop"),
)
DUTIES = Layer(
    "duties",
    "Drivers' duties",
    (
        Field("step", "Step", "integer"),
        _DATE,
        _TRUCK,
        _VEHICLE,
        _TRIP,
        Field("starts", "From", "text"),
        Field("ends", "To", "text"),
        Field("activity", "Activity", "text"),
        Field("place", "Place", "text", meaning="For a drive, where it ends."),
        NAME,
        _CARGO,
        Field("m3", "Amount", unit="m³"),
        replace(KM, meaning=""),
        _SCHOOL,
        Field("drive", "Route", "integer", meaning="Its line in the drives table."),
        LON,
        LAT,
    ),
    key=("step",),
)
DRIVES = Layer("drives", "Drives", (Field("id", "Route", "integer"),), "line")
STORES = Layer(
    "stores",
    "Stores",
    (
        ID,
        NAME,
        Field("planned_m3", "Planned", unit="m³"),
        Field("hauled_m3", "Hauled", unit="m³"),
        Field("loads", "Loads", "integer"),
        Field("storage_m3", "Storage", unit="m³"),
        Field("peak_m3", "Fullest", unit="m³"),
        Field("short_m3", "Storage lacking", unit="m³"),
        Field("spoilt_m3", "Kept too long", unit="m³"),
        Field("cost_per_m3", "Haulage", unit="¤/m³"),
        Field("planned_cost_per_m3", "Haulage in the plan", unit="¤/m³"),
        Field("haul_factor", "Over the estimate", unit="×", meaning="What `feed-back-haulage` writes."),
        Field("is_assumed", "Storage assumed", "flag"),
    ),
    about=GENERATORS.name,
)
LEVELS = Layer(
    "store_levels",
    "Store levels",
    (ID, _DATE, Field("m3", "Before the trucks", unit="m³"), Field("percent", "Full", unit="%")),
    about=GENERATORS.name,
)
WINDOWS = Layer(
    "blend_windows",
    "Blend by window",
    (
        Field("id", "Digester", "text"),
        Field("label", "Limit", "text"),
        Field("bound", "Bound"),
        Field("value", "Worst window"),
        Field("unit", "Unit", "text"),
        Field("days", "Window", "integer", "d"),
        Field("date", "Ending on", "date"),
        Field("beyond_percent", "Beyond the bound", unit="%"),
        Field("state", "State", "text"),
    ),
    about=DIGESTERS.name,
)
RECEPTION = Layer(
    "reception",
    "Reception tanks",
    (
        Field("id", "Digester", "text"),
        Field("needed_m3", "Tank needed", unit="m³"),
        Field("tank_m3", "Tank simulated", unit="m³"),
        Field("limit_nm3_d", "Most gas allowed", unit="Nm³/d"),
        Field("limit_is", "Which is", "text"),
        Field("mean_nm3_d", "Mean gas", unit="Nm³/d"),
        Field("peak_nm3_d", "Peak gas", unit="Nm³/d"),
        Field("tipped_peak_nm3_d", "Peak with no tank", unit="Nm³/d"),
        Field("lowest_ph", "Lowest pH"),
        Field("vfa_over_alkalinity", "Worst VFA/alkalinity"),
        Field("stable", "Stays sound", "flag"),
        Field("remark", "Remark", "text"),
    ),
    about=DIGESTERS.name,
)
TABLES = (LOADS, DUTIES, STORES, WINDOWS, RECEPTION, LEVELS)


class ScheduleParameters(Settings):
    start = text("First day", "Blank is next Monday.", kind="date")
    days = integer("Horizon", "d", "Best at one retention time or more.", 42, "", minimum=1, maximum=366)
    trucks = integer("Trucks", "", "Blank takes as few as will do.", minimum=1, maximum=10_000)
    working_days = text("Working days", "Such as `Mon-Fri` or `Mon, Wed, Sat`.", "Mon-Fri", source=ASSUMED)
    holidays = text("Holidays", "Dates with no trucks, such as `2026-12-25, 2027-01-01`.")
    shift = text("Drivers' hours", "From leaving the base to coming back.", "06:00-18:00", source=ASSUMED)
    opening_hours = text(
        "Digesters open", "For those with no hours of their own.", "07:00-17:00", source=ASSUMED
    )
    school_hours = optional(
        text(
            "Barred past schools",
            "No truck is then on such a route.",
            "08:00-09:30, 16:00-17:30",
            source=ASSUMED,
        )
    )
    tolerance_percent = percent("Blend tolerance", "By how much a window may pass a limit.", 10.0, maximum=99)
    storage_days = number("Storage, where blank", "d", "Of flow, on top of one load.", 5.0, maximum=366)
    loading_minutes = number("Loading", "min", "At each stop. Blank takes the truck's setting.", maximum=1440)
    unloading_minutes = number("Unloading", "min", "Blank takes the truck's setting.", maximum=1440)
    speed_kmh = number("Speed on links", "km/h", "Blank takes the truck's setting.", positive=True)
    washing_minutes = number("Washing", "min", "Before a change of cargo.", 30.0, maximum=1440)
    break_after_hours = number(
        "Break after", "h", "Of driving and loading together.", 4.5, positive=True, maximum=24
    )
    break_minutes = number("Break", "min", "It is not paid.", 45.0, maximum=1440)
    most_driving_hours = number("Most driving", "h", "In one day.", 9.0, positive=True, maximum=24)
    several_stops = flag("Collection rounds", "Otherwise each trip has one stop.", True)
    gas_swing_percent = number(
        "Gas above the plan's",
        "%",
        "The most allowed at a digester whose engine is not given, or is full.",
        25.0,
        positive=True,
    )
    time_limit_s = number(
        "Time limit",
        "s",
        "The best by then is kept. The simulation has as long again.",
        30.0,
        "",
        positive=True,
    )


SCHEDULE_TOOL = Tool(
    "schedule",
    "Truck schedule",
    "Turn the plan's flows into dated collection rounds, each with a truck and its times.",
    lazy(f"{_HERE}.make:make_schedule"),
    ScheduleParameters.fields(),
    lazy(f"{_HERE}.present:present"),
    (*TABLES, DRIVES),
    upgrade=lazy(f"{_HERE}.upgrading:upgrade"),
    exporters={".html": Exporter("Drivers' sheets", lazy(f"{_HERE}.sheets:write_driver_sheets"))},
)
FEEDBACK_TOOL = Tool(
    "feed-back-haulage",
    "Use the schedule's costs",
    "Price each generator's haulage as it came out in the latest truck schedule, for the next solve.",
    lazy(f"{_HERE}.feedback:feed_back"),
)
