"""The other forms of OSM data, and our PBF decoder against libosmium."""

import json
import re

import numpy as np
import osmium
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gis.errors import GisError, silent
from gis.osm import protobuf
from gis.osm.elements import IdIndex
from gis.osm.pbf import PbfFile
from gis.osm.reader import read_extract
from gis.osm.source import Source
from resources.valley.osm import write_osm
from resources.valley.region import make_region
from tests.gis.networks import bypassed, lonlat
from tests.gis.test_reader import trip_km
from tests.properties import seeded


@pytest.fixture
def sketch(tmp_path):
    """10 km out, because of a turn restriction, and 4 km back."""
    return bypassed(tmp_path).restrict("no_straight_on", "AB", "B", "BMC")


def converted(path, form, *handlers):
    target = path.with_name("converted")
    with osmium.SimpleWriter(osmium.io.File(str(target), form), overwrite=True) as writer:
        osmium.apply(path if isinstance(path, osmium.io.FileBuffer) else str(path), *handlers, writer)
    return target


@pytest.mark.parametrize(
    "form", ["pbf,pbf_dense_nodes=false", "pbf,pbf_compression=none", "pbf,pbf_compression=lz4"]
)
def test_unusual_pbf(sketch, form):
    assert trip_km(read_extract(converted(sketch.write(), form))[0]) == (10, 4)


def test_positions_on_the_ways(sketch):
    places = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
    no_nodes = osmium.filter.EntityFilter(osmium.osm.WAY | osmium.osm.RELATION)
    path = converted(sketch.write(), "pbf,locations_on_ways=true", places, no_nodes)
    assert trip_km(read_extract(path)[0]) == (10, 4)


@pytest.mark.parametrize("form", ["osh", "osh.pbf"])
def test_only_the_last_version_in_a_history_file_counts(sketch, form):
    lines = [re.sub(r'(id="\d+")', r'\1 version="1"', line) for line in sketch.elements()]
    weak = next(line for line in lines if line.startswith('<way id="2"'))
    lines.insert(lines.index(weak), weak.replace("</way>", '<tag k="hgv" v="no"/></way>'))
    lines[lines.index(weak)] = weak.replace('version="1"', 'version="2"')
    path = sketch.write([*lines, '<relation id="1" version="2" visible="false"/>'])
    assert trip_km(read_extract(converted(path, form))[0]) == (4, 4)


def overpass(sketch, geometry):
    def position(name):
        return dict(zip(("lon", "lat"), lonlat(*sketch.points[name]), strict=True))

    elements = (
        [] if geometry else [{"type": "node", "id": ord(name), **position(name)} for name in sketch.points]
    )
    for number, (names, tags) in enumerate(sketch.ways.items(), 1):
        shape = {"geometry": list(map(position, names))} if geometry else {"nodes": list(map(ord, names))}
        elements.append({"type": "way", "id": number, "tags": tags, **shape})
    return {"version": 0.6, "elements": elements}


@pytest.mark.parametrize("geometry", [False, True])
def test_overpass_json(tmp_path, geometry):
    reply = overpass(bypassed(tmp_path, {"oneway": "yes"}), geometry)
    (path := tmp_path / "export.json").write_text(json.dumps(reply))
    assert trip_km(read_extract(path)[0]) == (4, 10)
    path.write_text(json.dumps(reply).replace('"way"', '"Way"', 1))
    with pytest.raises(GisError, match="unknown type 'Way'"):
        read_extract(path)
    path.write_text(json.dumps(reply | {"remark": "runtime error: Query timed out"}))
    with pytest.raises(GisError, match=r"incomplete.*timed out"):
        read_extract(path)


def test_overpass_xml_with_its_geometry(sketch):
    def with_position(found):
        return '{} lon="{:.7f}" lat="{:.7f}"'.format(found[0], *lonlat(*sketch.points[chr(int(found[1]))]))

    lines = [
        re.sub(r'<nd ref="(\d+)"', with_position, line) for line in sketch.elements() if "<node" not in line
    ]
    assert trip_km(read_extract(sketch.write(lines))[0]) == (10, 4)
    with pytest.raises(GisError, match="incomplete"):
        read_extract(sketch.write([*lines, "<remark> runtime error: out of memory </remark>"]))


def varint(number):
    return bytes([number & 0x7F | 0x80]) + varint(number >> 7) if number > 0x7F else bytes([number])


def zigzag(number):
    return varint(number << 1 ^ number >> 63)


def test_o5m(tmp_path):
    """Two nodes a hundredth of a degree apart on the equator, and a road between them."""
    nodes = [(0x10, zigzag(1) + b"\0" + zigzag(east) + zigzag(0)) for east in (0, 100_000)]
    way = (0x11, zigzag(1) + b"\0\2" + zigzag(1) * 2 + b"\0highway\0primary\0")
    records = [bytes([kind]) + varint(len(body)) + body for kind, body in (*nodes, way)]
    (path := tmp_path / "a.o5m").write_bytes(
        b"\xff\xe0\x04o5m2" + b"".join(records[:2]) + b"\xff" + records[2] + b"\xfe"
    )
    assert read_extract(path)[0].road_km == pytest.approx(1.113, abs=0.001)


