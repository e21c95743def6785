"""The candidate links and existing pipes, with their ground and their prices."""

from collections.abc import Container, Sequence
from dataclasses import replace

from gis.terrain.conditioning import Relief
from gis.terrain.grid import Terrain
from optimisation.sewers.problem import Link
from study.core.jobs import Job
from study.core.schema import Row, Rows, join_words
from study.planners.sewers.ground import Alignment, alignment_of, ground_along, with_levels
from study.planners.sewers.layers import CROSSINGS, GROUNDS, SEWER_LINKS
from study.planners.sewers.old_pipes import ExistingPipes
from study.planners.sewers.reading import existing_pipes, forced_links
from study.planners.sewers.settings import SewerSettings


def read_links(
    job: Job,
    points: Rows,
    terrain: Terrain | None,
    barred: Container[tuple[str, str]],
    only: Container[frozenset[str]] | None = None,
) -> tuple[Rows, list[Link], list[Alignment]]:
    """Return the points with their levels, and one link for each pair, drawn as any existing pipe runs.

    With `only`, all other pairs are left out.
    """
    settings, index = SewerSettings(job.inputs.settings), {row["id"]: at for at, row in enumerate(points)}
    candidates, pipes = (
        {(row["from"], row["to"]): row for row in rows if row["from"] in index and row["to"] in index}
        for rows in (job.inputs.rows(SEWER_LINKS), existing_pipes(job.inputs))
    )
    candidates = {ends: row for ends, row in candidates.items() if ends not in barred}
    allowed = {*pipes, *candidates, *(ends[::-1] for ends, row in candidates.items() if not row["one_way"])}
    forced = [ends for ends in forced_links(job.inputs) if ends in allowed]
    drawn = list({frozenset(ends): ends for ends in (*candidates, *pipes, *forced)}.values())
    drawn = drawn if only is None else [ends for ends in drawn if frozenset(ends) in only]
    rows = [_described(ends, candidates, pipes.get(ends, {})) for ends in drawn]
    alignments = [
        _alignment(row, ends, points[index[ends[0]]], points[index[ends[1]]])
        for row, ends in zip(rows, drawn, strict=True)
    ]
    if stale := [
        SEWER_LINKS.key_of(row)
        for row, alignment in zip(rows, alignments, strict=True)
        if row.get("profile_m") and alignment.profile_m is None
    ]:
        job.warn(
            f"The profile_m of {join_words(stale, most=4)} does not fit the link's length, and was not used."
        )
    points = with_levels(_with_profile_levels(points, drawn, alignments), terrain)
    existing = ExistingPipes(job.inputs, list(pipes.values()))
    factors, leeway_m = ground_factors(settings), settings.ground_leeway_m
    prices = [settings.price_level * price for price in crossing_prices(settings)]
    relief, links = Relief(terrain) if terrain else None, list[Link]()
    for ends, row, alignment in zip(drawn, rows, alignments, strict=True):
        job.monitor.checkpoint(len(links) / len(drawn), "Reading the ground")
        start, end = index[ends[0]], index[ends[1]]
        ground = ground_along(alignment, points[start], points[end], relief, leeway_m)
        link = _priced(Link(start, end, *ground, one_way=ends[::-1] not in allowed), row, factors, prices)
        if pipe := pipes.get(ends):
            link = replace(existing.laid_in(link, pipe), is_connection=bool(pipe.get("is_connection")))
        links.append(replace(link, locked=True) if ends in forced else link)
    job.warn(*existing.warnings())
    return points, links, alignments


def ground_factors(settings: SewerSettings) -> tuple[float, ...]:
    """In the order of GROUNDS."""
    return 1.0, settings.track_factor, settings.bank_factor, settings.open_factor, settings.rough_factor


def crossing_prices(settings: SewerSettings) -> tuple[float, ...]:
    """In the order of CROSSINGS, before the price level."""
    return settings.river_crossing, settings.railway_crossing, settings.motorway_crossing


def _described(ends: tuple[str, str], candidates: dict[tuple[str, str], Row], pipe: Row) -> Row:
    """The existing pipe, if it is drawn; or else the candidate, either way round, that says more."""
    if pipe.get("geometry") is not None:
        return pipe
    rows = [candidates[each] for each in (ends[::-1], ends) if each in candidates]
    return max(
        reversed(rows), key=lambda row: (row.get("geometry") is not None, bool(row["length_km"])), default={}
    )


def _alignment(row: Row, ends: tuple[str, str], start: Row, end: Row) -> Alignment:
    alignment = alignment_of(row, start, end)
    if (profile := alignment.profile_m) is None or row["from"] == ends[0]:
        return alignment
    return alignment._replace(profile_m=profile[::-1] * (-1, 1) + (profile[-1, 0], 0))


def _with_profile_levels(points: Rows, drawn: list[tuple[str, str]], alignments: list[Alignment]) -> Rows:
    """A point with no level of its own takes that at the end of a link's profile."""
    levels: dict[str, float] = {}
    for ends, alignment in zip(drawn, alignments, strict=True):
        if alignment.profile_m is not None:
            levels.update(zip(ends, alignment.profile_m[[0, -1], 1].tolist(), strict=True))
    return [
        row if row["elevation_m"] is not None else {**row, "elevation_m": levels.get(row["id"])}
        for row in points
    ]


def _priced(link: Link, row: Row, factors: Sequence[float], prices: Sequence[float]) -> Link:
    if any(lengths := [row.get(name) or 0.0 for name in GROUNDS]):
        weighted = sum(km * factor for km, factor in zip(lengths, factors, strict=True))
        link = replace(link, cost_factor=weighted / sum(lengths))
    if any(counts := [row.get(name) or 0.0 for name in CROSSINGS]):
        cost = sum(count * price for count, price in zip(counts, prices, strict=True))
        link = replace(link, crossings_cost=cost)
    return link
