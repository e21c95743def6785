"""What one point of a season puts on each field, and does in each month, from a run's tables."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

from optimisation.biosolids.season.metals import METALS
from study.core.schema import Row, Rows
from study.planners.biosolids.season.results import EARLIER, GROUND, PLANTS, RATES

Tables = Mapping[str, Rows]


def grouped(rows: Rows, column: str, length: int | None = None) -> dict[str, list[Row]]:
    """Rows by a column's text, or by its first so many characters."""
    groups = defaultdict(list)
    for row in rows:
        groups[row[column][:length]].append(row)
    return groups


def field_loads(tables: Tables, shipments: Rows) -> Rows:
    """A row for every field. Its allowed rate is for the plant that sends it most, or else the nearest."""
    cakes = {row["id"]: row for row in tables[PLANTS.name]}
    sent, rates = grouped(shipments, "field"), grouped(tables[RATES.name], "field")
    rows = []
    for ground, place in zip(tables[GROUND.name], tables["field_limits"], strict=True):
        received, ha = sent[ground["id"]], ground["spreadable_ha"]
        dry_t: dict[str, float] = defaultdict(float)
        for row in received:
            dry_t[row["plant"]] += row["dry_t"]
        rate = min(
            rates[ground["id"]],
            key=lambda row: (
                -dry_t[row["plant"]],
                not row["allowed_dry_t_ha"],
                row["km"] is None,
                row["km"] or 0,
            ),
        )
        available_kg = sum(
            tonnes * (cakes[plant]["available_n_kg_t"] or 0) for plant, tonnes in dry_t.items()
        )
        phosphorus_kg = sum(
            tonnes * (cakes[plant].get("phosphorus_kg_t") or 0) for plant, tonnes in dry_t.items()
        )
        rows.append(
            {
                name: ground[name]
                for name in ("id", "name", "crop", "spreadable_ha", "carried_n_kg_ha", "n_need_kg_ha")
            }
            | {name: rate[name] for name in ("allowed_dry_t_ha", "binding_rule")}
            | {name: place.get(name) for name in ("threshold", "lon", "lat", "geometry")}
            | {
                "dry_t_ha": None if ha is None else ha and sum(dry_t.values()) / ha,
                "available_n_kg_ha": None if ground["n_need_kg_ha"] is None else ha and available_kg / ha,
                "phosphorus_kg_ha": phosphorus_kg / ha if ha and phosphorus_kg else None,
                "loads": sum(row["loads"] for row in received),
                "dry_t": sum(dry_t.values()),
                "first_date": min((row["haul_date"] for row in received), default=None),
                "last_date": max((row["haul_date"] for row in received), default=None),
            }
        )
    return rows


def field_records(tables: Tables, shipments: Rows) -> Rows:
    """Each field's applications by date, earlier ones included, with its metals added up."""
    cakes = {row["id"]: row for row in tables[PLANTS.name]}
    sent, earlier = grouped(shipments, "field"), grouped(tables[EARLIER.name], "field")
    columns = {metal: f"{metal.lower()}_kg_ha" for metal in METALS}
    records = []
    for ground in tables[GROUND.name]:
        field, ha = ground["id"], ground["spreadable_ha"]
        entries = [
            {**row, "plant": "Earlier", "dry_t": ha and ha * row["dry_t_ha"]} for row in earlier[field]
        ]
        entries += _applications(sent[field], cakes, ha)
        to_date: dict[str, float] = {}
        unchecked: set[str] = set()
        for entry in sorted(entries, key=lambda entry: entry["date"]):
            for metal, name in columns.items():
                if entry[name] is None:
                    unchecked.add(metal)
                else:
                    to_date[name] = to_date.get(name, 0.0) + entry[name]
            totals = {name: to_date.get(name) for name in columns.values()}
            listed = (
                "all metals"
                if len(unchecked) == len(METALS)
                else ", ".join(m for m in METALS if m in unchecked)
            )
            records.append({**entry, **totals, "unchecked": listed or None})
    return records


def month_rows(days: Rows, shipments: Rows) -> Rows:
    """The calendar, from one point's `season_days` and shipments."""
    sent, rows = grouped(shipments, "haul_date", len("2026-01")), []
    for month, in_month in grouped(days, "date", len("2026-01")).items():
        rows.append(
            {name: sum(row[name] for row in in_month) for name in ("wet_t", "spread_t", "outlet_t")}
            | {
                "month": month,
                "stored_t": max(
                    sum(row["stored_t"] for row in day) for day in grouped(in_month, "date").values()
                ),
                "loads": sum(row["loads"] for row in sent[month]),
                "days": len(grouped(sent[month], "haul_date")),
                "fields": len(grouped(sent[month], "field")),
            }
        )
    return rows


def _applications(shipments: Rows, cakes: Mapping[str, Row], ha: float | None) -> Iterator[dict[str, Any]]:
    """One field's shipments, as one entry for each day and plant."""
    dry_t: dict[tuple[str, str], float] = defaultdict(float)
    for row in shipments:
        dry_t[row["haul_date"], row["plant"]] += row["dry_t"]
    for (date, plant), tonnes in dry_t.items():
        cake, t_ha = cakes[plant], tonnes / ha if ha else None
        contents = {"nitrogen_kg_ha": cake["nitrogen_kg_t"], "available_n_kg_ha": cake["available_n_kg_t"]}
        for metal in map(str.lower, METALS):
            contents[f"{metal}_kg_ha"] = cake[f"{metal}_mg_kg"] and cake[f"{metal}_mg_kg"] / 1000
        loads = {
            name: None if t_ha is None or kg_t is None else t_ha * kg_t for name, kg_t in contents.items()
        }
        yield {
            "field": shipments[0]["field"],
            "date": date,
            "plant": plant,
            "dry_t": tonnes,
            "dry_t_ha": t_ha,
            **loads,
        }
