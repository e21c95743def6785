"""The river layers, as the network that the river model takes."""

from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from itertools import groupby

from gis.terrain.rivers import JOIN_M
from optimisation.sewers.problem import SEA
from optimisation.sewers.river import River, Station
from study.core.errors import InputError
from study.core.jobs import Job
from study.core.schema import Layer, Row, join_words
from study.planners.sewers import layers
from study.planners.sewers.details import Confluence
from study.planners.sewers.reading import reaches_by_river
from study.planners.sewers.settings import SewerSettings
from study.planners.sewers.watercourse import USUAL, Joining, Season, Watercourse, ask_for_inflows

_FAR_KM = 2.0


class Receiving:
    """The rivers of a study that has reaches. Each comes before the one that it joins."""

    def __init__(self, job: Job) -> None:
        self._job, self._settings = job, SewerSettings(job.inputs.settings)
        self._rivers = [
            Watercourse(job, key, reaches, is_main=at == 0)
            for at, (key, reaches) in enumerate(reaches_by_river(job.inputs).items())
        ]
        self._main = self._rivers[0]
        self._mouths = {river: mouth for river in self._rivers if (mouth := self._mouth(river))}
        above = {
            river: [each for each, (below, _) in self._mouths.items() if below is river]
            for river in self._rivers
        }
        try:
            self._rivers = list(TopologicalSorter(above).static_order())
        except CycleError as error:
            names = join_words(dict.fromkeys(river.name for river in error.args[1]))
            raise InputError(
                f"The rivers {names} flow into each other. Mend `into` in the river layer."
            ) from None
        job.warn(*ask_for_inflows([river.name for river in self._rivers if river.lacks_inflow]))
        self.tributaries = self.placed(layers.TRIBUTARIES)

    def placed(self, layer: Layer) -> list[Row]:
        """The layer's rows, each with the name of its `river` and its `river_km`."""
        rows, far = list[Row](), []
        for row in self._job.inputs.rows(layer):
            if row["river"] in layers.NO_RIVER and layer is layers.PLANT_SITES:
                rows.append({**row, "river_km": None})
                continue
            who = f"{row['id']} of the {layer.name} layer"
            river, km = (
                self._named(row["river"], who) if row["river"] else self._nearest(row),
                row["river_km"],
            )
            if km is None:
                if not river.course:
                    raise InputError(f"{who} needs a river_km, as {river.name} has no line.")
                km, away_km = river.locate((row["lon"], row["lat"]))
                far += [row["id"]] * (away_km > _FAR_KM and not row.get("outfall_km"))
            rows.append({**row, "river": river.name, "river_km": _within(river, km, who)})
        if far:
            self._job.warn(
                f"Over {_FAR_KM:g} km from the river, yet taken to enter it at the nearest point: "
                f"{join_words(far)}."
            )
        return rows

    def index_of(self, placed: Row) -> int:
        """Of the river that a row of `placed` enters, or SEA."""
        return next((at for at, river in enumerate(self._rivers) if river.name == placed["river"]), SEA)

    def model(self, season: Season = USUAL) -> list[River]:
        joining: dict[Watercourse, list[Joining]] = {river: [] for river in self._rivers}
        for each in season.discharges:
            joining[self._rivers[each.river]].append(Joining(each.km, 0.0, each.m3_s))
        models = []
        for river in self._rivers:
            tributaries = [row for row in self.tributaries if row["river"] == river.name]
            model, outflow = river.model(tributaries, joining[river], season)
            if river in self._mouths:
                below, km = self._mouths[river]
                joining[below].append(outflow._replace(km=km))
                model = replace(model, into=(self._rivers.index(below), km))
            models.append(model)
        return models

    def profile(self, stations: list[Station]) -> list[Row]:
        rows: list[Row] = []
        for index, grouped in groupby(stations, lambda station: station.river):
            river, own = self._rivers[index], list(grouped)
            km = [station.km for station in own]
            places = river.course.at(km).round(6).tolist() if river.course else [(None, None)] * len(km)
            rows += [
                {
                    "river": river.name,
                    "km": station.km,
                    "assessed": station.has_effluent or self._settings.whole_river,
                    "flow_m3_s": station.m3_s,
                    "do_mg_l": station.water.oxygen,
                    "saturation_mg_l": station.saturation_mg_l,
                    "bod_mg_l": station.water.bod / self._settings.bod_ultimate_ratio,
                    "ammonia_mg_l": station.water.ammonia,
                    "nitrate_mg_l": station.water.nitrate,
                    "phosphorus_mg_l": station.water.phosphorus,
                    "lon": lon,
                    "lat": lat,
                }
                for station, (lon, lat) in zip(own, places, strict=True)
            ]
        return rows

    def confluences(self) -> list[Confluence]:
        return [
            *(
                Confluence(name=row["name"] or row["id"], km=row["river_km"], river=row["river"])
                for row in self.tributaries
            ),
            *(
                Confluence(name=river.name, km=km, river=below.name)
                for river, (below, km) in self._mouths.items()
            ),
        ]

    def _named(self, name: str, who: str) -> Watercourse:
        for river in sorted(self._rivers, key=lambda river: river.name != name):
            if name == river.name or any(name in (row["id"], row["name"]) for row in river.rows):
                return river
        known = join_words((river.name for river in self._rivers), "or")
        raise InputError(f"{who} names the river '{name}', which has no reaches. Choose {known}.")

    def _nearest(self, row: Row) -> Watercourse:
        """A km with no river is the main river's."""
        drawn = [river for river in self._rivers if river.course]
        if row["river_km"] is not None or len(drawn) < 2:
            return drawn[0] if drawn and row["river_km"] is None else self._main
        return min(drawn, key=lambda river: river.locate((row["lon"], row["lat"]))[1])

    def _mouth(self, river: Watercourse) -> tuple[Watercourse, float] | None:
        """The river that this one joins, and the km there."""
        end = tuple(river.course.lonlat[-1]) if river.course else None
        stated = next((row for row in river.rows if row["into"]), None)
        if stated is None:
            others = [
                (other, *other.locate(end))
                for other in self._rivers
                if end and other.course and other is not river
            ]
            met = [
                (other, km)
                for other, km, away_km in others
                if away_km < JOIN_M / 1000 and km < other.end_km - JOIN_M / 1000
            ]
            return (met[0][0], _within(*met[0], river.name)) if met else None
        if stated["into"] == layers.SEA:
            return None
        below, km = self._named(stated["into"], river.name), stated["into_km"]
        if km is None and not (end and below.course):
            raise InputError(f"{river.name} needs an into_km, or a line for itself and for {below.name}.")
        return below, _within(below, below.locate(end)[0] if km is None and end else km, river.name)


def _within(river: Watercourse, km: float, who: str) -> float:
    if not river.top_km <= km <= river.end_km:
        raise InputError(
            f"{who} enters {river.name if river.key else 'the river'} at km {km:g}, "
            f"but the reaches run from km {river.top_km:g} to {river.end_km:g}."
        )
    return km
