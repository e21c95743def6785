"""A SWMM input file: its conduits as existing sewers, and its nodes as points."""

import math
import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field

import shapely

from study.core.errors import InputError
from study.core.state import TERRAIN
from study.importing.swmm_sections import ROUND, equivalent_diameter
from study.importing.table import Reading, Record, Table, quoted

Sections = dict[str, list[Record]]

_METRIC_FLOWS = ("CMS", "LPS", "MLD")
_NODE_KINDS = ("JUNCTIONS", "STORAGE", "DIVIDERS", "OUTFALLS")
_LINK_KINDS = ("CONDUITS", "PUMPS", "ORIFICES", "OUTLETS", "WEIRS")


@dataclass
class _Pipe:
    source: Record
    kind: str
    ends: list[str]
    diameter: float | None = None
    length: float | None = None
    inverts: list[float | None] = field(default_factory=lambda: [None, None])
    is_turned: bool = False

    @property
    def name(self) -> str:
        return _cell(self.source, 0)

    @property
    def rises(self) -> bool:
        start, end = self.inverts
        return self.kind == "sewer" and start is not None and end is not None and end > start


def read_swmm(text: str, reading: Reading) -> Table:
    """Pipes for a layer of links, and junctions or outfalls for a layer of points."""
    sections = _sections(text)
    if "PIPES" in sections or not sections.keys() & {"CONDUITS", "JUNCTIONS", "OUTFALLS"}:
        other = " It looks like an EPANET model of a water supply." * ("PIPES" in sections)
        raise InputError(f"{reading.origin} is not a SWMM model: it has no conduits.{other}")
    options = {_cell(record, 0).upper(): _cell(record, 1).upper() for record in sections["OPTIONS"]}
    unit = "m" if options.get("FLOW_UNITS") in _METRIC_FLOWS else "ft"
    if "FLOW_UNITS" not in options:
        reading.warn("The model states no FLOW_UNITS, so its lengths were read in feet, as SWMM reads them.")
    # SWMM ignores the case of names, and a study does not.
    nodes = [r for kind in _NODE_KINDS for r in sections[kind]]
    spellings = {_cell(record, 0).upper(): _cell(record, 0) for record in nodes}
    for kind in _LINK_KINDS:
        for record in sections[kind]:
            record.cells[1:3] = [spellings.get(name.upper(), name) for name in record.cells[1:3]]
    if not reading.layer.has_position:
        return _pipes(sections, unit, options.get("LINK_OFFSETS") == "ELEVATION", reading)
    usual = "outfalls" if "plant" in reading.layer.name else "junctions"
    part = reading.choose_sheet(("junctions", "outfalls", "all nodes"), "part", [usual])
    return _nodes(sections, part, unit, reading)


def _sections(text: str) -> Sections:
    sections: Sections = defaultdict(list)
    name = ""
    for line, content in enumerate(text.splitlines(), 1):
        words = [word.strip('"') for word in re.findall(r'"[^"]*"|\S+', content.partition(";")[0])]
        if words and words[0].startswith("["):
            name = words[0].strip("[]").upper()
        elif words:
            sections[name].append(Record(line, words))
    return sections


def _cell(record: Record | None, place: int) -> str:
    return record.cells[place] if record and place < len(record.cells) else ""


def _number(record: Record | None, place: int) -> float | None:
    try:
        value = float(_cell(record, place))
    except ValueError:
        return None
    return value if math.isfinite(value) else None


def _by_name(records: list[Record]) -> dict[str, Record]:
    return {_cell(record, 0).upper(): record for record in records}


def _force_mains(sections: Sections) -> tuple[list[tuple[Record, Record]], list[Record]]:
    """Each station's pump with the force main that it alone feeds, and the pumps that feed none."""
    shapes = _by_name(sections["XSECTIONS"])
    leaving = defaultdict(list)
    for conduit in sections["CONDUITS"]:
        leaving[_cell(conduit, 1)].append(conduit)
    # Pumps in parallel are one station.
    stations = {(_cell(pump, 1), _cell(pump, 2)): pump for pump in reversed(sections["PUMPS"])}
    arriving = Counter([*(end for _, end in stations), *(_cell(each, 2) for each in sections["CONDUITS"])])
    paired, unpaired = [], []
    for (_, end), pump in stations.items():
        onward = [_cell(shapes.get(_cell(each, 0).upper()), 1).upper() for each in leaving[end]]
        if onward == ["FORCE_MAIN"] and arriving[end] == 1:
            paired.append((pump, leaving[end][0]))
        else:
            unpaired.append(pump)
    return paired, unpaired


