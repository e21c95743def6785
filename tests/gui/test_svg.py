from xml.etree import ElementTree

from outfall import export


def test_characters_that_xml_forbids_do_not_spoil_a_drawing(example, tmp_path, qapp):
    study = example("besos")
    study.set({"study.title": "Upper\x0bTown\x01\uffff"})
    study.solve("codigestion")
    export(study, tmp_path / "map.svg")
    assert "Upper" in "".join(ElementTree.parse(tmp_path / "map.svg").getroot().itertext())
