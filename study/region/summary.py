"""The region's totals, as sums over its ledger."""

from study.core.jobs import Job
from study.core.ledger import LEDGER, Action, Amounts, Entry, Item, total_of
from study.core.runs import Outcome
from study.core.schema import Row, Rows
from study.planners.haulage.traffic import combined_traffic
from study.planners.sewers.stations import nutrient_peaks
from study.planners.sewers.summary import SewerSummary
from study.region.gathering import Region, gather
from study.region.ledger import ledger_of
from study.region.programme import current_programme
from study.region.programme.booking import saving_of, with_years
from study.region.programme.results import ProgrammeSummary
from study.region.results import OTHER_PLANTS, SOLIDS, TOTALS
from study.region.savings import savings_of
from study.region.skipping import describe_skipped, reasons_to_skip
from study.region.solids import solids_flows
from study.region.totals import MainDesign, Part, RegionSummary

_OF_THE_PROGRAMME = ("npv", "baseline_npv", "charge_per_m3", "charge_per_household")
_BY_PLANNER = {"plant": Part.DESIGNED, "codigestion": Part.CODIGESTION, "biosolids": Part.BIOSOLIDS}


def summarise(job: Job) -> Outcome:
    skipped = reasons_to_skip(job.inputs)
    job.warn(*describe_skipped(skipped))
    region = gather(job)
    ledger = ledger_of(region)
    savings, timing = list(savings_of(region, ledger)), {}
    if programme := current_programme(job.inputs):
        ledger, master = with_years(ledger, job.inputs.run(programme.id)), ProgrammeSummary.of(programme)
        savings = [saving_of(programme), *(each for each in savings if each.planner != "sewers")]
        timing = {"programme": programme.id, **master.model_dump(include=set(_OF_THE_PROGRAMME))}
    total, parts, sewers = total_of(ledger), _parts(ledger), region.plans.get("sewers")
    solids = list(solids_flows(region)) if "codigestion" in region.plans else []
    peaks = nutrient_peaks(sewers.tables["river_profile"], sewers.settings) if sewers else []
    highest = {peak.name: peak.mg_l for peak in peaks}
    summary = RegionSummary(
        cost_per_year=total.cost_per_year,
        electricity_mwh_per_year=total.kwh_per_year / 1000,
        co2e_t_per_year=total.co2e_t_per_year,
        truck_km_per_year=total.truck_km_per_year,
        exposure_km_per_year=total.exposure_km_per_year,
        investment=total.capex,
        opex_per_year=total.opex_per_year,
        savings=savings,
        min_do_mg_l=SewerSummary.of(sewers).min_do_mg_l if sewers else None,
        max_ammonia_mg_l=highest.get("ammonia"),
        max_phosphorus_mg_l=highest.get("phosphorus"),
        runs={planner: run.id for planner, run in region.plans.items()},
        parts=parts,
        solids=solids,
        main_design=_main_design(region, ledger),
        skipped=skipped,
        **timing,
    )
    tables: dict[str, Rows] = {
        TOTALS.name: [*parts, {"part": "Total", **_measures(total)}],
        LEDGER.name: [entry.as_row() for entry in ledger],
        SOLIDS.name: solids,
    }
    if not sewers and (others := _by_cost_laws(region, ledger)):
        tables[OTHER_PLANTS.name] = others
    tables |= combined_traffic(run.tables for run in region.plans.values())
    return Outcome(summary=summary.stored(), tables=tables)


def _parts(ledger: list[Entry]) -> list[Row]:
    plants = Part.OTHER_PLANTS if any(entry.planner == "plant" for entry in ledger) else Part.PLANTS
    groups: dict[Part, list[Entry]] = {}
    for entry in ledger:
        by_law = Part.NETWORK if entry.asset in (Item.SEWER, Item.PUMP_STATION) else plants
        groups.setdefault(_BY_PLANNER.get(entry.planner, by_law), []).append(entry)
    return [
        {"part": part.value}
        | {name: amount or None for name, amount in _measures(total).items()}
        | {"cost": total.cost_per_year}
        for part in Part
        if part in groups and (total := total_of(groups[part]))
    ]


def _measures(total: Amounts) -> dict[str, float]:
    return {
        "investment": total.capex,
        "cost": total.cost_per_year,
        "electricity_mwh": total.kwh_per_year / 1000,
        "co2e_t": total.co2e_t_per_year,
        "truck_km": total.truck_km_per_year,
        "exposure_km": total.exposure_km_per_year,
    }


def _by_cost_laws(region: Region, ledger: list[Entry]) -> Rows:
    """List the plants that were not designed, for a study with no sewer plan to list them."""
    rows = []
    for plant in region.works.plants:
        if own := [entry for entry in ledger if (entry.planner, entry.site) == ("sewers", plant.id)]:
            total = total_of(own)
            about = {"id": plant.id, "name": plant.name, "load_pe": plant.load_pe}
            rows.append(about | {"investment": total.capex, "cost": total.cost_per_year})
    return rows


def _main_design(region: Region, ledger: list[Entry]) -> MainDesign | None:
    if "plant" not in region.plans:
        return None
    if not (plant := region.designed):
        action = None if region.works.plants else Action.BUILD.value
        return MainDesign(site=None, action=action, treats_own_sludge=True)
    is_handed_on = any(
        (entry.key, entry.planner) == ((plant.id, Item.SLUDGE_LINE), "codigestion") for entry in ledger
    )
    site = f"{plant.id} {plant.name}" if plant.name and plant.name != plant.id else plant.id
    return MainDesign(site=site, action=plant.action.value, treats_own_sludge=not is_handed_on)
