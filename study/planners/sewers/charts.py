"""The charts of a sewer plan."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain, cycle

from study.core.runs import Run
from study.core.schema import Rows
from study.core.views import (
    BLUE,
    GREEN,
    ORANGE,
    PURPLE,
    SKY,
    VERMILION,
    Chart,
    Mark,
    Series,
    key_of,
)
from study.planners.sewers.details import PlanDetails
from study.planners.sewers.results import BUILT_PLANTS, RIVER_PROFILE
from study.planners.sewers.stations import along, describe_station, lowest_of, nutrient_peaks, rivers_of

_RIVER_KM = "Distance down the river (km)"
_MOST_MOUTHS = 4
_OVERLAY_COLOURS = (ORANGE, PURPLE, SKY, "#4a3f35")


def profile_series(name: str, profile: Rows, column: str = "do_mg_l", colour: str | None = None) -> Series:
    track = [(row["lon"], row["lat"]) for row in profile if row["lon"] is not None]
    return Series(
        name, [row["km"] for row in profile], [row[column] for row in profile], colour=colour, track=track
    )


def oxygen_chart(run: Run, name: str, river: str | None, others: Sequence[tuple[str, Rows]] = ()) -> Chart:
    """The run's DO profile along one river, over those of the others."""
    profile, plants = along(run.tables["river_profile"], river), along(run.tables["built_plants"], river)
    plants = [row for row in plants if row["river_km"] is not None]
    others = [(label, rows) for label, whole in others if (rows := along(whole, river))]
    main, worst = profile_series(name, profile, colour=BLUE), lowest_of(profile)
    series = [
        replace(main, tips=[describe_station(row) for row in profile]),
        *(
            profile_series(label, rows, colour=_OVERLAY_COLOURS[at % len(_OVERLAY_COLOURS)])
            for at, (label, rows) in enumerate(others)
        ),
        Series(
            "Discharges",
            [row["river_km"] for row in plants],
            [next(at["do_mg_l"] for at in profile if at["km"] >= row["river_km"]) for row in plants],
            "points",
            GREEN,
            keys=[key_of(BUILT_PLANTS, row) for row in plants],
            tips=[
                f"{row['id']} {row['name'] or ''}\n{row['population']:,.0f} PE, {row['flow_m3_d']:,.0f} m³/d"
                for row in plants
            ],
        ),
    ]
    details = PlanDetails.of(run)
    mouths = [each for each in details.tributaries if each.river in (river, None)]
    # A mountain river has dozens, whose names would hide the curve. The largest are kept.
    mouths.sort(key=lambda each: -_flow_gained(profile, each.km))
    marks = [Mark(each.name, x=each.km) for each in sorted(mouths[:_MOST_MOUTHS], key=lambda each: each.km)]
    marks += standard_marks(details.standard_mg_l)
    marks.append(
        Mark(
            f"Lowest: {worst['do_mg_l']:.2f} at km {worst['km']:.1f}",
            worst["km"],
            worst["do_mg_l"],
            VERMILION,
        )
    )
    return Chart(
        f"Oxygen along {river if len(rivers_of(run.tables['river_profile'])) > 1 else 'the river'}",
        _RIVER_KM,
        "DO (mg/L)",
        series,
        marks=marks,
    )


def nutrient_charts(
    run: Run, name: str, river: str | None, others: Sequence[tuple[str, Rows]] = ()
) -> list[Chart]:
    """Return a chart for each nutrient that has a standard: the run's profile over those of the others."""
    plans = [(label, along(rows, river)) for label, rows in ((name, run.tables["river_profile"]), *others)]
    return [
        Chart(
            f"{peak.name.capitalize()} along {river or 'the river'}",
            _RIVER_KM,
            f"{peak.name.capitalize()} (mg/L)",
            [
                profile_series(label, rows, f"{peak.name}_mg_l", colour)
                for (label, rows), colour in zip(plans, chain([BLUE], cycle(_OVERLAY_COLOURS)), strict=False)
                if rows
            ],
            marks=standard_marks(peak.standard_mg_l),
        )
        for peak in nutrient_peaks(run.tables["river_profile"], run.settings)
    ]


def _flow_gained(profile: Rows, km: float) -> float:
    above = [row["flow_m3_s"] for row in profile if row["km"] < km]
    below = [row["flow_m3_s"] for row in profile if row["km"] > km]
    return float(below[0] - above[-1]) if above and below else 0.0


def standard_marks(standard_mg_l: float | None) -> list[Mark]:
    return [Mark(f"Standard: {standard_mg_l:g}", y=standard_mg_l, colour=VERMILION)] if standard_mg_l else []


def substances_chart(profile: Rows) -> Chart:
    columns = ("bod_mg_l", "ammonia_mg_l", "nitrate_mg_l", "phosphorus_mg_l")
    series = [profile_series(RIVER_PROFILE.column(name).label, profile, name) for name in columns]
    return Chart("BOD, nitrogen and phosphorus", _RIVER_KM, "Concentration (mg/L)", series)


def cost_chart(run: Run) -> Chart:
    *parts, _ = run.tables["sewer_costs"]
    bars = Series("", range(len(parts)), [row["cost"] / 1e6 for row in parts], "bars", BLUE)
    return Chart(
        "Cost", "", f"Discounted cost (million {run.currency})", [bars], [row["item"] for row in parts]
    )
