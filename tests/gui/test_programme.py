from tests.study.region.test_programme import village_and_town


def test_the_master_plan_is_made_and_its_years_are_stepped_through(user, study):
    study = user.open(village_and_town(study))
    user.menu("Master plan…")
    user.find("programme.grant_percent").setText("20")
    user.confirm()
    user.wait()
    assert (study.settings["programme.grant_percent"], user.sees("Close V in 2035")) == (20, True)

    def labels():
        return [each.label for each in user.session.view.map_layers[0].features]

    assert "V: closed 2035" in labels()
    user.find("Year slider").setValue(0)
    assert ("V: 800 PE" in labels(), user.sees("Year: Today")) == (True, True)
