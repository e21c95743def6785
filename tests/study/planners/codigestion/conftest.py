import pytest

TANK = {
    "id": "R1",
    "volume_m3": 2000,
    "spare_m3_d": 50,
    "own_m3_d": 50,
    "own_cod_mg_l": 24_400,
    "own_cod_n": 15.8,
    "own_alkalinity_mg_l": 4900,
}

SIMPLE = {
    "codigestion.costing": "simple",
    "codigestion.step_m3": 1,
    "codigestion.haul_cost_per_km": 2.713,
    "routing.exposure_by": "factor",
}


@pytest.fixture
def plant(study):
    """`plant(waste, …)`: 2,000 m³ with 50 m³/d of thin sludge, 5 km from wastes named C1, C2 and so on.

    Its costing is simple, so that the digester's limits decide, unless `costing="full"` is asked for.
    """

    def build(*wastes, digesters=({},), **settings):
        generators = [{"id": f"C{n}", "volume_m3_d": 50} | waste for n, waste in enumerate(wastes, 1)]
        tanks = [TANK | each for each in digesters]
        study.replace("generators", generators)
        study.replace("digesters", tanks)
        pairs = ((waste["id"], tank["id"]) for waste in generators for tank in tanks)
        study.replace(
            "links", [{"from": start, "to": end, "km": 5, "social_impact": 1} for start, end in pairs]
        )
        if settings.get("costing") != "full":
            study.set({key: value for key, value in SIMPLE.items() if key not in study.state.settings})
        study.set({f"codigestion.{name}": value for name, value in settings.items()})
        return study

    return build