def _pipes(sections: Sections, unit: str, offsets_are_levels: bool, reading: Reading) -> Table:
    is_register = any(column.name == "from_invert_m" for column in reading.layer.columns)
    mains, unpaired = _force_mains(sections)
    pipes = _conduits(
        sections, {id(main): _cell(pump, 1) for pump, main in mains}, offsets_are_levels, reading
    )
    pipes += [_Pipe(pump, "rising main", [_cell(pump, 1), _cell(pump, 2)]) for pump in unpaired]
    if unpaired:
        names = quoted(_cell(pump, 0) for pump in unpaired)
        reading.warn(
            f"The pumps {names} feed no force main of their own. Give their rising mains a diameter."
        )
    _turn_backward_pipes(pipes, sections, reading)
    controls = [link for kind in ("ORIFICES", "OUTLETS", "WEIRS") for link in sections[kind]]
    if is_register and (only_ways := _only_ways_out(controls, pipes)):
        pipes += [_Pipe(link, "sewer", [_cell(link, 1), _cell(link, 2)]) for link in only_ways]
        controls = [link for link in controls if link not in only_ways]
        names = quoted(_cell(link, 0) for link in only_ways)
        reading.warn(f"The weirs, orifices and outlets {names} were taken as sewers, since no pipe leads on.")
    if controls:
        names = quoted(_cell(link, 0) for link in controls)
        reading.warn(
            f"Left out the weirs, orifices and outlets {names}."
            + " The network has gaps there." * (not is_register)
        )
    pipes.sort(key=lambda pipe: pipe.source.line)
    if is_register:
        return _drawn(pipes, sections, unit, reading)
    reading.notes.append("For the pipes' ends, import this file into nodes and into plant_sites too.")
    rows = [Record(p.source.line, [p.name, p.kind, *p.ends, p.diameter or "", p.length or ""]) for p in pipes]
    return Table(
        ["id", "kind", "from", "to", f"diameter ({unit})", f"length ({unit})"], rows, writes_points=True
    )


def _conduits(
    sections: Sections, wet_wells: dict[int, str], offsets_are_levels: bool, reading: Reading
) -> list[_Pipe]:
    shapes, curves = _by_name(sections["XSECTIONS"]), _curves(sections)
    nodes = _by_name([node for kind in _NODE_KINDS for node in sections[kind]])
    pipes, reshaped = [], []
    for conduit in sections["CONDUITS"]:
        section = shapes.get(_cell(conduit, 0).upper())
        shape, barrels = _cell(section, 1).upper(), _number(section, 6) or 1
        sizes = [_number(section, place) or 0 for place in (2, 3, 4)]
        pipe = _Pipe(
            conduit,
            "rising main" if shape == "FORCE_MAIN" else "sewer",
            [wet_wells.get(id(conduit), _cell(conduit, 1)), _cell(conduit, 2)],
            equivalent_diameter(shape, sizes, barrels, curves[_cell(section, 3).upper()]),
            _number(conduit, 3),
        )
        for side in (0, 1):
            floor, offset = (
                _number(nodes.get(_cell(conduit, 1 + side).upper()), 1),
                _number(conduit, 5 + side),
            )
            if floor is not None:
                level = floor if offset is None else offset if offsets_are_levels else floor + offset
                pipe.inverts[side] = round(max(floor, level), 6)
        pipes.append(pipe)
        reshaped += [pipe.name] * bool(pipe.diameter and (shape not in ROUND or barrels > 1))
    if reshaped:
        reading.warn(
            f"{quoted(reshaped)} are not single round pipes. Each got the diameter of like capacity."
        )
    if unsized := [pipe.name for pipe in pipes if pipe.diameter is None]:
        reading.warn(f"{quoted(unsized)} are open channels or of an unknown section, and have no diameter.")
    return pipes


def _curves(sections: Sections) -> dict[str, list[tuple[float, float]]]:
    """A curve may take several lines, of which the first also names its type."""
    curves: dict[str, list[tuple[float, float]]] = defaultdict(list)
    for record in sections["CURVES"]:
        numbers = [n for place in range(1, len(record.cells)) if (n := _number(record, place)) is not None]
        curves[_cell(record, 0).upper()] += zip(numbers[::2], numbers[1::2], strict=False)
    return curves


