from dataclasses import replace

from study import catalogue, editing
from study.reporting.run_names import distinctions_of


def test_a_run_is_named_after_what_changed_since_the_last_of_its_kind(example):
    study = example("besos")
    first = study.solve("codigestion")
    editing.change_rows(study, "generators", {0: {"volume_m3_d": 1}})
    second = study.solve("codigestion")
    name = next(name for name, value in second.settings.items() if isinstance(value, float))
    third = replace(second, id=90, settings={**second.settings, name: 7.5})
    found = distinctions_of(
        [first, second, replace(first, id=80, scenario="Dry"), third, replace(third, id=91)]
    )
    assert found[first.id] == found[80] == found[91] == []
    assert found[second.id] == [f"{catalogue.layer('generators').title} changed"]
    assert [text.startswith(f"{catalogue.setting(name).label}: 7.5") for text in found[90]] == [True]
