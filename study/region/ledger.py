"""The region's ledger: each plan's rows, booked at the works that they belong to."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from optimisation.units import DAYS_PER_YEAR
from study.core.ledger import Action, Entry, Item, merged, total_of
from study.core.schema import Row, Rows
from study.planners.biosolids import ledger as biosolids
from study.planners.biosolids.layers import DEPOT
from study.planners.codigestion import ledger as codigestion
from study.planners.codigestion.results import BLENDS, DISPATCH
from study.planners.codigestion.settings import BlendSettings
from study.planners.codigestion.summary import BlendSummary
from study.planners.plant import ledger as plant_design
from study.planners.register.plants import Plant, works_at
from study.planners.sewers import ledger as sewers
from study.planners.sewers.settings import SewerSettings
from study.region.designs import DesignsSummary
from study.region.gathering import Region
from study.region.results import DESIGN_COSTS


def ledger_of(region: Region) -> list[Entry]:
    by_law = list(_by_cost_laws(region))
    entries = merged(by_law, _by_design(region, by_law), _by_codigestion(region), _by_biosolids(region))
    entries = _without_designed_reject_water(region, entries)
    factors = BlendSettings(region.job.inputs.settings)

    def with_indirect_gases(entry: Entry) -> Entry:
        kg = (
            entry.kwh_per_year * factors.grid_kg_co2e_per_kwh
            + entry.truck_km_per_year * factors.truck_kg_co2e_per_km
        )
        return replace(entry, co2e_t_per_year=entry.co2e_t_per_year + kg / 1000)

    return [with_indirect_gases(entry) for entry in entries]


def _without_designed_reject_water(region: Region, entries: list[Entry]) -> list[Entry]:
    """A host that was designed with its reject water already pays for it, in its water line."""
    designed = {each.site for each in entries if (each.planner, each.asset) == ("plant", Item.WATER_LINE)}
    paid = designed & set(DesignsSummary.of(region.designs).reject_water if region.designs else ())
    return [each for each in entries if not (each.asset == Item.REJECT_WATER and each.site in paid)]


def _by_cost_laws(region: Region) -> Iterator[Entry]:
    """The cost laws know no electricity, so a plant takes it at one rate for each m³."""
    settings, flows = (
        SewerSettings(region.job.inputs.settings),
        {each.id: each.flow_m3_d for each in region.works.plants},
    )
    entries: Iterable[Entry] = ()
    if run := region.plans.get("sewers"):
        entries = sewers.ledger_of(run, settings.sludge_share)
    elif flows:
        entries = sewers.plant_entries(region.works.priced, settings, settings.sludge_share)
    for entry in entries:
        if entry.asset == Item.WATER_LINE and entry.site in flows:
            yield replace(
                entry, kwh_per_year=flows[entry.site] * DAYS_PER_YEAR * region.parameters.plant_kwh_per_m3
            )
        else:
            yield entry


def _by_design(region: Region, by_law: list[Entry]) -> Iterator[Entry]:
    designs: dict[str, list[Entry]] = {}
    for row in region.designs.tables[DESIGN_COSTS.name] if region.designs else ():
        designs.setdefault(row["site"], []).append(Entry.of(row))
    if run := region.plans.get("plant"):
        if region.designed:
            designs[region.designed.id] = plant_design.ledger_of(run)
        elif not region.works.plants:
            yield from plant_design.ledger_of(run)
    laws = {entry.key: entry for entry in by_law}
    for plant, priced in zip(region.works.plants, region.works.priced, strict=True):
        if plant.id in designs and plant.action != Action.KEEP:
            yield from (_at_plant(entry, plant, priced, laws) for entry in designs[plant.id])


def _at_plant(entry: Entry, plant: Plant, priced: Row, laws: dict[tuple[str, Item], Entry]) -> Entry:
    """Book a design at its plant. An existing plant pays only the share that the cost laws find missing."""
    share = (
        1.0
        if plant.action == Action.BUILD
        else (priced["build_cost"] - priced["site_cost"]) / priced["as_new_cost"]
    )
    opex = entry.opex_per_year
    if plant.existing.get("running_per_year") is not None:
        opex = total_of(each for key, each in laws.items() if key == (plant.id, entry.asset)).opex_per_year
    return replace(
        entry,
        site=plant.id,
        name=plant.name,
        action=plant.action if entry.capex else Action.KEEP,
        capex=share * entry.capex,
        capital_per_year=share * entry.capital_per_year,
        opex_per_year=opex,
    )


def _by_codigestion(region: Region) -> Iterator[Entry]:
    if run := region.plans.get("codigestion"):
        generators, digesters = _hosts(region)
        for entries, hosts in (
            (codigestion.generator_entries(run), generators),
            (codigestion.digester_entries(run, BlendSettings(run.settings)), digesters),
        ):
            yield from (_moved(entry, hosts[entry.site]) for entry in entries)
        yield from codigestion.destination_entries(run)


def _by_biosolids(region: Region) -> Iterator[Entry]:
    """The plan has one cost for all its plants, which share it by their dry solids."""
    if not (run := region.plans.get("biosolids")):
        return
    (whole,), point = biosolids.ledger_of(run, region.parameters.point), region.biosolids_point
    if not region.placed:
        yield whole
        return
    generators, digesters = _hosts(region)
    shares = [(digesters[row["id"]], row["dry_t_d"]) for row in region.placed]
    depots = [row for row in region.job.inputs.unwatched().rows(DEPOT) if row["dry_solids_t_d"]]
    if point["dry_t"] / point["days"] > 1.001 * sum(dry_t_d for _, dry_t_d in shares):
        placed = [site for site, _ in shares]
        shares += [
            (works_at(row, list(generators.values())) or row, row["dry_solids_t_d"])
            for row in depots
            if not works_at(row, placed)
        ]
    for (site, _), share in zip(
        shares, codigestion.shared_out(1.0, [dry_t_d for _, dry_t_d in shares]), strict=True
    ):
        yield _moved(whole.times(share), site)


def _hosts(region: Region) -> tuple[dict[str, Row], dict[str, Row]]:
    """Return where each generator and digester is booked: at the plant whose sludge it takes, or itself."""
    run, places = region.plans["codigestion"], [plant.place for plant in region.works.plants]
    taken = {row["id"] for row in places}

    def booked(rows: Rows, handles: set[str], among: Rows) -> dict[str, Row]:
        hosts = {row["id"]: works_at(row, among) for row in rows if row["id"] in handles}
        # One that only shares a plant's id must not replace that plant's rows.
        apart = {row["id"]: {**row, "id": row["id"] + "*" * (row["id"] in taken)} for row in rows}
        return apart | {key: host for key, host in hosts.items() if host}

    sent, tanks = run.tables[DISPATCH.name], run.tables[BLENDS.name]
    generators = booked(sent, {row["id"] for row in sent if row["kind"] == "sludge"}, places)
    self_fed = {row["id"] for row in BlendSummary.of(run).balances if row["own_digestate_m3_d"]}
    hauling = [place for place in places if place in generators.values()]
    others = [row for row in tanks if row["id"] not in self_fed]
    return generators, booked(tanks, self_fed, places) | booked(
        others, {row["id"] for row in others}, hauling
    )


def _moved(entry: Entry, site: Row) -> Entry:
    return replace(entry, site=site["id"], name=site["name"])