def test_no_path_outside_ascii_reaches_libosmium(tmp_path, monkeypatch):
    """On Windows, libosmium cannot open one."""

    def refusing(make):
        def checked(target, *more, **options):
            assert not isinstance(target, str | type(tmp_path)) or str(target).isascii()
            return make(target, *more, **options)

        return checked

    (folder := tmp_path / "Jiří").mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(folder))
    for module, name in ((osmium, "SimpleWriter"), (osmium, "FileProcessor"), (osmium.io, "Reader")):
        monkeypatch.setattr(module, name, refusing(getattr(module, name)))
    write_osm(make_region(), folder / "valley.osm.pbf")
    assert read_extract(folder / "valley.osm.pbf")[0].road_km > 10
    assert trip_km(read_extract(bypassed(folder).write())[0]) == (4, 4)


def contents(data):
    def tags(numbers):
        return [data.book.tag_sets[number] for number in numbers.tolist()]

    nodes = [
        row
        for b in data.nodes(silent)
        for row in zip(b.ids, b.points().tolist(), tags(b.tags()), strict=True)
    ]
    ways = [
        (osm_id, own, refs.tolist())
        for b in data.ways(silent)
        for osm_id, own, refs in zip(b.ids, tags(b.tags), np.split(b.refs, b.starts[1:-1]), strict=True)
    ]
    relations = [(each.id, data.book.tag_sets[each.tags], each.members) for each in data.relations(silent)]
    return nodes, ways, relations, {key: name for key, name in data.book.names.items() if name}, data.bounds


def test_a_real_extract_decodes_as_libosmium_decodes_it(shared):
    path = shared / "data/osm/andorra-2013.osm.pbf"
    ours, theirs = contents(PbfFile(path)), contents(Source(path).open_with_libosmium(silent))
    assert ours[:4] == theirs[:4]
    assert len(ours[0]) > 10_000


def test_a_clip_keeps_whole_areas_and_the_reserve_around_it(tmp_path):
    sketch = bypassed(tmp_path).box("abcd", -30, -30, 30, 30, {"leisure": "nature_reserve"})
    sketch.points |= {"p": (0, 0.5), "q": (20, 0.5), "r": (20, 9), "s": (15, 9)}
    sketch.way("spq", {}).way("qrs", {})
    sketch.relation([("spq", "outer"), ("qrs", "outer")], {"type": "multipolygon", "natural": "water"})
    whole, clipped = (
        read_extract(converted(sketch.write(), "pbf"), box)[0]
        for box in (None, (*lonlat(-1, -1), *lonlat(1, 1)))
    )
    for kind in ("lake", "protected"):
        assert clipped.topography.of_kind(kind) == whole.topography.of_kind(kind) != []


@seeded
@given(
    st.lists(
        st.lists(st.integers(-(2**62), 2**62) | st.integers(-200, 200), max_size=40), min_size=1, max_size=5
    )
)
def test_packed_fields_read_back(lists):
    def field(number, body):
        return bytes([number << 3 | 2]) + varint(len(body)) + body

    messages = [b"\x08" + varint(n) + field(8, b"".join(map(zigzag, each))) for n, each in enumerate(lists)]
    decoded = protobuf.message(b"".join(field(3, message) for message in messages)).repeated(3)
    values, starts = decoded.packed(8, deltas=True)
    assert decoded.integers(1).tolist() == list(range(len(lists)))
    assert [np.diff(part, prepend=0).tolist() for part in np.split(values, starts[1:-1])] == lists


@seeded
@given(st.lists(st.integers(-30, 30)), st.lists(st.integers(-35, 35)))
def test_an_id_is_found_in_its_last_row(known, wanted):
    last = {osm_id: row for row, osm_id in enumerate(known)}
    assert IdIndex(np.array(known, np.int64)).rows(wanted).tolist() == [last.get(each, -1) for each in wanted]


@pytest.fixture(scope="module")
def small_pbf(tmp_path_factory):
    sketch = bypassed(tmp_path_factory.mktemp("pbf")).restrict("no_straight_on", "AB", "B", "BMC")
    return converted(sketch.node("M", {"place": "town", "name": "Mid"}).write(), "pbf,pbf_compression=none")


@seeded
@given(st.lists(st.tuples(st.floats(0, 0.999), st.integers(0, 255)), min_size=1, max_size=3))
def test_a_damaged_pbf_is_read_or_refused_in_a_sentence(small_pbf, changes):
    data = bytearray(small_pbf.read_bytes())
    for share, byte in changes:
        data[int(share * len(data))] = byte
    (path := small_pbf.with_name("damaged.pbf")).write_bytes(data)
    try:
        assert read_extract(path)[0].road_km >= 0
    except GisError as error:
        assert "damaged.pbf" in str(error)  # noqa: PT017


@pytest.mark.parametrize("skeleton_first", [False, True])
def test_untagged_copies_do_not_replace_tagged_objects(sketch, skeleton_first):
    full = sketch.elements()
    skeleton = [re.sub(r"<tag [^>]*/>", "", line) for line in full]
    path = sketch.write(skeleton + full if skeleton_first else full + skeleton)
    assert trip_km(read_extract(path)[0]) == (10, 4)


def test_a_field_of_fixed_width_is_passed_over():
    fixed_32, fixed_64 = b"\x15" + b"\xff" * 4, b"\x19" + b"\xff" * 8
    assert protobuf.message(fixed_32 + fixed_64 + b"\x08\x07").integer(1) == 7
    with pytest.raises(ValueError, match="not whole"):
        protobuf.message(fixed_64[:-1])


def test_an_unread_compression_is_named(tmp_path):
    header, blob = b"\x0a\x09OSMHeader\x18\x03", b"\x3a\x01\x00"
    (path := tmp_path / "a.osm.pbf").write_bytes(len(header).to_bytes(4, "big") + header + blob)
    with pytest.raises(GisError, match="compressed with Zstandard"):
        read_extract(path)