def _turn_backward_pipes(pipes: list[_Pipe], sections: Sections, reading: Reading) -> None:
    """Turn each sewer that rises to a dead end. SWMM lets water run either way, so models have them."""
    outfalls = {_cell(node, 0) for node in sections["OUTFALLS"]}
    controls = (_cell(link, 1) for kind in ("ORIFICES", "OUTLETS", "WEIRS") for link in sections[kind])
    ways_out = Counter([*outfalls, *controls, *(pipe.ends[0] for pipe in pipes)])
    rising = [pipe for pipe in pipes if pipe.rises]
    while pipe := next((each for each in rising if each.rises and not ways_out[each.ends[1]]), None):
        ways_out.update({pipe.ends[0]: -1, pipe.ends[1]: 1})
        pipe.ends, pipe.inverts, pipe.is_turned = pipe.ends[::-1], pipe.inverts[::-1], True
    if turned := [pipe.name for pipe in rising if pipe.is_turned]:
        reading.warn(f"Turned {quoted(turned)} round, which rose to a dead end as drawn.")
    if others := [pipe.name for pipe in rising if not pipe.is_turned]:
        reading.warn(
            f"By their inverts, {quoted(others)} run uphill. Check that they are not drawn backwards."
        )


def _only_ways_out(controls: list[Record], pipes: list[_Pipe]) -> list[Record]:
    """Return the first control at each node that no pipe leaves. Beside a pipe, a control is an overflow."""
    drained = {pipe.ends[0] for pipe in pipes}
    first = {_cell(link, 1): link for link in reversed(controls)}
    return [link for link in controls if first[_cell(link, 1)] is link and _cell(link, 1) not in drained]


def _drawn(pipes: list[_Pipe], sections: Sections, unit: str, reading: Reading) -> Table:
    """Return the pipes with their inverts and, if the model can be placed, with their courses."""
    positions, bends = _by_name(sections["COORDINATES"]), defaultdict(list)
    for vertex in sections["VERTICES"]:
        bends[_cell(vertex, 0).upper()].append(_position(vertex))
    if not reading.choices.crs:
        positions = {}
        reading.warn(
            "The pipes were not drawn. Give --crs, or import this file into nodes and plant_sites too."
        )
    rows = []
    for pipe in pipes:
        start, end = (_position(positions.get(name.upper())) for name in pipe.ends)
        between = filter(None, bends[pipe.name.upper()][:: -1 if pipe.is_turned else 1])
        course = shapely.LineString([start, *between, end]) if start and end and start != end else None
        numbers = ("" if number is None else number for number in (pipe.diameter, *pipe.inverts))
        rows.append(Record(pipe.source.line, [pipe.name, pipe.kind, *pipe.ends, *numbers], course))
    sizes = (f"{name} ({unit})" for name in ("diameter", "invert at start", "invert at end"))
    return Table(["id", "kind", "from", "to", *sizes], rows, has_shapes=True, writes_points=True)


def _position(record: Record | None) -> tuple[float, float] | None:
    x, y = _number(record, 1), _number(record, 2)
    return None if x is None or y is None else (x, y)


def _nodes(sections: Sections, part: str, unit: str, reading: Reading) -> Table:
    kinds = _NODE_KINDS[:-1] * (part != "outfalls") + _NODE_KINDS[-1:] * (part != "junctions")
    positions, grounds = _by_name(sections["COORDINATES"]), _ground_levels(sections)
    within_mains = {_cell(pump, 2) for pump, _ in _force_mains(sections)[0]}
    nodes = [node for kind in kinds for node in sections[kind] if _cell(node, 0) not in within_mains]
    if TERRAIN not in reading.state.assets:
        links = (link.cells[1:3] for kind in _LINK_KINDS for link in sections[kind] if len(link.cells) > 2)
        beside = {
            one: grounds[other] for ends in links for one, other in (ends, ends[::-1]) if other in grounds
        }
        if lacking := [name for node in nodes if (name := _cell(node, 0)) in beside and name not in grounds]:
            reading.warn(
                f"{quoted(lacking)} have no depth. With no terrain, each got the next node's ground level."
            )
        grounds = beside | grounds
    rows = []
    for node in nodes:
        name = _cell(node, 0)
        position = _position(positions.get(name.upper()))
        rows.append(
            Record(
                node.line, [name, grounds.get(name, ""), _cell(node, 1)], position and shapely.Point(position)
            )
        )
    return Table(["id", f"elevation ({unit})", f"invert ({unit})"], rows, has_shapes=True, writes_points=True)


def _ground_levels(sections: Sections) -> dict[str, float]:
    """A depth of 0 means "to the crown of the highest pipe", which says nothing of the ground."""
    return {
        _cell(node, 0): round(invert + depth, 6)
        for node in (*sections["JUNCTIONS"], *sections["STORAGE"])
        if (invert := _number(node, 1)) is not None and (depth := _number(node, 2))
    }
