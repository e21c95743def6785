"""Plant designs beside A 131, real plants and published costs, and the dynamic run beside bsm2-python's."""

import csv
import time
from importlib.util import find_spec

import numpy as np

from benchmarks.jobs import job_for
from benchmarks.measure import SHARED, chosen_size, in_fresh_process, print_table, timed, verdict
from optimisation.arrays import Floats
from optimisation.price_index import euros_per
from simulation.plant import asm1
from simulation.plant.dynamic import SAMPLES_PER_DAY, run_through_time
from simulation.plant.layout import Plant
from simulation.plant.steady_plant import steady_plant
from study.core.planner import ExampleData
from study.core.runs import Outcome
from study.core.schema import Rows
from study.core.sources import PRICE_YEAR
from study.core.state import State
from study.examples import state_of
from study.planners.plant.examples import build_bsm2
from study.planners.plant.kinetic.solve import solve
from study.planners.register.sewage import TO_INFLUENT, LoadParameters, influent_of, kept_defaults
from study.region.price_sets import swiss_plant_cost

Target = tuple[str, str, bool]
SIZES_PE = {"full": (500, 2000, 5000, 20_000, 100_000, 500_000), "quick": (2000, 100_000), "smoke": (2000,)}
M3_PER_PE_D, TEMPERATURE_C = 0.18, 12.0
A131_SHARE, CAKE_G, MOST_SHARE, MOST_MG_L, SPEED_UP, LONGEST_S, MOST_MB = (
    0.2,
    (35, 60),
    0.05,
    0.3,
    10,
    30,
    1000,
)
FINEST_MINUTES = 0.5
_M3_D_PER_MGD = 3785.41


def design(rows: Rows, standard: str) -> tuple[Outcome, float]:
    """Return the planner's whole solve, the dynamic run included, and its seconds."""
    job = job_for(state_of(ExampleData({"plant.standard": standard}, {"influent": rows})), "plant", "kinetic")
    start = time.perf_counter()
    return solve(job), time.perf_counter() - start


def sewage_of(load_pe: float) -> Rows:
    usual = LoadParameters(kept_defaults(State(), TO_INFLUENT, LoadParameters))
    return list(influent_of(load_pe, M3_PER_PE_D * load_pe, usual).values())


def by_a131(found: Outcome, settled_g: tuple[float, float]) -> tuple[float, float]:
    """Return A 131's raw sludge in g/PE·d and reactor in L/PE, at the design's sludge age and MLSS.

    It is written out here, apart from the search's start. `settled_g` is the BOD and the solids of a head
    that reach the reactor.
    """
    mean_day, (bod_g, solids_g) = found.tables["plant_operation"][1], settled_g
    decay = 0.17 * mean_day["sludge_age_days"] * 1.072 ** (TEMPERATURE_C - 15)
    grown_g = 0.75 * bod_g + 0.6 * solids_g - 0.8 * 0.75 * bod_g * decay / (1 + decay)
    return 70 - solids_g + grown_g, 1000 * grown_g * mean_day["sludge_age_days"] / mean_day["mlss_mg_l"]


def settled_sewage_g(found: Outcome, load_pe: float) -> tuple[float, float]:
    """Return the BOD and the solids of a head that reach the design's reactor on the mean day."""
    streams = {(row["period"], row["stream"]): row for row in found.tables["plant_streams"]}
    feed = streams["Mean", "Sewage to the reactor"]
    return feed["bod_mg_l"] * feed["flow_m3_d"] / load_pe, feed["tss_mg_l"] * feed["flow_m3_d"] / load_pe


def by_a131s_own_primary(found: Outcome) -> str:
    """Return its reactors behind the long and the short settling of its own table of loads."""
    if not found.summary["volumes_m3"]["primary"]:
        return ""
    return " to ".join(f"{by_a131(found, loads)[1]:.0f}" for loads in ((40, 25), (45, 35)))


def epa_dollars(load_pe: float) -> float | None:
    """Return a new secondary plant's price in 2022, by US EPA's curves, which end at 5 MGD."""
    mgd = M3_PER_PE_D * load_pe / _M3_D_PER_MGD
    return 16_221_460 * mgd**0.749 if mgd <= 0.6 else 5_062_323 * mgd + 8_081_189 if mgd <= 5 else None


def us_cake(load_pe: float) -> str:
    """Return the quartiles, in g a resident a day, of the US plants within a factor of two of this size."""
    if not (path := SHARED / "data/measured/us_biosolids_by_plant.csv").exists():
        return ""
    with path.open(encoding="utf-8") as file:
        plants = [
            (float(row["residents_served_2022"] or 0), float(row["biosolids_generated_t_y"] or 0))
            for row in csv.DictReader(file)
        ]
    grams = [1e6 / 365 * t / people for people, t in plants if t and load_pe / 2 <= people <= 2 * load_pe]
    return "{:.0f}, {:.0f}, {:.0f} ({} plants)".format(*np.percentile(grams, (25, 50, 75)), len(grams))


def beside_real_plants(sizes_pe: tuple[int, ...]) -> list[Target]:
    sludge_rows, cost_rows, misfits, cakes, holds = [], [], [], [], []
    for load_pe in sizes_pe:
        plain, nutrient = (design(sewage_of(load_pe), name)[0] for name in ("eu", "eu-2024-10k"))
        means = plain.summary["averages"]
        raw_g, reactor_l = (
            1e6 * means["raw_sludge"]["dry_t_d"] / load_pe,
            1000 * plain.summary["volumes_m3"]["reactor"] / load_pe,
        )
        a131_g, a131_l = by_a131(plain, settled_sewage_g(plain, load_pe))
        cake_g = [1e6 * each.summary["averages"]["cake"]["dry_t_d"] / load_pe for each in (plain, nutrient)]
        misfits += [abs(raw_g / a131_g - 1), abs(reactor_l / a131_l - 1)]
        cakes += cake_g
        holds += [each.summary["dynamic"]["works"] for each in (plain, nutrient)]
        age = plain.tables["plant_operation"][1]["sludge_age_days"]
        sludge_rows.append(
            (
                f"{load_pe:,}",
                *map(round, (age, raw_g, a131_g, reactor_l, a131_l)),
                by_a131s_own_primary(plain),
                *map(round, cake_g),
                us_cake(load_pe),
            )
        )
        epa = epa_dollars(load_pe)
        amounts = (
            *(means[f"kwh_{key}_per_year"] for key in ("used", "made")),
            *(each.summary["investment"] for each in (plain, nutrient)),
            epa,
            swiss_plant_cost(load_pe),
        )
        cost_rows.append(
            (f"{load_pe:,}", *(round(each / load_pe) if each is not None else "" for each in amounts))
        )
    columns = (
        "PE",
        "Age (d)",
        "Raw",
        "A 131",
        "Reactor",
        "A 131",
        "Its own primary",
        "Cake",
        "With N, P",
        "US plants' cake",
    )
    print_table("Sludge in g/PE·d and reactor in L/PE", columns, sludge_rows)
    headings = ("PE", "kWh used", "kWh made", "CAPEX (€)", "With N, P", "EPA ($ of 2022)", "VSA (€)")
    print_table("For each PE. German plants use 34.3 kWh an inhabitant in a year", headings, cost_rows)
    oldenburg = (325 + (120_000 + 62_000) / 4891) * euros_per("€", 2007, PRICE_YEAR)
    print(f"Oldenburg's plant for 4,891 PE costs {oldenburg:.0f} €/PE, before any fees or contingency.")
    return [
        ("Raw sludge and reactor within 20% of A 131", f"{max(misfits):.0%}", max(misfits) <= A131_SHARE),
        (
            "Cake of 35 to 60 g/PE·d",
            f"{min(cakes):.0f} to {max(cakes):.0f}",
            CAKE_G[0] <= min(cakes) <= max(cakes) <= CAKE_G[1],
        ),
        ("Limits kept as daily means", f"{sum(holds)} of {len(holds)} designs", all(holds)),
    ]


def our_bsm1(samples: Floats, steady: Floats) -> tuple[Floats, float]:
    """As the peer's `run`. Both arguments hold ASM1's 13 concentrations and then the flow."""

    def streams(rows: Floats) -> Floats:
        loads = np.zeros((*rows.shape[:-1], asm1.STREAM))
        loads[..., :13], loads[..., asm1.FLOW] = rows[..., :13] * rows[..., 13:], rows[..., 13]
        return loads

    reactor = np.array([[1000, 1000, 1333, 1333, 1333], [0, 0, 240, 240, 84], [8] * 5], dtype=float)
    plant = Plant(1500, 18_446, 55_338, 385, thickener_return=0, dewatering_return=0)
    start, inflow = steady_plant(plant, reactor, streams(steady)), streams(samples)
    course, seconds = timed(
        lambda: run_through_time(start, inflow, np.full(len(inflow), 18_446.0)), repeats=3
    )
    weights = np.column_stack([asm1.stream_of(s_nh=1), asm1.stream_of(s_no=1), asm1.TSS])
    return course.overflow @ weights / course.overflow[:, asm1.FLOW :], seconds


def beside_the_peer() -> list[Target]:
    from benchmarks import plant_dynamic_peer as peer

    samples, settled = peer.influent(), peer.settled_plant()
    ours, our_s = our_bsm1(samples, np.array([*peer.STEADY_MG_L, peer.STEADY_M3_D]))
    rows, worst = [], {}
    # The peer solves its units in turn, so its own error is in proportion to its step.
    for minutes in (FINEST_MINUTES, 1, 15):
        theirs, peer_s = peer.run(settled, samples, minutes)
        for span, count in (("day", SAMPLES_PER_DAY), ("2 h", 8), ("15 min", 1)):
            our_means, their_means = (each.reshape(-1, count, 3).mean(axis=1) for each in (ours, theirs))
            apart = np.abs(our_means - their_means)
            used = float((apart / np.maximum(MOST_SHARE * their_means, MOST_MG_L)).max())
            worst[minutes, span] = used, peer_s
            rows.append(
                (
                    minutes,
                    span,
                    *(f"{each:.2f}" for each in apart.max(axis=0)),
                    f"{used:.0%}",
                    f"{peer_s:.1f}",
                )
            )
    columns = ("Peer's step (min)", "Means over", "Ammonia", "Nitrate", "TSS", "Of the tolerance", "Peer (s)")
    print_table(f"BSM1 with a storm: widest difference in mg/L. Ours takes {our_s:.3f} s", columns, rows)
    used, speed_up = worst[FINEST_MINUTES, "15 min"][0], worst[15, "15 min"][1] / our_s
    return [
        ("Every 15 minutes within 5% or 0.3 mg/L of bsm2-python", f"{used:.0%} of that", used <= 1),
        ("At least 10 times faster than its fastest", f"{speed_up:.0f} times", speed_up >= SPEED_UP),
    ]


def twelve_periods() -> list[Target]:
    rows, targets = build_bsm2().layers["influent"], []
    for standard in ("eu", "eu-1991-10k"):
        (found, seconds), memory_mb = in_fresh_process(design, rows, standard)
        met = seconds < LONGEST_S and memory_mb < MOST_MB and bool(found.summary["dynamic"]["works"])
        targets.append(
            (f"Twelve periods, {standard}, within 30 s and 1 GB", f"{seconds:.1f} s, {memory_mb:.0f} MB", met)
        )
    return targets


def main() -> None:
    size = chosen_size(__doc__, "two sizes, and no peer")
    targets = beside_real_plants(SIZES_PE[size])
    if size == "full":
        targets += twelve_periods()
        if find_spec("bsm2_python") is None:
            print("The comparison is skipped: it needs bsm2-python, which the extra `peers` installs.")
        else:
            targets += beside_the_peer()
    print_table("Targets", ("Target", "Measured", ""), [(*texts, verdict(met)) for *texts, met in targets])


if __name__ == "__main__":
    main()
